//! Branch and bound over nonlinear relaxations, one node at a time.
//!
//! A relaxation is solved only locally, so the tree is a heuristic and proves nothing.

use std::sync::Arc;

use super::analysis::{Analysis, Role, is_connective};
use super::nlp::{Accuracy, Solver};
use super::restriction::{Piece, Region, Restriction};
use crate::model::{Candidate, Evaluation, Interval, Node, Relation, VariableId};
use crate::search::meter::Meter;

/// A value this share of a step from a level counts as that level, and a truth likewise.
const INTEGRALITY: f64 = 1e-5;

/// A node is pruned unless it can gain this share of the best cost.
const LEAST_GAIN: f64 = 1e-6;

/// The values that the waiting nodes of one tree may hold between them.
const MOST_VALUES: usize = 1 << 22;

/// A solved node, which its children share.
#[derive(Clone)]
struct Parent {
    bounds: Vec<Interval>,
    pieces: Vec<Piece>,
    point: Vec<f64>,
    cost: f64,
}

#[derive(Clone, Copy)]
enum Branch {
    Root,
    /// New bounds for a variable, and the signed share of a step that they move it by.
    Bounds(usize, Interval, f64),
    Piece(Piece),
}

/// For each variable, the total and the number of the rises in cost seen per step down and up.
pub(super) struct Pseudocosts(Vec<[(f64, f64); 2]>);

impl Pseudocosts {
    pub(super) fn new(variables: usize) -> Self {
        // The last entry is for all variables together.
        Self(vec![[(0.0, 0.0); 2]; variables + 1])
    }

    fn record(&mut self, variable: usize, moved: f64, rise: f64) {
        for index in [variable, self.0.len() - 1] {
            let (total, count) = &mut self.0[index][usize::from(moved > 0.0)];
            (*total, *count) = (*total + rise.max(0.0) / moved.abs().max(1e-2), *count + 1.0);
        }
    }

