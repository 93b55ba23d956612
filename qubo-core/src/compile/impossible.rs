//! The error for requirements that no assignment of the bits can meet.

use super::approximate::Approximation;
use super::encode::Legend;
use crate::error::{Error, ErrorKind, Result};

/// The most requirements that the error lists.
const LISTED: usize = 8;

/// Refuses requirements that encoding has proven impossible.
pub(crate) fn check_possible(approximation: &Approximation, legend: &Legend) -> Result<()> {
    let problem = &approximation.problem;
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
    .map(|other| format!(" together with `{}`", problem.quote_requirement(other).text))
    .collect();
    let has_intervals = problem.declarations.iter().any(|d| d.interval.is_some());
    let is_approximate = !approximation.inexact_requirements.is_empty();
    let (points, remedy) = if has_intervals {
        (
            "point of the default grid",
            "give the real variables a `step` that fits it, or call `solve()`",
        )
    } else if is_approximate {
        (
            "point of the approximate table",
            "loosen it, or call `solve()`",
        )
    } else {
        ("value", "loosen it, or widen the domains")
    };
    let message = format!(
        "no {points} can meet this requirement{}; {remedy}",
        others.concat()
    );
    // A grid or a fit that misses the feasible set proves nothing about the model.
    let error = if has_intervals || is_approximate {
        Error::new(ErrorKind::Infeasible, message)
    } else {
        Error::infeasible(message)
    };
    Err(error.at(problem.quote_requirement(first)))
}
