//! Operations on values that may be symbolic or may be data, decided by their types.

use std::marker::PhantomData;

use super::index::{Column, lookup};
use super::keep::View;
use super::place::{Place, falls_back, quoted, with_integers};
use super::term::Term;
use super::truth::{Logic, select};
use crate::{Condition, Expr};

/// An `Expr`, behind any number of references.
pub trait Symbol {}
impl Symbol for Expr {}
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
    pub fn select(self, test: impl Logic, a: Option<impl Term>, b: Option<impl Term>) -> Expr {
        select(test, a, b)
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
    pub fn select<T>(self, _: bool, a: Option<T>, b: Option<T>) -> T {
        a.or(b).expect("a `bool` takes one of the two branches")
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
