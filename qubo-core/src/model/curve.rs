//! A function that the user gives by points.

use std::ops::{Add, Mul};

use super::interval::Interval;
use super::noise::cancelling_sum;
use super::operation::rounding;
use crate::digits::number;
use crate::limits;
use crate::order::Order;

/// The interpolant through the user's points, which is the term's true value.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    /// Each piece holds from its first node up to that of the next.
    pieces: Vec<Newton>,
    /// The arguments at which the curve is defined.
    span: Interval,
}

/// The polynomial `c₀ + (x − n₀)·(c₁ + (x − n₁)·(c₂ + ...))`.
#[derive(Clone, Debug)]
pub(crate) struct Newton {
    pub(crate) nodes: Vec<f64>,
    pub(crate) coefficients: Vec<f64>,
}

impl Newton {
    /// The polynomial through `points`, whose arguments are distinct.
    pub(crate) fn through(mut points: Vec<(f64, f64)>) -> Self {
        // Leja's order, each node far from those before it, keeps the differences well conditioned.
        for next in 1..points.len() {
            let distance =
                |x: f64| -> f64 { points[..next].iter().map(|p| (x - p.0).abs().ln()).sum() };
            let by_distance =
                |&a: &usize, &b: &usize| distance(points[a].0).total_cmp(&distance(points[b].0));
            let farthest = (next..points.len()).max_by(by_distance).unwrap_or(next);
            points.swap(next, farthest);
        }
        let (nodes, mut coefficients): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        for order in 1..nodes.len() {
            for i in (order..nodes.len()).rev() {
                let rise = cancelling_sum(coefficients[i], -coefficients[i - 1]);
                coefficients[i] = rise / (nodes[i] - nodes[i - order]);
            }
        }
        Self {
            nodes,
            coefficients,
        }
    }

    /// The polynomial with these coefficients for the powers of `x − start`.
    fn about(start: f64, coefficients: &[f64]) -> Self {
        Self {
            nodes: vec![start; coefficients.len()],
            coefficients: coefficients.to_vec(),
        }
    }

    /// The nodes with their coefficients, in the order in which Horner's rule takes them.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (f64, f64)> {
        let steps = self.nodes.iter().zip(&self.coefficients);
        steps.rev().map(|(&node, &coefficient)| (node, coefficient))
    }

    pub(crate) fn value<T>(&self, x: T) -> T
    where
        T: Copy + From<f64> + Add<Output = T> + Mul<Output = T>,
    {
        let step = |rest: T, (node, c): (f64, f64)| rest * (x + T::from(-node)) + T::from(c);
        self.steps().fold(T::from(0.0), step)
    }
}

impl Curve {
    pub(crate) fn lagrange(points: Vec<(f64, f64)>) -> Result<Self, String> {
        let most = limits::SERIES_DEGREE + 1;
        if points.len() > most {
            return Err(format!(
                "`lagrange` takes at most {most} points, and these are {}; use `spline`, whose degree does not grow with them",
                points.len()
            ));
        }
        Ok(Self {
            pieces: vec![Newton::through(sorted("lagrange", points, 2)?)],
            span: Interval::WHOLE,
        })
    }

    pub(crate) fn spline(points: Vec<(f64, f64)>, degree: usize) -> Result<Self, String> {
        if degree > 3 {
            return Err(format!(
                "a `spline` through points has a degree of at most 3, and this has {degree}; lower it"
            ));
        }
        let points = sorted("spline", points, (degree + 1).max(2))?;
        let gaps: Vec<f64> = points.windows(2).map(|p| p[1].0 - p[0].0).collect();
        let rises = points.windows(2).map(|p| p[1].1 - p[0].1);
        let slopes: Vec<f64> = rises.zip(&gaps).map(|(rise, gap)| rise / gap).collect();
        let bends = match degree {
            2 => quadratic_bends(&gaps, &slopes),
            3 => natural_bends(&gaps, &slopes),
            _ => Vec::new(),
        };
        let piece = |i: usize| {
            let (x, y) = points[i];
            match degree {
                0 => Newton::about(x, &[y]),
                1 => Newton::about(x, &[y, slopes[i]]),
                2 => Newton::about(x, &[y, slopes[i] - bends[i] * gaps[i], bends[i]]),
                _ => {
                    let slope = slopes[i] - gaps[i] * (2.0 * bends[i] + bends[i + 1]) / 3.0;
                    let twist = (bends[i + 1] - bends[i]) / (3.0 * gaps[i]);
                    Newton::about(x, &[y, slope, bends[i], twist])
                }
            }
        };
        // A step function needs one more piece to reach its last point.
        let count = gaps.len() + usize::from(degree == 0);
        Ok(Self {
            pieces: (0..count).map(piece).collect(),
            span: Interval::new(points[0].0, points[gaps.len()].0),
        })
    }

