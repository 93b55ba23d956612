//! The operations of a tape, with their first and second derivatives.

use std::f64::consts::{LN_2, LN_10};

use smallvec::SmallVec;

use crate::model::{Graph, Interval, Unary};

/// The step of finite differences, relative to the argument. It balances rounding against
/// truncation in a central difference, and leaves second differences some five digits.
const DIFFERENCE_STEP: f64 = 1e-5;

/// A function of more arguments gets no mixed second derivatives, which take a call for each pair.
const MOST_MIXED_ARGUMENTS: usize = 40;

#[derive(Clone, Debug)]
pub(crate) enum TapeOperation {
    Column(u32),
    /// This constant plus the operands times their weights.
    Sum(f64),
    Product,
    Quotient,
    Power(f64),
    /// A power whose exponent is the second operand.
    Powf,
    Unary(Unary),
    /// The larger operand; the derivatives are those of the one that is.
    Max,
    Curve(u32),
    /// A user's function, which is called only within these ranges of its arguments.
    Call(u32, Box<[Interval]>),
}

impl TapeOperation {
    /// Whether the second derivative by operands `i` and `j` of `arity` can differ from 0.
    pub(super) fn bends(&self, i: usize, j: usize, arity: usize) -> bool {
        match self {
            Self::Column(_) | Self::Sum(_) | Self::Max => false,
            Self::Product => i != j,
            Self::Quotient => i + j > 0,
            Self::Call(..) => i == j || arity <= MOST_MIXED_ARGUMENTS,
            _ => true,
        }
    }

    /// The work of one value.
    pub(super) fn cost(&self, arity: usize) -> usize {
        match self {
            Self::Column(_) | Self::Sum(_) | Self::Product | Self::Max => 4 + arity,
            Self::Quotient | Self::Power(2.0) => 8,
            Self::Call(..) => 40 * arity * (1 + arity.min(MOST_MIXED_ARGUMENTS)),
            _ => 30,
        }
    }

    /// The value at `x` of any operation but a column or a sum.
    #[inline]
    pub(super) fn value(&self, graph: &Graph, x: &[f64]) -> f64 {
        match *self {
            Self::Column(_) | Self::Sum(_) => f64::NAN,
            Self::Product => x[0] * x[1],
            Self::Quotient => x[0] / x[1],
            Self::Power(exponent) => power(x[0], exponent),
            Self::Powf => x[0].powf(x[1]),
            Self::Unary(function) => function.value(x[0]),
            Self::Max if x[0] > x[1] || x[0].is_nan() => x[0],
            Self::Max => x[1],
            Self::Curve(curve) => curve_series(graph, curve, x[0])[0],
            Self::Call(call, ref ranges) => {
                let within = x.iter().zip(ranges).map(|(&x, range)| range.clamp(x));
                (graph.calls[call as usize].function)(&within.collect::<SmallVec<[f64; 8]>>())
            }
        }
    }

    /// Writes the gradient at `x`, where the operation has `value`, and then row by row the second
    /// derivatives that [`TapeOperation::bends`] admits.
    #[inline]
    pub(super) fn derive(
        &self,
        graph: &Graph,
        x: &[f64],
        value: f64,
        first: &mut [f64],
        second: &mut [f64],
    ) {
        let mut put = |gradient: &[f64], hessian: &[f64]| {
            first
                .iter_mut()
                .zip(gradient)
                .for_each(|(to, &from)| *to = finite(from));
            second
                .iter_mut()
                .zip(hessian)
                .for_each(|(to, &from)| *to = finite(from));
        };
        match *self {
            Self::Column(_) | Self::Sum(_) => {}
            Self::Product => put(&[x[1], x[0]], &[1.0, 1.0]),
            Self::Quotient => {
                let r = 1.0 / x[1];
                put(&[r, -value * r], &[-r * r, -r * r, 2.0 * value * r * r]);
            }
            Self::Power(p) => {
                let bend = p * (p - 1.0) * power(x[0], p - 2.0);
                put(&[p * power(x[0], p - 1.0)], &[bend]);
            }
            Self::Powf => {
                let (p, ln, less) = (x[1], x[0].ln(), x[0].powf(x[1] - 1.0));
                let (bend, mixed) = (p * (p - 1.0) * less / x[0], less * (1.0 + p * ln));
                put(
                    &[p * less, value * ln],
                    &[bend, mixed, mixed, value * ln * ln],
                );
            }
            Self::Unary(function) => {
                let (slope, bend) = unary_derivatives(function, x[0], value);
                put(&[slope], &[bend]);
            }
            Self::Max => put(&[f64::from(x[0] > x[1]), f64::from(x[0] <= x[1])], &[]),
            Self::Curve(curve) => {
                let [_, slope, bend] = curve_series(graph, curve, x[0]);
                put(&[slope], &[bend]);
            }
            Self::Call(_, ref ranges) => {
                let (gradient, hessian) = self.differences(graph, x, ranges);
                put(&gradient, &hessian);
            }
        }
    }

