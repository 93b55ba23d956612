//! Finite bounds for the variables that were declared without, since bits spell only a finite range.

use crate::error::{Error, Result};
use crate::model::{Domain, Interval, Problem, Ranges, VariableId};
use crate::search::presolve::presolve;

/// The problem with the bounds that its requirements imply in place of infinite ones, if it has any.
pub(crate) fn with_finite_bounds(problem: &Problem) -> Result<Option<Problem>> {
    let is_unbounded = |&id: &VariableId| problem.variable(id).unbounded != [false; 2];
    let ids = VariableId::range(0..problem.variables.len());
    let unbounded: Vec<_> = ids.filter(is_unbounded).collect();
    if unbounded.is_empty() {
        return Ok(None);
    }
    let (ranges, domains) = (Ranges::new(problem), presolve(problem, &|| false)?.domains);
    let mut bounded = problem.clone();
    for id in unbounded {
        let (variable, name) = (problem.variable(id), problem.name_of(id));
        let site = problem.declaration_of(id).site;
        let (range, domain) = (ranges.of(variable.node), domains[id.index()]);
        let end = |stated: f64, implied: f64| match stated.is_finite() {
            true => stated,
            false if problem.is_real(id) => without_margin(implied),
            false => implied,
        };
        let (low, high) = (end(range.low, domain.low), end(range.high, domain.high));
        if !(high - low).is_finite() {
            return Err(Error::invalid(format!(
                "`{name}` runs from {low} to {high}; bits can only spell a finite range, so give it finite bounds"
            ))
            .at(site));
        }
        let domain = match variable.levels.step() {
            Some(step) if !problem.is_real(id) => Domain::grid(low, high, step),
            _ => Domain::real(low, high),
        };
        let variable = &mut bounded.variables[id.index()];
        variable.levels = domain.levels(&name).map_err(|error| error.at(site))?;
        variable.unbounded = [false; 2];
    }
    // The elements of an array share an interval, which has to hold them all.
    for declaration in &mut bounded.declarations {
        if std::mem::take(&mut declaration.unbounded) != [false; 2] {
            let elements = &bounded.variables[declaration.first.index()..][..declaration.len()];
            let hull = elements.iter().map(|v| v.span()).reduce(Interval::hull);
            declaration.interval = (declaration.interval.and(hull)).map(|h| (h.low, h.high));
        }
    }
    Ok(Some(bounded))
}

/// A propagated bound to nine digits. Its margin for rounding would put the grid's end outside the
/// requirement that it comes from.
fn without_margin(bound: f64) -> f64 {
    let rounded = format!("{bound:.8e}").parse().unwrap_or(bound);
    if bound.abs() < 1e-9 { 0.0 } else { rounded }
}