    pub(crate) fn pieces(&self) -> &[Newton] {
        &self.pieces
    }

    pub(crate) fn span(&self) -> Interval {
        self.span
    }

    /// Whether the curve is defined on all of `range`.
    pub(crate) fn covers(&self, range: Interval) -> bool {
        let span = self.span.widened(1e-12 * self.span.magnitude());
        span.contains(range.low) && span.contains(range.high)
    }

    /// The pieces that hold somewhere in `range`.
    pub(crate) fn pieces_on(&self, range: Interval) -> &[Newton] {
        let place = |x: f64| {
            let x = x + rounding(x.abs());
            self.pieces[1..].partition_point(|piece| piece.nodes[0] <= x)
        };
        &self.pieces[place(range.low)..=place(range.high)]
    }

    /// The value at `x`, or NaN outside the points of a spline.
    pub(crate) fn value(&self, x: f64) -> f64 {
        if !self.covers(x.into()) {
            return f64::NAN;
        }
        self.pieces_on(x.into())[0].value(x)
    }

    pub(crate) fn range(&self, range: Interval) -> Interval {
        let range = self.span.within(range);
        let pieces = self.pieces_on(range);
        let part = |i: usize| {
            let start = |i: usize| range.clamp(pieces[i].nodes[0]);
            let low = if i == 0 { range.low } else { start(i) };
            let high = if i + 1 == pieces.len() {
                range.high
            } else {
                start(i + 1)
            };
            pieces[i].value(Interval::new(low, high))
        };
        (1..pieces.len()).map(part).fold(part(0), Interval::hull)
    }
}

fn sorted(
    name: &str,
    mut points: Vec<(f64, f64)>,
    least: usize,
) -> Result<Vec<(f64, f64)>, String> {
    if points.len() < least {
        return Err(format!(
            "this `{name}` needs at least {least} points, but it has {}; give it more",
            points.len()
        ));
    }
    if let Some((x, y)) = points
        .iter()
        .find(|(x, y)| !(x.is_finite() && y.is_finite()))
    {
        return Err(format!(
            "the point ({x}, {y}) of this `{name}` is not finite; check the data that it comes from"
        ));
    }
    points.order_by(|a, b| a.0.total_cmp(&b.0));
    if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(format!(
            "this `{name}` has duplicate points at x = {}; keep one point for each x",
            number(pair[0].0)
        ));
    }
    Ok(points)
}

/// Half the second derivative on each piece of the smooth quadratic spline that starts as the
/// parabola through the first three points.
fn quadratic_bends(gaps: &[f64], slopes: &[f64]) -> Vec<f64> {
    let mut bends = vec![(slopes[1] - slopes[0]) / (gaps[0] + gaps[1])];
    for i in 1..gaps.len() {
        let entry_slope = slopes[i - 1] + bends[i - 1] * gaps[i - 1];
        bends.push((slopes[i] - entry_slope) / gaps[i]);
    }
    bends
}

/// Half the second derivative at each point of the natural cubic spline. The system is
/// tridiagonal and diagonally dominant, so elimination without pivots is stable.
fn natural_bends(gaps: &[f64], slopes: &[f64]) -> Vec<f64> {
    let (mut bends, mut upper) = (vec![0.0; gaps.len() + 1], vec![0.0; gaps.len()]);
    for i in 1..gaps.len() {
        let pivot = 2.0 * (gaps[i - 1] + gaps[i]) - gaps[i - 1] * upper[i - 1];
        upper[i] = gaps[i] / pivot;
        bends[i] = (3.0 * (slopes[i] - slopes[i - 1]) - gaps[i - 1] * bends[i - 1]) / pivot;
    }
    for i in (1..gaps.len()).rev() {
        bends[i] -= upper[i] * bends[i + 1];
    }
    bends
}
