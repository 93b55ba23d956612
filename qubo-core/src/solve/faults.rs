//! The errors for a model without a feasible point.

use super::solution::Violation;
use crate::encode::Legend;
use crate::error::{Error, ErrorKind, Result};
use crate::model::{Node, Problem};

/// The most requirements that an error lists.
const LISTED: usize = 8;

/// Refuses requirements that encoding has proven impossible.
pub(super) fn check_possible(problem: &Problem, legend: &Legend) -> Result<()> {
    let mut impossible = legend
        .impossible
        .iter()
        .map(|&index| &problem.requirements[index]);
    let Some(first) = impossible.next() else {
        return Ok(());
    };
    let others: Vec<String> = (impossible
        .filter(|other| other.site != first.site)
        .take(LISTED))
    .map(|other| {
        format!(
            " together with `{}`",
            problem.quote(other.condition, other.site).text
        )
    })
    .collect();
    let has_intervals = problem.declarations.iter().any(|d| d.interval.is_some());
    let (points, remedy) = if has_intervals {
        (
            "point of the default grid",
            "give the real variables a `step` that fits it, or call `solve()`",
        )
    } else {
        ("value", "loosen it, or widen the domains")
    };
    let message = format!(
        "no {points} can meet this requirement{}; {remedy}",
        others.concat()
    );
    Err(Error::new(ErrorKind::Infeasible, message).at(problem.quote(first.condition, first.site)))
}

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
