//! Taylor series, by arithmetic on series.

use crate::compile::approximate::numerics::{Piece, RegionFunction, Span};
use crate::model::Interval;

/// Joint values of several arguments are enumerated up to this many.
const ENUMERATED: f64 = (1 << 17) as f64;

/// The series about `centre`, if the function has one there.
pub(crate) fn fit(function: RegionFunction, centre: f64, order: usize) -> Option<Piece> {
    let series = function.series(centre.into(), order);
    let finite = |term: Interval| term.as_point().filter(|value| value.is_finite());
    let terms = [series.value].into_iter().chain(series.terms);
    Some(Piece {
        centre,
        radius: 1.0,
        coefficients: terms.map(finite).collect::<Option<_>>()?,
    })
}

/// A bound on the error of `series`, which is that of `target` in several arguments about
/// `centres`, as a stand-in for `truth`.
pub(crate) fn joint_error(
    [truth, target, series]: [RegionFunction; 3],
    spans: &[Span],
    centres: &[f64],
    order: usize,
) -> f64 {
    let count: f64 = spans.iter().map(|span| span.count()).product();
    if count <= ENUMERATED {
        let gap = |mut index: u64| {
            let coordinate = |span: &Span| {
                let place = index % span.count() as u64;
                index /= span.count() as u64;
                span.point(place as f64)
            };
            let point: Vec<f64> = spans.iter().map(coordinate).collect();
            Some((truth.at(&point) - series.at(&point)).abs()).filter(|gap| gap.is_finite())
        };
        return (0..count as u64).filter_map(gap).fold(0.0, f64::max);
    }
    let line =
        |(span, &centre): (&Span, &f64)| (span.range.hull(centre.into()), span.range - centre);
    let lines: Vec<_> = spans.iter().zip(centres).map(line).collect();
    let plain = truth.series_along(&lines, 0).value - series.series_along(&lines, 0).value;
    if truth.region.root != target.region.root {
        return plain.magnitude();
    }
    // Lagrange's remainder along the line from the centre to any point.
    let remainder = truth.series_along(&lines, order + 1).terms[order];
    plain.magnitude().min(remainder.magnitude())
}
