//! The models that `Auto` solves best through QUBOs.

use super::fraction::Fraction;
use crate::model::{Node, NodeId, Problem, VariableId};

/// Fewer bits than this are enumerated at once on the model, which also proves the optimum.
const FEWEST_BITS: usize = 17;

/// Whether `Auto` should be handed tables of `problem`, and not search it directly.
pub(super) fn suits_tables(problem: &Problem) -> bool {
    let graph = &problem.graph;
    // The user has chosen an approximation, and only a table honours that.
    let is_approximated = !graph.wrappers.is_empty();
    let mut variables = problem.variables.iter().zip(VariableId::all());
    let are_bits =
        variables.all(|(variable, id)| variable.levels.top() <= 1 && !problem.is_real(id));
    let is_plain = || {
        problem.variables.len() >= FEWEST_BITS
            && problem.requirements.is_empty()
            && is_quadratic(problem)
    };
    is_approximated || are_bits && (is_plain() || Fraction::of(problem).is_some())
}

fn is_quadratic(problem: &Problem) -> bool {
    const HIGHER: u32 = 3;
    let graph = &problem.graph;
    let mut degrees = vec![0u32; graph.len()];
    for (id, node) in graph.nodes() {
        let of = |operand: NodeId| degrees[operand.index()];
        let degree = match node {
            Node::One => 0,
            Node::Variable(_) => 1,
            Node::Sum { .. } => graph
                .summands(id)
                .iter()
                .map(|term| of(term.0))
                .max()
                .unwrap_or(0),
            Node::Product(a, b) => of(a) + of(b),
            Node::Power(a, exponent) => of(a).saturating_mul(exponent),
            _ => HIGHER,
        };
        degrees[id.index()] = degree.min(HIGHER);
    }
    degrees[problem.objective.node.index()] < HIGHER
}
