//! Symbolic arguments to the user's own functions.
//!
//! The macro writes `f(if false { p.witness() } else { pass(&p, p.prepare(x)) })`. The first branch
//! learns the type of the parameter, so that the second can convert `x` or explain why it cannot.

use std::marker::PhantomData;

use super::place::falls_back;
use super::term::Term;
use crate::Expr;

/// A probe on the type of a parameter. A generic one becomes `Expr`.
pub struct Parameter<T: ?Sized>(OtherParameter<T>);
/// The end of [`Parameter`].
pub struct OtherParameter<T: ?Sized>(PhantomData<T>);

falls_back!(Parameter<T> => OtherParameter<T>);

/// The probe for an argument.
#[inline]
pub fn parameter<T>() -> Parameter<T> {
    Parameter(OtherParameter(PhantomData))
}

impl<T> Parameter<T> {
    /// For the type checker alone.
    pub fn witness(&self) -> T {
        unreachable!("called only behind `if false`")
    }
}

impl Parameter<Expr> {
    /// The argument without its references.
    #[inline]
    pub fn prepare(&self, argument: impl Term) -> Expr {
        argument.term()
    }
}

impl<T> OtherParameter<T> {
    /// The argument as it is.
    #[inline]
    pub fn prepare<A>(&self, argument: A) -> A {
        argument
    }
}

/// What a parameter of type `T` accepts.
#[diagnostic::on_unimplemented(
    message = "this function takes `{T}`, but a decision variable has no value until the model is solved",
    label = "depends on a decision variable",
    note = "for a function of `f64`, write `apply(f, x)` or `apply(f, (x, y))` in place of the call",
    note = "or let the function take and return `qubo::Expr`"
)]
pub trait Argument<T> {
    /// The argument as it is.
    fn pass(parameter: &Parameter<T>, argument: Self) -> T;
}

#[diagnostic::do_not_recommend]
impl<T> Argument<T> for T {
    #[inline]
    fn pass(_: &Parameter<T>, argument: T) -> T {
        argument
    }
}

/// A probe on the result of a function of terms.
pub struct Returned<T: ?Sized>(OtherResult, PhantomData<T>);
/// The end of [`Returned`].
pub struct OtherResult;

falls_back!(Returned<T> => OtherResult);

/// The probe for a result.
#[inline]
pub fn returned<T>(_: &T) -> Returned<T> {
    Returned(OtherResult, PhantomData)
}

impl Returned<f64> {
    /// The result as a term.
    pub fn settle(&self, result: f64) -> Expr {
        result.into()
    }
}

impl OtherResult {
    /// The result as it is.
    #[inline]
    pub fn settle<T>(&self, result: T) -> T {
        result
    }
}
