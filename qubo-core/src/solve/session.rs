//! One call of `solve`: a sampler whose time limit, target and observer span all rounds.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::pool::SolutionPool;
use super::solution::Source;
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::{Candidate, Score, VariableId};
use crate::qubo::Qubo;
use crate::run::Run;
use crate::samplers::{Controls, Progress, Sampler, Samples, Sight};
use crate::search::{self, Request};

pub(super) struct Session<'a> {
    /// The user's own problem, on which every point is scored.
    pub(super) problem: &'a Problem,
    pub(super) pool: SolutionPool,
    /// The sampler's own points, if only they may be the answer.
    sampled: Option<SolutionPool>,
    pub(super) rounds: usize,
    /// No feasible point costs less.
    pub(super) bound: f64,
    /// Whether the lowest energy of some round was at an infeasible point.
    pub(super) was_misled: bool,
    /// Whether the last round found the minimum of an exact table with proven weights.
    pub(super) is_round_proven: bool,
    /// Whether the last call may have stopped before its end.
    pub(super) was_cut_short: bool,
    /// The error of a call after which its round still had reads to score.
    pub(super) failure: Option<Error>,
    sampler: &'a dyn Sampler,
    controls: &'a Controls,
    began: Instant,
    calls: usize,
    /// Whether the last call failed.
    has_failed: bool,
    interrupted: Arc<AtomicBool>,
}

/// What one QUBO may take of the time that is left.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub(super) share: f64,
    pub(super) may_end_early: bool,
}

impl Effort {
    pub(super) const ALL: Self = Self::all_of(1.0);

    pub(super) const fn all_of(share: f64) -> Self {
        Self {
            share,
            may_end_early: false,
        }
    }

    pub(super) const fn up_to(share: f64) -> Self {
        Self {
            share,
            may_end_early: true,
        }
    }
}

