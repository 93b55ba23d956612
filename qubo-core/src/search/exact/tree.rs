//! A branch and bound search that can be paused. It plunges depth first, and with an LP takes up
//! the node with the best bound once a plunge has gone bad.

use std::collections::BinaryHeap;
use std::sync::Arc;

use super::branching::{History, Split};
use super::completion::unbounded;
use super::harvest::{Harvest, Resolution};
use super::relaxation::Relaxation;
use super::root::Root;
use crate::error::Result;
use crate::model::Interval;
use crate::random::Random;
use crate::search::lp::Basis;
use crate::search::meter::Meter;
use crate::search::presolve::{ColumnId, Propagator, System};

/// A plunge goes on while its bound is within this share of the gap.
const PLUNGE_GAP: f64 = 0.4;

/// Once the waiting nodes hold this many decisions, the search stays depth first.
const STORED_DECISIONS: usize = 2_000_000;

/// The bases kept along the path are for LPs with this many entries between them.
const STORED_ENTRIES: usize = 4_000_000;

/// What a tree is for.
pub(super) enum Strategy {
    /// No LP: cheap nodes for puzzles and nonlinear models.
    Propagate,
    /// The LP, with this many rounds of cuts at the root.
    Relax { cut_rounds: usize },
    /// The LP, rounding a nearly integral column at each step to reach a point soon.
    Dive(Random),
}

/// A node that has yet to be visited.
#[derive(Clone, Copy, Debug)]
pub(super) struct Child {
    /// The last step to it; `None` for the root and where the step has been learnt from.
    pub(super) split: Option<Split>,
    pub(super) bound: f64,
}

/// The other child of a node on the current path.
struct Sibling {
    split: Split,
    bound: f64,
    depth: usize,
    mark: usize,
    /// The parent's LP solution, which is a few pivots from its own.
    basis: Option<Basis>,
}

/// A node that has been set aside.
struct Waiting {
    bound: f64,
    path: Vec<(ColumnId, Interval)>,
    split: Split,
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        other
            .bound
            .total_cmp(&self.bound)
            .then(self.path.len().cmp(&other.path.len()))
    }
}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Waiting {}

/// How the visit of a node has ended.
pub(super) enum Verdict {
    Closed,
    Branch(Split),
    /// The node has changed, or the work has run out; it is to be visited again.
    Again,
}

pub(super) struct Tree<'a> {
    pub(super) system: Arc<System<'a>>,
    pub(super) strategy: Strategy,
    pub(super) resolution: Resolution,
    pub(super) propagator: Propagator,
    pub(super) relaxation: Option<Relaxation>,
    pub(super) history: History,
    pub(super) root: Root,
    pub(super) node: Child,
    is_finished: bool,
    pub(super) path: Vec<(ColumnId, Interval)>,
    siblings: Vec<Sibling>,
    waiting: BinaryHeap<Waiting>,
    stored_decisions: usize,
    /// The least bound of a node that could be neither closed nor split.
    pub(super) unresolved: f64,
    /// The share of the tree that is closed, where each child is half its parent.
    pub(super) progress: f64,
    pub(super) work: u64,
}

