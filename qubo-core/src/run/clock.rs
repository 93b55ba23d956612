//! One call of a sampler: its clock, its threads, its random streams and its reasons to stop.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::SeedableRng;
use rayon::prelude::*;

use super::controls::{Controls, Progress};
use crate::error::{Error, Result};
use crate::qubo::Qubo;

const OBSERVE_EVERY: Duration = Duration::from_millis(10);

pub(crate) struct Run<'a> {
    pub(crate) controls: &'a Controls,
    began: Instant,
    stopped: AtomicBool,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    best_energy: Option<f64>,
    fraction: f64,
    /// The schedules that the run plans, if it has said, and how many of them are done.
    schedules: Option<usize>,
    schedules_done: f64,
    observed_at: Option<Duration>,
}

impl<'a> Run<'a> {
    /// Starts the clock, once the controls are known to fit `qubo`.
    pub(crate) fn begin(qubo: &Qubo, controls: &'a Controls) -> Result<Self> {
        let bits = qubo.num_bits();
        if let Some(given) = controls.start.as_ref().map(Vec::len).filter(|&n| n != bits) {
            return Err(Error::invalid(format!(
                "the start point has {given} bits, but the QUBO has {bits}"
            )));
        }
        if controls.target.is_some_and(f64::is_nan) {
            return Err(Error::invalid("the target energy is NaN"));
        }
        Ok(Self::new(controls))
    }

    /// Starts the clock.
    pub(crate) fn new(controls: &'a Controls) -> Self {
        Self {
            controls,
            began: Instant::now(),
            stopped: AtomicBool::new(false),
            seen: Mutex::default(),
        }
    }

    /// Ends the run on every thread.
    pub(crate) fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// The time left, if there is a limit.
    pub(crate) fn remaining(&self) -> Option<Duration> {
        Some(
            self.controls
                .time_limit?
                .saturating_sub(self.began.elapsed()),
        )
    }

    /// Whether there is a time limit that the run should use up.
    pub(crate) fn fills_time(&self) -> bool {
        self.controls.time_limit.is_some() && !self.controls.may_end_early
    }

    /// Notes an energy that was reached, and the share of the planned work that is done.
    pub(crate) fn record(&self, energy: f64, fraction: f64) {
        if let Ok(mut seen) = self.seen.lock() {
            seen.best_energy = Some(seen.best_energy.map_or(energy, |best| best.min(energy)));
            seen.fraction = seen.fraction.max(fraction);
        }
    }

    /// Notes the share of the planned work that is done, before there is any energy to record.
    pub(crate) fn advance(&self, fraction: f64) {
        if let Ok(mut seen) = self.seen.lock() {
            seen.fraction = seen.fraction.max(fraction);
        }
    }

    /// Declares that the work is `count` schedules, so that each [`Pace`] can report its share.
    pub(crate) fn plan_schedules(&self, count: usize) {
        if let Ok(mut seen) = self.seen.lock() {
            seen.schedules = Some(count);
        }
    }

    fn note_schedule(&self, share: f64) {
        if self.controls.observer.is_some()
            && let Ok(mut seen) = self.seen.lock()
            && let Some(count) = seen.schedules
        {
            seen.schedules_done += share;
            seen.fraction = seen.fraction.max(seen.schedules_done / count as f64);
        }
    }

    /// Whether a target or an observer needs energies before the run ends.
    pub(crate) fn is_watched(&self) -> bool {
        self.controls.target.is_some() || self.controls.observer.is_some()
    }

    /// Notes a promising state in mid-search, and returns whether it meets the target.
    pub(crate) fn offer(&self, qubo: &Qubo, bits: &[bool]) -> bool {
        if !self.is_watched() {
            return false;
        }
        let energy = qubo.energy(bits);
        self.record(energy, 0.0);
        self.meets_target(energy)
    }

    pub(crate) fn meets_target(&self, energy: f64) -> bool {
        self.controls.target.is_some_and(|target| energy <= target)
    }

