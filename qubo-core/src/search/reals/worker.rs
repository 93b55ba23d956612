//! Divides the work between the whole model and the surroundings of the best point.

use super::analysis::{Analysis, Role, roles};
use super::branching::Pseudocosts;
use super::descent::gains;
use super::neighbourhood::Neighbourhoods;
use super::tree::NlpTree;
use crate::error::Result;
use crate::model::{Binary, Candidate, Node, Problem, Unary};
use crate::random::Random;
use crate::search::meter::Meter;
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// The number of this worker's random stream.
const STREAM: u64 = 0x4EA1;

/// A discrete variable with this many steps is worth relaxing in a model without reals.
const MANY_STEPS: u64 = 8;

/// The claim on the time where the LP or the local search suits the model too.
const SECOND_SHARE: f64 = 0.3;

/// The nodes of a tree around the best point.
const LOCAL_NODES: usize = 60;

/// The search has converged after this many trials in vain, and as many more for each variable;
/// or after this much work in vain, if that is also half of all; or once this many trials in a row
/// have ended at the best cost.
const PATIENCE: usize = 100;
const PATIENCE_PER_VARIABLE: usize = 30;
const PATIENT_WORK: u64 = 400_000_000;
const AGREEMENTS: usize = 30;

/// Less work in vain is enough once this many trees of the whole model were searched to their end.
const WHOLE_TREES: usize = 2;
const WORK_AFTER_TREES: u64 = 30_000_000;

pub(crate) struct Reals<'a> {
    task: Task<'a>,
    share: f64,
    /// Made in the first turn.
    search: Option<Multistart<'a>>,
}

struct Multistart<'a> {
    analysis: Analysis<'a>,
    random: Random,
    pseudocosts: Pseudocosts,
    neighbourhoods: Neighbourhoods,
    /// The variables that a perturbation changes: those that no tree can.
    movable: Vec<usize>,
    best: Option<Candidate>,
    /// Whether the best point came from elsewhere, and its reals have not been solved for.
    is_raw: bool,
    global: NlpTree,
    local: Option<NlpTree>,
    /// The work spent on the whole model, around the best point, and on the points of others.
    spent: [u64; 3],
    progress: Stagnation,
}

/// What has happened since the last gain.
#[derive(Default)]
struct Stagnation {
    work_before: u64,
    trials: usize,
    agreements: usize,
    whole_trees: usize,
}

impl<'a> Reals<'a> {
    /// The worker, if derivatives can help with the task.
    pub(in crate::search) fn new(task: Task<'a>) -> Option<Self> {
        let problem = task.problem;
        let is_wide = |id: usize| {
            problem.variables[id].levels.top() >= MANY_STEPS && task.domains[id].width() > 0.0
        };
        let ids = || 0..problem.variables.len();
        if !ids().any(is_wide) {
            return None;
        }
        let roles = roles(problem);
        let is_real = |id: usize| roles[id] == Role::Real;
        let is_number = |id: usize| roles[id] != Role::Held && is_wide(id);
        let has_reals = ids().any(is_real);
        let share = if has_reals && is_curved(problem, &is_real) {
            1.0
        } else if has_reals || is_curved(problem, &is_number) {
            SECOND_SHARE
        } else {
            return None;
        };
        Some(Self {
            task,
            share,
            search: None,
        })
    }
}

/// Whether the model is more than piecewise linear in the `chosen` variables.
fn is_curved(problem: &Problem, chosen: &dyn Fn(usize) -> bool) -> bool {
    let graph = &problem.graph;
    let mut varies = vec![false; graph.len()];
    for (id, node) in graph.nodes() {
        let mut own = matches!(node, Node::Variable(variable) if chosen(variable.index()));
        graph.for_operands(id, |operand| own |= varies[operand.index()]);
        varies[id.index()] = own && !matches!(node, Node::Compare(..));
        let bends = match node {
            Node::Product(a, b) => varies[a.index()] && varies[b.index()],
            Node::Quotient(_, b) => varies[b.index()],
            Node::Unary(function, _) => own && function != Unary::Abs,
            Node::Binary(function, ..) => own && !matches!(function, Binary::Min | Binary::Max),
            Node::Power(..) | Node::Apply(_) | Node::Curve(..) => own,
            _ => false,
        };
        if bends {
            return true;
        }
    }
    false
}

impl Worker for Reals<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        let task = self.task;
        let interrupts = || task.run.is_over();
        let meter = &mut Meter::new(turn.work, &interrupts);
        let search = self
            .search
            .get_or_insert_with(|| Multistart::new(task, meter));
        let mut points = Vec::new();
        let is_news = |new: &&Candidate| {
            search
                .best
                .as_ref()
                .is_none_or(|old| gains(new.score, old.score))
        };
        if let Some(incumbent) = turn.incumbent.filter(is_news) {
            search.consider(incumbent.clone());
            search.is_raw = true;
        }
        while !meter.is_over() && (task.run.fills_time() || !search.has_converged()) {
            let Some(found) = search.step(turn.cutoff, task.wanted, meter) else {
                continue;
            };
            let is_wanted = found.score.is_feasible() && found.score.cost < turn.cutoff;
            let (point, meets_target) = (
                found.point.clone(),
                is_wanted && task.run.meets_target(found.score.cost),
            );
            if search.consider(found) || is_wanted && task.wanted > 1 {
                points.push(point);
            }
            if meets_target {
                break;
            }
        }
        if task.wanted == 1 {
            points.drain(..points.len().saturating_sub(1));
        }
        if turn.incumbent.is_none() && points.is_empty() {
            let centre = search.analysis.centre();
            points.extend(
                search
                    .analysis
                    .score(centre, meter)
                    .map(|centre| centre.point),
            );
        }
        let outlook = if search.has_converged() {
            Outlook::Converged
        } else {
            Outlook::Promising
        };
        Ok(Findings {
            points,
            bound: None,
            outlook,
        })
    }

    fn share(&self) -> f64 {
        self.share
    }
}