impl<'a> Session<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        sampler: &'a dyn Sampler,
        controls: &'a Controls,
        keep_all: bool,
        classical: bool,
    ) -> Self {
        Self {
            problem,
            pool: SolutionPool::new(keep_all),
            sampled: (!classical).then(|| SolutionPool::new(keep_all)),
            rounds: 0,
            bound: f64::NEG_INFINITY,
            was_misled: false,
            is_round_proven: false,
            was_cut_short: false,
            failure: None,
            sampler,
            controls,
            began: Instant::now(),
            calls: 0,
            has_failed: false,
            interrupted: Arc::default(),
        }
    }

    /// Scores a point that no sampler returned, and remembers it.
    pub(super) fn consider(&mut self, point: Vec<f64>) -> Result<Candidate> {
        self.consider_from(point, Source::Classical)
    }

    pub(super) fn consider_from(
        &mut self,
        mut point: Vec<f64>,
        source: Source,
    ) -> Result<Candidate> {
        // A narrowed grid computes its values in another way, and may round them off the domain.
        for (id, value) in VariableId::all().zip(&mut point) {
            *value = self.problem.nearest_value(id, *value);
        }
        let candidate = Candidate {
            score: Score::at(self.problem, &point)?,
            point,
        };
        self.pool.add(&candidate, source);
        if let (Some(sampled), Source::Sampler) = (&mut self.sampled, source) {
            sampled.add(&candidate, source);
        }
        Ok(candidate)
    }

    /// Makes up for the error of the tables by a search on the model, from the best point.
    pub(super) fn search_the_model(&mut self) -> Result<()> {
        if !self.allows_classical() || self.has_ended() {
            return Ok(());
        }
        self.bound = self.search(self.problem)?.max(self.bound);
        Ok(())
    }

    /// Searches `problem`, which has the variables of the user's, and returns the bound on it.
    pub(super) fn search(&mut self, problem: &Problem) -> Result<f64> {
        let is_own = std::ptr::eq(problem, self.problem);
        let controls = Controls {
            time_limit: self.remaining(),
            may_end_early: true,
            target: self.controls.target.filter(|_| is_own),
            observer: self.observer(self.controls, is_own.then_some(0.0)),
            ..self.controls.clone()
        };
        let request = Request {
            problem,
            starts: Vec::from_iter(self.best_point()),
            wanted: 1,
        };
        let outcome = search::search(request, &Run::new(&controls))?;
        for found in outcome.ranked {
            self.consider(found.point)?;
        }
        Ok(outcome.bound)
    }

    /// The points that may be the answer, best first. `outcome` is how the rounds ended: a call
    /// that fails does not cost the feasible points of earlier ones.
    pub(super) fn finish(self, outcome: Result<()>) -> Result<Vec<(Candidate, Source)>> {
        let ranked = self.sampled.unwrap_or(self.pool).into_ranked();
        let has_answer = self.rounds > 0
            && ranked
                .first()
                .is_some_and(|best| best.0.score.is_feasible());
        match outcome.err().or(self.failure) {
            Some(error) if self.has_failed && has_answer => {
                eprintln!(
                    "warning: the answer is from earlier calls of the sampler, since one failed: {error}"
                );
                Ok(ranked)
            }
            Some(error) => Err(error),
            None => Ok(ranked),
        }
    }

    /// Makes the best cost the bound, if the last round has proven that nothing is better.
    pub(super) fn claim_optimum(&mut self) {
        if self.is_round_proven {
            self.bound = self.best_cost().unwrap_or(f64::INFINITY);
        }
    }

    pub(super) fn seed(&self) -> u64 {
        self.controls.seed
    }

    pub(super) fn sight(&self) -> Sight {
        self.sampler.sight()
    }

    /// The most bits that the sampler takes, if they are few.
    pub(super) fn capacity(&self) -> Option<usize> {
        self.sampler.capacity()
    }

    /// Whether the answer may be a point that the sampler did not return.
    pub(super) fn allows_classical(&self) -> bool {
        self.sampled.is_none()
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
            self.controls
                .time_limit?
                .saturating_sub(self.began.elapsed()),
        )
    }

    /// When this share of the remaining time will have passed.
    pub(super) fn deadline(&self, share: f64) -> Option<Instant> {
        Instant::now().checked_add(share_of(self.remaining()?, share))
    }

    /// The share of the remaining time that lies before `deadline`.
    pub(super) fn share_until(&self, deadline: Option<Instant>) -> f64 {
        (deadline.zip(self.remaining())).map_or(1.0, |(deadline, left)| {
            let wanted = deadline.saturating_duration_since(Instant::now());
            wanted.div_duration_f64(left).min(1.0)
        })
    }

    /// What is left of the user's cap on calls.
    pub(super) fn calls_left(&self) -> Option<usize> {
        Some(self.controls.max_calls?.saturating_sub(self.calls))
    }

    pub(super) fn can_call(&self) -> bool {
        self.calls_left() != Some(0) && self.failure.is_none()
    }

    pub(super) fn meets_target(&self, cost: f64) -> bool {
        self.controls.target.is_some_and(|target| cost <= target)
    }

    /// Whether the time or the calls are up, the target is met, or the observer has called a halt.
    pub(super) fn is_over(&self) -> bool {
        !self.can_call() || self.has_ended()
    }

    /// As [`Session::is_over`], but for steps that call no sampler.
    fn has_ended(&self) -> bool {
        self.interrupted.load(Ordering::Relaxed)
            || self.remaining().is_some_and(|left| left.is_zero())
            || self.best_cost().is_some_and(|cost| self.meets_target(cost))
    }

    /// Whether to give up building a table: the time is up, or the observer calls a halt.
    pub(super) fn is_halted(&self) -> bool {
        if let Some(observer) = self.observer(self.controls, None) {
            let progress = Progress {
                elapsed: self.began.elapsed(),
                fraction: 0.0,
                best_energy: None,
            };
            // Its answer is kept in `interrupted`.
            _ = observer(&progress);
        }
        self.interrupted.load(Ordering::Relaxed) || self.remaining().is_some_and(|t| t.is_zero())
    }

    /// Samples `qubo`. If its energy plus `offset` is the model's cost, pass that offset. A sampler
    /// that wraps another may call it `max_calls` times.
    pub(super) fn sample(
        &mut self,
        qubo: &Qubo,
        effort: Effort,
        max_calls: Option<usize>,
        start: Option<Vec<bool>>,
        offset: Option<f64>,
    ) -> Result<Samples> {
        let given = self.controls;
        let time_limit = if self.interrupted.load(Ordering::Relaxed) {
            Some(Duration::ZERO)
        } else {
            self.remaining().map(|left| share_of(left, effort.share))
        };
        let controls = Controls {
            // Steps of the golden ratio keep the calls of neighbouring seeds apart.
            seed: given
                .seed
                .wrapping_add((self.calls as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15)),
            time_limit,
            time_left: self.remaining(),
            may_end_early: effort.may_end_early,
            start,
            max_calls,
            target: given
                .target
                .zip(offset)
                .map(|(target, offset)| target - offset),
            observer: self.observer(given, offset),
            ..given.clone()
        };
        let called = Instant::now();
        let outcome = self.sampler.sample_under(qubo, &controls);
        self.calls += outcome.as_ref().map_or(1, Samples::calls);
        self.has_failed = outcome.is_err();
        self.was_cut_short = controls.target.is_some()
            || time_limit.is_some_and(|limit| called.elapsed() >= limit)
            || self.interrupted.load(Ordering::Relaxed);
        // A sampler of the user's could return the samples of another QUBO.
        let samples = outcome?;
        qubo.try_energy(samples.best().bits())?;
        Ok(samples)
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

/// Halved first, since `Duration::MAX` overflows on its way through an `f64`.
fn share_of(time: Duration, share: f64) -> Duration {
    time.mul_f64(share / 2.0).saturating_mul(2)
}
