//! Finds the comparisons, kinks and costs that rounding may decide.
//!
//! A table or a proof restates each of them: it multiplies out, collects like terms and looks for
//! a common step. That is faithful only while the smallest term stays visible beside the largest.

use super::evaluate::Evaluation;
use super::node::{Node, NodeId};
use super::number::{EXACT, is_integer};
use super::operation::{Binary, Unary};
use super::problem::Problem;
use super::ranges::Ranges;
use crate::error::{Error, ErrorKind, Result};

/// The largest ratio of a fractional sum to its smallest term. A value within 1e-7 of a step counts as
/// on that step, so a term below this share cannot be told from rounding.
const FRACTIONAL_RATIO: f64 = 1e7;

/// The same for a proof, which one misjudged point refutes. Past it, terms that cancel leave more
/// error than the 1e-12 that a comparison allows.
const PROVEN_RATIO: f64 = 1e-12 / f64::EPSILON;

/// The share of a cost that may be rounding error, and the cost still be called optimal.
const COST_ERROR: f64 = 1e-6;

/// The sizes of the terms of a node, once it is multiplied out.
#[derive(Clone, Copy)]
struct Scale {
    /// Their sum, before any cancel.
    gross: f64,
    /// The smallest; a variable counts with one step.
    least: f64,
    is_whole: bool,
}

impl Scale {
    const ZERO: Self = Self {
        gross: 0.0,
        least: f64::INFINITY,
        is_whole: true,
    };

    fn of(value: f64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        Self {
            gross: value.abs(),
            least: value.abs(),
            is_whole: is_integer(value),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            gross: self.gross + other.gross,
            least: self.least.min(other.least),
            is_whole: self.is_whole && other.is_whole,
        }
    }

    fn either(self, other: Self) -> Self {
        Self {
            gross: self.gross.max(other.gross),
            ..self.plus(other)
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            gross: self.gross * other.gross,
            least: self.least * other.least,
            is_whole: self.is_whole && other.is_whole,
        }
    }

    fn powi(self, exponent: u32) -> Self {
        Self {
            gross: self.gross.powi(exponent as i32),
            least: self.least.powi(exponent as i32),
            ..self
        }
    }

    fn is_exact(self) -> bool {
        self.is_whole && self.gross < EXACT
    }

    fn exceeds(self, ratio: f64) -> bool {
        !self.is_exact() && self.gross > ratio * self.least
    }
}

impl Problem {
    /// The first comparison or kink in use that rounding may decide.
    pub(crate) fn ill_conditioned(&self) -> Option<NodeId> {
        self.first_past(FRACTIONAL_RATIO)
    }

    /// The first comparison or kink that keeps a table from proving infeasibility.
    pub(crate) fn unprovable(&self) -> Option<NodeId> {
        self.first_past(PROVEN_RATIO)
    }

    fn first_past(&self, ratio: f64) -> Option<NodeId> {
        let graph = &self.graph;
        graph.non_polynomial().next()?;
        let ranges = Ranges::of_domains(self);
        let (scales, reached) = (scales(self, &ranges), graph.reached_from(self.roots()));
        let of = |id: NodeId| scales[id.index()];
        let may_be_zero =
            |id| (ranges.of(id).widened(of(id).gross / FRACTIONAL_RATIO)).contains(0.0);
        let is_ill = |node| match node {
            Node::Compare(_, a) | Node::Unary(Unary::Abs | Unary::Signum, a) => {
                of(a).exceeds(ratio) && may_be_zero(a)
            }
            Node::Binary(Binary::Min | Binary::Max, a, b) => of(a).plus(of(b)).exceeds(ratio),
            _ => false,
        };
        (graph.non_polynomial())
            .find(|&(id, node)| reached[id.index()] && is_ill(node))
            .map(|(id, _)| id)
    }

    /// Whether the cost at `point` is left of terms so large that their rounding shows in it.
    pub(crate) fn cost_cancels_at(&self, point: &[f64]) -> bool {
        let (graph, root) = (&self.graph, self.objective.node);
        let evaluation = Evaluation::new(self, point);
        let size = |id| evaluation.value(id).abs();
        let cancels = |id| {
            let scale = (graph.summands(id).iter())
                .map(|&(a, weight)| Scale::of(weight * evaluation.value(a)))
                .fold(Scale::ZERO, Scale::plus);
            let allowed = COST_ERROR * size(id).max(size(root)).max(1.0);
            !scale.is_exact() && f64::EPSILON * scale.gross > allowed
        };
        let is_number = |id| !matches!(graph[id], Node::Compare(..));
        graph
            .descendants([root], is_number)
            .into_iter()
            .any(cancels)
    }

    /// `outcome`, with a table's proof of infeasibility withdrawn if it may rest on rounding.
    pub(crate) fn without_unsound_proof<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| {
            let ill = error.is_proven().then(|| self.unprovable());
            let Some(id) = ill.flatten() else {
                return error;
            };
            let message = "no feasible point was found, but the terms here differ so much in size \
                that rounding may hide one; check that the requirements can hold together, or \
                rescale these terms";
            Error::new(ErrorKind::Infeasible, message).at(self.locate(id))
        })
    }
}

fn scales(problem: &Problem, ranges: &Ranges) -> Vec<Scale> {
    let graph = &problem.graph;
    let mut scales = Vec::<Scale>::with_capacity(graph.len());
    for (id, node) in graph.nodes() {
        let of = |a: NodeId| scales[a.index()];
        scales.push(match node {
            Node::Sum { .. } => (graph.summands(id).iter())
                .map(|&(a, weight)| of(a).times(Scale::of(weight)))
                .fold(Scale::ZERO, Scale::plus),
            Node::Product(a, b) => of(a).times(of(b)),
            Node::Power(a, exponent) => of(a).powi(exponent),
            Node::Select(_, a, b) | Node::Binary(Binary::Min | Binary::Max, a, b) => {
                of(a).either(of(b))
            }
            Node::Unary(Unary::Abs, a) | Node::Wrapped(_, a) => of(a),
            _ => leaf(problem, ranges, id),
        });
    }
    scales
}

/// The scale of a node that is not multiplied out. One without a step counts with its size.
fn leaf(problem: &Problem, ranges: &Ranges, id: NodeId) -> Scale {
    let size = ranges.of(id).magnitude();
    let gross = if size.is_finite() { size } else { 1.0 };
    let is_real = matches!(problem.graph[id], Node::Variable(v) if problem.is_real(v));
    match ranges.congruence(id).filter(|_| !is_real) {
        _ if gross == 0.0 => Scale::ZERO,
        Some(grid) => Scale {
            gross,
            least: if grid.step > 0.0 { grid.step } else { gross },
            is_whole: grid.is_exactly_integer(),
        },
        None => Scale {
            is_whole: false,
            ..Scale::of(gross)
        },
    }
}
