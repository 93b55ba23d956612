//! The errors for a model without a feasible point.

use super::solution::Violation;
use crate::error::{Error, ErrorKind};
use crate::model::{Node, Problem};

/// The most requirements that an error lists.
const LISTED: usize = 8;

/// The error for a search whose best point still has `violations`.
pub(super) fn none_found(problem: &Problem, violations: &[Violation]) -> Error {
    let remedy = if wraps_a_requirement(problem) {
        "remove the wrapper inside `require`, whose error can hide such points"
    } else {
        "search for longer"
    };
    let mut message = format!(
        "no feasible point was found; check that the requirements can hold together, or {remedy}. The closest point breaks:",
    );
    for violation in violations.iter().take(LISTED) {
        message += &format!("\n  {violation}");
    }
    if violations.len() > LISTED {
        message += &format!("\n  and {} more", violations.len() - LISTED);
    }
    Error::new(ErrorKind::Infeasible, message)
}

fn wraps_a_requirement(problem: &Problem) -> bool {
    let graph = &problem.graph;
    let reached = graph.reached_from(problem.requirements.iter().map(|r| r.condition));
    (graph.nodes()).any(|(id, node)| reached[id as usize] && matches!(node, Node::Wrapped(..)))
}