    /// Whether to stop now. Call it about once a millisecond, from any thread.
    ///
    /// A met target counts only under a time limit. Without one the answer must not depend on
    /// which thread gets there first, so the caller checks [`Run::meets_target`] between batches.
    pub(crate) fn is_over(&self) -> bool {
        if self.stopped.load(Ordering::Relaxed) {
            return true;
        }
        let elapsed = self.began.elapsed();
        let limit = self.controls.time_limit;
        let mut over = limit.is_some_and(|limit| elapsed >= limit);
        if let Ok(mut seen) = self.seen.try_lock() {
            over |= limit.is_some() && seen.best_energy.is_some_and(|e| self.meets_target(e));
            if let Some(observer) = &self.controls.observer
                && seen
                    .observed_at
                    .is_none_or(|at| elapsed >= at + OBSERVE_EVERY)
            {
                seen.observed_at = Some(elapsed);
                let fraction = limit.map_or(seen.fraction, |l| elapsed.div_duration_f64(l));
                let progress = Progress {
                    elapsed,
                    fraction: fraction.min(1.0),
                    best_energy: seen.best_energy,
                };
                over |= observer(&progress).is_break();
            }
        }
        self.stopped.fetch_or(over, Ordering::Relaxed) || over
    }

    /// The random stream with this number. It depends on the seed alone, never on a thread.
    pub(crate) fn stream(&self, number: u64) -> Xoshiro256PlusPlus {
        // An odd multiplier keeps the streams of neighbouring seeds apart.
        let seed = self.controls.seed.wrapping_mul(0xD134_2543_DE82_EF95);
        Xoshiro256PlusPlus::seed_from_u64(seed.wrapping_add(number))
    }

    pub(crate) fn threads(&self) -> usize {
        let all = rayon::current_num_threads();
        self.controls
            .threads
            .map_or(all, |threads| threads.min(all))
    }

    /// The results of `job(0)` to `job(count − 1)` in order, run on the threads allowed.
    pub(crate) fn map<T: Send>(&self, count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let workers = self.threads().min(count);
        if workers <= 1 {
            return (0..count).map(job).collect();
        }
        let results: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::new(None)).collect();
        share_out(count, workers, &|index| {
            let result = job(index);
            if let Ok(mut slot) = results[index].lock() {
                *slot = Some(result);
            }
        });
        let results = results.into_iter();
        results.filter_map(|slot| slot.into_inner().ok()?).collect()
    }
}

/// Runs the jobs in order on `workers` threads. It is not generic, so that it is compiled once.
fn share_out(count: usize, workers: usize, job: &(dyn Fn(usize) + Sync)) {
    let jobs = Mutex::new(0..count);
    let next = || jobs.lock().ok()?.next();
    (0..workers)
        .into_par_iter()
        .for_each(|_| std::iter::from_fn(next).for_each(job));
}

/// The progress, from 0 to 1, at each step of a schedule. It skips ahead when the time limit would
/// come first, so that the schedule is still completed, and ends when the run is over.
pub(crate) struct Pace<'a> {
    run: &'a Run<'a>,
    steps: usize,
    step: usize,
    /// The step that the run last heard of.
    noted: usize,
    steps_between_checks: usize,
    until_check: usize,
    /// The time that was left at the first step.
    allowed: Option<Duration>,
}

impl<'a> Pace<'a> {
    /// Steps of about this much work in all take a fraction of a millisecond.
    const WORK_BETWEEN_CHECKS: usize = 1 << 18;

    /// The share of the remaining time that a schedule may fill; the rest is for what follows it.
    const SHARE: f64 = 0.9;

    /// `work` is the cost of one step, in nanoseconds or so.
    pub(crate) fn new(run: &'a Run<'a>, steps: usize, work: usize) -> Self {
        Self {
            run,
            steps,
            step: 0,
            noted: 0,
            steps_between_checks: Self::WORK_BETWEEN_CHECKS / work.max(1),
            until_check: 0,
            allowed: run.remaining(),
        }
    }
}

impl Iterator for Pace<'_> {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        if self.until_check == 0 {
            self.until_check = self.steps_between_checks.max(1);
            let taken = self.step - std::mem::replace(&mut self.noted, self.step);
            self.run.note_schedule(taken as f64 / self.steps as f64);
            if self.run.is_over() {
                self.step = self.steps;
            } else if let (Some(allowed), Some(left)) = (self.allowed, self.run.remaining()) {
                let spent = (1.0 - left.div_duration_f64(allowed)) / Self::SHARE;
                self.step = self.step.max((spent * self.steps as f64) as usize);
            }
        }
        self.until_check -= 1;
        (self.step < self.steps).then(|| {
            self.step += 1;
            self.step as f64 / self.steps as f64
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_schedule_stays_ended_once_the_time_is_up() {
        let controls = Controls {
            time_limit: Some(Duration::ZERO),
            ..Controls::default()
        };
        let run = Run::begin(&Qubo::new(0, 0.0, []).unwrap(), &controls).unwrap();
        let mut pace = Pace::new(&run, 1000, 1);
        assert_eq!([pace.next(), pace.next()], [None, None]);
    }
}
