//! The calls of the sampler that one table gets.
//!
//! A sampler that sees only `terms()` gets tuned weights, which adapt to each of its answers. If it
//! falls short of the pilot runs, or returns one read as an exact solver would, its last call gets
//! the proven table, whose minimum is sure to be an optimum.

use std::time::Instant;

use super::session::{Effort, Session};
use crate::compile::quadratize::quadratize;
use crate::compile::tune::{Template, Tuner, feasible_cost, is_below, tune};
use crate::error::Result;
use crate::order::Order;
use crate::qubo::{Qubo, Structure};
use crate::samplers::{Samples, Sight};

/// The calls for a table when the user sets no cap. They may cost money, so they are few.
const CALLS: usize = 4;

/// Under a cap, calls end once this many in a row have matched the pilot runs' best and no more.
const PATIENCE: usize = 5;

/// The share of a table's time that tuning may take.
const TUNING_TIME: f64 = 0.25;

/// Tables up to this size may go to a simulator, whose time doubles with each bit of slack added.
pub(super) const SIMULATED_BITS: usize = 24;
const SPARE_BITS: usize = 2;

/// The most reads of one call that weights are adapted to.
const LEARNED_READS: usize = 512;

/// One table's share of a solve.
pub(super) struct CallBudget<'a> {
    pub(super) effort: Effort,
    /// The most calls, if the user has set a cap.
    pub(super) calls: Option<usize>,
    /// The decision bits to start from.
    pub(super) start: Option<&'a [bool]>,
    /// What to add to the structure's cost for the model's, if that gives it.
    pub(super) offset: Option<f64>,
}

pub(super) struct Answer {
    /// Best first. Each begins with the decision bits.
    pub(super) states: Vec<Vec<bool>>,
    /// The energy of the first in the proven table.
    pub(super) energy: f64,
    /// Whether the sampler was called, and whether that proved the first to be a minimum.
    pub(super) is_sampled: bool,
    pub(super) is_minimum: bool,
}

/// Hands `structure` to the session's sampler.
pub(super) fn call(
    session: &mut Session,
    structure: Structure,
    request: &CallBudget,
) -> Result<Answer> {
    let proven = quadratize(structure).map_err(|error| error.at(session.problem.objective.site))?;
    let sight = session.sight();
    if sight == Sight::Terms && proven.terms().next().is_none() {
        return Ok(Answer {
            states: vec![vec![false; proven.num_bits()]],
            energy: proven.offset(),
            // Any read would do as well, and the user may have ruled out other answers.
            is_sampled: !session.allows_classical(),
            is_minimum: true,
        });
    }
    if sight == Sight::Terms && Template::suits(&proven) {
        let bits = proven.num_bits();
        let most_bits = (bits <= SIMULATED_BITS)
            .then_some(bits + SPARE_BITS)
            .or(session.capacity());
        let template = Template::new(&proven, most_bits)?;
        if template.has_penalties() {
            return Adaptive::new(session, request, &proven).run(template);
        }
    }
    let start = request
        .start
        .map(|start| completed(start, |bits| proven.complete(bits)));
    let samples = session.sample(
        &proven,
        request.effort,
        request.calls,
        start,
        request.offset,
    )?;
    Ok(Answer {
        states: samples
            .iter()
            .map(|sample| sample.bits().to_vec())
            .collect(),
        energy: samples.best().energy(),
        is_sampled: true,
        is_minimum: sight == Sight::EveryState && !session.was_cut_short && proven.is_well_scaled(),
    })
}

fn completed(decisions: &[bool], complete: impl Fn(&mut Vec<bool>)) -> Vec<bool> {
    let mut bits = decisions.to_vec();
    complete(&mut bits);
    bits
}

/// A read, judged by its decision bits alone.
struct Judged {
    bits: Vec<bool>,
    /// Infinite if it is infeasible.
    cost: f64,
    energy: f64,
}

struct Adaptive<'a, 'b> {
    session: &'a mut Session<'b>,
    request: &'a CallBudget<'a>,
    proven: &'a Qubo,
    calls_left: usize,
    deadline: Option<Instant>,
    /// Best first.
    reads: Vec<Judged>,
}

impl<'a, 'b> Adaptive<'a, 'b> {
    fn new(session: &'a mut Session<'b>, request: &'a CallBudget<'a>, proven: &'a Qubo) -> Self {
        Self {
            calls_left: request.calls.unwrap_or(CALLS),
            deadline: session.deadline(request.effort.share),
            session,
            request,
            proven,
            reads: Vec::new(),
        }
    }

