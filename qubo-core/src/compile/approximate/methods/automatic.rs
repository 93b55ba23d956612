//! Chooses the fit that meets a budget with the fewest bits.

use super::chebyshev;
use super::spline::Spline;
use crate::compile::approximate::numerics::{Piece, RegionFunction, Span};
use crate::compile::approximate::settings::{POLYNOMIAL_DEGREE, SPLINE_DEGREE};
use crate::order::Order;

/// Fits are compared on about this many points, and on at least the second figure in each piece.
const PROBES: usize = 256;
const PIECE_PROBES: usize = 9;

/// The largest error that is seen at some points of `span`.
pub(crate) fn seen_error(
    function: RegionFunction,
    piece: &Piece,
    span: Span,
    probes: usize,
) -> f64 {
    let gap = |t: f64| (function.value(t) - piece.value(t)).abs();
    let gaps = span.nodes(probes).into_iter().map(gap);
    gaps.filter(|gap| gap.is_finite()).fold(0.0, f64::max)
}

/// A line or a parabola within `budget`. Neither takes any bits.
pub(crate) fn free_fit(function: RegionFunction, span: Span, budget: f64) -> Option<Piece> {
    let fits = (1..=2).map(|degree| chebyshev::fit(function, span, degree, span.range));
    let is_close = |piece: &Piece| {
        [PIECE_PROBES, PROBES]
            .into_iter()
            .all(|probes| seen_error(function, piece, span, probes) <= budget)
    };
    fits.into_iter().find(is_close)
}

/// What a spline may cost, and what it would save.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) error: f64,
    pub(crate) pieces: u64,
    /// Whether the argument is a variable, so that one polynomial needs no copy of its bits.
    pub(crate) has_bits: bool,
    /// Whether it goes into a penalty, where each of its products takes a bit of its own.
    pub(crate) is_squared: bool,
}

/// The cheapest spline within the allowance. One piece is a plain polynomial, and pieces of one
/// point are a table. If none is close enough, it is the finest broken line allowed.
pub(crate) fn cheapest(function: RegionFunction, span: Span, allowance: Allowance) -> Spline {
    let count = span.count() as u64;
    let mut candidates: Vec<(u64, usize)> = (3..=POLYNOMIAL_DEGREE).map(|d| (count, d)).collect();
    let finest = count.div_ceil(allowance.pieces).next_power_of_two();
    for width in (finest.ilog2()..count.next_power_of_two().ilog2()).map(|bits| 1 << bits) {
        let degrees = 0..=SPLINE_DEGREE.min(width as usize - 1);
        candidates.extend(degrees.map(|degree| (width, degree)));
    }
    candidates.order_by_key(|&(width, degree)| bits(count, width, degree, allowance));
    // Most candidates fail where the one before them did, so that part is tried first.
    let mut hardest = 0;
    let attempt = |(width, degree): (u64, usize)| {
        let parts = count.div_ceil(width);
        let probes = (PROBES / parts as usize).max(PIECE_PROBES);
        let first = hardest / width;
        let mut fit = |index: u64| {
            let (part, frame) = Spline::part(span, width, index);
            let piece = chebyshev::fit(function, part, degree, frame);
            hardest = index * width + (part.count() / 2.0) as u64;
            (seen_error(function, &piece, part, probes) <= allowance.error).then_some((part, piece))
        };
        fit(first)?;
        let pieces = (0..parts).map(fit).collect::<Option<_>>()?;
        Some(Spline {
            width,
            degree,
            pieces,
        })
    };
    let fit = candidates.into_iter().find_map(attempt);
    fit.unwrap_or_else(|| Spline::fit(function, span, finest, 1))
}

/// About how many bits a spline takes: selectors, an offset, and products of the offset's bits.
fn bits(count: u64, width: u64, degree: usize, allowance: Allowance) -> u64 {
    let has_bits = allowance.has_bits;
    let (pieces, offset) = (
        count.div_ceil(width),
        u64::from(width.next_power_of_two().ilog2()),
    );
    let subsets =
        |size: u64| (0..size).fold(1, |ways, k| ways * offset.saturating_sub(k) / (k + 1));
    let products = |longest: usize| (2..=longest as u64).map(subsets).sum::<u64>();
    match (pieces, width) {
        (1, _) if allowance.is_squared => offset + products(degree),
        (_, 2..) if allowance.is_squared && degree > 0 => pieces * (1 + offset + products(degree)),
        (1, _) if has_bits => products(degree.div_ceil(2)),
        (1, _) => offset + products(degree.div_ceil(2)),
        // A variable's own table replaces its binary bits.
        (_, 1) if has_bits => count - u64::from(count.ilog2()),
        _ => pieces + offset + products(degree),
    }
}
