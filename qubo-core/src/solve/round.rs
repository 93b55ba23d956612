//! One round of `solve`: lower a problem, sample its parts, and score the points that come back.

use std::cell::Cell;

use super::calls::{Answer, CallBudget, SIMULATED_BITS, call};
use super::session::{Effort, Session};
use super::solution::Source;
use crate::compile::approximate::{Approximation, Purpose, approximate};
use crate::compile::check_possible;
use crate::compile::encode::{Encoded, Reading, encode};
use crate::compile::presolve::{Part, Presolved, presolve, summary};
use crate::compile::quadratize::quadratize;
use crate::error::Result;
use crate::model::{Candidate, Problem};
use crate::order::Order;
use crate::qubo::{Bit, Qubo, Structure};
use crate::samplers::Sight;

/// Samples are scored until this many graph nodes have been evaluated, or they run out.
const SCORING_WORK: usize = 1 << 19;

/// The steps of lowering between looks at the clock. A small model gets its table, and so
/// an answer, however little time there is.
const UNTIMED_STEPS: usize = 256;

/// A problem that is ready for the sampler.
pub(super) struct Round<'a> {
    approximation: Approximation<'a>,
    encoded: Encoded,
}

impl<'a> Round<'a> {
    /// Lowers `problem` in few bits, taking any series about `centre`.
    pub(super) fn new(
        session: &Session,
        problem: &'a Problem,
        centre: Option<&[f64]>,
    ) -> Result<Self> {
        Self::lowered(session, problem, centre, true)
    }

    /// As [`Round::new`], but over domain walls if the sampler has to flip single bits. A table
    /// that is small enough for a simulator stays so.
    pub(super) fn for_sampler(
        session: &Session,
        problem: &'a Problem,
        centre: Option<&[f64]>,
    ) -> Result<Self> {
        let compact = Self::new(session, problem, centre)?;
        let is_small =
            compact.encoded.structure.num_bits() <= SIMULATED_BITS || session.capacity().is_some();
        if session.sight() != Sight::Terms || is_small || compact.approximation.choices.is_empty() {
            return Ok(compact);
        }
        Self::lowered(session, problem, centre, false)
    }