impl<'a> Multistart<'a> {
    fn new(task: Task<'a>, meter: &mut Meter) -> Self {
        let analysis = Analysis::new(task.problem, task.domains);
        meter.charge(10 * analysis.work);
        let is_movable = |&id: &usize| {
            analysis.roles[id] != Role::Relaxable && analysis.bounds[id].width() > 0.0
        };
        Self {
            random: Random(task.run.stream(STREAM)),
            pseudocosts: Pseudocosts::new(analysis.bounds.len()),
            neighbourhoods: Neighbourhoods::new(&analysis, meter),
            movable: (0..analysis.bounds.len()).filter(is_movable).collect(),
            best: None,
            is_raw: false,
            global: NlpTree::whole(&analysis, analysis.centre()),
            local: None,
            spent: [0; 3],
            progress: Stagnation::default(),
            analysis,
        }
    }

    /// Says whether `found` is the new best point.
    fn consider(&mut self, found: Candidate) -> bool {
        let old = self.best.as_ref().map(|best| best.score);
        if old.is_none_or(|old| gains(found.score, old)) {
            self.progress = Stagnation {
                work_before: self.spent.iter().sum(),
                ..Stagnation::default()
            };
        } else if found.score.is_feasible() && old.is_some_and(|old| !gains(old, found.score)) {
            self.progress.agreements += 1;
        } else {
            self.progress.agreements = 0;
        }
        let is_best = old.is_none_or(|old| found.score < old);
        // An equal point replaces the best too, which lets the search cross a plateau.
        if is_best || old == Some(found.score) {
            self.best = Some(found);
        }
        is_best
    }

    fn has_converged(&self) -> bool {
        let Stagnation {
            work_before,
            trials,
            agreements,
            whole_trees,
        } = self.progress;
        let in_vain = self.spent.iter().sum::<u64>() - work_before;
        self.best
            .as_ref()
            .is_some_and(|best| best.score.is_feasible())
            && in_vain >= PATIENT_WORK.max(work_before)
            || trials >= PATIENCE + PATIENCE_PER_VARIABLE * self.analysis.bounds.len()
            || whole_trees >= WHOLE_TREES && in_vain >= WORK_AFTER_TREES.max(work_before)
            || agreements >= AGREEMENTS && self.analysis.decisions.is_empty()
    }

    /// One node of a tree, or one descent, of the kind that has had the least work.
    fn step(&mut self, cutoff: f64, wanted: usize, meter: &mut Meter) -> Option<Candidate> {
        let best = self.best.as_ref().filter(|best| best.score.is_feasible());
        let to_beat = best
            .filter(|_| wanted == 1)
            .map_or(cutoff, |best| best.score.cost);
        let [global, local, refining] = self.spent;
        // Without a feasible point the whole model is the better hope.
        let local = if best.is_some() { local } else { 3 * local };
        let before = meter.spent();
        let (kind, found) = match self.best.clone() {
            Some(best) if self.is_raw && refining <= global.max(local) => {
                self.is_raw = false;
                (2, self.analysis.descend(&best.point, &[], meter))
            }
            Some(best) if local < global => (1, self.step_near(&best.point, to_beat, meter)),
            _ => (0, self.step_anywhere(to_beat, meter)),
        };
        meter.charge(self.analysis.work);
        self.spent[kind] += meter.spent() - before;
        found
    }

    /// Goes on with the tree of the whole model, or plants it at a new start.
    fn step_anywhere(&mut self, to_beat: f64, meter: &mut Meter) -> Option<Candidate> {
        let analysis = &self.analysis;
        if self.global.is_exhausted() {
            self.progress.trials += 1;
            let base = self
                .best
                .as_ref()
                .map_or_else(|| analysis.centre(), |best| best.point.clone());
            let start = analysis.scatter(&base, &mut self.random, meter);
            if analysis.decisions.is_empty() {
                return analysis.descend(&start, &[], meter);
            }
            self.progress.whole_trees += 1;
            self.global = NlpTree::whole(analysis, start);
        }
        self.global
            .step(analysis, &mut self.pseudocosts, to_beat, meter)
    }

    /// Goes on with a tree around `centre`, or plants one, or perturbs it and descends.
    fn step_near(&mut self, centre: &[f64], to_beat: f64, meter: &mut Meter) -> Option<Candidate> {
        let (analysis, random) = (&self.analysis, &mut self.random);
        if self.local.is_none() {
            self.progress.trials += 1;
            let has_decisions = !analysis.decisions.is_empty();
            let mut start = centre.to_vec();
            if !self.movable.is_empty() && (!has_decisions || random.one_in(2)) {
                start = analysis.perturb(centre, &self.movable, random, meter);
                if !has_decisions || random.one_in(2) {
                    return analysis.descend(&start, &[], meter);
                }
            }
            let relaxed = self.global.relaxed.as_deref();
            self.local = Some(self.neighbourhoods.around(analysis, start, relaxed, random));
        }
        let tree = self.local.as_mut()?;
        let found = tree.step(analysis, &mut self.pseudocosts, to_beat, meter);
        if tree.is_exhausted() || tree.nodes >= LOCAL_NODES {
            self.neighbourhoods
                .adapt(tree.is_exhausted(), analysis.decisions.len());
            self.local = None;
        }
        found
    }
}
