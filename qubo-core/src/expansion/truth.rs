//! Logic on any mix of `bool` and `Condition`, which short-circuits wherever it has a `bool`.

use super::term::Term;
use crate::{Condition, Expr};

/// A `bool` or a `Condition`, behind any number of references.
#[diagnostic::on_unimplemented(
    message = "expected a condition, but this is `{Self}`",
    label = "not true or false",
    note = "compare it with `==`, `!=`, `<`, `<=`, `>` or `>=`"
)]
pub trait Truth {
    /// `bool` or `Condition`.
    type Value: Logic;

    /// The value without its references.
    fn truth(&self) -> Self::Value;
}

#[diagnostic::do_not_recommend]
impl Truth for bool {
    type Value = bool;

    #[inline]
    fn truth(&self) -> bool {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl Truth for Condition {
    type Value = Condition;

    #[inline]
    fn truth(&self) -> Condition {
        *self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Truth> Truth for &T {
    type Value = T::Value;

    #[inline]
    fn truth(&self) -> T::Value {
        T::truth(self)
    }
}

/// What `bool` and `Condition` have in common.
pub trait Logic:
    Copy
    + From<bool>
    + Into<Condition>
    + std::ops::BitAnd<Output = Self>
    + std::ops::BitOr<Output = Self>
{
    /// The result of joining this with a `T`: a `bool` only if both are.
    type With<T: Logic>: Logic;

    /// The type of an `if` on this that yields numbers, as far as the condition decides it.
    type Yields;

    /// The value, if it is known before solving.
    fn decided(self) -> Option<bool>;

    /// Both sides in their common type.
    fn join<T: Logic>(self, other: T) -> (Self::With<T>, Self::With<T>);
}

impl Logic for bool {
    type With<T: Logic> = T;
    type Yields = ();

    #[inline]
    fn decided(self) -> Option<bool> {
        Some(self)
    }

    #[inline]
    fn join<T: Logic>(self, other: T) -> (T, T) {
        (self.into(), other)
    }
}

impl Logic for Condition {
    type With<T: Logic> = Condition;
    type Yields = Expr;

    #[inline]
    fn decided(self) -> Option<bool> {
        None
    }

    #[inline]
    fn join<T: Logic>(self, other: T) -> (Condition, Condition) {
        (self, other.into())
    }
}

/// A `bool` or a `Condition` without its references.
#[inline]
pub fn truth<T: Truth>(value: T) -> T::Value {
    value.truth()
}

/// 1 if the value holds, and 0 if not.
pub fn flag(value: impl Logic) -> Expr {
    select(
        value,
        may_be(value, true).then_some(1),
        may_be(value, false).then_some(0),
    )
}

/// Whether the value can turn out to be `outcome`, so that the code for that case has to run.
#[inline]
pub fn may_be(value: impl Logic, outcome: bool) -> bool {
    value.decided() != Some(!outcome)
}

/// `left && right`, where `right` was skipped if `left` is false.
#[inline]
pub fn and<L: Logic, R: Logic>(left: L, right: Option<R>) -> L::With<R> {
    let (left, right) = left.join(right.unwrap_or_else(|| false.into()));
    left & right
}

/// `left || right`, where `right` was skipped if `left` is true.
#[inline]
pub fn or<L: Logic, R: Logic>(left: L, right: Option<R>) -> L::With<R> {
    let (left, right) = left.join(right.unwrap_or_else(|| true.into()));
    left | right
}

/// Whether both hold or neither does.
pub fn same(left: Condition, right: Condition) -> Condition {
    (!left | right) & (left | !right)
}

/// `Iterator::all` on the results of its predicate.
pub fn all<T: Logic>(values: impl Iterator<Item = T>) -> T {
    fold_until(values, false, |a, b| a & b)
}

/// `Iterator::any` on the results of its predicate.
pub fn any<T: Logic>(values: impl Iterator<Item = T>) -> T {
    fold_until(values, true, |a, b| a | b)
}

fn fold_until<T: Logic>(values: impl Iterator<Item = T>, stop: bool, join: fn(T, T) -> T) -> T {
    let mut result = None;
    for value in values {
        if value.decided() == Some(stop) {
            return value;
        }
        result = Some(result.map_or(value, |earlier| join(earlier, value)));
    }
    result.unwrap_or_else(|| (!stop).into())
}

/// `items.filter(test).count()`.
pub fn how_many<I: Iterator>(items: I, mut test: impl FnMut(&I::Item) -> Condition) -> Expr {
    items.map(|item| test(&item).select(1, 0)).sum()
}

/// The value of an `if` that yields numbers; a branch that cannot be taken was skipped.
#[inline]
pub fn select<A: Term, B: Term>(test: impl Logic, then: Option<A>, otherwise: Option<B>) -> Expr {
    let then = then.map(|value| value.term());
    match (then, otherwise.map(|value| value.term())) {
        (Some(then), Some(otherwise)) => test.into().select(then, otherwise),
        (then, otherwise) => then.or(otherwise).unwrap_or_else(|| 0.into()),
    }
}

/// The value of an `if` that yields conditions; a branch that cannot be taken was skipped.
pub fn select_condition(
    test: impl Logic,
    then: Option<Condition>,
    otherwise: Option<Condition>,
) -> Condition {
    let test: Condition = test.into();
    match (then, otherwise) {
        (Some(then), Some(otherwise)) => (!test | then) & (test | otherwise),
        (then, otherwise) => then.or(otherwise).unwrap_or(test),
    }
}

/// A condition that steers the program which builds the model.
#[diagnostic::on_unimplemented(
    message = "this decides what the model contains, so it must be a plain `bool`, not `{Self}`",
    label = "not known before solving",
    note = "to make a term depend on decision variables, write `if c {{ term }} else {{ 0 }}`"
)]
pub trait Decided {
    /// The value.
    fn decided(&self) -> bool;
}

#[diagnostic::do_not_recommend]
impl Decided for bool {
    #[inline]
    fn decided(&self) -> bool {
        *self
    }
}