    fn run(mut self, template: Template) -> Result<Answer> {
        let deadline = (self.session).deadline(self.request.effort.share * TUNING_TIME);
        let mut tuner = tune(template, self.session.seed(), deadline)?;
        if let Err(error) = self.converse(&mut tuner) {
            if self.reads.is_empty() {
                return Err(error);
            }
            self.session.failure = Some(error);
        }
        Ok(Answer {
            energy: self.reads.first().map_or(0.0, |read| read.energy),
            states: self.reads.into_iter().map(|read| read.bits).collect(),
            is_sampled: true,
            is_minimum: false,
        })
    }

    fn converse(&mut self, tuner: &mut Tuner) -> Result<()> {
        let is_generous = self.request.calls.is_some() && !self.request.effort.may_end_early;
        let (mut matched, mut is_single) = (0, false);
        loop {
            let (before, table) = (self.best_cost(), tuner.table()?);
            let start =
                (self.request.start).map(|s| completed(s, |bits| tuner.template().complete(bits)));
            // An infeasible read may have any energy, so the target is of no use to the sampler.
            let samples = match self.sample(&table, start, None) {
                // The added slack may be what the sampler cannot hold.
                Err(_)
                    if self.reads.is_empty()
                        && self.calls_left > 0
                        && table.num_bits() > self.proven.num_bits()
                        && !self.session.is_over() =>
                {
                    break;
                }
                outcome => outcome?,
            };
            let each = samples
                .iter()
                .flat_map(|s| std::iter::repeat_n(s.bits().to_vec(), s.count()));
            let total = samples
                .iter()
                .fold(0, |sum, s| s.count().saturating_add(sum));
            tuner.learn(
                &each
                    .step_by(total.div_ceil(LEARNED_READS).max(1))
                    .collect::<Vec<_>>(),
            );

            is_single |= total == 1;
            let is_matched = tuner
                .best_cost()
                .is_some_and(|best| !is_below(best, self.best_cost()));
            matched = usize::from(is_matched)
                * if is_below(self.best_cost(), before) {
                    1
                } else {
                    matched + 1
                };
            let is_enough = matched >= if is_generous { PATIENCE } else { 1 };
            if self.is_over() || is_enough && !is_single {
                return Ok(());
            }
            if is_enough || self.calls_left == 1 {
                break;
            }
        }
        let start = (self.request.start).map(|s| completed(s, |bits| self.proven.complete(bits)));
        self.calls_left = self
            .calls_left
            .min(if self.reads.is_empty() { usize::MAX } else { 1 });
        self.sample(self.proven, start, self.request.offset)
            .map(drop)
    }

    /// One call, with half of the time and of the calls that are left; the last has all.
    fn sample(
        &mut self,
        table: &Qubo,
        start: Option<Vec<bool>>,
        offset: Option<f64>,
    ) -> Result<Samples> {
        let part = if self.calls_left > 1 { 0.5 } else { 1.0 };
        let effort = Effort {
            share: part * self.session.share_until(self.deadline),
            ..self.request.effort
        };
        let cap = self.request.calls.map(|_| self.calls_left.div_ceil(2));
        let outcome = self.session.sample(table, effort, cap, start, offset);
        let spent = outcome
            .as_ref()
            .ok()
            .filter(|_| cap.is_some())
            .map_or(1, Samples::calls);
        self.calls_left = self.calls_left.saturating_sub(spent.max(1));

        let (samples, structure) = (outcome?, self.proven.structure());
        self.reads.extend(samples.iter().map(|sample| {
            let bits = completed(&sample.bits()[..structure.decision_bits], |b| {
                self.proven.complete(b)
            });
            Judged {
                cost: feasible_cost(structure, &bits),
                energy: self.proven.energy(&bits),
                bits,
            }
        }));
        (self.reads).order_by(|a, b| {
            a.cost
                .total_cmp(&b.cost)
                .then(a.energy.total_cmp(&b.energy))
        });
        self.reads.dedup_by(|a, b| a.bits == b.bits);
        Ok(samples)
    }

    fn best_cost(&self) -> f64 {
        self.reads.first().map_or(f64::INFINITY, |read| read.cost)
    }

    fn is_over(&self) -> bool {
        let cost = self.request.offset.map(|offset| offset + self.best_cost());
        self.calls_left == 0
            || self.session.is_over()
            || self
                .deadline
                .is_some_and(|deadline| Instant::now() >= deadline)
            || cost.is_some_and(|cost| self.session.meets_target(cost))
    }
}
