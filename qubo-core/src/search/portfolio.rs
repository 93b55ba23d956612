//! The way into the search: presolve, the choice of workers, and what they have proven.

use super::exact;
use super::presolve::{Presolved, presolve};
use super::reals::Reals;
use super::scheduler::Scheduler;
use super::worker::{Task, Worker};
use crate::error::Result;
use crate::model::{Candidate, Problem};
use crate::run::Run;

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
    let Presolved { domains, network } = presolve(problem, &|| run.is_over())?;
    let task = Task {
        problem,
        domains: &domains,
        wanted,
        run,
    };
    let mut workers = workers(task);
    workers.extend(
        network
            .into_iter()
            .flat_map(|network| exact::workers(task, network)),
    );
    Scheduler::new(task, workers, starts)?.run()
}

/// The methods that suit the task.
fn workers(task: Task<'_>) -> Vec<Box<dyn Worker + '_>> {
    let mut workers: Vec<Box<dyn Worker>> = Vec::new();
    if let Some(reals) = Reals::new(task) {
        workers.push(Box::new(reals));
    }
    workers
}
