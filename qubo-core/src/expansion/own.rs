//! A call such as `ln(x)`, which is the user's own function if their module has one over `Expr`.
//!
//! The macro imports [`functions`] and then, in an inner block, all of the user's module, so that
//! the name always resolves and theirs comes first.

use std::marker::PhantomData;

use super::place::falls_back;
use crate::Expr;

/// What the names resolve to when the user has no such function.
pub mod functions {
    pub use crate::all_different;
    use crate::expansion::term::Term;

    macro_rules! methods {
        ($($name:ident($($other:ident)?))*) => {$(
            /// The method of the same name.
            pub fn $name(term: impl Term $(, $other: impl Term)?) -> crate::Expr {
                term.term().$name($($other.term())?)
            }
        )*};
    }
    methods!(round() ceil() pow(exponent) hypot(other) div_euclid(divisor));

    macro_rules! names {
        ($($name:ident)*) => {$(
            /// Stands for the method of the same name.
            pub fn $name() {}
        )*};
    }
    names!(sqrt recip exp ln ln_1p log2 log10 sin cos tan tanh abs signum floor sigmoid softplus);
}

/// A probe on a function. One of `f64` is asked for first, which settles a generic one.
pub struct Function<F: ?Sized>(TermFunction<F>);
/// The second step of [`Function`].
pub struct TermFunction<F: ?Sized>(Term, PhantomData<F>);

falls_back!(Function<F> => TermFunction<F>);
falls_back!(TermFunction<F> => Term);

/// The call is of the known function. Messages about an undefined term show this name.
#[derive(Clone, Copy)]
pub struct Term;

/// The call is of the user's own function.
pub struct Own<'a, F>(&'a F);

/// The probe for the function that a name resolves to.
#[inline]
pub fn function<F>(_: &F) -> Function<F> {
    Function(TermFunction(Term, PhantomData))
}

impl<F: Fn(f64) -> f64> Function<F> {
    /// A function of plain numbers cannot take the term.
    #[inline]
    pub fn owner(&self, _: &F) -> Term {
        Term
    }
}

impl<F: Fn(Expr) -> Expr> TermFunction<F> {
    /// The user's function takes the term.
    #[inline]
    pub fn owner<'a>(&self, function: &'a F) -> Own<'a, F> {
        Own(function)
    }
}

impl Term {
    /// The user has no function that takes the term.
    #[inline]
    pub fn owner<F>(&self, _: &F) -> Term {
        Term
    }

    /// Calls the known function.
    #[inline]
    pub fn call(self, known: fn(Expr) -> Expr, argument: Expr) -> Expr {
        known(argument)
    }
}

impl<F: Fn(Expr) -> Expr> Own<'_, F> {
    /// Calls the user's function.
    #[inline]
    pub fn call(self, _: fn(Expr) -> Expr, argument: Expr) -> Expr {
        self.0(argument)
    }
}
