//! The choice between handing QUBOs to a sampler and searching the model itself.

use super::search::search;
use super::session::Session;
use super::shape::suits_tables;
use super::solution::Source;
use super::solver::Wanted;
use crate::compile::with_finite_bounds;
use crate::error::Result;
use crate::model::{Candidate, Problem};
use crate::qubo::Qubo;
use crate::run::{Controls, Run};
use crate::samplers::{Sampler, Samples};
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
    let wants_several = matches!(job.wanted, Wanted::Best(2..));
    if job.sampler.is_auto() && job.classical && (wants_several || !suits_tables(job.problem)) {
        return search_the_model(&job);
    }
    sample_tables(job)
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
    let sampler = Overridden(job.sampler, &job.controls);
    let keep_all = job.wanted != Wanted::Best(1);
    let mut session = Session::new(problem, &sampler, keep_all);
    for start in job.starts {
        session.consider(start)?;
    }
    search(&mut session)?;
    // A weight of the user's that proves too low must not cost them the answer.
    let proven = (session.was_misled && job.wanted != Wanted::All && !session.is_over())
        .then(|| problem.with_proven_weights())
        .flatten();
    if let Some(proven) = &proven {
        session.problem = proven;
        search(&mut session)?;
    }
    let ranked = session.pool.into_ranked().into_iter();
    Ok(Found {
        ranked: ranked.map(|point| (point, Source::Sampler)).collect(),
        bound: f64::NEG_INFINITY,
        rounds: session.rounds,
    })
}

/// A sampler under other controls than its own.
struct Overridden<'a>(&'a dyn Sampler, &'a Controls);

impl Sampler for Overridden<'_> {
    fn sample(&self, qubo: &Qubo) -> Result<Samples> {
        self.0.sample_under(qubo, self.1)
    }

    fn controls(&self) -> Option<&Controls> {
        Some(self.1)
    }

    fn sample_under(&self, qubo: &Qubo, controls: &Controls) -> Result<Samples> {
        self.0.sample_under(qubo, controls)
    }
}
