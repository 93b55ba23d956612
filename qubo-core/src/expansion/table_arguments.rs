//! How a symbolic value enters the entry of a table: as a receiver, an index or an argument.

use std::cell::OnceCell;
use std::ops::Deref;

use super::checked::Integer;
use super::choice::{Choice, Choices};
use super::effects::GuardType;
use super::index::List;
use super::merge::Lift;
use super::parameter::{Argument, parameter};
use super::picked::Picked;
use super::place::{fail, probe};
use super::reachable::domain_range;
use super::table::{Axis, LookupTable};
use super::term::Term;
use super::truth::Truth;
use crate::{Condition, Expr, limits};

probe! {
    /// A probe on a value that may be picked.
    Subject<T, U> => PickedSubject => OtherSubject
}

/// The probe for a receiver, or for one side of a comparison.
#[inline]
pub fn subject<T: ?Sized>(_: &T) -> Subject<T, ()> {
    Subject::default()
}

impl<'a, V: 'a, T: Lift<Lifted = Choice<'a, V>>> Subject<T, ()> {
    /// The value for the current entry, which outlives the variable.
    pub fn open(&self, variable: &T, table: &LookupTable) -> Option<&'a V> {
        variable.lift().value(table)
    }
}

impl<T: Choices> PickedSubject<T, ()> {
    /// The value for the current entry.
    pub fn open<'a>(&self, value: &'a T, table: &LookupTable) -> Option<&'a T::Item> {
        value.open(table)
    }
}

impl OtherSubject {
    /// The value, which is the same for every entry.
    pub fn open<'a, T: ?Sized>(&self, value: &'a T, _: &LookupTable) -> Option<&'a T> {
        Some(value)
    }
}

/// A symbolic index into a `D`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot index `{D}`",
    label = "not an index",
    note = "cast a condition, as in `w[c as usize]`"
)]
pub trait Subscript<D: ?Sized> {
    /// The plain index.
    type Key;

    /// Its value for the current entry.
    fn key(&self, data: &D, table: &LookupTable) -> Option<Self::Key>;
}

impl<D: List + ?Sized> Subscript<D> for Expr {
    type Key = usize;

    fn key(&self, data: &D, table: &LookupTable) -> Option<usize> {
        table.open(Axis {
            index: *self,
            len: data.items().len(),
            is_bounded: false,
        })
    }
}

/// A part of a key, as in `cost[&(a, b)]`, whose plain value is a `T`.
#[diagnostic::on_unimplemented(
    message = "a decision variable cannot stand for `{T}` in a key",
    note = "a term stands for an integer, and a `OneOf` for one of its values"
)]
pub trait KeyPart<T> {
    /// Its value for the current entry.
    fn part(&self, table: &LookupTable) -> Option<T>;
}

#[diagnostic::do_not_recommend]
impl<T: Integer + TryFrom<i64>> KeyPart<T> for Expr {
    fn part(&self, table: &LookupTable) -> Option<T> {
        T::try_from(integer_value(*self, table, T::UNSIGNED)?).ok()
    }
}

/// The value of an integer term for the current entry, on an axis that spans its range.
fn integer_value(term: Expr, table: &LookupTable, is_unsigned: bool) -> Option<i64> {
    let (range, is_integer) = domain_range(term);
    let first = if is_unsigned {
        range.low.max(0.0)
    } else {
        range.low
    };
    if !is_integer || range.high - first >= limits::LISTED_LEVELS as f64 {
        fail(
            table.place,
            format_args!(
                "plain code runs here for each value of a term, so that has to be an integer with \
                 at most {} values; narrow its domain, or use `apply`",
                limits::LISTED_LEVELS
            ),
        );
        return None;
    }
    let len = (range.high - first + 1.0) as usize;
    let axis = Axis {
        index: term - first,
        len,
        is_bounded: first == range.low,
    };
    Some(first as i64 + table.open(axis)? as i64)
}

