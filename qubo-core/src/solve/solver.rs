//! The settings of one solve.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use super::faults;
use super::model::Model;
use super::road::{self, Job};
use super::solution::{Solution, Source};
use super::start::{completed, with_fixed};
use crate::error::{Error, Result};
use crate::model::Assignment;
use crate::run::{Controls, Observer, Progress};
use crate::samplers::{Auto, Sampler};

/// The settings of one solve, from [`Model::solver`]. Each replaces the sampler's own.
///
/// ```
/// use qubo_core::{Builder, Domain};
///
/// let builder = Builder::new();
/// let x = builder.variable("x", Domain::int(0, 9));
/// let y = builder.variable("y", Domain::int(0, 9));
/// builder.require((x + y).le(10));
/// builder.maximize(x * y);
/// let model = builder.finish(move |values| (values.int(x), values.int(y)))?;
///
/// assert_eq!(*model.solver().seed(1).solve()?, (5, 5));
/// assert_eq!(*model.solver().fix([("x", 3.0)]).solve()?, (3, 7));
/// # Ok::<(), qubo_core::Error>(())
/// ```
#[must_use = "nothing is solved until `solve` or `best` is called"]
pub struct Solver<'a, T> {
    model: &'a Model<T>,
    sampler: Box<dyn Sampler + 'a>,
    seed: Option<u64>,
    threads: Option<usize>,
    time_limit: Option<Duration>,
    target: Option<f64>,
    max_calls: Option<usize>,
    observer: Option<Observer>,
    start: Assignment,
    fixed: Assignment,
    classical: bool,
}

/// Which points a solve returns.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Best(usize),
    /// All that the sampler finds, infeasible ones too.
    All,
}

impl<'a, T> Solver<'a, T> {
    pub(super) fn new(model: &'a Model<T>) -> Self {
        Self {
            model,
            sampler: Box::new(Auto::new()),
            seed: None,
            threads: None,
            time_limit: None,
            target: None,
            max_calls: None,
            observer: None,
            start: Assignment::default(),
            fixed: Assignment::default(),
            classical: true,
        }
    }

    /// Searches for this long, compiling included, unless there is a proof sooner.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Sets the seed. With one seed and no time limit, every solve gives the same answer.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Uses at most this many threads. The default, and 0, use every core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Stops at a feasible point whose objective is this or better.
    pub fn target(mut self, objective: f64) -> Self {
        self.target = Some(objective);
        self
    }

    /// Begins at these values; if they are a feasible point, the answer is no worse.
    ///
    /// They may be partial, or come from another model: names that this one lacks are passed over,
    /// and a value outside its domain gives way to the nearest within.
    pub fn start(mut self, assignment: &Assignment) -> Self {
        self.start = assignment.clone();
        self
    }

    /// Holds these variables at these values. The status and the bound then speak of the rest.
    pub fn fix<S: Into<String>>(mut self, values: impl IntoIterator<Item = (S, f64)>) -> Self {
        let named = values.into_iter().map(|(name, value)| (name.into(), value));
        self.fixed = self.fixed.into_iter().chain(named).collect();
        self
    }

    /// Hands QUBOs to this sampler, in place of [`Auto`].
    pub fn sampler(mut self, sampler: &'a (impl Sampler + ?Sized)) -> Self {
        self.sampler = Box::new(sampler);
        self
    }

    /// Calls the sampler at most this often.
    pub fn max_calls(mut self, calls: usize) -> Self {
        self.max_calls = Some(calls);
        self
    }

    /// With `false`, the answer is a point that the sampler returned, and no classical step's.
    pub fn classical(mut self, allowed: bool) -> Self {
        self.classical = allowed;
        self
    }

    /// Calls `observer` many times a second. `Break` ends the solve with the best so far. The
    /// energy that it sees is the objective, negated for `maximize`.
    pub fn on_progress(
        mut self,
        observer: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// The best feasible point found, or an error that says whether there is provably none.
    pub fn solve(&self) -> Result<Solution<T>> {
        Ok(self.best(1)?.swap_remove(0))
    }

    /// The best `count` distinct feasible points found, best first. There is at least one.
    pub fn best(&self, count: usize) -> Result<Vec<Solution<T>>> {
        if count == 0 {
            return Err(Error::invalid(
                "`best(0)` asks for no point; ask for at least 1",
            ));
        }
        self.solutions(Wanted::Best(count))
    }

    pub(super) fn solutions(&self, wanted: Wanted) -> Result<Vec<Solution<T>>> {
        let (model, controls) = (self.model, self.controls()?);
        let fixed = self.fixed.partial_point(model.problem())?;
        let problem = with_fixed(model.problem(), &fixed);
        let mut starts = Vec::from_iter(completed(model.problem(), &self.start, &fixed)?);
        if let Some(bits) = &controls.start {
            starts.push(model.point_of(bits)?);
        }
        let mut found = road::solve(Job {
            problem: &problem,
            sampler: &*self.sampler,
            controls,
            starts,
            wanted,
            classical: self.classical,
        })?;
        if let Wanted::Best(count) = wanted {
            let feasible = (found.ranked).partition_point(|(c, _)| c.score.is_feasible());
            if feasible == 0 {
                let closest = found.ranked.first().map(|(c, _)| &c.point[..]);
                let is_proven = found.bound == f64::INFINITY;
                return Err(faults::no_solution(&problem, closest, is_proven));
            }
            found.ranked.truncate(feasible.min(count));
        }
        let sign = problem.objective.sign();
        let solution = |(candidate, source): &(crate::model::Candidate, Source)| {
            Ok(Solution {
                is_optimal: candidate.score.cost <= found.bound,
                bound: (found.bound.is_finite()).then_some(sign * found.bound + 0.0),
                source: *source,
                ..model.solution(&candidate.point, found.rounds)?
            })
        };
        found.ranked.iter().map(solution).collect()
    }

    fn controls(&self) -> Result<Controls> {
        let own = self.sampler.controls().cloned().unwrap_or_default();
        let sign = self.model.problem().objective.sign();
        let target = self.target.map(|target| sign * target).or(own.target);
        if target.is_some_and(f64::is_nan) {
            return Err(Error::invalid("the target is NaN; give a number"));
        }
        if self.max_calls == Some(0) {
            return Err(Error::invalid(
                "`max_calls(0)` allows no call; allow at least 1",
            ));
        }
        Ok(Controls {
            seed: self.seed.unwrap_or(own.seed),
            threads: (self.threads.or(own.threads)).filter(|&threads| threads > 0),
            time_limit: self.time_limit.or(own.time_limit),
            max_calls: self.max_calls.or(own.max_calls),
            observer: self.observer.clone().or(own.observer.clone()),
            target,
            ..own
        })
    }
}

impl<T> fmt::Debug for Solver<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solver")
            .field("model", self.model)
            .field("time_limit", &self.time_limit)
            .field("target", &self.target)
            .finish_non_exhaustive()
    }
}
