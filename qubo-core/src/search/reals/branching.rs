//! How a solved relaxation is split.

use super::analysis::{Analysis, Role, is_connective};
use super::restriction::SmoothPiece;
use crate::model::{Evaluation, Interval, Node, NodeId, Relation, VariableId};
use crate::order::Order;

/// A value this share of a step from a level counts as that level, and a truth likewise.
pub(super) const INTEGRALITY: f64 = 1e-5;

/// A dive rounds one in so many of the fractional variables at once, if that is two or more.
const DIVE_DIVISOR: usize = 5;

/// A solved node, which its children share.
#[derive(Clone)]
pub(super) struct Parent {
    pub(super) bounds: Vec<Interval>,
    pub(super) pieces: Vec<SmoothPiece>,
    pub(super) point: Vec<f64>,
    pub(super) cost: f64,
}

#[derive(Clone)]
pub(super) enum NlpBranch {
    Root,
    /// New bounds for a variable, and the signed share of a step that they move it by.
    Bounds(usize, Interval, f64),
    Piece(SmoothPiece),
    /// New lower bounds for several variables. Its points lie in its siblings too.
    Dive(Vec<(usize, f64)>),
}

/// For each variable, the total and the number of the rises in cost seen per step down and up.
pub(super) struct Pseudocosts(Vec<[(f64, f64); 2]>);

impl Pseudocosts {
    pub(super) fn new(variables: usize) -> Self {
        // The last entry is for all variables together.
        Self(vec![[(0.0, 0.0); 2]; variables + 1])
    }

    pub(super) fn record(&mut self, variable: usize, moved: f64, rise: f64) {
        for index in [variable, self.0.len() - 1] {
            let (total, count) = &mut self.0[index][usize::from(moved > 0.0)];
            (*total, *count) = (*total + rise.max(0.0) / moved.abs().max(1e-2), *count + 1.0);
        }
    }

    pub(super) fn estimate(&self, variable: usize, moved: f64) -> f64 {
        let side = usize::from(moved > 0.0);
        let mean = |index: usize| {
            Some(self.0[index][side])
                .filter(|seen| seen.1 > 0.0)
                .map(|(total, count)| total / count)
        };
        let usual = mean(self.0.len() - 1)
            .filter(|&usual| usual > 0.0)
            .unwrap_or(1.0);
        moved.abs() * mean(variable).unwrap_or(usual).max(1e-3 * usual)
    }
}

/// A variable whose value lies this `share` of the way from the level `below` to that `above`.
pub(super) struct FractionalValue {
    variable: usize,
    below: f64,
    above: f64,
    share: f64,
}

/// The free discrete variables that are more than `tolerance` of a step from a level.
pub(super) fn fractions(
    analysis: &Analysis,
    node: &Parent,
    tolerance: f64,
) -> Vec<FractionalValue> {
    let fraction = |&id: &VariableId| {
        let (variable, levels) = (id.index(), &analysis.problem.variable(id).levels);
        if analysis.roles[variable] != Role::Relaxable || node.bounds[variable].width() == 0.0 {
            return None;
        }
        let value = node.point[variable];
        let nearest = levels.nearest(value);
        let level = nearest.checked_sub(u64::from(levels.value(nearest) > value))?;
        let [below, above] = [level, (level + 1).min(levels.top())].map(|l| levels.value(l));
        let share = (value - below) / (above - below);
        (share > tolerance && share < 1.0 - tolerance).then_some(FractionalValue {
            variable,
            below,
            above,
            share,
        })
    };
    analysis.decisions.iter().filter_map(fraction).collect()
}

