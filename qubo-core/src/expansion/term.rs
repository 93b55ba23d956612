//! Arithmetic on any mix of numbers and symbolic values, with a result type that is always known.

use super::place::{Place, fail, quoted, with_integers};
use crate::{Condition, Expr, Number};

/// A number or a symbolic value, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number, so it cannot be part of a term",
    label = "expected a number or a decision variable",
    note = "pick a number out of a collection by index, or add its items up with `.iter().sum()`; compare a choice, or call its methods"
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
        Expr::from(*self).integer_data_if(T::IS_INTEGER)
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
                term(**self)
            }
        }
    )*};
}
with_integers!(numbers, f32, f64);

// One rule for all references would overlap with that for numbers.
macro_rules! terms {
    ($value:ident: $own:ty => $term:expr) => {
        terms!($value: $own => $term; $own, &$own, &&$own, &&&$own, &&&&$own, &mut $own, &&mut $own);
    };
    ($value:ident: $own:ty => $term:expr; $($written:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Term for $written {
            #[inline]
            fn term(&self) -> Expr {
                let $value: &$own = self;
                $term
            }
        }
    )*};
}
terms!(expression: Expr => *expression);
terms!(flag: bool => term(u8::from(*flag)));
terms!(condition: Condition => condition.select(1, 0));

/// An integer that is written out. It comes as a float, so that it has a type that holds it.
#[inline]
pub fn integer(value: f64) -> Expr {
    Expr::from(value).integer_data_if(true)
}

/// `dividend / divisor`, which rounds towards 0 if both are still integers of the data.
#[inline]
pub fn divide(dividend: Expr, divisor: Expr) -> Expr {
    if dividend.is_integer_data && divisor.is_integer_data && divisor.term.offset != 0.0 {
        return integer((dividend.term.offset as i128 / divisor.term.offset as i128) as f64);
    }
    dividend / divisor
}

/// A `function` that gives an integer where its operands are integers.
#[inline]
pub fn closed<const N: usize>(
    operands: [Expr; N],
    function: impl FnOnce([Expr; N]) -> Expr,
) -> Expr {
    function(operands).integer_data_if(operands.iter().all(|operand| operand.is_integer_data))
}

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
    let mut is_integer_data = true;
    let terms = terms.into_iter().map(term);
    let sum: Expr = terms
        .inspect(|term| is_integer_data &= term.is_integer_data)
        .sum();
    sum.integer_data_if(is_integer_data)
}

/// The product of any terms.
#[inline]
pub fn product<I: IntoIterator<Item: Term>>(terms: I) -> Expr {
    terms
        .into_iter()
        .fold(integer(1.0), |product, factor| product * factor.term())
}

/// The largest of any terms.
pub fn largest<I: IntoIterator<Item: Term>>(terms: I, place: Place) -> Option<Expr> {
    let terms = terms.into_iter().map(term);
    terms.reduce(|a, b| quoted(closed([a, b], |[a, b]| a.max(b)), place))
}

/// The smallest of any terms.
pub fn smallest<I: IntoIterator<Item: Term>>(terms: I, place: Place) -> Option<Expr> {
    let terms = terms.into_iter().map(term);
    terms.reduce(|a, b| quoted(closed([a, b], |[a, b]| a.min(b)), place))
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
