//! The way into the search: presolve, the choice of workers, and what they have proven.

use std::time::Duration;

use super::exact;
use super::local::LocalSearch;
use super::presolve::{Reduction, presolve};
use super::reals::Reals;
use super::scheduler::Scheduler;
use super::worker::{Task, Worker};
use crate::error::Result;
use crate::model::{Candidate, Problem};
use crate::run::Run;

/// A graph with more nodes than this is presolved only if there is this much time for each, which is
/// ten times what presolve takes. Its system would be too large for a tree search anyway.
const ALWAYS_PRESOLVED: usize = 1 << 20;
const TIME_PER_NODE: Duration = Duration::from_micros(5);

/// What to search for.
pub(crate) struct Request<'a> {
    pub(crate) problem: &'a Problem,
    /// Points to begin from, which may be infeasible.
    pub(crate) starts: Vec<Vec<f64>>,
    /// How many of the best distinct points to keep; at least 1.
    pub(crate) wanted: usize,
}

/// The end of a search.
pub(crate) struct Outcome {
    /// The best distinct points, best first. Infeasible ones come last.
    pub(crate) ranked: Vec<Candidate>,
    /// No feasible point costs less. It is infinite if there is no feasible point, and the cost of
    /// the best point if that is optimal.
    pub(crate) bound: f64,
}

/// Searches until there is a proof, the run is over, or without a time limit the workers converge.
pub(crate) fn search(request: Request, run: &Run) -> Result<Outcome> {
    let Request {
        problem,
        starts,
        wanted,
    } = request;
    let Reduction { domains, system } = match affords_presolve(problem, run) {
        true => presolve(problem, &|| run.is_over())?,
        false => Reduction::none(problem),
    };
    let task = Task {
        problem,
        domains: &domains,
        wanted,
        run,
    };
    let local = LocalSearch::new(task);
    let mut workers = workers(task);
    workers.extend(
        system
            .into_iter()
            .flat_map(|system| exact::workers(task, system)),
    );
    workers.extend(local.iter().flat_map(LocalSearch::workers));
    Scheduler::new(task, workers, starts)?.run()
}

/// Reals need the presolved system for their LP, whatever it costs.
fn affords_presolve(problem: &Problem, run: &Run) -> bool {
    let nodes = problem.graph.len();
    nodes <= ALWAYS_PRESOLVED
        || problem.declarations.iter().any(|d| d.interval.is_some())
        || (run.remaining()).is_none_or(|left| left >= TIME_PER_NODE * nodes as u32)
}

/// A function from the number of a read, and perhaps a start, to the best point of one anneal.
type AnnealRead<'a> = &'a (dyn Fn(u64, Option<&[f64]>) -> Vec<f64> + Sync);

/// Lends `sample` independent anneals of `problem`, of so many `sweeps` each.
pub(crate) fn with_anneals<T>(
    problem: &Problem,
    run: &Run,
    sweeps: usize,
    sample: &dyn Fn(AnnealRead) -> T,
) -> T {
    let domains = Reduction::none(problem).domains;
    let local = LocalSearch::new(Task {
        problem,
        domains: &domains,
        wanted: 1,
        run,
    });
    sample(&|read, start| match (&local, start) {
        (Some(local), _) => local.anneal(sweeps, start, read),
        (None, Some(start)) => start.to_vec(),
        (None, None) => problem.first_point(),
    })
}

/// The methods that suit the task.
fn workers(task: Task<'_>) -> Vec<Box<dyn Worker + '_>> {
    let mut workers: Vec<Box<dyn Worker>> = Vec::new();
    if let Some(reals) = Reals::new(task) {
        workers.push(Box::new(reals));
    }
    workers
}
