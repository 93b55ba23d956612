//! A decision variable whose values are no numbers.

use std::fmt;

use super::decode::{Decode, Reader};
use super::index::{Variable, lookup};
use super::merge::{Lift, Merge, lifts};
use super::place::{Place, fail};
use super::table::{Axis, LookupTable};
use crate::{Condition, Expr};

/// A `OneOf` over values that are no numbers, as the block sees it.
///
/// In `qubo!` it stands for the value: `c == Size::Small`, `c.price()`, `match c { .. }`. The type is
/// named only in the signature of a `#[qubo::terms]` function, as in `row: &[Choice<Shift>]`.
pub struct Choice<'a, T> {
    index: Expr,
    values: &'a [T],
}

impl<T> Clone for Choice<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Choice<'_, T> {}

/// A choice among no values, which stands in after an error.
impl<T> Default for Choice<'_, T> {
    fn default() -> Self {
        Self::new(Expr::default(), &[])
    }
}

impl<T: fmt::Debug> fmt::Debug for Choice<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Choice").field(&self.values).finish()
    }
}

impl<'a, T> Choice<'a, T> {
    pub(super) fn new(index: Expr, values: &'a [T]) -> Self {
        Self { index, values }
    }

    pub(super) fn with_index(self, index: Expr) -> Self {
        Self { index, ..self }
    }

    pub(super) fn value(self, table: &LookupTable) -> Option<&'a T> {
        let axis = Axis {
            index: self.index,
            len: self.values.len(),
            is_bounded: true,
        };
        table.open(axis).map(|position| &self.values[position])
    }

    /// The position of `other`'s value in this one's list, which they have to share.
    pub(super) fn position_of(&self, other: &Self, place: Place) -> Expr {
        if !std::ptr::eq(self.values, other.values) {
            fail(
                place,
                format_args!(
                    "this chooses between variables with different lists of values; \
                     compare each of them, or take a number from each, before choosing"
                ),
            );
        }
        other.index
    }
}

lifts!(['a, T] choice: Choice<'a, T> => Choice<'a, T>, *choice);

impl<T> Variable for Choice<'_, T> {
    fn lookup(variables: &[Self], index: Expr, place: Place) -> Self {
        let first = variables.first().copied().unwrap_or_default();
        let indices = variables
            .iter()
            .map(|other| first.position_of(other, place));
        first.with_index(lookup(indices.collect(), index, place))
    }
}

#[diagnostic::do_not_recommend]
impl<T> Merge for Choice<'_, T> {
    fn merge(test: Condition, then: &Self, otherwise: &Self, place: Place) -> Self {
        let other = then.position_of(otherwise, place);
        then.with_index(Expr::merge(test, &then.index, &other, place))
    }

    fn unreached() -> Self {
        Self::default()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Clone + Send + Sync + 'static> Decode for Choice<'_, T> {
    type Value = T;

    fn reader(&self) -> Reader<T> {
        let (index, listed) = (self.index, self.values.to_vec());
        Box::new(move |values| listed[values.index(index)].clone())
    }
}

/// Plain values, of which decision variables pick one.
pub trait Choices {
    /// The type of the values.
    type Item: ?Sized;

    /// The value for the current entry of `table`, unless that entry is left out.
    fn open(&self, table: &LookupTable) -> Option<&Self::Item>;
}

impl<T> Choices for Choice<'_, T> {
    type Item = T;

    fn open(&self, table: &LookupTable) -> Option<&T> {
        self.value(table)
    }
}

impl<C: Choices> Choices for &C {
    type Item = C::Item;

    fn open(&self, table: &LookupTable) -> Option<&C::Item> {
        C::open(self, table)
    }
}

/// What `all_different` can compare.
#[diagnostic::on_unimplemented(
    message = "`all_different` takes terms or `OneOf` variables, not `{Self}`",
    note = "compare the items in pairs with `!=`"
)]
pub trait Distinct: Sized {
    /// A term for each, such that two terms are equal exactly where their items are.
    fn codes(items: Vec<Self>) -> Vec<Expr>;
}

#[diagnostic::do_not_recommend]
impl Distinct for Expr {
    fn codes(items: Vec<Self>) -> Vec<Expr> {
        items
    }
}

#[diagnostic::do_not_recommend]
impl<T: PartialEq> Distinct for Choice<'_, T> {
    fn codes(items: Vec<Self>) -> Vec<Expr> {
        let mut seen: Vec<&T> = Vec::new();
        let code = |choice: &Self| {
            let number = |value| {
                seen.iter()
                    .position(|&known| known == value)
                    .unwrap_or_else(|| {
                        seen.push(value);
                        seen.len() - 1
                    })
            };
            let codes: Vec<_> = choice.values.iter().map(number).collect();
            if codes.iter().copied().eq(0..codes.len()) {
                choice.index
            } else {
                Expr::lookup(&codes, choice.index)
            }
        };
        items.iter().map(code).collect()
    }
}

/// `all_different` on items that may be choices.
pub fn distinct(items: impl IntoIterator<Item: Lift<Lifted: Distinct>>) -> Condition {
    crate::all_different(Distinct::codes(
        items.into_iter().map(|item| item.lift()).collect(),
    ))
}
