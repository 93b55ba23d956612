//! The points that a worker has found, and what a better one may cost.

use crate::error::Result;
use crate::model::{Candidate, Score, unit};
use crate::search::meter::Meter;
use crate::search::pool::Pool;
use crate::search::presolve::{ColumnKind, OBJECTIVE, System};

/// With reals, costs this close in relative terms are equal: the simplex is no more accurate.
const REAL_GAP: f64 = 1e-9;

/// So are costs this close, if that is also below ten times as much in absolute terms.
pub(super) const LOOSE_GAP: f64 = 1e-7;

/// Without reals only rounding errors separate equal costs.
const DISCRETE_GAP: f64 = 1e-10;

/// Which costs can be told apart.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resolution {
    offset: f64,
    /// All costs are `offset` plus multiples of this, within `error`.
    step: Option<f64>,
    error: f64,
    /// The least gap, where the model has reals.
    real_floor: Option<f64>,
}

impl Resolution {
    pub(super) fn new(system: &System) -> Self {
        let (terms, error) = (&system.terms[OBJECTIVE], system.tolerance(OBJECTIVE));
        let is_discrete = terms
            .iter()
            .all(|term| system.kind(term.0) == ColumnKind::Integer);
        let weights = terms.iter().map(|term| term.1);
        let step = match is_discrete {
            true if terms.is_empty() => Some(1.0),
            true => unit(weights.clone()),
            false => None,
        };
        let largest = weights.fold(0.0, |most, weight| weight.abs().max(most));
        Self {
            offset: system.offset,
            step: step.filter(|&step| step > 16.0 * (error + f64::EPSILON * system.offset.abs())),
            error,
            real_floor: super::has_reals(system).then_some(REAL_GAP * largest.min(1.0)),
        }
    }

    /// The highest cost that counts as better than `cutoff`.
    pub(super) fn ceiling(self, cutoff: f64) -> f64 {
        let size = cutoff.abs();
        let gap = match (self.step, self.real_floor) {
            _ if cutoff.is_infinite() => return cutoff,
            (Some(step), _) => step - 4.0 * self.error,
            (None, Some(floor)) => (REAL_GAP * size).max(LOOSE_GAP * size.min(10.0)).max(floor),
            (None, None) => (DISCRETE_GAP * size).min(LOOSE_GAP),
        };
        (cutoff - gap).min(cutoff.next_down())
    }

    /// The least cost that is possible at or above `bound`.
    pub(super) fn round_up(self, bound: f64) -> f64 {
        let Some(step) = self.step.filter(|_| bound.is_finite()) else {
            return bound;
        };
        let steps = (bound - self.offset - 2.0 * self.error) / step;
        let steps = (steps - 1e-9 - 1e-14 * (steps.abs() + self.offset.abs() / step)).ceil();
        bound.max(self.offset + step * steps - 2.0 * self.error)
    }
}

/// Scores points with the reference evaluator, and keeps the best.
pub(super) struct Harvest {
    pool: Pool,
    /// The points that have not been handed over.
    fresh: Vec<Candidate>,
    /// The portfolio's cutoff at the start of this turn.
    shared_cutoff: f64,
}

impl Harvest {
    pub(super) fn new(wanted: usize) -> Self {
        Self {
            pool: Pool::new(wanted),
            fresh: Vec::new(),
            shared_cutoff: f64::INFINITY,
        }
    }

    pub(super) fn begin_turn(&mut self, cutoff: f64) {
        self.shared_cutoff = cutoff;
    }

    pub(super) fn cutoff(&self) -> f64 {
        self.shared_cutoff.min(self.pool.cutoff())
    }

    pub(super) fn best(&self) -> Option<&Candidate> {
        self.pool.best()
    }

    /// The cost of a point within the variables' domains, if it is feasible.
    pub(super) fn offer(
        &mut self,
        system: &System,
        point: Vec<f64>,
        meter: &mut Meter,
    ) -> Result<Option<f64>> {
        let problem = system.problem;
        meter.charge(25 * problem.graph.len() + 4 * system.terms.total() + 200);
        // The evaluator takes it for granted that a permutation is one.
        for declaration in problem
            .declarations
            .iter()
            .filter(|declaration| declaration.is_permutation)
        {
            let mut is_taken = vec![false; declaration.len()];
            let values = &point[declaration.first.index()..][..declaration.len()];
            if values
                .iter()
                .any(|&value| std::mem::replace(&mut is_taken[value as usize], true))
            {
                return Ok(None);
            }
        }
        let score = Score::at(problem, &point)?;
        let candidate = Candidate { point, score };
        if score.is_feasible() && score.cost < self.cutoff() && self.pool.add(candidate.clone()) {
            let cutoff = self.pool.cutoff();
            self.fresh.retain(|known| known.score.cost <= cutoff);
            self.fresh.push(candidate);
        }
        Ok(score.is_feasible().then_some(score.cost))
    }

    pub(super) fn take_points(&mut self) -> Vec<Vec<f64>> {
        self.fresh
            .drain(..)
            .map(|candidate| candidate.point)
            .collect()
    }
}
