//! The steps of approximation, in order.

use std::borrow::Cow;

use super::approximation::{Approximation, Choice, Purpose};
use super::differences::take_differences;
use super::local::take_series;
use super::lowering::Lowering;
use super::quadratic::collect;
use super::substitute::Elimination;
use super::tolerance::default_tolerance;
use crate::digits::number;
use crate::error::{Error, Result};
use crate::model::{Node, Problem, Relation};

/// Errors are budgeted from estimates. Where the proven bound misses, the budget is cut by this
/// factor, at most this many times.
const CUT: f64 = 4.0;
const RETRIES: usize = 4;

/// A polynomial problem that stands in for `problem`.
pub(crate) fn approximate<'a>(problem: &'a Problem, purpose: Purpose) -> Result<Approximation<'a>> {
    let mut problem = Cow::Borrowed(problem);
    if let Some(elimination) = Elimination::find(&problem, purpose.centre) {
        elimination.apply(problem.to_mut());
    }
    if is_plainly_polynomial(&problem) {
        return Ok(Approximation::exact(problem));
    }
    let mut problem = problem.into_owned();
    if purpose.is_round {
        return for_round(problem, purpose);
    }
    problem.objective.node = problem
        .objective
        .transformed
        .unwrap_or(problem.objective.node);
    within_tolerance(&problem)
}

fn is_plainly_polynomial(problem: &Problem) -> bool {
    let is_plain = |(_, node)| match node {
        Node::Compare(relation, _) => relation != Relation::Ne,
        Node::One
        | Node::Variable(_)
        | Node::Sum { .. }
        | Node::Product(..)
        | Node::Power(..)
        | Node::And(..) => true,
        _ => false,
    };
    problem.objective.transformed.is_none()
        && problem.graph.nodes().all(is_plain)
        && are_comparisons(problem)
}

fn are_comparisons(problem: &Problem) -> bool {
    let is_comparison =
        |node| matches!(node, Node::Compare(relation, _) if relation != Relation::Ne);
    problem
        .requirements
        .iter()
        .all(|r| is_comparison(problem.graph[r.condition]))
}

/// Whether all that is not polynomial in `problem` is out of use.
fn is_polynomial(problem: &Problem) -> bool {
    let reached = problem.graph.reached_from(problem.roots());
    let is_plain = |node| {
        matches!(
            node,
            Node::One
                | Node::Variable(_)
                | Node::Sum { .. }
                | Node::Product(..)
                | Node::Power(..)
                | Node::Compare(..)
        )
    };
    are_comparisons(problem)
        && problem
            .graph
            .nodes()
            .all(|(id, node)| is_plain(node) || !reached[id as usize])
}

fn for_round(mut problem: Problem, purpose: Purpose) -> Result<Approximation<'static>> {
    let objective = &mut problem.objective;
    objective.node = objective.transformed.take().unwrap_or(objective.node);
    let has_differences = take_differences(&mut problem, purpose.centre);
    if has_differences {
        let root = problem.objective.node;
        problem.objective.node = collect(&mut problem, root);
    }
    let mut inexact = Vec::new();
    let has_series = take_series(&mut problem, purpose.centre, &mut inexact) || has_differences;
    let mut approximation = if is_polynomial(&problem) {
        Approximation::exact(Cow::Owned(problem))
    } else {
        lower(problem, purpose, 1.0)?.0
    };
    approximation.inexact_requirements.extend(inexact);
    if has_series {
        (approximation.error_bound, approximation.follows_centre) = (None, true);
    }
    Ok(approximation)
}

fn within_tolerance(problem: &Problem) -> Result<Approximation<'static>> {
    let bound = |approximation: &Approximation| approximation.error_bound.unwrap_or(f64::INFINITY);
    let is_set = problem.objective.tolerance.is_some();
    let (mut best, tolerance) = lower(problem.clone(), Purpose::default(), 1.0)?;
    // The user's own method has the error that it has.
    let retries = if is_set {
        RETRIES
    } else {
        usize::from(problem.graph.wrappers.is_empty())
    };
    for retry in 1..=retries as i32 {
        if bound(&best) <= tolerance || best.error_bound.is_none() {
            break;
        }
        match lower(problem.clone(), Purpose::default(), CUT.powi(-retry)) {
            Ok((finer, _)) if bound(&finer) < bound(&best) / if is_set { 1.0 } else { 2.0 } => {
                best = finer
            }
            _ => break,
        }
    }
    if is_set && bound(&best) > tolerance {
        return Err(missed(problem, &best, tolerance));
    }
    Ok(best)
}

/// The lowered problem and its tolerance, of which this `share` is budgeted.
fn lower(problem: Problem, purpose: Purpose, share: f64) -> Result<(Approximation<'static>, f64)> {
    let root = problem.objective.node;
    let mut lowering = Lowering::new(problem, purpose);
    let tolerance = lowering
        .problem
        .objective
        .tolerance
        .filter(|_| !purpose.is_round);
    let tolerance = tolerance
        .unwrap_or_else(|| default_tolerance(&lowering.problem, root, lowering.range(root)));
    // Requirements go first, since terms that they share with the objective should be exact.
    lowering.lower_requirements()?;
    let value = lowering.lower_objective(root, share * tolerance)?;
    let mut problem = lowering.problem;
    let mut root = problem.graph.node(value.term);
    if lowering.has_fits {
        root = collect(&mut problem, root);
    }
    (problem.objective.node, problem.objective.transformed) = (root, None);
    let approximation = Approximation {
        problem: Cow::Owned(problem),
        choices: lowering.choices,
        error_bound: Some(value.error)
            .filter(|error| error.is_finite() && !lowering.may_cut_points),
        inexact_requirements: lowering.inexact_requirements,
        follows_centre: lowering.follows_centre,
    };
    Ok((approximation, tolerance))
}

fn missed(problem: &Problem, best: &Approximation, tolerance: f64) -> Error {
    let error = |choice: &&Choice| choice.error.unwrap_or(f64::INFINITY);
    let worst = best
        .choices
        .iter()
        .max_by(|a, b| error(a).total_cmp(&error(b)));
    let reached = best
        .error_bound
        .map_or("no bound on the error can be proven".into(), |bound| {
            format!("the least error that can be proven is {}", number(bound))
        });
    let remedy = if problem.graph.wrappers.is_empty() {
        "raise the tolerance, or give the variables fewer values so that an exact table fits"
    } else {
        "raise the tolerance or the wrapper's order, or remove the wrapper"
    };
    let error = Error::invalid(format!(
        "the tolerance of {} cannot be met: {reached}; {remedy}",
        number(tolerance)
    ));
    match worst {
        Some(choice) => error.at(choice.term.clone()),
        None => error.at(problem.objective.site),
    }
}
