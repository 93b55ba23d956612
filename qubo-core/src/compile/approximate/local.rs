//! For a round of `solve`: replaces smooth terms in several fine variables by their second-order
//! series about the best point, where that is accurate or anything better would be too big.

use super::analysis::{Kinds, Support, Supports, count_operations, levels_of};
use super::lowering::pair_limit;
use super::numerics::Expansion;
use super::quadratic::collect;
use super::settings::{FAITHFUL_OPERATIONS, FAITHFUL_SIZE};
use super::tolerance::scattered_points;
use crate::error::Quote;
use crate::model::{Affine, Evaluation, FlatSum, Interval, Node, NodeId, Problem, Ranges};

/// A series is accurate if, at this many points, it misses by this share of the values' spread.
const PROBES: usize = 8;
const ACCURATE: f64 = 0.02;

/// Returns whether any term was replaced, and notes the requirements that had one as `inexact`.
pub(super) fn take_series(
    problem: &mut Problem,
    centre: Option<&[f64]>,
    inexact: &mut Vec<Quote>,
) -> bool {
    let mut supports = Supports::default();
    supports.extend(problem);
    let most_entries = pair_limit(count_operations(&problem.graph));
    let mut is_taken = false;
    if let Some(root) = with_series(
        problem,
        &supports,
        problem.objective.node,
        centre,
        most_entries,
    ) {
        (problem.objective.node, is_taken) = (root, true);
    }
    for index in 0..problem.requirements.len() {
        if let Node::Compare(relation, difference) =
            problem.graph[problem.requirements[index].condition]
            && let Some(series) = with_series(problem, &supports, difference, centre, most_entries)
        {
            let requirement = &problem.requirements[index];
            inexact.push(problem.quote_requirement(requirement));
            problem.requirements[index].condition =
                problem.graph.push(Node::Compare(relation, series));
            is_taken = true;
        }
    }
    is_taken
}

fn with_series(
    problem: &mut Problem,
    supports: &Supports,
    root: NodeId,
    centre: Option<&[f64]>,
    most_entries: f64,
) -> Option<NodeId> {
    if supports[root].is_polynomial() {
        return None;
    }
    let sum = FlatSum::new(&problem.graph, root, |node| node);
    let (smooth, rest): (Vec<_>, Vec<_>) = sum
        .terms
        .into_iter()
        .partition(|term| suits_series(problem, &supports[term.0], most_entries));
    let total = |measure: fn(&Support) -> f32| {
        smooth
            .iter()
            .map(|term| measure(&supports[term.0]))
            .sum::<f32>()
    };
    let has_interval = smooth.iter().any(|term| supports[term.0].has_interval);
    let is_too_big = total(|support| support.operations)
        > FAITHFUL_OPERATIONS[usize::from(!has_interval)]
        || has_interval && total(|support| support.size) > FAITHFUL_SIZE;
    if !is_too_big && !has_interval {
        return None;
    }
    let roots: Vec<NodeId> = smooth.iter().map(|term| term.0).collect();
    let series = [0.0, 0.06]
        .into_iter()
        .find_map(|nudge| expand(problem, &roots, centre, nudge))?;
    let series = series
        .iter()
        .zip(&smooth)
        .map(|(series, term)| series.scaled(term.1));
    let rest = rest
        .into_iter()
        .map(|(node, weight)| Affine::from(node).scaled(weight));
    let whole = problem.graph.sum(series.chain(rest)).shifted(sum.constant);
    let whole = problem.graph.node(whole);
    (is_too_big || is_accurate(problem, root, whole)).then(|| collect(problem, whole))
}

/// Whether a term is smooth, and has more joint values than a table may have entries.
fn suits_series(problem: &Problem, support: &Support, most_entries: f64) -> bool {
    let is_small = match support.variables() {
        Some([] | [_]) => true,
        Some(&[a, b]) => levels_of(problem, a) * levels_of(problem, b) <= most_entries,
        _ => false,
    };
    support.kinds == Kinds::CURVE && !support.has_coarse && !is_small
}

/// The series of `roots` about the centre, moved by the share `nudge` of each range, which gets
/// off a point without one, such as the tip of a cone.
fn expand(
    problem: &mut Problem,
    roots: &[NodeId],
    centre: Option<&[f64]>,
    nudge: f64,
) -> Option<Vec<Affine>> {
    let reached = problem.graph.reached_from(roots.iter().copied());
    let nodes: Vec<NodeId> = NodeId::all()
        .zip(reached)
        .filter_map(|(id, is_reached)| is_reached.then_some(id))
        .collect();
    let mut centres = vec![None; problem.graph.len()];
    for (index, variable) in problem.variables.iter().enumerate() {
        let range = Interval::new(variable.levels.low(), variable.levels.high());
        let value = centre.map_or(range.middle(), |point| range.clamp(point[index]));
        let inwards = if value > range.middle() {
            -nudge
        } else {
            nudge
        };
        centres[variable.node.index()] = Some(value + inwards * range.width());
    }
    let argument = |id: NodeId| Some((id.into(), centres[id.index()]?));
    // Smooth terms read no tables, so the ranges need know of none.
    Expansion::of(problem, &Ranges::default(), (&nodes, roots), 2, argument)
}

fn is_accurate(problem: &Problem, truth: NodeId, series: NodeId) -> bool {
    let pair = |point: Vec<f64>| {
        let evaluation = Evaluation::new(problem, &point);
        (evaluation.value(truth), evaluation.value(series))
    };
    let pairs: Vec<(f64, f64)> = scattered_points(problem, PROBES).map(pair).collect();
    let values = Interval::around(pairs.iter().map(|pair| pair.0)).unwrap_or(0.0.into());
    let allowed = ACCURATE * values.width() + 1e-14 * values.magnitude();
    !pairs
        .iter()
        .any(|(truth, series)| (truth - series).abs() > allowed)
}
