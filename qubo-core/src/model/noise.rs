//! Removes the rounding error that fractions leave behind when they cancel.

use super::number::is_integer;

/// The relative error that a few roundings leave in a number which is no integer.
pub(super) const NOISE: f64 = 4.0 * f64::EPSILON;

/// A sum this many times smaller than its summands has lost about a digit.
const CANCELLED: f64 = 8.0;

/// A decimal is short if its last place is this many times the error, so that few sums are near one
/// by chance.
const SHORT: f64 = 100.0;

/// `sum`, whose inexact summands have the total size `gross`. Where they cancel, it is the short decimal
/// within their rounding error, if there is one: 0 for `0.1 + 0.2 − 0.3`, and 0.1 for `1000.1 − 1000`.
#[inline]
pub(super) fn denoised(sum: f64, gross: f64) -> f64 {
    if gross > CANCELLED * sum.abs() && !is_integer(sum) {
        short_decimal(sum, (NOISE * gross / 2.0).min(0.25))
    } else {
        sum
    }
}

/// `a + b`, [`denoised`].
#[inline]
pub(super) fn cancelling_sum(a: f64, b: f64) -> f64 {
    denoised(a + b, a.abs() + b.abs())
}

/// The short decimal within `error` of `value`, or else `value`.
#[cold]
fn short_decimal(value: f64, error: f64) -> f64 {
    if value.abs() <= error {
        return 0.0;
    }
    let scale = 10f64.powi(-(SHORT * error).log10().ceil() as i32);
    let decimal = (value * scale).round() / scale;
    if (decimal - value).abs() <= error {
        decimal
    } else {
        value
    }
}
