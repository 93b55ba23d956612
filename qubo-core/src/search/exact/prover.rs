//! The worker that runs one tree over the whole model, for a bound and in the end a proof.

use std::sync::Arc;

use super::completion::unbounded;
use super::harvest::Harvest;
use super::has_reals;
use super::tree::{Strategy, Tree};
use crate::error::Result;
use crate::search::meter::Meter;
use crate::search::presolve::System;
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

const CUT_ROUNDS: usize = 25;

/// The tree starts again on a smaller LP once reduced costs fix this share of its integers.
const RESTART_SHARE: f64 = 0.4;

/// A tree that has closed this share of itself never starts again.
const KEPT_PROGRESS: f64 = 0.02;

/// The work before a tree is judged by its progress, and the same where its LP suits the model.
const TRIAL_WORK: f64 = 3e7;
const SUITED_TRIAL_WORK: f64 = 3e8;

/// A tree whose whole is estimated at more work than this is not expected to finish.
const HOPELESS_WORK: f64 = 1e10;

pub(super) struct Prover<'a> {
    task: Task<'a>,
    system: Arc<System<'a>>,
    uses_lp: bool,
    /// Whether the LP is close enough to the model to be the main method.
    is_suited: bool,
    tree: Option<Tree<'a>>,
    harvest: Harvest,
    work: u64,
}

impl<'a> Prover<'a> {
    pub(super) fn new(
        task: Task<'a>,
        system: Arc<System<'a>>,
        uses_lp: bool,
        is_suited: bool,
    ) -> Self {
        Self {
            task,
            system,
            uses_lp,
            is_suited,
            tree: None,
            harvest: Harvest::new(task.wanted),
            work: 0,
        }
    }

    fn plant(&self, system: Arc<System<'a>>, meter: &mut Meter) -> Tree<'a> {
        let cut_rounds = if self.is_suited { CUT_ROUNDS } else { 0 };
        Tree::new(
            system,
            if self.uses_lp {
                Strategy::Relax { cut_rounds }
            } else {
                Strategy::Propagate
            },
            meter,
        )
    }

    /// A new tree on what the cutoff leaves of the old one's root, if that is much less. Without an
    /// LP, a tree that is stuck starts again whenever the work has grown by half, so that the
    /// conflicts can choose its first splits.
    fn restart(&self, tree: &mut Tree<'a>, meter: &mut Meter) -> Option<Tree<'a>> {
        let (ceiling, mark) = (
            tree.resolution.ceiling(self.harvest.cutoff()),
            tree.root.mark?,
        );
        let is_due = match self.uses_lp {
            true => tree.root.fixed_share(ceiling) >= RESTART_SHARE,
            false => 3 * tree.work > self.work,
        };
        if !is_due || tree.is_finished() || tree.progress > KEPT_PROGRESS {
            return None;
        }
        let mut propagator = tree.propagator.clone();
        propagator.undo(mark);
        let fixed = tree.root.fix(&tree.system, &mut propagator, ceiling);
        fixed.and(propagator.propagate(&tree.system, meter)).ok()?;
        let mut next = self.plant(
            Arc::new(tree.system.restricted(propagator.bounds(), meter)),
            meter,
        );
        next.node.bound = tree.bound();
        next.history = std::mem::take(&mut tree.history);
        next.history.trial_work = 0;
        Some(next)
    }

    fn is_hopeful(&self) -> bool {
        let trial = if self.is_suited {
            SUITED_TRIAL_WORK
        } else {
            TRIAL_WORK
        };
        let is_on_course = |tree: &Tree| {
            (tree.work as f64) < HOPELESS_WORK * tree.progress * trial / SUITED_TRIAL_WORK
        };
        (self.work as f64) < trial || self.tree.as_ref().is_some_and(is_on_course)
    }
}

impl Worker for Prover<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        let is_over = || self.task.run.is_over();
        let meter = &mut Meter::new(turn.work, &is_over);
        self.harvest.begin_turn(turn.cutoff);
        let mut tree = self
            .tree
            .take()
            .unwrap_or_else(|| self.plant(self.system.clone(), meter));
        if let Some(next) = self.restart(&mut tree, meter) {
            tree = next;
        }
        while !tree.is_finished() && !meter.is_over() {
            tree.step(&mut self.harvest, meter)?;
        }
        let is_feasible = self
            .harvest
            .best()
            .into_iter()
            .chain(turn.incumbent)
            .any(|point| point.score.is_feasible());
        if tree.root.is_unbounded && is_feasible {
            return Err(unbounded(self.task.problem));
        }
        // The points below a cutoff of this worker's own are handed over with the bound.
        let (bound, cutoff) = (tree.bound(), self.harvest.cutoff());
        let is_proven = bound == f64::INFINITY || bound > tree.resolution.ceiling(cutoff);
        let is_finished = tree.is_finished();
        (self.tree, self.work) = (Some(tree), self.work + meter.spent());
        let is_needed = self.is_suited && (has_reals(&self.system) || !is_feasible);
        Ok(Findings {
            points: self.harvest.take_points(),
            bound: Some(bound.min(cutoff)),
            outlook: match () {
                _ if is_proven => Outlook::Exhausted,
                _ if is_finished => Outlook::Retired,
                _ if is_needed || self.is_hopeful() => Outlook::Promising,
                _ => Outlook::Converged,
            },
        })
    }

    fn share(&self) -> f64 {
        match (self.is_suited, self.is_hopeful()) {
            (true, true) => 1.0,
            (true, false) | (false, true) => 0.4,
            (false, false) => 0.04,
        }
    }
}
