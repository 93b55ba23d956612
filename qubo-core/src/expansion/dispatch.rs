//! Operations on values that may be symbolic or may be data, decided by their types.

use std::marker::PhantomData;

use super::cast::Primitive;
use super::index::{Column, lookup};
use super::keep::View;
use super::merge::{Lift, Merge, lift, select};
use super::place::{Place, falls_back, quoted, with_integers};
use super::term::{Term, divide};
use super::truth::Logic;
use crate::{Condition, Expr};

/// An `Expr` or a `Condition`, behind any number of references.
pub trait Symbol {}
impl Symbol for Expr {}
impl Symbol for Condition {}
impl<T: Symbol + ?Sized> Symbol for &T {}
impl<T: Symbol + ?Sized> Symbol for &mut T {}

/// A probe whose `mode` is [`Symbolic`] if any of three types is a [`Symbol`], else [`Plain`].
pub struct Operands<A: ?Sized, B: ?Sized, C: ?Sized>(TwoOperands<B, C>, PhantomData<A>);
/// The last two of [`Operands`].
pub struct TwoOperands<B: ?Sized, C: ?Sized>(OneOperand<C>, PhantomData<B>);
/// The last of [`Operands`].
pub struct OneOperand<C: ?Sized>(Plain, PhantomData<C>);

falls_back!(Operands<A, B, C> => TwoOperands<B, C>);
falls_back!(TwoOperands<B, C> => OneOperand<C>);
falls_back!(OneOperand<C> => Plain);

/// The probe for a binary operation.
#[inline]
pub fn operands<B: ?Sized, C: ?Sized>(_: &B, _: &C) -> TwoOperands<B, C> {
    TwoOperands(OneOperand(Plain, PhantomData), PhantomData)
}

/// The probe for an `if`.
#[inline]
pub fn branches<T: Logic, B, C>(_: T, _: &Option<B>, _: &Option<C>) -> Operands<T::Yields, B, C> {
    let rest = TwoOperands(OneOperand(Plain, PhantomData), PhantomData);
    Operands(rest, PhantomData)
}

impl<A: Symbol + ?Sized, B: ?Sized, C: ?Sized> Operands<A, B, C> {
    /// The first is symbolic.
    #[inline]
    pub fn mode(&self) -> Symbolic {
        Symbolic
    }
}

impl<B: Symbol + ?Sized, C: ?Sized> TwoOperands<B, C> {
    /// The second is symbolic.
    #[inline]
    pub fn mode(&self) -> Symbolic {
        Symbolic
    }
}

impl<C: Symbol + ?Sized> OneOperand<C> {
    /// The third is symbolic.
    #[inline]
    pub fn mode(&self) -> Symbolic {
        Symbolic
    }
}

/// Operations that build terms.
#[derive(Clone, Copy)]
pub struct Symbolic;

/// Operations with Rust's own meaning.
#[derive(Clone, Copy)]
pub struct Plain;

impl Symbolic {
    /// An operand of an arithmetic operator or a method.
    #[inline]
    pub fn operand<T: Term>(self, value: T) -> Expr {
        value.term()
    }

    /// The result of a non-polynomial operation.
    pub fn quoted(self, term: Expr, place: Place) -> Expr {
        quoted(term, place)
    }

    /// The value of an `if`.
    #[inline]
    pub fn select<A: Lift<Lifted: Merge>, B: Lift<Lifted = A::Lifted>>(
        self,
        test: impl Logic,
        then: Option<A>,
        otherwise: Option<B>,
        place: Place,
    ) -> A::Lifted {
        select(test, then.map(lift), otherwise.map(lift), place)
    }

    /// `left / right`.
    #[inline]
    pub fn divide(self, left: impl Term, right: impl Term) -> Expr {
        divide(left.term(), right.term())
    }

    /// `value as T`.
    pub fn cast<T: Primitive>(self, value: impl Term, place: Place, _: fn(f64) -> T) -> Expr {
        T::cast(PhantomData, value.term(), place)
    }

    /// `data[index]`.
    pub fn index<D: Column + ?Sized, T: ?Sized>(
        self,
        data: &D,
        index: impl Term,
        place: Place,
        _: impl FnOnce(&D, usize) -> &T,
    ) -> View<Expr> {
        View(lookup(data.terms(), index.term(), place))
    }
}

impl Plain {
    /// None is symbolic.
    #[inline]
    pub fn mode(&self) -> Plain {
        Plain
    }

    /// An operand of an arithmetic operator or a method.
    #[inline]
    pub fn operand<T>(self, value: T) -> T {
        value
    }

