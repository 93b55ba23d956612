//! One round of `solve`: lower a problem, sample its parts, and score the points that come back.

use super::session::{Effort, Session};
use crate::compile::approximate::{Approximation, Purpose, approximate};
use crate::compile::check_possible;
use crate::compile::encode::{Encoded, encode};
use crate::compile::presolve::{Part, Presolved, presolve};
use crate::compile::quadratize::quadratize;
use crate::error::Result;
use crate::model::Candidate;
use crate::model::Problem;
use crate::order::Order;
use crate::qubo::{Bit, Qubo, Structure};

/// Samples are scored until this many graph nodes have been evaluated, or they run out.
const SCORING_WORK: usize = 1 << 19;

/// A problem that is ready for the sampler.
pub(super) struct Round<'a> {
    approximation: Approximation<'a>,
    encoded: Encoded,
}

impl<'a> Round<'a> {
    /// Lowers `problem`, taking any series about `centre`.
    pub(super) fn new(problem: &'a Problem, centre: Option<&[f64]>) -> Result<Self> {
        let approximation = approximate(
            problem,
            Purpose {
                is_round: true,
                centre,
                without_walls: true,
                ..Purpose::default()
            },
        )?;
        let encoded = encode(&approximation.problem)?;
        Ok(Self {
            approximation,
            encoded,
        })
    }

    /// Whether the QUBO's minimum is the problem's.
    pub(super) fn is_exact(&self) -> bool {
        self.approximation.error_bound == Some(0.0)
            && self.approximation.inexact_requirements.is_empty()
            && self.encoded.legend.inexact.is_empty()
    }

    pub(super) fn follows_centre(&self) -> bool {
        self.approximation.follows_centre
    }

    pub(super) fn check_possible(&self) -> Result<()> {
        if !self.approximation.inexact_requirements.is_empty() {
            return Ok(());
        }
        check_possible(&self.approximation.problem, &self.encoded.legend)
    }

    /// The points found, best first. With `energy_is_cost`, the user's target applies to the QUBO.
    pub(super) fn run(
        self,
        session: &mut Session,
        effort: Effort,
        start: Option<&[f64]>,
        energy_is_cost: bool,
    ) -> Result<Vec<Candidate>> {
        let Encoded { structure, legend } = self.encoded;
        let (problem, layout) = (&*self.approximation.problem, &legend.layout);
        let keep_all = session.pool.all.is_some();
        // Presolve keeps one optimum, and would hide the other points from `sample`.
        let presolved = if keep_all {
            whole(structure)
        } else {
            presolve(structure)
        };
        let start = start.map(|point| layout.write(problem, point));
        let states = sample_parts(session, presolved, effort, start.as_deref(), energy_is_cost)?;
        session.rounds += 1;

        let wanted = if keep_all {
            usize::MAX
        } else {
            (SCORING_WORK / session.problem.graph.len()).clamp(2, 64)
        };
        let mut candidates = Vec::new();
        for state in states.take(wanted) {
            let mut point = layout.read(problem, &state).point;
            point.truncate(session.problem.variables.len());
            candidates.push(session.consider(point)?);
        }
        session.was_misled |= (candidates.first()).is_some_and(|first| !first.score.is_feasible());
        candidates.order_by(|a, b| a.score.rank(b.score));
        Ok(candidates)
    }
}

fn whole(structure: Structure) -> Presolved {
    let decision_bits = (0..structure.decision_bits as Bit).collect();
    Presolved {
        fixed: vec![false; structure.decision_bits],
        offset: 0.0,
        parts: vec![Part {
            structure,
            decision_bits,
        }],
    }
}

/// Assignments of the decision bits: the best sample of each part, then the second best, and so on.
fn sample_parts(
    session: &mut Session,
    Presolved {
        fixed,
        mut offset,
        parts,
    }: Presolved,
    effort: Effort,
    start: Option<&[bool]>,
    energy_is_cost: bool,
) -> Result<impl Iterator<Item = Vec<bool>> + use<>> {
    if parts.is_empty() {
        // A sampler that cannot run should say so, whatever the data.
        session.sample(
            &Qubo::new(0, offset, [])?,
            Effort::up_to(effort.share),
            None,
            None,
        )?;
    }
    let mut bits_left: usize = parts.iter().map(|part| part.decision_bits.len()).sum();
    let mut share_left = effort.share;
    let mut sampled = Vec::new();
    for Part {
        structure,
        decision_bits,
    } in parts
    {
        let qubo =
            quadratize(structure).map_err(|error| error.at(session.problem.objective.site))?;
        let start = start.map(|start| {
            let mut bits = decision_bits
                .iter()
                .map(|&bit| start[bit as usize])
                .collect();
            qubo.complete(&mut bits);
            bits
        });
        let is_last = decision_bits.len() == bits_left;
        let share = if is_last {
            share_left
        } else {
            share_left * decision_bits.len() as f64 / bits_left as f64
        };
        let samples = session.sample(
            &qubo,
            Effort { share, ..effort },
            start,
            (energy_is_cost && is_last).then_some(offset),
        )?;
        // Shares are of the time that is left, which this part has just shortened.
        share_left = ((share_left - share) / (1.0 - share))
            .clamp(0.0, 1.0)
            .max(0.0);
        bits_left -= decision_bits.len();
        offset += samples.best().energy();
        check_width(&samples, &qubo)?;
        sampled.push((decision_bits, samples));
    }
    let ranks = sampled
        .iter()
        .map(|(_, samples)| samples.len())
        .max()
        .unwrap_or(1);
    Ok((0..ranks).map(move |rank| {
        let mut state = fixed.clone();
        for (decision_bits, samples) in &sampled {
            let sample = samples.get(rank).unwrap_or(samples.best());
            decision_bits
                .iter()
                .zip(sample.bits())
                .for_each(|(&bit, &on)| state[bit as usize] = on);
        }
        state
    }))
}

/// A sampler of the user's could return the samples of another QUBO.
fn check_width(samples: &crate::samplers::Samples, qubo: &Qubo) -> Result<()> {
    qubo.try_energy(samples.best().bits()).map(drop)
}