macro_rules! keys {
    ($([$($generics:tt)*] $choices:ty => $key:ty),*) => {$(
        impl<D: ?Sized, $($generics)*> Subscript<D> for $choices {
            type Key = $key;

            fn key(&self, _: &D, table: &LookupTable) -> Option<$key> {
                self.part(table)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> KeyPart<$key> for $choices {
            fn part(&self, table: &LookupTable) -> Option<$key> {
                self.open(table).cloned()
            }
        }
    )*};
}
keys!([T: Clone] Choice<'_, T> => T, [T: Clone, S: Deref<Target = T>] Picked<S> => T);

/// An argument that can be handed over as one symbolic `T`.
pub trait Whole<T> {
    /// The symbolic value.
    fn whole(&self) -> T;
}

macro_rules! wholes {
    ($([$($generics:tt)*] $argument:ty => $whole:ty, $convert:expr;)*) => {$(
        impl<$($generics)*> Whole<$whole> for $argument {
            fn whole(&self) -> $whole {
                $convert(self)
            }
        }
    )*};
}
wholes! {
    [] Expr => Expr, Lift::lift;
    [] Condition => Condition, Lift::lift;
    [S: Deref<Target: Term + Lift<Lifted = Expr>>] Picked<S> => Expr, Picked::term;
    [S: Deref<Target: Truth>] Picked<S> => Condition, Picked::condition;
}

probe! {
    /// A probe on the type `P` of a parameter and the type `A` of its symbolic argument. A function
    /// that takes the symbolic value is called once, and one that takes plain values for each. The
    /// order settles a generic parameter: it takes the symbolic value if there is one.
    TakesTerm<P, A> => TakesCondition => TakesChoice => TakesValue => TakesReference => LendsTerm
        => LendsChoice => TakesCoerced => TakesInteger => TakesOther => NoParameter
}

/// The probe for an argument.
#[inline]
pub fn slot<P, A>(_: &A) -> TakesTerm<P, A> {
    TakesTerm::default()
}

/// The argument, a place for a term made of it, the table, and the guard that the probe decides.
pub type Given<'a, 't, A, L> = (&'a A, &'a OnceCell<Expr>, &'t LookupTable, GuardType<L>);

impl<P, A> TakesTerm<P, A> {
    /// For the type checker alone, which learns the type of the parameter from it.
    pub fn witness(&self) -> P {
        unreachable!("called only behind `if false`")
    }
}

macro_rules! parameters {
    ($($step:ident [$($generics:tt)*] $parameter:ty, $argument:ty => $guard:ty, $passed:ty,
        |$value:pat_param, $spare:pat_param, $table:pat_param| $body:expr;)*) => {$(
        impl<'a, $($generics)*> $step<$parameter, $argument> {
            /// The argument for the current entry.
            pub fn pass(&self, given: Given<'a, '_, $argument, $guard>) -> Option<$passed> {
                let ($value, $spare, $table, _) = given;
                $body
            }
        }
    )*};
}
parameters! {
    TakesTerm [A: Whole<Expr>] Expr, A => bool, Expr, |value, _, _| Some(value.whole());
    TakesCondition [A: Whole<Condition>] Condition, A => bool, Condition,
        |value, _, _| Some(value.whole());
    TakesChoice ['c, T] Choice<'c, T>, Choice<'c, T> => bool, Choice<'c, T>,
        |value, _, _| Some(*value);
    TakesValue [T: Clone, A: Choices<Item = T>] T, A => Condition, T,
        |value, _, table| value.open(table).cloned();
    TakesReference [T: ?Sized, A: Choices<Item = T>] &T, A => Condition, &'a T,
        |value, _, table| value.open(table);
    LendsTerm [A: Whole<Expr>] &Expr, A => bool, &'a Expr,
        |value, spare, _| Some(spare.get_or_init(|| value.whole()));
    LendsChoice ['c, T] &Choice<'c, T>, Choice<'c, T> => bool, &'a Choice<'c, T>,
        |value, _, _| Some(value);
    TakesCoerced [T: ?Sized, A: Choices] &T, A => Condition, &'a A::Item,
        |value, _, table| value.open(table);
    TakesInteger [P: Integer + TryFrom<i64>] P, Expr => Condition, P,
        |value, _, table| value.part(table);
}

impl<P, A: Clone> TakesOther<P, A> {
    /// The argument as it is, for [`Argument`] to refuse.
    pub fn pass(&self, given: Given<A, bool>) -> Option<P>
    where
        A: Argument<P>,
    {
        Some(A::pass(&parameter(), given.0.clone()))
    }
}