impl<'a> Tree<'a> {
    pub(super) fn new(system: Arc<System<'a>>, strategy: Strategy, meter: &mut Meter) -> Self {
        Self {
            resolution: Resolution::new(&system),
            propagator: Propagator::new(&system, meter),
            relaxation: (!matches!(strategy, Strategy::Propagate))
                .then(|| Relaxation::new(&system, meter)),
            history: History::new(&system),
            system,
            strategy,
            root: Root::default(),
            node: Child {
                split: None,
                bound: f64::NEG_INFINITY,
            },
            is_finished: false,
            path: Vec::new(),
            siblings: Vec::new(),
            waiting: BinaryHeap::new(),
            stored_decisions: 0,
            unresolved: f64::INFINITY,
            progress: 0.0,
            work: 0,
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// No point that the search has not seen costs less than the lower of this and the cutoff.
    pub(super) fn bound(&self) -> f64 {
        let open = self.siblings.iter().map(|sibling| sibling.bound);
        let open = open.chain(self.waiting.peek().map(|node| node.bound));
        let open = open.chain((!self.is_finished).then_some(self.node.bound));
        self.resolution
            .round_up(open.fold(self.unresolved, f64::min))
    }

    /// Visits one node.
    pub(super) fn step(&mut self, harvest: &mut Harvest, meter: &mut Meter) -> Result<()> {
        if self.root.is_unbounded && harvest.best().is_some_and(|best| best.score.is_feasible()) {
            return Err(unbounded(self.system.problem));
        }
        let began = meter.spent();
        meter.charge(100);
        match self.visit(harvest, meter)? {
            Verdict::Again => {}
            Verdict::Closed => self.backtrack(self.resolution.ceiling(harvest.cutoff())),
            Verdict::Branch(split) => {
                let (bound, depth, mark) =
                    (self.node.bound, self.path.len(), self.propagator.mark());
                self.root.mark.get_or_insert(mark);
                let size = self
                    .relaxation
                    .as_ref()
                    .map_or(0, |relaxation| relaxation.simplex.size());
                let relaxation = self
                    .relaxation
                    .as_ref()
                    .filter(|_| size * self.siblings.len() < STORED_ENTRIES);
                let basis = relaxation
                    .filter(|_| split.value.is_some())
                    .map(|relaxation| relaxation.simplex.basis());
                meter.charge(if basis.is_some() { 300 + size / 2 } else { 0 });
                self.siblings.push(Sibling {
                    basis,
                    split: split.other(),
                    bound,
                    depth,
                    mark,
                });
                self.descend(split, bound);
            }
        }
        self.work += meter.spent() - began;
        Ok(())
    }

    /// Splits lie within the bounds that they were made at, so this leaves no domain empty.
    fn descend(&mut self, split: Split, bound: f64) {
        self.path.push((split.column, split.allowed()));
        self.node = Child {
            split: Some(split),
            bound,
        };
        let outcome = self
            .propagator
            .narrow(&self.system, split.column, split.allowed());
        debug_assert!(outcome.is_ok());
    }

    fn note_closed(&mut self, depth: usize) {
        self.progress += 0.5f64.powi(depth as i32);
    }

    fn backtrack(&mut self, ceiling: f64) {
        self.note_closed(self.path.len());
        let mut horizon = f64::INFINITY;
        if matches!(self.strategy, Strategy::Relax { .. })
            && self.stored_decisions < STORED_DECISIONS
            && ceiling.is_finite()
        {
            let best = self.siblings.first().map(|sibling| sibling.bound);
            let best = best
                .into_iter()
                .chain(self.waiting.peek().map(|node| node.bound))
                .fold(ceiling, f64::min);
            horizon = best + PLUNGE_GAP * (ceiling - best);
        }
        while let Some(Sibling {
            basis,
            split,
            bound,
            depth,
            mark,
        }) = self.siblings.pop()
        {
            self.path.truncate(depth);
            if bound > ceiling {
                self.note_closed(depth + 1);
            } else if bound > horizon {
                let path = [&self.path[..], &[(split.column, split.allowed())]].concat();
                self.stored_decisions += path.len();
                self.waiting.push(Waiting { bound, path, split });
            } else {
                self.propagator.undo(mark);
                if let (Some(relaxation), Some(basis)) = (&mut self.relaxation, basis) {
                    relaxation.simplex.restore(basis);
                }
                return self.descend(split, bound);
            }
        }
        while let Some(Waiting { bound, path, split }) =
            self.waiting.pop().filter(|node| node.bound <= ceiling)
        {
            self.stored_decisions -= path.len();
            self.propagator.undo(self.root.mark.unwrap_or(0));
            if path.iter().all(|&(column, allowed)| {
                self.propagator
                    .narrow(&self.system, column, allowed)
                    .is_ok()
            }) {
                (self.path, self.node) = (
                    path,
                    Child {
                        split: Some(split),
                        bound,
                    },
                );
                return;
            }
        }
        self.waiting.clear();
        self.is_finished = true;
    }
}
