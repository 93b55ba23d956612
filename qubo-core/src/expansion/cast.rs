//! Casts of terms, and terms that stand as conditions.

use std::marker::PhantomData;

use super::checked::Integer;
use super::place::{Place, fail, falls_back, quoted, with_integers};
use super::reachable::{domain_range, range};
use super::scope::defer;
use crate::model::{EXACT, Interval};
use crate::{Condition, Expr};

/// A type that a term can be cast to.
#[diagnostic::on_unimplemented(
    message = "a term cannot be cast to `{Self}`",
    label = "not a type of number",
    note = "compare it for a condition, or use it as an index: `['a', 'b'][k]`"
)]
pub trait Primitive {
    /// The lowest and the highest value of an integer type.
    const BOUNDS: Option<(f64, f64)> = None;

    /// `term as Self`. A fraction is cut off and saturates as in Rust; an integer that would wrap
    /// around makes the model fail.
    fn cast(_: PhantomData<Self>, term: Expr, place: Place) -> Expr {
        match Self::BOUNDS {
            Some(bounds) => to_integer(term, bounds, std::any::type_name::<Self>(), place),
            None => term.integer_data_if(false),
        }
    }
}

macro_rules! primitives {
    ($($integer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Primitive for $integer {
            const BOUNDS: Option<(f64, f64)> = Some((Self::MIN as f64, Self::MAX as f64));
        }
    )*};
}
with_integers!(primitives);
#[diagnostic::do_not_recommend]
impl Primitive for f32 {}
#[diagnostic::do_not_recommend]
impl Primitive for f64 {}

fn to_integer(term: Expr, (low, high): (f64, f64), name: &'static str, place: Place) -> Expr {
    let (values, is_integer) = domain_range(term);
    // Larger bounds of a type are left unchecked: no exact integer term reaches them.
    let is_below = move |values: Interval| low > -EXACT && values.low < low;
    let is_above = move |values: Interval| high < EXACT && values.high > high;
    let mut result = term;
    if !is_integer {
        let [floor, ceil] =
            [Expr::floor, Expr::ceil].map(|round| move || quoted(round(term), place));
        result = match values {
            _ if values.low >= 0.0 => floor(),
            _ if low == 0.0 => floor().max(0),
            _ if values.high <= 0.0 => ceil(),
            _ => term.lt(0).select(ceil(), floor()),
        };
        if is_below(values) && low < 0.0 {
            result = result.max(low);
        }
        if is_above(values) {
            result = result.min(high);
        }
    } else if is_below(values) || is_above(values) {
        defer(move |guards| {
            let (value, test) = match range(term, guards) {
                Some(values) if is_below(values) => (values.low, format!(">= {low}")),
                Some(values) if is_above(values) => (values.high, format!("<= {high}")),
                _ => return,
            };
            fail(
                place,
                format_args!(
                    "this can be {value}, which `{name}` cannot hold; require it to be {test}, \
                     or remove the cast"
                ),
            );
        });
    }
    quoted(result, place).integer_data_if(result.as_constant().is_some())
}

/// The condition that `term` is 1, for a term whose domain the macro cannot see.
pub fn bit(term: Expr, place: Place) -> Condition {
    let (values, is_integer) = domain_range(term);
    if !is_integer || values.low < 0.0 || values.high > 1.0 {
        fail(
            place,
            format_args!(
                "this is a number from {} to {}, and a condition is needed here; compare it",
                values.low, values.high
            ),
        );
    }
    term.eq(1)
}

/// A probe on the divisor of an integer term, whose quotient is used as if it were an integer.
pub struct Divisor<T: ?Sized>(OtherDivisor, PhantomData<T>);
/// The end of [`Divisor`].
pub struct OtherDivisor;

falls_back!(Divisor<T> => OtherDivisor);

/// The probe for a divisor.
pub fn divisor<T>(_: &T) -> Divisor<T> {
    Divisor(OtherDivisor, PhantomData)
}

impl<T: Integer> Divisor<T> {
    /// Raises the warning. A stable macro has no other way to.
    #[deprecated(
        note = "`/` on terms is real division, so 7 / 2 is 3.5; write `a.div_euclid(b)` to round down, or `a as f64 / b as f64` to keep the fraction"
    )]
    pub fn real_division(&self) {}
}

impl OtherDivisor {
    /// Dividing by a float says that a fraction is meant.
    pub fn real_division(&self) {}
}
