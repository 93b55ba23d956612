//! How the series of each operation follows from those of its operands.

use smallvec::{SmallVec, smallvec};

use crate::model::{Binary, Encloser, Interval, Newton, Node, NodeId, Unary};

/// The Taylor coefficients of a function of one number, from the first derivative on.
pub(super) type Coefficients = SmallVec<[Interval; 3]>;

pub(super) enum Rule {
    /// The node's own summands.
    Sum,
    /// A multiple of one operand, plus a constant.
    Follow(NodeId, f64),
    Flat,
    Product(NodeId, NodeId),
    Compose(Coefficients, NodeId),
    /// The first operand times a function of the second.
    Ratio(NodeId, Coefficients, NodeId),
    /// `exp(b·ln a)`, with the coefficients of `ln` and of `exp`.
    Power(NodeId, NodeId, Box<[Coefficients; 2]>),
    /// There is a kink or a jump on these ranges, or the operation has no known series.
    Unknown,
}

impl Rule {
    /// The rule for `id`, which has the range `value` where its operands have the ranges `of`.
    pub(super) fn new(
        encloser: Encloser,
        id: NodeId,
        order: usize,
        value: Interval,
        of: impl Fn(NodeId) -> Interval,
    ) -> Self {
        let graph = encloser.graph;
        let flat_if = |is_flat: bool| if is_flat { Self::Flat } else { Self::Unknown };
        let is_constant = |id| matches!(graph[id], Node::One) || graph.is_constant_sum(id);
        match graph[id] {
            Node::One => Self::Flat,
            Node::Sum { .. } => Self::Sum,
            Node::Wrapped(_, a) => Self::Follow(a, 1.0),
            Node::Product(a, b) => Self::Product(a, b),
            Node::Power(a, exponent) => Self::Compose(power(of(a), exponent.into(), order), a),
            Node::Quotient(a, b) => Self::Ratio(a, power(of(b), -1.0, order), b),
            Node::Unary(Unary::Abs, a) => match side(of(a)) {
                Some(is_above) => Self::Follow(a, if is_above { 1.0 } else { -1.0 }),
                None => Self::Unknown,
            },
            Node::Unary(Unary::Signum | Unary::Floor, _)
            | Node::Compare(..)
            | Node::And(..)
            | Node::Or(..)
            | Node::Not(_) => flat_if(value.as_point().is_some()),
            Node::Unary(function, a) => Self::Compose(unary(function, of(a), order), a),
            Node::Binary(Binary::Powf, a, b) if is_constant(b) => {
                Self::Compose(power(of(a), of(b).low, order), a)
            }
            Node::Binary(Binary::Powf, a, b) => {
                let outer = over_factorials(order, |_| value);
                Self::Power(a, b, Box::new([unary(Unary::Ln, of(a), order), outer]))
            }
            Node::Binary(function @ (Binary::Min | Binary::Max), a, b) => match side(of(a) - of(b))
            {
                Some(is_above) if is_above == (function == Binary::Max) => Self::Follow(a, 1.0),
                Some(_) => Self::Follow(b, 1.0),
                None => Self::Unknown,
            },
            // A remainder that wraps round has a wider range than its operand, or spans it all.
            Node::Binary(_, a, b) if is_constant(b) && 2.0 * value.width() < of(b).magnitude() => {
                Self::Follow(a, 1.0)
            }
            Node::Select(condition, a, b) => match of(condition).as_point() {
                Some(truth) => Self::Follow(if truth == 1.0 { a } else { b }, 1.0),
                None => Self::Unknown,
            },
            Node::Curve(curve, a) => match graph.curves[curve as usize].pieces_on(of(a)) {
                [piece] => Self::Compose(newton(piece, of(a), order), a),
                _ => Self::Unknown,
            },
            _ => Self::Unknown,
        }
    }
}

/// Whether `range` lies above 0 or below it, if it keeps to one side and is not just 0.
fn side(range: Interval) -> Option<bool> {
    (range.low >= 0.0 || range.high <= 0.0)
        .then_some(range.high > 0.0)
        .filter(|_| range.magnitude() > 0.0)
}