    fn lowered(
        session: &Session,
        problem: &'a Problem,
        centre: Option<&[f64]>,
        without_walls: bool,
    ) -> Result<Self> {
        let steps = Cell::new(0usize);
        let is_over = || {
            steps.set(steps.get() + 1);
            steps.get().is_multiple_of(UNTIMED_STEPS) && session.is_halted()
        };
        let purpose = Purpose {
            is_round: true,
            centre,
            without_walls,
            is_over: Some(&is_over),
            ..Purpose::default()
        };
        let approximation = approximate(problem, purpose)?;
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

    /// Whether the sampler can hold each table that [`Round::run`] would hand it with this `effort`.
    pub(super) fn fits(&self, session: &Session, effort: Effort) -> Result<bool> {
        let Some(capacity) = session.capacity() else {
            return Ok(true);
        };
        let structure = self.encoded.structure.clone();
        for Part { structure, .. } in divided(structure, session, calls_for(session, effort)).parts
        {
            if structure.num_bits() > capacity || quadratize(structure)?.num_bits() > capacity {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn follows_centre(&self) -> bool {
        self.approximation.follows_centre
    }

    pub(super) fn check_possible(&self) -> Result<()> {
        if !self.approximation.inexact_requirements.is_empty() {
            return Ok(());
        }
        check_possible(&self.approximation, &self.encoded.legend)
    }

    /// The points found, best first; none if the sampler may not be called again. With
    /// `energy_is_cost`, the user's target applies to the QUBO, and its minimum is a bound.
    pub(super) fn run(
        self,
        session: &mut Session,
        effort: Effort,
        start: Option<&[f64]>,
        energy_is_cost: bool,
    ) -> Result<Vec<Candidate>> {
        session.is_round_proven = false;
        if !session.can_call() {
            return Ok(Vec::new());
        }
        let constraints = &self.encoded.structure.constraints;
        let is_faithful = self.is_exact() && constraints.iter().all(|c| c.is_proven);
        let Encoded { structure, legend } = self.encoded;
        let (problem, layout) = (&*self.approximation.problem, &legend.layout);
        let keep_all = session.pool.all.is_some();
        let calls = calls_for(session, effort);
        let start = start.map(|point| layout.write(problem, point));
        let request = CallBudget {
            effort,
            calls,
            start: start.as_deref(),
            offset: energy_is_cost.then_some(0.0),
        };
        let presolved = divided(structure, session, calls);
        let answers = call_parts(session, presolved, &request)?;
        session.rounds += 1;

        let wanted = if keep_all {
            usize::MAX
        } else {
            (SCORING_WORK / session.problem.graph.len()).clamp(2, 64)
        };
        let mut candidates = Vec::new();
        for state in answers.states().take(wanted) {
            let Reading { mut point, invalid } = layout.read(problem, &state);
            point.truncate(session.problem.variables.len());
            // Reading an invalid codeword as a nearby value is a classical repair.
            let is_sampled =
                invalid.is_empty() && answers.parts.iter().any(|part| part.1.is_sampled);
            let source = if is_sampled {
                Source::Sampler
            } else {
                Source::Classical
            };
            candidates.push(session.consider_from(point, source)?);
        }
        session.was_misled |= (candidates.first()).is_some_and(|first| !first.score.is_feasible());
        candidates.order_by(|a, b| a.score.rank(b.score));
        session.is_round_proven = is_faithful
            && session.sight() == Sight::EveryState
            && answers.parts.iter().all(|part| part.1.is_minimum);
        if energy_is_cost {
            session.claim_optimum();
        }
        Ok(candidates)
    }
}

/// A round's share of the user's cap on calls.
fn calls_for(session: &Session, effort: Effort) -> Option<usize> {
    (session.calls_left()).map(|left| (left as f64 * effort.share).ceil().max(1.0) as usize)
}

/// The parts to sample. Presolve keeps one optimum only, and is a classical step.
fn divided(structure: Structure, session: &Session, calls: Option<usize>) -> Presolved {
    let is_allowed = session.pool.all.is_none() && session.allows_classical();
    // Each part takes a call.
    if is_allowed && calls.is_none_or(|calls| summary(&structure).1 <= calls) {
        presolve(structure)
    } else {
        Presolved::whole(structure)
    }
}

/// What the sampler made of each part.
struct Answers {
    fixed: Vec<bool>,
    /// Each with the decision bits that it stands for.
    parts: Vec<(Vec<Bit>, Answer)>,
}

impl Answers {
    /// Assignments of the decision bits: the best of each part, then the second best, and so on.
    fn states(&self) -> impl Iterator<Item = Vec<bool>> {
        let ranks = self.parts.iter().map(|part| part.1.states.len()).max();
        (0..ranks.unwrap_or(1)).map(|rank| {
            let mut state = self.fixed.clone();
            for (bits, Answer { states, .. }) in &self.parts {
                let own = states.get(rank).unwrap_or(&states[0]);
                (bits.iter().zip(own)).for_each(|(&bit, &on)| state[bit.index()] = on);
            }
            state
        })
    }
}

/// Shares the time and the calls of `whole` out among the parts.
fn call_parts(session: &mut Session, presolved: Presolved, whole: &CallBudget) -> Result<Answers> {
    let Presolved {
        fixed,
        mut offset,
        parts,
    } = presolved;
    if parts.is_empty() && session.sight() != Sight::Terms {
        // A sampler of ours whose settings are wrong should say so, whatever the data.
        let effort = Effort::up_to(whole.effort.share);
        session.sample(&Qubo::new(0, offset, [])?, effort, None, None, None)?;
    }
    let mut bits_left: usize = parts.iter().map(|part| part.decision_bits.len()).sum();
    let (deadline, count) = (session.deadline(whole.effort.share), parts.len());
    let mut answers = Vec::new();
    for Part {
        structure,
        decision_bits,
    } in parts
    {
        if let Some(failure) = session.failure.take() {
            return Err(failure);
        }
        let is_last = answers.len() + 1 == count;
        let part = if is_last {
            1.0
        } else {
            decision_bits.len() as f64 / bits_left.max(1) as f64
        };
        let start: Option<Vec<bool>> = (whole.start).map(|start| {
            decision_bits
                .iter()
                .map(|&bit| start[bit.index()])
                .collect()
        });
        let request = CallBudget {
            effort: Effort {
                share: part
                    * if deadline.is_some() {
                        session.share_until(deadline)
                    } else {
                        whole.effort.share
                    },
                ..whole.effort
            },
            calls: whole.calls.map(|calls| calls / count),
            start: start.as_deref(),
            offset: whole.offset.filter(|_| is_last).map(|_| offset),
        };
        let answer = call(session, structure, &request)?;
        bits_left -= decision_bits.len();
        offset += answer.energy;
        answers.push((decision_bits, answer));
    }
    Ok(Answers {
        fixed,
        parts: answers,
    })
}
