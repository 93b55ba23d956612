//! Branch and bound over nonlinear relaxations, one node at a time.
//!
//! A relaxation is solved only locally, so the tree is a heuristic and proves nothing.

use std::sync::Arc;

use super::analysis::Analysis;
use super::branching::{
    INTEGRALITY, NlpBranch, Parent, Pseudocosts, dive, fractions, is_on_edge, split_condition,
    split_variable,
};
use super::nlp::{Accuracy, BarrierSolver};
use super::restriction::{Restriction, SmoothPiece, SmoothRegion};
use crate::model::{Candidate, Evaluation, Interval, Node, VariableId};
use crate::search::meter::Meter;

/// A node is pruned unless it can gain this share of the best cost.
const LEAST_GAIN: f64 = 1e-6;

/// The values that the waiting nodes of one tree may hold between them.
const MOST_VALUES: usize = 1 << 22;

pub(super) struct NlpTree {
    open: Vec<bool>,
    waiting: Vec<(Arc<Parent>, NlpBranch)>,
    /// Whether the last node had children, of which the last is to be solved next.
    is_plunging: bool,
    pub(super) nodes: usize,
    /// The optimum of the root's relaxation.
    pub(super) relaxed: Option<Vec<f64>>,
}

impl NlpTree {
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
            waiting: vec![(Arc::new(root), NlpBranch::Root)],
            is_plunging: true,
            nodes: 0,
            relaxed: None,
        }
    }

    /// A search over all decisions. Variables that cannot be relaxed stay as in `start`.
    pub(super) fn whole(analysis: &Analysis, start: Vec<f64>) -> Self {
        let (mut bounds, mut open) = (analysis.holding(&start), vec![false; start.len()]);
        for id in analysis.decisions.iter().map(|&id| id.index()) {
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
        let is_diving = matches!(branch, NlpBranch::Root | NlpBranch::Dive(_));
        match branch {
            NlpBranch::Root => {}
            NlpBranch::Bounds(variable, bounds, _) => node.bounds[variable] = bounds,
            NlpBranch::Piece(piece) => node.pieces.push(piece),
            NlpBranch::Dive(ref raised) => {
                for &(variable, low) in raised {
                    node.bounds[variable].low = low.min(node.bounds[variable].high);
                }
            }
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
        if let NlpBranch::Bounds(variable, _, moved) = branch {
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
        let fractional = fractions(analysis, &node, INTEGRALITY);
        let mut children = split_variable(&fractional, costs, &node)
            .or_else(|| split_condition(analysis, &values, &truths));
        let mut found = None;
        if children.is_none() || self.nodes == 1 {
            found = round(analysis, &node, &values, &truths, meter);
            if children.is_some() && !analysis.has_reals {
                let is_better =
                    |new: &Candidate| found.as_ref().is_none_or(|old| new.score < old.score);
                found = analysis
                    .round_jointly(&node.point, &node.bounds, meter)
                    .filter(is_better)
                    .or(found);
            }
            // Under a big M, a value that is nearly whole can be far from its rounding in cost.
            let slack = 1e-4 * node.cost.abs().max(1e-2);
            let is_met = |found: &Candidate| {
                found.score.is_feasible() && found.score.cost <= node.cost + slack
            };
            if children.is_none() && !found.as_ref().is_some_and(is_met) {
                children = split_variable(&fractions(analysis, &node, 0.0), costs, &node);
            }
        }
        if let Some(mut children) = children {
            children.extend(is_diving.then(|| dive(fractional)).flatten());
            let node = Arc::new(node);
            self.waiting
                .extend(children.into_iter().map(|branch| (node.clone(), branch)));
            self.is_plunging = true;
        }
        found
    }

    /// Depth first until a plunge ends; then the lowest bound, once there is a point to beat.
    fn next(&mut self, cutoff: f64, meter: &mut Meter) -> Option<(Arc<Parent>, NlpBranch)> {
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
    ) -> Option<Vec<SmoothPiece>> {
        let region = SmoothRegion {
            bounds: &node.bounds,
            open: &self.open,
            start: &node.point,
            pieces: &node.pieces,
            is_fenced: true,
        };
        let mut restriction = Restriction::new(analysis, region, meter)?;
        let optimum = BarrierSolver::new(&mut restriction.program, meter)?
            .minimize(Accuracy::Rough, cutoff)?;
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
        let truths = restriction.indicators.iter().map(|indicator| SmoothPiece {
            node: indicator.node,
            index: optimum.x[indicator.column],
        });
        optimum.is_feasible.then(|| truths.collect())
    }
}

/// Rounds the node's point, and solves for the reals.
fn round(
    analysis: &Analysis,
    node: &Parent,
    values: &Evaluation,
    truths: &[SmoothPiece],
    meter: &mut Meter,
) -> Option<Candidate> {
    let problem = analysis.problem;
    let point: Vec<f64> = VariableId::all()
        .zip(&node.point)
        .map(|(id, &value)| problem.nearest_value(id, value))
        .collect();
    let mut pieces = node.pieces.clone();
    for truth in truths
        .iter()
        .filter(|truth| analysis.selects[truth.node.index()])
    {
        if let Node::Compare(relation, difference) = problem.graph[truth.node]
            && is_on_edge(values, difference)
        {
            let signs = [0.0, 1.0, -1.0].into_iter();
            let mut fitting =
                signs.filter(|&sign| relation.holds(sign, 0.0) == (truth.index > 0.5));
            pieces.extend(fitting.next().map(|index| SmoothPiece { index, ..*truth }));
        }
    }
    analysis.descend(&point, &pieces, meter)
}
