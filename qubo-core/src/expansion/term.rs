//! Arithmetic on any mix of numbers and symbolic values, with a result type that is always known.

use super::place::{Place, fail, quoted, with_integers};
use crate::{Condition, Expr, Number};

/// A number or a symbolic value, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number, so it cannot be part of a term",
    label = "expected a number or a decision variable",
    note = "pick a number out of a collection by index, or add its items up with `.iter().sum()`",
    note = "turn a `bool` or a comparison into a number with `if c {{ 1 }} else {{ 0 }}`"
)]
pub trait Term {
    /// The value as an expression.
    fn term(&self) -> Expr;
}

/// A value of the model's data, behind any number of references.
#[diagnostic::on_unimplemented(
    message = "this must be a number that is known before solving, but it is `{Self}`",
    label = "expected a plain number"
)]
pub trait Known {
    /// The value, rounded to the nearest `f64`.
    fn real(&self) -> f64;
}

#[diagnostic::do_not_recommend]
impl<T: Number> Term for T {
    #[inline]
    fn term(&self) -> Expr {
        Expr::from(*self)
    }
}

#[diagnostic::do_not_recommend]
impl<T: Number> Known for T {
    #[inline]
    fn real(&self) -> f64 {
        self.to_f64()
    }
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Term for &mut $number {
            fn term(&self) -> Expr {
                Expr::from(**self)
            }
        }

        #[diagnostic::do_not_recommend]
        impl Lift for $number {
            type Lifted = Expr;

            fn lift(self) -> Expr {
                self.term()
            }
        }
    )*};
}
with_integers!(numbers, f32, f64);

// One rule for all references would overlap with that for numbers.
macro_rules! expressions {
    ($($expression:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Term for $expression {
            #[inline]
            fn term(&self) -> Expr {
                let expression: &Expr = self;
                *expression
            }
        }
    )*};
}
expressions!(
    Expr, &Expr, &&Expr, &&&Expr, &&&&Expr, &mut Expr, &&mut Expr
);

/// Any term as an expression.
#[inline]
pub fn term<T: Term>(value: T) -> Expr {
    value.term()
}

/// A length, an order or the like: a whole number that is not negative.
pub fn count(value: f64, what: &str, place: Place) -> usize {
    if value >= 0.0 && value.fract() == 0.0 {
        return value as usize;
    }
    fail(
        place,
        format_args!("{what} is {value}; it must be a whole number that is not negative"),
    );
    0
}

/// `base` to the power `exponent`. Whole powers are polynomial and common, so they go unquoted.
#[inline]
pub fn power(base: Expr, exponent: Expr, place: Place) -> Expr {
    let power = base.powf(exponent);
    match exponent.as_constant() {
        Some(whole) if whole >= 0.0 && whole.fract() == 0.0 => power,
        _ => quoted(power, place),
    }
}

/// The sum of any terms.
#[inline]
pub fn sum<I: IntoIterator<Item: Term>>(terms: I) -> Expr {
    terms.into_iter().map(term).sum()
}

/// The product of any terms.
#[inline]
pub fn product<I: IntoIterator<Item: Term>>(terms: I) -> Expr {
    terms.into_iter().map(term).product()
}

/// The largest of any terms.
pub fn largest<I: IntoIterator<Item: Term>>(terms: I, place: Place) -> Option<Expr> {
    let terms = terms.into_iter().map(term);
    terms.reduce(|a, b| quoted(a.max(b), place))
}

/// The smallest of any terms.
pub fn smallest<I: IntoIterator<Item: Term>>(terms: I, place: Place) -> Option<Expr> {
    let terms = terms.into_iter().map(term);
    terms.reduce(|a, b| quoted(a.min(b), place))
}

/// Data that starts an accumulator, and so has to hold symbolic values later.
#[diagnostic::on_unimplemented(
    message = "decision variables are stored in this later, which `{Self}` cannot hold",
    note = "start from a number, a `Vec` or an array, or from a collection of `qubo::Expr`"
)]
pub trait Lift {
    /// The same shape, with symbolic leaves.
    type Lifted;

    /// The same values, as symbolic constants.
    fn lift(self) -> Self::Lifted;
}

#[diagnostic::do_not_recommend]
impl Lift for bool {
    type Lifted = Condition;

    fn lift(self) -> Condition {
        self.into()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Lift> Lift for Vec<T> {
    type Lifted = Vec<T::Lifted>;

    fn lift(self) -> Self::Lifted {
        self.into_iter().map(T::lift).collect()
    }
}

#[diagnostic::do_not_recommend]
impl<T: Lift, const N: usize> Lift for [T; N] {
    type Lifted = [T::Lifted; N];

    fn lift(self) -> Self::Lifted {
        self.map(T::lift)
    }
}

/// The same values, as symbolic constants.
pub fn lift<T: Lift>(data: T) -> T::Lifted {
    data.lift()
}

/// A point to interpolate through.
#[diagnostic::on_unimplemented(message = "`points` takes `(x, y)` pairs of numbers, not `{Self}`")]
pub trait Point {
    /// Its two coordinates.
    fn point(&self) -> (f64, f64);
}

#[diagnostic::do_not_recommend]
impl<X: Known, Y: Known> Point for (X, Y) {
    fn point(&self) -> (f64, f64) {
        (self.0.real(), self.1.real())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Known> Point for [T; 2] {
    fn point(&self) -> (f64, f64) {
        (self[0].real(), self[1].real())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Point> Point for &T {
    fn point(&self) -> (f64, f64) {
        T::point(self)
    }
}

/// The points of a collection, which stays the user's.
pub fn points<I: Clone + IntoIterator<Item: Point>>(data: &I) -> Vec<(f64, f64)> {
    data.clone().into_iter().map(|item| item.point()).collect()
}

/// The numbers of a collection, which stays the user's.
pub fn reals<I: Clone + IntoIterator<Item: Known>>(data: &I) -> Vec<f64> {
    data.clone().into_iter().map(|item| item.real()).collect()
}
