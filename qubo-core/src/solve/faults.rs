//! The errors for a model without a feasible point.

use super::solution::Violation;
use crate::error::{Error, ErrorKind};
use crate::model::{Evaluation, Node, Problem};

/// The most requirements that an error lists.
const LISTED: usize = 8;

/// The error for a search whose best point, `closest`, is infeasible.
pub(super) fn no_solution(problem: &Problem, closest: Option<&[f64]>, is_proven: bool) -> Error {
    let violations = closest.map_or(Vec::new(), |point| {
        Violation::among(
            &problem.requirements,
            problem,
            &Evaluation::new(problem, point),
        )
    });
    let remedy = if wraps_a_requirement(problem) {
        "remove the wrapper inside `require`, whose error can hide such points"
    } else {
        "search for longer"
    };
    let mut message = if is_proven {
        "no feasible point exists; loosen a requirement, or widen the domains".to_owned()
    } else {
        format!(
            "no feasible point was found; check that the requirements can hold together, or {remedy}"
        )
    };
    if !violations.is_empty() {
        message += ". The closest point breaks:";
    }
    for violation in violations.iter().take(LISTED) {
        message += &format!("\n  {violation}");
    }
    if violations.len() > LISTED {
        message += &format!("\n  and {} more", violations.len() - LISTED);
    }
    if is_proven {
        Error::infeasible(message)
    } else {
        Error::new(ErrorKind::Infeasible, message)
    }
}

fn wraps_a_requirement(problem: &Problem) -> bool {
    let graph = &problem.graph;
    let reached = graph.reached_from(problem.requirements.iter().map(|r| r.condition));
    (graph.non_polynomial())
        .any(|(id, node)| reached[id.index()] && matches!(node, Node::Wrapped(..)))
}