    fn estimate(&self, variable: usize, moved: f64) -> f64 {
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

pub(super) struct Tree {
    open: Vec<bool>,
    waiting: Vec<(Arc<Parent>, Branch)>,
    /// Whether the last node had children, of which the last is to be solved next.
    is_plunging: bool,
    pub(super) nodes: usize,
    /// The optimum of the root's relaxation.
    pub(super) relaxed: Option<Vec<f64>>,
}

impl Tree {
    /// A search within `bounds` that branches on the `open` variables and the conditions on them.
    pub(super) fn new(bounds: Vec<Interval>, open: Vec<bool>, start: Vec<f64>) -> Self {
        let root = Parent {
            bounds,
            pieces: Vec::new(),
            point: start,
            cost: f64::NEG_INFINITY,
        };
        Self {
            open,
            waiting: vec![(Arc::new(root), Branch::Root)],
            is_plunging: true,
            nodes: 0,
            relaxed: None,
        }
    }

    /// A search over all decisions. Variables that cannot be relaxed stay as in `start`.
    pub(super) fn whole(analysis: &Analysis, start: Vec<f64>) -> Self {
        let (mut bounds, mut open) = (analysis.holding(&start), vec![false; start.len()]);
        for id in analysis.decisions.iter().map(|&id| id as usize) {
            (bounds[id], open[id]) = (analysis.bounds[id], true);
        }
        Self::new(bounds, open, start)
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Solves one node, and returns any point that this gave. Only costs below `best` are sought.
    pub(super) fn step(
        &mut self,
        analysis: &Analysis,
        costs: &mut Pseudocosts,
        best: f64,
        meter: &mut Meter,
    ) -> Option<Candidate> {
        let cutoff = if best.is_finite() {
            best - LEAST_GAIN * best.abs()
        } else {
            best
        };
        let (parent, branch) = self.next(cutoff, meter)?;
        let mut node = Parent::clone(&parent);
        match branch {
            Branch::Root => {}
            Branch::Bounds(variable, bounds, _) => node.bounds[variable] = bounds,
            Branch::Piece(piece) => node.pieces.push(piece),
        }
        self.nodes += 1;
        let truths = self.relax(
            analysis,
            &mut node,
            if self.nodes == 1 {
                f64::INFINITY
            } else {
                cutoff
            },
            meter,
        );
        if let Branch::Bounds(variable, _, moved) = branch {
            let reached = if truths.is_some() { node.cost } else { cutoff };
            let rise = if reached.is_finite() {
                reached - parent.cost
            } else {
                2.0 * costs.estimate(variable, moved)
            };
            costs.record(variable, moved, rise);
        }
        let truths = truths?;
        if self.nodes == 1 {
            self.relaxed = Some(node.point.clone());
        }
        if node.cost >= cutoff {
            return None;
        }
        let values = Evaluation::new(analysis.problem, &node.point);
        let mut children = split_variable(analysis, costs, &node, INTEGRALITY)
            .or_else(|| split_condition(analysis, &values, &truths));
        let mut found = None;
        if children.is_none() || self.nodes == 1 {
            found = round(analysis, &node, &values, &truths, meter);
            // Under a big M, a value that is nearly whole can be far from its rounding in cost.
            let slack = 1e-4 * node.cost.abs().max(1e-2);
            let is_met = |found: &Candidate| {
                found.score.is_feasible() && found.score.cost <= node.cost + slack
            };
            if children.is_none() && !found.as_ref().is_some_and(is_met) {
                children = split_variable(analysis, costs, &node, 0.0);
            }
        }
        if let Some(children) = children {
            let node = Arc::new(node);
            self.waiting
                .extend(children.into_iter().map(|branch| (node.clone(), branch)));
            self.is_plunging = true;
        }
        found
    }

    /// Depth first until a plunge ends; then the lowest bound, once there is a point to beat.
    fn next(&mut self, cutoff: f64, meter: &mut Meter) -> Option<(Arc<Parent>, Branch)> {
        let is_full = self.waiting.len() * self.open.len() > MOST_VALUES;
        let is_lost = cutoff.is_infinite() && !self.nodes.is_multiple_of(16);
        if std::mem::take(&mut self.is_plunging) || is_full || is_lost {
            return self.waiting.pop();
        }
        meter.charge(8 * self.waiting.len());
        self.waiting.retain(|(parent, _)| parent.cost < cutoff);
        let cost = |index: &usize| self.waiting[*index].0.cost;
        let lowest = (0..self.waiting.len())
            .rev()
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        Some(self.waiting.remove(lowest))
    }

    /// Solves the node's relaxation into it, and returns the truths of its relaxed comparisons.
    fn relax(
        &self,
        analysis: &Analysis,
        node: &mut Parent,
        cutoff: f64,
        meter: &mut Meter,
    ) -> Option<Vec<Piece>> {
        let region = Region {
            bounds: &node.bounds,
            open: &self.open,
            start: &node.point,
            pieces: &node.pieces,
            is_fenced: true,
        };
        let mut restriction = Restriction::new(analysis, region, meter)?;
        let optimum =
            Solver::new(&mut restriction.program, meter)?.minimize(Accuracy::Rough, cutoff)?;
        for (&variable, column) in restriction
            .variables
            .iter()
            .zip(&restriction.program.columns)
        {
            if column.is_integer {
                node.bounds[variable] = column.bounds;
            }
        }
        (node.point, node.cost) = (restriction.point(&optimum.x), optimum.cost);
        let truths = restriction.indicators.iter().map(|indicator| Piece {
            node: indicator.node,
            index: optimum.x[indicator.column],
        });
        optimum.is_feasible.then(|| truths.collect())
    }
}

/// The two sides of the variable whose rounding is expected to cost most, the nearer one last.
fn split_variable(
    analysis: &Analysis,
    costs: &Pseudocosts,
    node: &Parent,
    tolerance: f64,
) -> Option<Vec<Branch>> {
    let split = |&variable: &VariableId| {
        let (index, levels) = (
            variable as usize,
            &analysis.problem.variable(variable).levels,
        );
        let (bounds, value) = (node.bounds[index], node.point[index]);
        if analysis.roles[index] != Role::Relaxable || bounds.width() == 0.0 {
            return None;
        }
        let nearest = levels.nearest(value);
        let level = nearest.checked_sub(u64::from(levels.value(nearest) > value))?;
        let (below, above) = (
            levels.value(level),
            levels.value((level + 1).min(levels.top())),
        );
        let share = (value - below) / (above - below);
        if !(share > tolerance && share < 1.0 - tolerance) {
            return None;
        }
        let down = Branch::Bounds(index, Interval::new(bounds.low.min(below), below), -share);
        let up = Branch::Bounds(
            index,
            Interval::new(above, bounds.high.max(above)),
            1.0 - share,
        );
        let merit = costs.estimate(index, -share) * costs.estimate(index, 1.0 - share);
        Some((merit, if share < 0.5 { [up, down] } else { [down, up] }))
    };
    let splits = analysis.decisions.iter().filter_map(split);
    Some(splits.max_by(|a, b| a.0.total_cmp(&b.0))?.1.to_vec())
}

/// The pieces of the comparison whose relaxed truth is farthest from its real one.
fn split_condition(
    analysis: &Analysis,
    values: &Evaluation,
    truths: &[Piece],
) -> Option<Vec<Branch>> {
    let (problem, graph) = (analysis.problem, &analysis.problem.graph);
    let broken = problem
        .requirements
        .iter()
        .map(|r| r.condition)
        .filter(|&id| !values.holds(id));
    let suspects = graph.descendants(broken.filter(|_| !truths.is_empty()), |id| {
        is_connective(graph[id])
    });
    let error = |truth: &Piece| {
        let Node::Compare(relation, difference) = graph[truth.node] else {
            return None;
        };
        let (selects, holds) = (
            analysis.selects[truth.node as usize],
            values.holds(truth.node),
        );
        let error = (truth.index - f64::from(holds)).abs();
        let matters = selects
            || analysis.polarities[truth.node as usize].rewards(!holds)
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
                && analysis.polarities[truth.node as usize].rewards(truth.index > 0.5);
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
        let has_sides = analysis.polarities[truth.node as usize].rewards(relation == Relation::Ne);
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
            .map(|index| Branch::Piece(Piece { index, ..truth }))
            .collect(),
    )
}

/// Whether a difference is 0 to the accuracy of a relaxation.
fn is_on_edge(values: &Evaluation, difference: u32) -> bool {
    values.value(difference).abs() <= 1e-6 + 1e5 * values.slack(difference)
}

/// Rounds the node's point, and solves for the reals.
fn round(
    analysis: &Analysis,
    node: &Parent,
    values: &Evaluation,
    truths: &[Piece],
    meter: &mut Meter,
) -> Option<Candidate> {
    let problem = analysis.problem;
    let point: Vec<f64> = (0..)
        .zip(&node.point)
        .map(|(id, &value)| problem.nearest_value(id, value))
        .collect();
    let mut pieces = node.pieces.clone();
    for truth in truths
        .iter()
        .filter(|truth| analysis.selects[truth.node as usize])
    {
        if let Node::Compare(relation, difference) = problem.graph[truth.node]
            && is_on_edge(values, difference)
        {
            let signs = [0.0, 1.0, -1.0].into_iter();
            let mut fitting =
                signs.filter(|&sign| relation.holds(sign, 0.0) == (truth.index > 0.5));
            pieces.extend(fitting.next().map(|index| Piece { index, ..*truth }));
        }
    }
    analysis.descend(&point, &pieces, meter)
}
