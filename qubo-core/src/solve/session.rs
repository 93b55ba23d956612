//! One call of `solve`: a sampler whose time limit, target and observer span all rounds.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::pool::Pool;
use crate::error::Result;
use crate::model::Problem;
use crate::model::{Candidate, Score};
use crate::qubo::Qubo;
use crate::samplers::{Controls, Progress, Sampler, Samples};

pub(super) struct Session<'a> {
    /// The user's own problem, on which every point is scored.
    pub(super) problem: &'a Problem,
    pub(super) pool: Pool,
    pub(super) rounds: usize,
    /// Whether the lowest energy of some round was at an infeasible point.
    pub(super) was_misled: bool,
    sampler: &'a dyn Sampler,
    began: Instant,
    calls: u64,
    interrupted: Arc<AtomicBool>,
}

/// What one QUBO may take of the time that is left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub(super) share: f64,
    pub(super) may_end_early: bool,
    pub(super) is_brief: bool,
}

impl Effort {
    pub(super) const ALL: Self = Self::all_of(1.0);

    pub(super) const fn all_of(share: f64) -> Self {
        Self {
            share,
            may_end_early: false,
            is_brief: false,
        }
    }

    pub(super) const fn up_to(share: f64) -> Self {
        Self {
            share,
            may_end_early: true,
            is_brief: false,
        }
    }

    pub(super) const fn brief(share: f64) -> Self {
        Self {
            is_brief: true,
            ..Self::up_to(share)
        }
    }
}

impl<'a> Session<'a> {
    pub(super) fn new(problem: &'a Problem, sampler: &'a dyn Sampler, keep_all: bool) -> Self {
        Self {
            problem,
            pool: Pool {
                best: None,
                all: keep_all.then(Vec::new),
            },
            rounds: 0,
            was_misled: false,
            sampler,
            began: Instant::now(),
            calls: 0,
            interrupted: Arc::default(),
        }
    }

    /// Scores `point` and remembers it.
    pub(super) fn consider(&mut self, mut point: Vec<f64>) -> Result<Candidate> {
        // A zoomed grid computes its values in another way, and may round them off the domain.
        for (id, value) in (0..).zip(&mut point) {
            *value = self.problem.nearest_value(id, *value);
        }
        let candidate = Candidate {
            score: Score::at(self.problem, &point)?,
            point,
        };
        self.pool.add(&candidate);
        Ok(candidate)
    }

    pub(super) fn seed(&self) -> u64 {
        self.sampler.controls().map_or(0, |controls| controls.seed)
    }

    pub(super) fn best_point(&self) -> Option<Vec<f64>> {
        self.pool.best.as_ref().map(|best| best.point.clone())
    }

    /// The cost of the best feasible point.
    pub(super) fn best_cost(&self) -> Option<f64> {
        let score = self.pool.best.as_ref()?.score;
        score.is_feasible().then_some(score.cost)
    }

    pub(super) fn remaining(&self) -> Option<Duration> {
        Some(
            self.sampler
                .controls()?
                .time_limit?
                .saturating_sub(self.began.elapsed()),
        )
    }

    /// Whether time is up, the target is met, or the observer has called a halt.
    pub(super) fn is_over(&self) -> bool {
        let target = self.sampler.controls().and_then(|controls| controls.target);
        self.interrupted.load(Ordering::Relaxed)
            || self.remaining().is_some_and(|left| left.is_zero())
            || target
                .zip(self.best_cost())
                .is_some_and(|(target, cost)| cost <= target)
    }

    /// Samples `qubo`. If its energy plus `offset` is the model's cost, pass that offset.
    pub(super) fn sample(
        &mut self,
        qubo: &Qubo,
        effort: Effort,
        start: Option<Vec<bool>>,
        offset: Option<f64>,
    ) -> Result<Samples> {
        let Some(given) = self.sampler.controls() else {
            return self.sampler.sample(qubo);
        };
        let time_limit = if self.interrupted.load(Ordering::Relaxed) {
            Some(Duration::ZERO)
        } else {
            self.remaining()
                .map(|left| left.mul_f64(effort.share / 2.0).saturating_mul(2))
        };
        let controls = Controls {
            // Steps of the golden ratio keep the calls of neighbouring seeds apart.
            seed: given
                .seed
                .wrapping_add(self.calls.wrapping_mul(0x9E37_79B9_7F4A_7C15)),
            time_limit,
            time_left: self.remaining(),
            may_end_early: effort.may_end_early,
            is_brief: effort.is_brief,
            start,
            target: given
                .target
                .zip(offset)
                .map(|(target, offset)| target - offset),
            observer: self.observer(given, offset),
            ..given.clone()
        };
        self.calls += 1;
        self.sampler.sample_under(qubo, &controls)
    }

    /// The user's observer, told of the whole solve and not of one QUBO.
    fn observer(&self, given: &Controls, offset: Option<f64>) -> Option<crate::run::Observer> {
        let (observer, limit) = (given.observer.clone()?, given.time_limit);
        let (began, known, interrupted) = (self.began, self.best_cost(), self.interrupted.clone());
        Some(Arc::new(move |progress: &Progress| {
            let elapsed = began.elapsed();
            let found = progress
                .best_energy
                .zip(offset)
                .map(|(energy, offset)| energy + offset);
            let flow = observer(&Progress {
                elapsed,
                fraction: limit.map_or(progress.fraction, |limit| {
                    elapsed.div_duration_f64(limit).min(1.0)
                }),
                best_energy: found.into_iter().chain(known).reduce(f64::min),
            });
            interrupted.fetch_or(flow == ControlFlow::Break(()), Ordering::Relaxed);
            flow
        }))
    }
}