fn over_factorials(order: usize, derivative: impl Fn(usize) -> Interval) -> Coefficients {
    let mut factorial = 1.0;
    let coefficient = |k: usize| {
        factorial *= k as f64;
        derivative(k) * factorial.recip()
    };
    (1..=order).map(coefficient).collect()
}

fn power(x: Interval, exponent: f64, order: usize) -> Coefficients {
    let mut binomial = 1.0;
    let coefficient = |k: usize| {
        binomial *= (exponent + 1.0 - k as f64) / k as f64;
        let rest = exponent - k as f64;
        let power = match (rest.fract() == 0.0, rest < 0.0) {
            (true, true) => x.recip().powi(-rest as u32),
            (true, false) => x.powi(rest as u32),
            (false, _) => x.binary(Binary::Powf, rest.into()),
        };
        power * binomial
    };
    (1..=order).map(coefficient).collect()
}

fn unary(function: Unary, x: Interval, order: usize) -> Coefficients {
    let logarithm = |x: Interval, unit: f64| {
        let inverse = x.within(Interval::new(0.0, f64::INFINITY)).recip();
        (1..=order)
            .map(|k| (-inverse).powi(k as u32) * (-unit / k as f64))
            .collect()
    };
    let wave = |start: usize| {
        let (sin, cos) = (x.unary(Unary::Sin), x.unary(Unary::Cos));
        over_factorials(order, |k| [sin, cos, -sin, -cos][(start + k) % 4])
    };
    match function {
        Unary::Exp => {
            let value = x.unary(function);
            over_factorials(order, |_| value)
        }
        Unary::Ln => logarithm(x, 1.0),
        Unary::Ln1p => logarithm(x + 1.0, 1.0),
        Unary::Log2 => logarithm(x, std::f64::consts::LOG2_E),
        Unary::Log10 => logarithm(x, std::f64::consts::LOG10_E),
        Unary::Sqrt => power(x, 0.5, order),
        Unary::Sin => wave(0),
        Unary::Cos => wave(1),
        Unary::Tan => riccati(x.unary(function), [1.0, 0.0, 1.0], order)[1..].into(),
        Unary::Tanh => riccati(x.unary(function), [1.0, 0.0, -1.0], order)[1..].into(),
        Unary::Sigmoid => riccati(x.unary(function), [0.0, 1.0, -1.0], order)[1..].into(),
        Unary::Softplus => {
            let slope = riccati(
                x.unary(Unary::Sigmoid),
                [0.0, 1.0, -1.0],
                order.saturating_sub(1),
            );
            (1..=order)
                .map(|k| slope[k - 1] * (k as f64).recip())
                .collect()
        }
        Unary::Abs | Unary::Signum | Unary::Floor => smallvec![Interval::WHOLE; order],
    }
}

/// The coefficients, with `value` as the first, of the solution of `y' = a + b·y + c·y²`.
fn riccati(value: Interval, [a, b, c]: [f64; 3], order: usize) -> Coefficients {
    let mut y: Coefficients = smallvec![value];
    for k in 0..order {
        let slope = if k == 0 {
            // With the square completed, the value occurs once and the range is tight.
            (value + b / (2.0 * c)).powi(2) * c + (a - b * b / (4.0 * c))
        } else {
            (0..=k).fold(y[k] * b, |sum, j| sum + y[j] * y[k - j] * c)
        };
        y.push(slope * ((k + 1) as f64).recip());
    }
    y
}

fn newton(polynomial: &Newton, x: Interval, order: usize) -> Coefficients {
    let mut series: Coefficients = smallvec![0.0.into(); order + 1];
    for (node, coefficient) in polynomial.steps() {
        for k in (1..=order).rev() {
            series[k] = series[k] * (x - node) + series[k - 1];
        }
        series[0] = series[0] * (x - node) + coefficient;
    }
    series[1..].into()
}
