//! Indexing of variables by data, and of anything by variables.

use std::ops::{Bound, RangeBounds};

use nalgebra::{Dim, IsContiguous, RawStorage, Vector};

use super::place::{Place, fail, quoted, with_integers};
use super::term::Term;
use crate::Expr;

/// An integer of any type, behind any number of references.
#[diagnostic::on_unimplemented(
    message = "an array of decision variables cannot be indexed by `{Self}`",
    label = "expected an integer",
    note = "use an integer for one variable, or a range such as `x[start..end]` for several"
)]
pub trait Position {
    /// The value; one past `i128` is out of every range, and so is what it saturates to.
    fn position(&self) -> i128;
}

macro_rules! positions {
    ($($integer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Position for $integer {
            #[inline]
            fn position(&self) -> i128 {
                i128::try_from(*self).unwrap_or(i128::MAX)
            }
        }
    )*};
}
with_integers!(positions);

#[diagnostic::do_not_recommend]
impl<T: Position> Position for &T {
    #[inline]
    fn position(&self) -> i128 {
        T::position(self)
    }
}

#[cold]
pub(super) fn out_of_range(index: impl std::fmt::Debug, length: usize, place: Place) {
    match length.checked_sub(1) {
        Some(last) => fail(
            place,
            format_args!(
                "index {index:?} is out of range for an array of length {length}; \
                 keep it between 0 and {last}"
            ),
        ),
        None => fail(
            place,
            format_args!("index {index:?} is out of range, because the array is empty"),
        ),
    }
}

#[inline]
fn get<T>(items: &[T], index: i128, place: Place) -> Option<&T> {
    let item = usize::try_from(index).ok().and_then(|at| items.get(at));
    if item.is_none() {
        out_of_range(index, items.len(), place);
    }
    item
}

/// `variables[index]`.
#[inline]
pub fn element<T: Copy + Default>(variables: &[T], index: i128, place: Place) -> T {
    get(variables, index, place).map_or_else(T::default, |&variable| variable)
}

/// What an array of variables holds.
pub trait Variable: Copy + Default {
    /// `variables[index]`, for a symbolic index.
    fn lookup(variables: &[Self], index: Expr, place: Place) -> Self;
}

impl Variable for Expr {
    fn lookup(variables: &[Self], index: Expr, place: Place) -> Self {
        lookup(variables.to_vec(), index, place)
    }
}

/// `variables[index]`, for an index that may be symbolic.
pub fn pick<T: Variable>(variables: &[T], index: Expr, place: Place) -> T {
    if let Some(known) = index.as_constant().filter(|known| known.fract() == 0.0) {
        return element(variables, known as i128, place);
    }
    T::lookup(variables, index, place)
}

/// `rows[index]`. After an error the first row stands in, so that code which expects its length
/// runs on.
#[inline]
pub fn row<T>(rows: &[Vec<T>], index: i128, place: Place) -> &Vec<T> {
    get(rows, index, place)
        .or(rows.first())
        .unwrap_or(const { &Vec::new() })
}

/// `items[range]`. After an error the whole array stands in.
pub fn slice<T>(items: &[T], range: impl RangeBounds<usize> + std::fmt::Debug, at: Place) -> &[T] {
    let bounds: (Bound<usize>, Bound<usize>) =
        (range.start_bound().cloned(), range.end_bound().cloned());
    items.get(bounds).unwrap_or_else(|| {
        let length = items.len();
        fail(
            at,
            format_args!(
                "the range {range:?} does not fit an array of length {length}; \
                 keep it within 0..{length}"
            ),
        );
        items
    })
}

/// A list of terms.
#[diagnostic::on_unimplemented(
    message = "a decision variable can index a list of numbers, but this is `{Self}`",
    note = "for nested data, name the index first: `let k: qubo::Expr = ..;`"
)]
pub trait Column {
    /// The items, in order.
    fn terms(&self) -> Vec<Expr>;
}

#[diagnostic::do_not_recommend]
impl<T: Term> Column for [T] {
    fn terms(&self) -> Vec<Expr> {
        self.iter().map(T::term).collect()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Term> Column for Vec<T> {
    fn terms(&self) -> Vec<Expr> {
        self.as_slice().terms()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Term, const N: usize> Column for [T; N] {
    fn terms(&self) -> Vec<Expr> {
        self.as_slice().terms()
    }
}

#[diagnostic::do_not_recommend]
impl<D: Column + ?Sized> Column for &D {
    fn terms(&self) -> Vec<Expr> {
        D::terms(self)
    }
}

/// Something that a decision variable can index.
#[diagnostic::on_unimplemented(
    message = "a decision variable cannot index `{Self}`; put the values in a `Vec`, a slice or an array",
    label = "not a list"
)]
pub trait List {
    /// What it holds.
    type Item;

    /// The items, in order.
    fn items(&self) -> &[Self::Item];
}

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T, $($generics)*> List for $list {
            type Item = T;

            fn items(&self) -> &[T] {
                self
            }
        }
    )*};
}
lists!([] [T], [] Vec<T>, [const N: usize] [T; N], [] Box<[T]>, [] std::sync::Arc<[T]>);

macro_rules! references {
    ($($reference:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<D: List + ?Sized> List for $reference {
            type Item = D::Item;

            fn items(&self) -> &[D::Item] {
                D::items(self)
            }
        }
    )*};
}
references!(&D, &mut D);

#[diagnostic::do_not_recommend]
impl<T, R: Dim, S: IsContiguous + RawStorage<T, R>> List for Vector<T, R, S> {
    type Item = T;

    fn items(&self) -> &[T] {
        self.as_slice()
    }
}

fn constants(terms: &[Expr]) -> Option<Vec<f64>> {
    terms.iter().map(|term| term.as_constant()).collect()
}

/// `terms[index]`, for a symbolic index.
pub(super) fn lookup(terms: Vec<Expr>, index: Expr, place: Place) -> Expr {
    if let Some(data) = constants(&terms) {
        return quoted(Expr::lookup(&data, index), place);
    }
    let selectors = selectors(terms.len(), index, place);
    selectors
        .zip(terms)
        .map(|(chosen, term)| chosen * term)
        .sum()
}

/// `totals[index] += amount`, for a symbolic index.
pub fn scatter(index: Expr, amount: Expr, totals: &mut [Expr], place: Place) {
    if totals.is_empty() {
        return fail(
            place,
            format_args!("this table is empty, so no index fits it"),
        );
    }
    for (chosen, total) in selectors(totals.len(), index, place).zip(totals) {
        *total += chosen * amount;
    }
}

/// For each position, a term that is 1 if `index` is there and 0 if not.
fn selectors(length: usize, index: Expr, place: Place) -> impl Iterator<Item = Expr> {
    (0..length).map(move |position| {
        if position > 0 {
            return quoted(index.eq(position).select(1, 0), place);
        }
        // A table brings with it the check that the index stays in range.
        let is_first: Vec<_> = (0..length).map(|other| u8::from(other == 0)).collect();
        quoted(Expr::lookup(&is_first, index), place)
    })
}

/// `rows[first][second]`, for two symbolic indices.
pub(super) fn lookup2(rows: Vec<Vec<Expr>>, first: Expr, second: Expr, place: Place) -> Expr {
    let data: Option<Vec<_>> = rows.iter().map(|row| constants(row)).collect();
    match data {
        Some(data) => quoted(Expr::lookup2(&data, first, second), place),
        None => {
            let picked = rows.into_iter().map(|row| lookup(row, second, place));
            lookup(picked.collect(), first, place)
        }
    }
}