    /// Central differences about the nearest point to `x` that leaves room for them.
    fn differences(&self, graph: &Graph, x: &[f64], ranges: &[Interval]) -> (Vec<f64>, Vec<f64>) {
        let arity = x.len();
        let step =
            |(x, range): (&f64, &Interval)| DIFFERENCE_STEP * x.abs().max(1.0).min(range.width());
        let steps: Vec<f64> = x.iter().zip(ranges).map(step).collect();
        let centre: Vec<f64> = (0..arity)
            .map(|i| ranges[i].widened(-steps[i]).clamp(x[i]))
            .collect();
        let at = |moves: &[(usize, f64)]| {
            let mut point = SmallVec::<[f64; 8]>::from_slice(&centre);
            moves
                .iter()
                .for_each(|&(i, sign)| point[i] += sign * steps[i]);
            self.value(graph, &point)
        };
        let middle = at(&[]);
        let above: Vec<f64> = (0..arity).map(|i| at(&[(i, 1.0)])).collect();
        let (mut gradient, mut hessian) = (Vec::new(), Vec::new());
        for i in 0..arity {
            let below = at(&[(i, -1.0)]);
            let bend = (above[i] - 2.0 * middle + below) / (steps[i] * steps[i]);
            gradient.push((above[i] - below) / (2.0 * steps[i]) + bend * (x[i] - centre[i]));
            for j in (0..arity).filter(|&j| self.bends(i, j, arity)) {
                hessian.push(match j.cmp(&i) {
                    std::cmp::Ordering::Less => hessian[j * arity + i],
                    std::cmp::Ordering::Equal => bend,
                    std::cmp::Ordering::Greater => {
                        (at(&[(i, 1.0), (j, 1.0)]) - above[i] - above[j] + middle)
                            / (steps[i] * steps[j])
                    }
                });
            }
        }
        (gradient, hessian)
    }
}

/// An infinite derivative, as of a root at 0, gives no direction.
#[inline]
fn finite(derivative: f64) -> f64 {
    if derivative.abs() < 1e100 {
        derivative
    } else {
        0.0
    }
}

#[inline]
fn power(x: f64, exponent: f64) -> f64 {
    match exponent {
        0.0 => 1.0,
        1.0 => x,
        2.0 => x * x,
        _ if exponent == f64::from(exponent as i32) => x.powi(exponent as i32),
        _ => x.powf(exponent),
    }
}

fn unary_derivatives(function: Unary, x: f64, value: f64) -> (f64, f64) {
    let logarithm = |x: f64, of_base: f64| (1.0 / (x * of_base), -1.0 / (x * x * of_base));
    match function {
        Unary::Sqrt => (0.5 / value, -0.25 / (value * x)),
        Unary::Exp => (value, value),
        Unary::Ln => logarithm(x, 1.0),
        Unary::Ln1p => logarithm(1.0 + x, 1.0),
        Unary::Log2 => logarithm(x, LN_2),
        Unary::Log10 => logarithm(x, LN_10),
        Unary::Sin => (x.cos(), -value),
        Unary::Cos => (-x.sin(), -value),
        Unary::Tan => (1.0 + value * value, 2.0 * value * (1.0 + value * value)),
        Unary::Tanh => (1.0 - value * value, -2.0 * value * (1.0 - value * value)),
        Unary::Abs => (x.signum(), 0.0),
        Unary::Signum | Unary::Floor => (0.0, 0.0),
        Unary::Sigmoid => (
            value * (1.0 - value),
            value * (1.0 - value) * (1.0 - 2.0 * value),
        ),
        Unary::Softplus => {
            let slope = Unary::Sigmoid.value(x);
            (slope, slope * (1.0 - slope))
        }
    }
}

/// The value and two derivatives of a curve, whose end pieces go on for ever.
fn curve_series(graph: &Graph, curve: u32, x: f64) -> [f64; 3] {
    let steps = graph.curves[curve as usize].pieces_on(Interval::new(x, x))[0].steps();
    steps.fold([0.0; 3], |[value, slope, bend], (node, coefficient)| {
        let t = x - node;
        [
            value * t + coefficient,
            slope * t + value,
            bend * t + 2.0 * slope,
        ]
    })
}
