//! Fourier series, whose sines are then lowered in turn.

use std::f64::consts::TAU;

use nalgebra::DVector;

use crate::compile::approximate::numerics::RegionFunction;
use crate::model::{Affine, Graph, Interval, Node, Unary};

/// Each harmonic gets this many panels at first, so that no panel misses a wave.
const PANELS: usize = 16;

/// A panel is halved until it is this share of the period; only one with a jump gets so far.
const NARROWEST: f64 = 1e-14;
const MOST_HALVINGS: usize = 200_000;

/// `mean + Σ aₖ·cos(kωt) + bₖ·sin(kωt)`.
pub(crate) struct Harmonics {
    frequency: f64,
    /// The mean, then a cosine's and a sine's weight for each harmonic.
    weights: DVector<f64>,
}

/// The series of `function` on one period about `middle`. Where it is undefined outside its
/// domain it is held level.
pub(crate) fn fit(function: RegionFunction, middle: f64, period: f64, terms: usize) -> Harmonics {
    let frequency = TAU / period;
    let value = |t: f64| {
        [function.at(&[t]), function.value(t)]
            .into_iter()
            .find(|v| v.is_finite())
    };
    let integrand = |t: f64| {
        let value = value(t).unwrap_or(0.0);
        DVector::from_fn(2 * terms + 1, |index, _| {
            let angle = index.div_ceil(2) as f64 * frequency * t;
            value
                * match index {
                    0 => 1.0,
                    _ if index % 2 == 1 => 2.0 * angle.cos(),
                    _ => 2.0 * angle.sin(),
                }
        })
    };
    let window = Interval::from(middle).widened(period / 2.0);
    let mut weights = integrate(integrand, window, PANELS * terms) / period;
    let noise = 1e-10 * weights.amax();
    weights.apply(|weight| *weight = if weight.abs() > noise { *weight } else { 0.0 });
    Harmonics { frequency, weights }
}

/// Adaptive Simpson's rule with Richardson's correction. It reads the ends of each panel, so that
/// no jump goes unseen.
fn integrate(
    integrand: impl Fn(f64) -> DVector<f64>,
    window: Interval,
    panels: usize,
) -> DVector<f64> {
    let edge = |panel: usize| window.low + window.width() * panel as f64 / panels as f64;
    let size = (0..=panels)
        .map(|panel| integrand(edge(panel)).amax())
        .fold(0.0, f64::max);
    let mut waiting: Vec<_> = (0..panels)
        .map(|panel| (edge(panel), edge(panel + 1)))
        .collect();
    let (mut total, mut halvings) = (integrand(window.low) * 0.0, 0);
    while let Some((low, high)) = waiting.pop() {
        let width = high - low;
        let [a, b, c, d, e] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| integrand(low + share * width));
        let coarse = (&a + &c * 4.0 + &e) / 6.0;
        let fine = (a + b * 4.0 + c * 2.0 + d * 4.0 + e) / 12.0;
        let correction = (&fine - coarse) / 15.0;
        let is_rough = correction.amax() > 1e-8 * size && width > NARROWEST * window.magnitude();
        if is_rough && halvings < MOST_HALVINGS {
            halvings += 1;
            waiting.extend([(low, low + width / 2.0), (low + width / 2.0, high)]);
        } else {
            total += (fine + correction) * width;
        }
    }
    total
}

impl Harmonics {
    /// Adds the series at `argument` to the graph.
    pub(crate) fn build(&self, graph: &mut Graph, argument: Affine) -> Affine {
        let mut sum = vec![Affine::constant(self.weights[0])];
        for (index, &weight) in self.weights.iter().enumerate().skip(1) {
            if weight != 0.0 {
                let angle = graph.node(argument.scaled(index.div_ceil(2) as f64 * self.frequency));
                let wave = if index % 2 == 1 {
                    Unary::Cos
                } else {
                    Unary::Sin
                };
                sum.push(Affine::from(graph.push(Node::Unary(wave, angle))).scaled(weight));
            }
        }
        graph.sum(sum)
    }
}
