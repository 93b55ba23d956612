//! The exact value of what the user wrote, at one point.

use smallvec::SmallVec;

use super::node::{Affine, Node, NodeId, VariableId};
use super::number::is_integer;
use super::operation::{Binary, Relation, Unary, rounding};
use super::problem::Problem;

/// An integer summand has no error of its own, and adding it loses only the sum's last bit. This
/// share of its size gives [`rounding`] two such bits.
const INTEGER_SHARE: f64 = 2.0 * f64::EPSILON / 1e-12;

/// The value of every node at one point. An undefined term is NaN or infinite, and a comparison
/// with an undefined side does not hold.
#[derive(Clone, Debug)]
pub(crate) struct Evaluation {
    values: Vec<f64>,
    /// The size that each value would have without cancellation, which scales its rounding error.
    magnitudes: Vec<f64>,
}

impl Evaluation {
    /// Evaluates `problem` with one value in `point` for each variable.
    pub(crate) fn new(problem: &Problem, point: &[f64]) -> Self {
        let mut evaluation = Self::blank(problem);
        evaluation.update(problem, point, NodeId::range(0..problem.graph.len()));
        evaluation
    }

    /// An evaluation that awaits [`Evaluation::update`].
    pub(crate) fn blank(problem: &Problem) -> Self {
        Self {
            values: vec![1.0; problem.graph.len()],
            magnitudes: vec![1.0; problem.graph.len()],
        }
    }

    /// Evaluates just `nodes`, which must ascend.
    pub(crate) fn update(
        &mut self,
        problem: &Problem,
        point: &[f64],
        nodes: impl IntoIterator<Item = NodeId>,
    ) {
        for id in nodes {
            let value = self.compute(problem, point, id);
            self.values[id.index()] = value;
            self.magnitudes[id.index()] = self.magnitude(problem, id);
        }
    }

    /// Makes room for the nodes that were added to `problem`.
    pub(crate) fn grow(&mut self, problem: &Problem) {
        self.values.resize(problem.graph.len(), 1.0);
        self.magnitudes.resize(problem.graph.len(), 1.0);
    }

    /// Gives `id` a value that was computed from terms of this `magnitude`.
    pub(crate) fn set(&mut self, id: NodeId, value: f64, magnitude: f64) {
        self.values[id.index()] = value;
        self.magnitudes[id.index()] = magnitude;
    }

    /// What [`Evaluation::restore`] needs to put `nodes` back as they are.
    pub(crate) fn saved(&self, nodes: &[NodeId]) -> Vec<(f64, f64)> {
        let save = |&id: &NodeId| (self.values[id.index()], self.magnitudes[id.index()]);
        nodes.iter().map(save).collect()
    }

    pub(crate) fn restore(&mut self, nodes: &[NodeId], saved: &[(f64, f64)]) {
        for (&id, &(value, magnitude)) in nodes.iter().zip(saved) {
            self.set(id, value, magnitude);
        }
    }

    pub(crate) fn value(&self, id: NodeId) -> f64 {
        self.values[id.index()]
    }

    pub(crate) fn affine(&self, term: Affine) -> f64 {
        term.scale * self.value(term.node) + term.offset
    }

    pub(crate) fn holds(&self, condition: NodeId) -> bool {
        self.value(condition) == 1.0
    }

    /// How far `condition` is from holding: 0 if it does, and otherwise positive.
    pub(crate) fn violation(&self, problem: &Problem, condition: NodeId) -> f64 {
        match problem.graph[condition] {
            _ if self.holds(condition) => 0.0,
            Node::Compare(relation, difference)
                if relation != Relation::Ne && self.value(difference).is_finite() =>
            {
                self.value(difference).abs().max(f64::MIN_POSITIVE)
            }
            _ => 1.0,
        }
    }

    /// The rounding error allowed in the value of `id`.
    pub(crate) fn slack(&self, id: NodeId) -> f64 {
        let magnitude = self.magnitudes[id.index()];
        if magnitude.is_finite() {
            rounding(magnitude)
        } else {
            0.0
        }
    }

    /// How far from a jump the value of `id` may be and count as on it. An integer is exact.
    fn tolerance(&self, id: NodeId) -> f64 {
        if is_integer(self.value(id)) {
            0.0
        } else {
            self.slack(id)
        }
    }

