//! The best points that a worker meets during a turn.

use super::point_at;
use crate::search::network::{State, UnknownId};
use crate::search::worker::Turn;

/// A cost must fall by this share to count, since running sums drift in their last digits.
const LEAST_GAIN: f64 = 1e-12;

/// Whether `cost` is below `other` by more than rounding.
#[inline]
pub(super) fn improves(cost: f64, other: f64) -> bool {
    cost + LEAST_GAIN * cost.abs() < other
}

pub(super) struct Record {
    wanted: usize,
    /// What a point must beat: first in the number of broken rows, and then in cost.
    broken: usize,
    cost: f64,
    /// The unknowns at the last point taken. It is kept up from the list of those that have moved
    /// since, so that a long descent does not copy them all at each step.
    last: Vec<f64>,
    moved: Vec<UnknownId>,
    has_moved: Vec<bool>,
    is_new: bool,
    /// Where several points are wanted, the feasible ones with their costs, best first.
    ranked: Vec<(f64, Vec<f64>)>,
}

impl Record {
    pub(super) fn new(unknowns: UnknownId, wanted: usize) -> Self {
        Self {
            wanted,
            broken: usize::MAX,
            cost: f64::INFINITY,
            last: vec![0.0; unknowns as usize],
            moved: (0..unknowns).collect(),
            has_moved: vec![true; unknowns as usize],
            is_new: false,
            ranked: Vec::new(),
        }
    }

    pub(super) fn begin(&mut self, turn: &Turn) {
        if self.broken == 0 || turn.incumbent.is_some_and(|best| best.score.is_feasible()) {
            (self.broken, self.cost) = (0, turn.cutoff);
        }
    }

    /// Commits `state`, and notes what has moved.
    #[inline]
    pub(super) fn commit(&mut self, state: &mut State) {
        state.commit(|id| self.note(id));
    }

    pub(super) fn load(&mut self, state: &mut State, unknowns: &[f64]) {
        state.load(unknowns);
        (0..unknowns.len() as UnknownId).for_each(|id| self.note(id));
    }

    fn note(&mut self, id: UnknownId) {
        if !std::mem::replace(&mut self.has_moved[id as usize], true) {
            self.moved.push(id);
        }
    }

    /// Takes the point of `state`, at which so many rows are `broken`, if it is among the best.
    #[inline]
    pub(super) fn offer(&mut self, state: &State, broken: usize) {
        if broken < self.broken || broken == self.broken && improves(state.cost(), self.cost) {
            self.take(state, broken);
        }
    }

    fn take(&mut self, state: &State, broken: usize) {
        for id in self.moved.drain(..) {
            (self.last[id as usize], self.has_moved[id as usize]) = (state.value(id), false);
        }
        let (cost, was_feasible) = (state.cost(), self.broken == 0);
        (self.broken, self.is_new) = (broken, true);
        if self.wanted == 1 || broken > 0 {
            self.cost = cost;
            return;
        }
        if !was_feasible {
            self.cost = f64::INFINITY;
        }
        if self.ranked.iter().all(|known| known.1 != self.last) {
            let place = self.ranked.partition_point(|known| known.0 <= cost);
            self.ranked.insert(place, (cost, self.last.clone()));
            self.ranked.truncate(self.wanted);
        }
        if let Some(worst) = self.ranked.get(self.wanted - 1) {
            self.cost = self.cost.min(worst.0);
        }
    }

    /// The points taken since the last call.
    pub(super) fn points(&mut self, state: &State) -> Vec<Vec<f64>> {
        let point = |unknowns: &[f64]| point_at(state.network, unknowns);
        let is_new = std::mem::take(&mut self.is_new);
        if self.ranked.is_empty() {
            return Vec::from_iter(is_new.then(|| point(&self.last)));
        }
        self.ranked.drain(..).map(|known| point(&known.1)).collect()
    }
}