/// The two sides of the variable whose rounding is expected to cost most, the nearer one last.
pub(super) fn split_variable(
    fractions: &[FractionalValue],
    costs: &Pseudocosts,
    node: &Parent,
) -> Option<Vec<NlpBranch>> {
    let merit = |f: &FractionalValue| {
        costs.estimate(f.variable, -f.share) * costs.estimate(f.variable, 1.0 - f.share)
    };
    let &FractionalValue {
        variable,
        below,
        above,
        share,
    } = fractions
        .iter()
        .max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
    let Interval { low, high } = node.bounds[variable];
    let down = NlpBranch::Bounds(variable, Interval::new(low.min(below), below), -share);
    let up = NlpBranch::Bounds(variable, Interval::new(above, high.max(above)), 1.0 - share);
    Some(if share < 0.5 {
        vec![up, down]
    } else {
        vec![down, up]
    })
}

/// Rounds the largest fractions up, so that a large model reaches a leaf in a few relaxations.
pub(super) fn dive(mut fractions: Vec<FractionalValue>) -> Option<NlpBranch> {
    let count = fractions.len() / DIVE_DIVISOR;
    fractions.order_by(|a, b| b.share.total_cmp(&a.share));
    let raised = fractions.iter().take(count).map(|f| (f.variable, f.above));
    (count >= 2).then(|| NlpBranch::Dive(raised.collect()))
}

/// The pieces of the comparison whose relaxed truth is farthest from its real one.
pub(super) fn split_condition(
    analysis: &Analysis,
    values: &Evaluation,
    truths: &[SmoothPiece],
) -> Option<Vec<NlpBranch>> {
    let (problem, graph) = (analysis.problem, &analysis.problem.graph);
    let broken = problem
        .requirements
        .iter()
        .map(|r| r.condition)
        .filter(|&id| !values.holds(id));
    let suspects = graph.descendants(broken.filter(|_| !truths.is_empty()), |id| {
        is_connective(graph[id])
    });
    let error = |truth: &SmoothPiece| {
        let Node::Compare(relation, difference) = graph[truth.node] else {
            return None;
        };
        let (selects, holds) = (
            analysis.selects[truth.node.index()],
            values.holds(truth.node),
        );
        let error = (truth.index - f64::from(holds)).abs();
        let matters = selects
            || analysis.polarities[truth.node.index()].rewards(!holds)
                && suspects.binary_search(&truth.node).is_ok();
        // On the edge either truth is within reach, unless it takes leaving an equality.
        let is_equality = matches!(relation, Relation::Eq | Relation::Ne);
        let is_on_edge = is_on_edge(values, difference);
        let leaves = is_equality && (truth.index > 0.5) == (relation == Relation::Ne);
        let error = match is_on_edge {
            true if leaves => 0.5,
            true => truth.index.min(1.0 - truth.index),
            false => error,
        };
        let matters = matters
            || is_on_edge
                && leaves
                && analysis.polarities[truth.node.index()].rewards(truth.index > 0.5);
        (matters && error > INTEGRALITY).then_some((
            error,
            *truth,
            relation,
            values.value(difference),
        ))
    };
    let (_, truth, relation, difference) = truths
        .iter()
        .filter_map(error)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    let side = if difference < 0.0 { -1.0 } else { 1.0 };
    let mut signs = vec![-side, side];
    if matches!(relation, Relation::Eq | Relation::Ne) {
        let has_sides = analysis.polarities[truth.node.index()].rewards(relation == Relation::Ne);
        signs = if has_sides {
            vec![-side, side, 0.0]
        } else {
            vec![side, 0.0]
        };
    }
    // The last is solved first: the one that the relaxation leans to.
    if relation.holds(signs[signs.len() - 1], 0.0) != (truth.index >= 0.5) {
        signs.rotate_right(1);
    }
    Some(
        signs
            .into_iter()
            .map(|index| NlpBranch::Piece(SmoothPiece { index, ..truth }))
            .collect(),
    )
}

/// Whether a difference is 0 to the accuracy of a relaxation.
pub(super) fn is_on_edge(values: &Evaluation, difference: NodeId) -> bool {
    values.value(difference).abs() <= 1e-6 + 1e5 * values.slack(difference)
}
