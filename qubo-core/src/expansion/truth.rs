//! Logic on any mix of `bool` and `Condition`, which short-circuits wherever it has a `bool`.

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
    + std::ops::Not<Output = Self>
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

/// A condition that steers the program which builds the model.
#[diagnostic::on_unimplemented(
    message = "this decides what the model contains, so it must be a plain `bool`, not `{Self}`",
    label = "not known before solving",
    note = "to make a term depend on decision variables, write `if c {{ term }} else {{ 0 }}`",
    note = "if the macro cannot see that this is a condition, name it: `let c: qubo::Condition = ..;`"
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

#[diagnostic::do_not_recommend]
impl<T: Decided> Decided for &T {
    #[inline]
    fn decided(&self) -> bool {
        T::decided(self)
    }
}
