//! The choice between handing QUBOs to a sampler and searching the model itself.

use super::session::Session;
use super::shape::suits_tables;
use super::solution::Source;
use super::solver::Wanted;
use super::{rounds, series};
use crate::compile::with_finite_bounds;
use crate::error::Result;
use crate::model::{Candidate, Problem};
use crate::run::{Controls, Run};
use crate::samplers::Sampler;
use crate::search::{self, Outcome, Request};

/// How many points `sample` returns from a search on the model.
const SAMPLED_POINTS: usize = 64;

/// One solve, with its settings resolved.
pub(super) struct Job<'a> {
    pub(super) problem: &'a Problem,
    pub(super) sampler: &'a dyn Sampler,
    /// The sampler's own, as overridden by the solver's. The target is a cost.
    pub(super) controls: Controls,
    pub(super) starts: Vec<Vec<f64>>,
    pub(super) wanted: Wanted,
    /// Whether a point may come from anything but the sampler.
    pub(super) classical: bool,
}

/// The end of a solve.
pub(super) struct Found {
    /// Distinct points, best first.
    pub(super) ranked: Vec<(Candidate, Source)>,
    /// As [`Outcome::bound`].
    pub(super) bound: f64,
    pub(super) rounds: usize,
}

pub(super) fn solve(job: Job) -> Result<Found> {
    let problem = job.problem;
    let mut found = solve_by_either_road(job)?;
    // A proof compares exact costs, which the cost as it was written may be far from.
    if let Some((best, _)) = found.ranked.first()
        && best.score.is_feasible()
        && best.score.cost <= found.bound
        && problem.cost_cancels_at(&best.point)
    {
        found.bound = f64::NEG_INFINITY;
    }
    Ok(found)
}

fn solve_by_either_road(job: Job) -> Result<Found> {
    let wants_several = matches!(job.wanted, Wanted::Best(2..));
    if job.sampler.is_auto() && job.classical && (wants_several || !suits_tables(job.problem)) {
        return search_the_model(&job);
    }
    let problem = job.problem;
    let mut found = problem.without_unsound_proof(sample_tables(job))?;
    if found.bound == f64::INFINITY && problem.unprovable().is_some() {
        found.bound = f64::NEG_INFINITY;
    }
    Ok(found)
}

fn search_the_model(job: &Job) -> Result<Found> {
    let request = Request {
        problem: job.problem,
        starts: job.starts.clone(),
        wanted: match job.wanted {
            Wanted::Best(count) => count,
            Wanted::All => SAMPLED_POINTS,
        },
    };
    let Outcome { ranked, bound } = search::search(request, &Run::new(&job.controls))?;
    let classical = |candidate| (candidate, Source::Classical);
    Ok(Found {
        ranked: ranked.into_iter().map(classical).collect(),
        bound,
        rounds: 0,
    })
}

fn sample_tables(job: Job) -> Result<Found> {
    let bounded = with_finite_bounds(job.problem)?;
    let problem = bounded.as_ref().unwrap_or(job.problem);
    let proven = problem.with_proven_weights();
    let keep_all = job.wanted != Wanted::Best(1);
    let mut session = Session::new(problem, job.sampler, &job.controls, keep_all, job.classical);
    for start in job.starts {
        session.consider(start)?;
    }
    let may_search = job.sampler.is_auto() && job.classical && job.wanted != Wanted::All;
    let is_searched =
        may_search && !problem.graph.wrappers.is_empty() && series::search(&mut session)?;
    let mut outcome = match is_searched {
        true => Ok(()),
        false => rounds::run(&mut session),
    };
    // A weight of the user's that proves too low must not cost them the answer.
    if let Some(proven) = &proven
        && outcome.is_ok()
        && session.was_misled
        && job.wanted != Wanted::All
        && !session.is_over()
    {
        session.problem = proven;
        outcome = rounds::run(&mut session);
    }
    Ok(Found {
        bound: session.bound,
        rounds: session.rounds,
        ranked: session.finish(outcome)?,
    })
}