    /// The result of a non-polynomial operation.
    #[inline]
    pub fn quoted<T>(self, value: T, _: Place) -> T {
        value
    }

    /// The value of an `if`.
    #[inline]
    pub fn select<T>(self, _: bool, then: Option<T>, otherwise: Option<T>, _: Place) -> T {
        (then.or(otherwise)).expect("a `bool` takes one of the two branches")
    }

    /// `left / right`.
    #[inline]
    pub fn divide<L: std::ops::Div<R>, R>(self, left: L, right: R) -> L::Output {
        left / right
    }

    /// `value as T`.
    #[inline]
    pub fn cast<V, T>(self, value: V, _: Place, native: impl FnOnce(V) -> T) -> T {
        native(value)
    }

    /// `data[index]`.
    #[inline]
    pub fn index<'a, D: ?Sized, I, T: ?Sized>(
        self,
        data: &'a D,
        index: I,
        _: Place,
        native: impl FnOnce(&'a D, I) -> &'a T,
    ) -> &'a T {
        native(data, index)
    }
}

macro_rules! comparisons {
    ($($name:ident $method:ident $bound:ident),*) => {
        impl Symbolic {$(
            /// The comparison, as a condition.
            #[inline]
            pub fn $name<L: Term + ?Sized, R: Term + ?Sized>(self, l: &L, r: &R) -> Condition {
                l.term().$method(r.term())
            }
        )*}

        impl Plain {$(
            /// The comparison, as Rust makes it.
            #[inline]
            pub fn $name<L: $bound<R> + ?Sized, R: ?Sized>(self, l: &L, r: &R) -> bool {
                $bound::$method(l, r)
            }
        )*}
    };
}
comparisons!(
    is_eq eq PartialEq, is_ne ne PartialEq,
    is_lt lt PartialOrd, is_le le PartialOrd, is_gt gt PartialOrd, is_ge ge PartialOrd
);

/// Items that add up to an `S`.
pub trait Summand<S> {}

/// A [`Summand`] of any total.
pub trait Summable {}

macro_rules! summands {
    ($($total:ty),*) => {$(
        impl Summable for $total {}
        impl Summable for &$total {}
        impl Summand<$total> for $total {}
        impl Summand<$total> for &$total {}
    )*};
}
with_integers!(summands, f32, f64, Expr);

/// A probe that tells the type checker what `.sum()` gives on an iterator over terms, and says
/// nothing about any other `sum` method.
pub struct Summands<I: ?Sized>(Untold, PhantomData<I>);
/// The end of [`Summands`].
pub struct Untold;

falls_back!(Summands<I> => Untold);

/// The probe for `receiver.sum()` and `receiver.product()`.
#[inline]
pub fn summands<I>(_: &I) -> Summands<I> {
    Summands(Untold, PhantomData)
}

impl<I: Iterator<Item: Summable>> Summands<I> {
    /// The total, whose type is that of the items.
    #[inline]
    pub fn total<S>(&self, total: S) -> S
    where
        I::Item: Summand<S>,
    {
        total
    }
}

impl Untold {
    /// The total, whatever its type.
    #[inline]
    pub fn total<S>(&self, total: S) -> S {
        total
    }
}

/// A probe that takes up to three references off a value, so that `==` can ignore them.
pub struct Referent<T: ?Sized>(TwiceReferred<T>);
/// The second step of [`Referent`].
pub struct TwiceReferred<T: ?Sized>(OnceReferred<T>);
/// The third step of [`Referent`].
pub struct OnceReferred<T: ?Sized>(Plain, PhantomData<T>);

falls_back!(Referent<T> => TwiceReferred<T>);
falls_back!(TwiceReferred<T> => OnceReferred<T>);
falls_back!(OnceReferred<T> => Plain);

/// The probe for one side of a comparison.
#[inline]
pub fn referent<T: ?Sized>(_: &T) -> Referent<T> {
    Referent(TwiceReferred(OnceReferred(Plain, PhantomData)))
}

macro_rules! referents {
    ($($probe:ident $written:ty),*) => {$(
        impl<T: ?Sized> $probe<$written> {
            /// What the value refers to.
            #[inline]
            pub fn peel<'a>(&self, value: &'a $written) -> &'a T {
                value
            }
        }
    )*};
}
referents!(Referent && &T, TwiceReferred && T, OnceReferred & T);

impl Plain {
    /// The value itself.
    #[inline]
    pub fn peel<'a, T: ?Sized>(&self, value: &'a T) -> &'a T {
        value
    }
}
