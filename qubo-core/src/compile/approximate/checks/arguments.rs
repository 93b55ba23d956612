//! The arguments of wrappers, and the direction of a transform.

use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Evaluation, Node, NodeId, Problem, Ranges, Wrapper};

/// The points of the objective's range at which a transform is tried.
const PROBES: u32 = 256;

pub(super) fn check_wrappers(problem: &Problem) -> Result<()> {
    if problem.graph.wrappers.is_empty() {
        return Ok(());
    }
    for (id, node) in problem.graph.nodes() {
        if let Node::Wrapped(wrapper, _) = node {
            check_wrapper(problem.graph.wrappers[wrapper as usize])
                .map_err(|error| error.at(problem.locate(id)))?;
        }
    }
    Ok(())
}

fn check_wrapper(wrapper: Wrapper) -> Result<()> {
    let name = wrapper.name();
    let within = |what: &str, value: usize, least: usize, most: usize| {
        let stated = format!("this `{name}` has `{what} = {value}`");
        if value < least {
            return Err(Error::invalid(format!("{stated}; make it {least} or more")));
        }
        if value > most {
            let message = format!("{stated}, which is past the limit of {most}; lower it");
            return Err(Error::too_large(message));
        }
        Ok(())
    };
    match wrapper {
        Wrapper::Taylor { at: Some(at), .. } if !at.is_finite() => Err(Error::invalid(format!(
            "this `taylor` has `at = {at}`; give it a finite centre"
        ))),
        Wrapper::Taylor { order, .. } => within("order", order, 0, limits::SERIES_DEGREE),
        Wrapper::Chebyshev { degree } | Wrapper::Lagrange { degree } => {
            within("degree", degree, 0, limits::SERIES_DEGREE)
        }
        Wrapper::Spline { pieces, degree } => {
            within("pieces", pieces, 1, limits::LISTED_LEVELS as usize)?;
            within("degree", degree, 0, limits::SERIES_DEGREE)
        }
        Wrapper::Fourier { period, .. } if !(period > 0.0 && period.is_finite()) => {
            Err(Error::invalid(format!(
                "this `fourier` has `period = {period}`; give it a positive, finite period"
            )))
        }
        Wrapper::Fourier { terms, .. } => within("terms", terms, 1, limits::HARMONICS),
        Wrapper::Exact => Ok(()),
    }
}

/// Refuses a transform that is seen to fall, since its minimum is not the objective's.
pub(super) fn check_transform(problem: &Problem, ranges: &Ranges, root: NodeId) -> Result<()> {
    let objective = problem.objective.node;
    let mut nodes = problem.graph.descendants([root], |id| id != objective);
    nodes.retain(|&id| id != objective);
    let range = ranges.of(objective);
    let is_variable = |&id: &NodeId| matches!(problem.graph[id], Node::Variable(_));
    if nodes.iter().any(is_variable) || !range.width().is_finite() {
        return Ok(());
    }
    let mut evaluation = Evaluation::blank(problem);
    let mut highest = f64::NEG_INFINITY;
    for probe in 0..=PROBES {
        let value = range.low + range.width() * f64::from(probe) / f64::from(PROBES);
        evaluation.set(objective, value, value.abs());
        evaluation.update(problem, &[], nodes.iter().copied());
        let image = evaluation.value(root);
        if image.is_finite() && image < highest - 1e-9 * highest.abs() {
            let message = "this transform falls somewhere on the objective's range, so it would \
                move the optimum; use an increasing function, such as `ln`, `sqrt` or `exp`";
            return Err(Error::invalid(message).at(problem.locate(root)));
        }
        if image.is_finite() {
            highest = highest.max(image);
        }
    }
    Ok(())
}