    /// A ratio of integers errs only in its last bits, and may be closer than the usual tolerance
    /// to an integer that it does not reach.
    fn floor_tolerance(&self, problem: &Problem, id: NodeId) -> f64 {
        let is_exact = |a| is_integer(self.value(a));
        let is_ratio = match (problem.graph[id], problem.graph.summands(id)) {
            (Node::Quotient(a, b), _) => is_exact(a) && is_exact(b),
            (_, &[(a, _)]) => is_exact(a),
            _ => false,
        };
        let last_bits = 4.0 * f64::EPSILON * self.value(id).abs();
        self.tolerance(id)
            .min(if is_ratio { last_bits } else { f64::INFINITY })
    }

    fn compute(&self, problem: &Problem, point: &[f64], id: NodeId) -> f64 {
        let graph = &problem.graph;
        let value = |id| self.value(id);
        let level = |v: VariableId| problem.variable(v).levels.nearest(point[v.index()]) as f64;
        match graph[id] {
            Node::One => 1.0,
            Node::Variable(variable) => point[variable.index()],
            Node::Sum { .. } => {
                let summands = graph.summands(id).iter();
                summands.fold(0.0, |sum, &(a, weight)| sum + weight * value(a))
            }
            Node::Product(a, b) => value(a) * value(b),
            Node::Power(a, exponent) => value(a).powi(exponent as i32),
            Node::Quotient(a, b) => value(a) / value(b),
            Node::Unary(Unary::Floor, a) => {
                Unary::Floor.value_within(value(a), self.floor_tolerance(problem, a))
            }
            Node::Unary(function, a) => function.value_within(value(a), self.tolerance(a)),
            Node::Binary(function, a, b) => {
                function.value_within(value(a), value(b), self.tolerance(a))
            }
            Node::Compare(relation, a) => relation.holds(value(a), self.tolerance(a)).into(),
            Node::And(a, b) => (self.holds(a) && self.holds(b)).into(),
            Node::Or(a, b) => (self.holds(a) || self.holds(b)).into(),
            Node::Not(a) => (!self.holds(a)).into(),
            Node::Select(condition, a, b) => value(if self.holds(condition) { a } else { b }),
            Node::Lookup(data, row, column) => {
                graph.data[data as usize].get(value(row), column.map_or(0.0, value))
            }
            Node::Tabulated(data, row, column) => {
                graph.data[data as usize].get(level(row), column.map_or(0.0, level))
            }
            Node::Apply(call) => {
                let call = &graph.calls[call as usize];
                let arguments: SmallVec<[f64; 4]> =
                    call.arguments.iter().map(|&a| value(a)).collect();
                (call.function)(&arguments)
            }
            Node::Curve(curve, a) => graph.curves[curve as usize].value(value(a)),
            Node::Wrapped(_, a) => value(a),
            Node::Fault => f64::NAN,
        }
    }

    fn magnitude(&self, problem: &Problem, id: NodeId) -> f64 {
        let graph = &problem.graph;
        let size = |id: NodeId| self.value(id).abs();
        // Whatever cancelled in an integer, as in `1 - b`, left no error behind.
        let magnitude = |id: NodeId| {
            let is_exact = is_integer(self.value(id));
            if is_exact {
                size(id)
            } else {
                self.magnitudes[id.index()]
            }
        };
        match graph[id] {
            Node::Sum { .. } => {
                let share = |&(a, weight): &(NodeId, f64)| {
                    let is_exact = is_integer(weight) && is_integer(self.value(a));
                    weight.abs() * magnitude(a) * if is_exact { INTEGER_SHARE } else { 1.0 }
                };
                graph.summands(id).iter().map(share).sum()
            }
            // To first order, each factor's error is scaled by the other factor.
            Node::Product(a, b) => (magnitude(a) * size(b)).max(size(a) * magnitude(b)),
            Node::Power(a, exponent) => magnitude(a) * size(a).powi(exponent as i32 - 1),
            Node::Quotient(a, b) => magnitude(a) / size(b),
            Node::Select(condition, a, b) => magnitude(if self.holds(condition) { a } else { b }),
            Node::Binary(Binary::Min | Binary::Max, a, b) => {
                magnitude(if self.value(id) == self.value(a) {
                    a
                } else {
                    b
                })
            }
            Node::Unary(Unary::Abs, a) | Node::Wrapped(_, a) => magnitude(a),
            _ => size(id),
        }
    }
}
