//! Proven bounds on the error of a fit: by enumeration, or by splitting the range until interval
//! arithmetic comes close to an error that was really seen.

use std::collections::BinaryHeap;

use super::function::RegionFunction;
use super::piece::Piece;
use super::span::Span;
use crate::model::{Interval, times};

/// A bound is good enough once it is within this factor of a value that was seen.
const SLACK: f64 = 1.2;

/// A span is enumerated at once if it has some points, a part of one if it has few, and one with
/// many if this many splits do not settle the matter.
const SOME_POINTS: f64 = 300.0;
const FEW_POINTS: f64 = 48.0;
const MANY_POINTS: f64 = (1 << 20) as f64;
const SPLITS: usize = 1500;

/// A bound on `value` over `span`, given a way to bound it on a range. The result is at least
/// `seen`, and values up to that need no closer look.
fn maximize(
    span: Span,
    mut seen: f64,
    value: impl Fn(f64) -> f64,
    bound: impl Fn(Interval) -> f64,
) -> f64 {
    let enumerate = |span: Span, seen: f64| span.points().map(&value).fold(seen, f64::max);
    if span.count() <= SOME_POINTS {
        return enumerate(span, seen);
    }
    // Bounds are not negative, so their bits sort as they do.
    let (mut cells, mut open) = (vec![span], BinaryHeap::from([(f64::INFINITY.to_bits(), 0)]));
    seen = seen.max(value(span.range.low)).max(value(span.range.high));
    for _ in 0..SPLITS {
        let Some((highest, index)) = open.pop() else {
            return seen;
        };
        let (highest, cell) = (f64::from_bits(highest), cells[index]);
        if highest <= SLACK * seen {
            return highest.max(seen);
        }
        if cell.count() <= FEW_POINTS {
            seen = enumerate(cell, seen);
            continue;
        }
        for half in cell.halves() {
            seen = seen.max(value(half.at(0.5)));
            open.push((bound(half.range).min(highest).abs().to_bits(), cells.len()));
            cells.push(half);
        }
    }
    if span.count() <= MANY_POINTS {
        return enumerate(span, seen);
    }
    open.peek()
        .map_or(seen, |&(highest, _)| f64::from_bits(highest).max(seen))
}

/// A bound on how far `piece` is from `function` where that is defined on `span`; at least `seen`.
pub(crate) fn largest_gap(function: RegionFunction, piece: &Piece, span: Span, seen: f64) -> f64 {
    let gap = |t: f64| match function.value(t) {
        value if value.is_finite() => (value - piece.value(t)).abs(),
        _ => 0.0,
    };
    let bound = |cell: Interval| {
        let inside = function.domain.within(cell);
        let (truth, fit) = (function.series(inside, 2), piece.series(cell));
        let plain = (truth.value - fit[0]).magnitude();
        let bend = (truth.terms[1] - fit[2]).magnitude();
        if inside != cell || !bend.is_finite() {
            return plain;
        }
        // Taylor's theorem on the difference, whose derivatives are small where the fit is good.
        let (middle, radius) = (Interval::from(cell.middle()), cell.width() / 2.0);
        let (truth, fit) = (function.series(middle, 1), piece.series(middle));
        let slope = (truth.terms[0] - fit[1]).magnitude();
        plain.min((truth.value - fit[0]).magnitude() + radius * (slope + radius * bend))
    };
    maximize(span, seen, gap, bound)
}

/// A bound on how much `function` changes when its argument moves by up to `distance`.
pub(crate) fn drift(function: RegionFunction, distance: f64) -> f64 {
    if distance == 0.0 {
        return 0.0;
    }
    let distance = distance.min(function.domain.width());
    let change = |t: f64| match (function.value(t + distance) - function.value(t)).abs() {
        change if change.is_finite() => change,
        _ => 0.0,
    };
    let bound = |cell: Interval| {
        let reach = function
            .domain
            .within(Interval::new(cell.low, cell.high + distance));
        let series = function.series(reach, 1);
        (series.value.width()).min(times(series.terms[0].magnitude(), distance))
    };
    maximize(Span::continuous(function.domain), 0.0, change, bound)
}
