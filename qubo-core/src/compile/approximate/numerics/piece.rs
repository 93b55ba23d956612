//! A polynomial in one argument.

use nalgebra::{DMatrix, DVector};

use crate::model::{Affine, Graph, Interval};

/// The share of a fit's values that is rounding error.
const NOISE: f64 = 1e-14;

/// `Σ cₖ·uᵏ`, where `u = (t − centre) / radius` stays near the unit interval.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    pub(crate) centre: f64,
    pub(crate) radius: f64,
    pub(crate) coefficients: Vec<f64>,
}

impl Piece {
    /// The least-squares fit to the finite ones among `points`, which ascend, with `u` running over
    /// `frame`. It is found in Chebyshev's basis, where the problem is well conditioned.
    pub(crate) fn fit(mut points: Vec<(f64, f64)>, degree: usize, frame: Interval) -> Self {
        points.retain(|point| point.1.is_finite());
        let mut piece = Self {
            centre: frame.middle(),
            radius: if frame.width() > 0.0 {
                frame.width() / 2.0
            } else {
                1.0
            },
            coefficients: vec![0.0; degree + 1],
        };
        let [(first, level), .., (last, _)] = points[..] else {
            piece.coefficients[0] = points.first().map_or(0.0, |point| point.1);
            return piece;
        };
        let (middle, half) = (first.midpoint(last), (last - first) / 2.0);
        let weights = chebyshev_weights(&points, level, middle, half, degree.min(points.len() - 1));
        // The basis is in `v = slope·u + shift`.
        let (slope, shift) = (piece.radius / half, (piece.centre - middle) / half);
        let (mut before, mut basis) = (vec![0.0; degree + 2], vec![0.0; degree + 2]);
        (basis[0], piece.coefficients[0]) = (1.0, level);
        for (order, weight) in weights.into_iter().enumerate() {
            (piece.coefficients.iter_mut().zip(&basis)).for_each(|(c, b)| *c += weight * b);
            let factor = if order == 0 { 1.0 } else { 2.0 };
            for k in 0..=order + 1 {
                let lower = if k == 0 { 0.0 } else { basis[k - 1] };
                before[k] = factor * (slope * lower + shift * basis[k]) - before[k];
            }
            std::mem::swap(&mut before, &mut basis);
        }
        piece
    }

    pub(crate) fn value(&self, t: f64) -> f64 {
        let u = (t - self.centre) / self.radius;
        self.coefficients.iter().rfold(0.0, |rest, c| rest * u + c)
    }

    /// The ranges on `cell` of the value, the derivative and half the second derivative.
    pub(crate) fn series(&self, cell: Interval) -> [Interval; 3] {
        let scale = self.radius.recip();
        let u = (cell - self.centre) * scale;
        let [value, slope, bend] = (self.coefficients.iter())
            .rfold([Interval::from(0.0); 3], |[value, slope, bend], &c| {
                [value * u + c, slope * u + value, bend * u + slope]
            });
        [value, slope * scale, bend * (scale * scale)]
    }

    /// The slope and the intercept, if it is a line in which both are whole but for rounding.
    fn as_whole_line(&self) -> Option<(f64, f64)> {
        let [level, rise] = self.coefficients[..] else {
            return None;
        };
        let slope = (rise / self.radius).round();
        let intercept = (level - slope * self.centre).round();
        let change =
            (slope * self.radius - rise).abs() + (slope * self.centre + intercept - level).abs();
        (change <= NOISE * (level.abs() + rise.abs())).then_some((slope, intercept))
    }

    /// Adds its value at `argument` to the graph.
    pub(crate) fn build(&self, graph: &mut Graph, argument: Affine) -> Affine {
        // A slope of 1 − 2⁻⁵³ would make a row of whole numbers inexact.
        if let Some((slope, intercept)) = self.as_whole_line() {
            return argument.scaled(slope).shifted(intercept);
        }
        let u = Affine::from(graph.node(argument.shifted(-self.centre))).divided(self.radius);
        let mut sum = Vec::new();
        // The highest power comes first, so that one that is too large is refused at once.
        for (power, &coefficient) in self.coefficients.iter().enumerate().rev() {
            if coefficient != 0.0 {
                sum.push(graph.power(u, power as u32).scaled(coefficient));
            }
        }
        graph.sum(sum)
    }
}

/// The weights of Chebyshev's polynomials in `(t − middle) / half` that best fit `y − level`.
fn chebyshev_weights(
    points: &[(f64, f64)],
    level: f64,
    middle: f64,
    half: f64,
    degree: usize,
) -> Vec<f64> {
    let mut matrix = DMatrix::from_element(points.len(), degree + 1, 1.0);
    for (row, &(t, _)) in points.iter().enumerate() {
        let v = (t - middle) / half;
        for order in 1..=degree {
            let before = if order == 1 {
                v
            } else {
                matrix[(row, order - 2)]
            };
            matrix[(row, order)] = 2.0 * v * matrix[(row, order - 1)] - before;
        }
    }
    let mut values = DVector::from_iterator(points.len(), points.iter().map(|p| p.1 - level));
    let noise = NOISE * values.amax();
    let factors = matrix.qr();
    factors.q_tr_mul(&mut values);
    let weights = factors
        .r()
        .solve_upper_triangular(&values.rows(0, degree + 1));
    let denoised = |&weight: &f64| if weight.abs() > noise { weight } else { 0.0 };
    weights.map_or(Vec::new(), |weights| weights.iter().map(denoised).collect())
}
