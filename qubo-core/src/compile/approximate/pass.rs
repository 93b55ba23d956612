//! The steps of approximation, in order.

use std::borrow::Cow;

use super::approximation::{Approximation, Purpose, Treatment};
use super::differences::take_differences;
use super::equalities::{curved_equalities, widen};
use super::grids::shorten_binary_codes;
use super::local::take_series;
use super::lowering::Lowering;
use super::products::{long_products, take_logarithms};
use super::quadratic::collect;
use super::settings::{CUT, GRID_SHARE, RETRIED_NODES, RETRIES};
use super::substitute::Elimination;
use super::tolerance::default_tolerance;
use super::walls::{Walls, coarsen};
use crate::digits::number;
use crate::error::{Error, Result};
use crate::model::{Interval, Node, Problem, Relation};

/// A polynomial problem that stands in for `problem`.
pub(crate) fn approximate<'a>(problem: &'a Problem, purpose: Purpose) -> Result<Approximation<'a>> {
    let mut problem = problem.tightened();
    if let Some(elimination) = Elimination::find(&problem, purpose.centre) {
        elimination.apply(problem.to_mut());
    }
    let products = long_products(&problem);
    if !products.is_empty() {
        take_logarithms(problem.to_mut(), &products)?;
    }
    if purpose.is_round {
        return for_round(problem, purpose);
    }
    if let Some(transformed) = problem.objective.transformed {
        problem.to_mut().objective.node = transformed;
    }
    let (has_walls, grids) = choose_grids(&mut problem, purpose);
    let spent = grids
        .iter()
        .map(|grid| grid.error.unwrap_or(f64::INFINITY))
        .sum::<f64>()
        + 0.0;
    let curved = curved_equalities(&problem);
    let mut widened = Vec::new();
    if curved.contains(&true) && !purpose.without_walls {
        widened = widen(problem.to_mut(), &curved);
    }
    let mut approximation = if !has_walls && is_plainly_polynomial(&problem) {
        Approximation::exact(problem)
    } else {
        within_tolerance(&problem, purpose, spent)?
    };
    approximation.choices.splice(..0, grids);
    approximation.inexact_requirements.extend(widened);
    approximation.error_bound =
        (approximation.error_bound.map(|bound| bound + spent)).filter(|bound| bound.is_finite());
    Ok(approximation)
}

/// Chooses the walls and the grids of the real variables. Tells whether there are walls.
fn choose_grids(problem: &mut Cow<Problem>, purpose: Purpose) -> (bool, Vec<Treatment>) {
    let (walls, mut grids) = (Walls::choose(problem, purpose), Vec::new());
    if let Some(walls) = &walls {
        let objective = &problem.objective;
        let tolerance = (objective.tolerance)
            .unwrap_or_else(|| default_tolerance(problem, objective.node, Interval::WHOLE));
        // The user's own method may need all of a tolerance that they set.
        let is_spare = objective.tolerance.is_none() || problem.graph.wrappers.is_empty();
        if tolerance > 0.0 && is_spare || purpose.coarseness > 0.0 {
            let budget = GRID_SHARE * tolerance * purpose.coarsening().powi(2);
            grids = coarsen(problem, walls, budget, purpose);
        }
        walls.apply(problem.to_mut());
    }
    grids.extend(shorten_binary_codes(problem, purpose));
    let choices = grids.into_iter().map(|grid| grid.apply(problem.to_mut()));
    (walls.is_some(), choices.collect())
}

fn is_plainly_polynomial(problem: &Problem) -> bool {
    let is_plain = |(_, node): (_, Node)| match node {
        Node::Compare(relation, _) => relation != Relation::Ne,
        Node::And(..) => true,
        _ => false,
    };
    problem.objective.transformed.is_none()
        && problem.graph.non_polynomial().all(is_plain)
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
    let is_plain = |node: Node| node.is_polynomial() || matches!(node, Node::Compare(..));
    are_comparisons(problem)
        && problem
            .graph
            .nodes()
            .all(|(id, node)| is_plain(node) || !reached[id.index()])
}

fn for_round<'a>(problem: Cow<'a, Problem>, purpose: Purpose) -> Result<Approximation<'a>> {
    if is_plainly_polynomial(&problem) && Walls::choose(&problem, purpose).is_none() {
        return Ok(Approximation::exact(problem));
    }
    let mut problem = problem.into_owned();
    let objective = &mut problem.objective;
    objective.node = objective.transformed.take().unwrap_or(objective.node);
    let has_differences = take_differences(&mut problem, purpose.centre);
    if has_differences {
        let root = problem.objective.node;
        problem.objective.node = collect(&mut problem, root);
    }
    let mut inexact = Vec::new();
    let has_series = take_series(&mut problem, purpose.centre, &mut inexact) || has_differences;
    let walls = Walls::choose(&problem, purpose);
    walls.iter().for_each(|walls| walls.apply(&mut problem));
    let mut approximation = if walls.is_none() && is_polynomial(&problem) {
        Approximation::exact(Cow::Owned(problem))
    } else {
        lower(problem, purpose, 1.0, 0.0)?.0
    };
    approximation.inexact_requirements.extend(inexact);
    if has_series {
        (approximation.error_bound, approximation.follows_centre) = (None, true);
    }
    Ok(approximation)
}

/// Lowers `problem`, of whose tolerance coarser grids have `spent` some.
fn within_tolerance(
    problem: &Problem,
    purpose: Purpose,
    spent: f64,
) -> Result<Approximation<'static>> {
    let bound = |approximation: &Approximation| approximation.error_bound.unwrap_or(f64::INFINITY);
    let is_set = problem.objective.tolerance.is_some();
    if purpose.coarseness > 0.0 {
        return Ok(lower(problem.clone(), purpose, purpose.coarsening().powi(2), 0.0)?.0);
    }
    let (mut best, tolerance) = lower(problem.clone(), purpose, 1.0, spent)?;
    // The user's own method has the error that it has, and a large table is not worth a second one.
    let is_small = best.problem.graph.len() - problem.graph.len() <= RETRIED_NODES;
    let retries = if is_set {
        RETRIES
    } else {
        usize::from(problem.graph.wrappers.is_empty() && is_small)
    };
    for retry in 1..=retries as i32 {
        if bound(&best) <= tolerance || best.error_bound.is_none() {
            break;
        }
        let finer = lower(problem.clone(), purpose, CUT.powi(-retry), spent)?.0;
        if bound(&finer) >= bound(&best) / if is_set { 1.0 } else { 2.0 } {
            break;
        }
        best = finer;
    }
    if is_set && bound(&best) > tolerance {
        return Err(missed(problem, &best, tolerance + spent));
    }
    Ok(best)
}

/// The lowered problem and what is not yet `spent` of its tolerance, of which this `share` is budgeted.
fn lower(
    problem: Problem,
    purpose: Purpose,
    share: f64,
    spent: f64,
) -> Result<(Approximation<'static>, f64)> {
    let root = problem.objective.node;
    let mut lowering = Lowering::new(problem, purpose);
    let tolerance = lowering
        .problem
        .objective
        .tolerance
        .filter(|_| !purpose.is_round);
    let tolerance = tolerance
        .unwrap_or_else(|| default_tolerance(&lowering.problem, root, lowering.range(root)));
    let tolerance = (tolerance - spent).max((1.0 - GRID_SHARE) * tolerance);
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
        has_splines: lowering.has_splines,
    };
    Ok((approximation, tolerance))
}

fn missed(problem: &Problem, best: &Approximation, tolerance: f64) -> Error {
    let error = |choice: &&Treatment| choice.error.unwrap_or(f64::INFINITY);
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
