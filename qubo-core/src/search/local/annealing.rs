//! Simulated annealing with adaptive penalty weights, in restarts that grow longer.

use std::time::Duration;

use super::allowance::{WORK_PER_CHECK, WorkBudget};
use super::metropolis::Metropolis;
use super::record::{Record, improves};
use crate::error::Result;
use crate::model::ONE;
use crate::random::Random;
use crate::search::network::{Network, State};
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// The acceptance rates at the start and at the end of an anneal.
const FIRST_RATE: f64 = 0.025;
const LAST_RATE: f64 = 0.0005;
/// An anneal from the incumbent leaves out this much of the hot end.
const REHEAT_FROM: f64 = 0.35;
/// The last part of an anneal only descends.
const QUENCH: f64 = 0.02;
/// The first anneal's work for each unit of the network's size, and each later one's growth.
const FIRST_LENGTH: f64 = 400.0;
const GROWTH: f64 = 1.6;
/// Under a time limit, short anneals end at the first of these shares of the time. One long anneal
/// runs up to the second, and one from the incumbent to the third, just before the limit.
const STAGES: [f64; 3] = [0.12, 0.85, 0.99];
/// Moves that are tried and undone to find the scales of cost and penalty.
const PROBES: usize = 40;
/// The fewest moves between two adjustments of the weights.
const LEAST_PERIOD: usize = 40;
/// The factors on the pressure at an adjustment, which keep about a third of the points feasible.
const PRESSURE_UP: f64 = 1.015;
const PRESSURE_DOWN: f64 = 0.97;
/// Until an anneal is feasible, the logarithm of the pressure rises at least this much over its whole
/// length. A large model has too few adjustments to get there by [`PRESSURE_UP`] alone.
const PRESSURE_CLIMB: f64 = 100.0;
/// The pressure stays within these multiples of the temperature.
const PRESSURES: [f64; 2] = [1e-3, 1e9];
/// The factor on the weight of each row that is violated at an adjustment.
const WEIGHT_UP: f64 = 1.03;
/// Every so many adjustments, the weights keep this much of their excess over 1.
const RELAX_EVERY: usize = 32;
const WEIGHT_KEPT: f64 = 0.85;
/// So many anneals from random points must end at the best cost before it counts as settled.
const AGREEMENTS: usize = 5;
/// Agreement counts only after this much work, which makes it hard to miss a narrow basin.
const LEAST_WORK: u64 = 20_000_000;
/// The search has also converged once this much work, and twice as much as came before, has not
/// improved the incumbent.
const IDLE_WORK: u64 = 100_000_000;

/// A source of moves.
pub(super) trait Neighbourhood: Send {
    /// Makes `unknowns` fit to start from.
    fn adopt(&mut self, _unknowns: &mut [f64]) {}

    /// Makes one move, and leaves it uncommitted if `judge` accepts it, or else reverts it.
    fn attempt(&mut self, state: &mut State, judge: &mut Metropolis, random: &mut Random) -> bool;

    /// The least temperatures at the start and at the end of an anneal, as shares of the mean
    /// uphill delta.
    fn floors(&self) -> [f64; 2] {
        [0.0; 2]
    }

    /// A violation that the network does not see.
    fn violation(&self) -> f64 {
        0.0
    }
}

pub(super) struct Annealing<'a> {
    task: Task<'a>,
    state: State<'a>,
    moves: Box<dyn Neighbourhood + 'a>,
    random: Random,
    record: Record,
    judge: Metropolis,
    share: f64,
    anneal: Option<Cooling>,
    anneals: usize,
    length: f64,
    adjustments: usize,
    /// The lowest cost that a fresh anneal has ended at, and how many have.
    agreement: (f64, usize),
    /// The cutoff, and the work at which it last fell.
    progressed: (f64, u64),
    /// The time that was left at the first turn.
    allowed: Option<Duration>,
}

/// One cooling.
struct Cooling {
    is_fresh: bool,
    began: u64,
    /// Its work, which is infinite if the clock alone ends it.
    length: f64,
    /// The shares of the time limit at which it began, and by which it ends.
    times: [f64; 2],
    /// How far it had come at the last adjustment.
    progress: f64,
    lowest: f64,
}

impl<'a> Annealing<'a> {
    pub(super) fn new(
        task: Task<'a>,
        network: &'a Network<'a>,
        moves: Box<dyn Neighbourhood + 'a>,
        mut random: Random,
        share: f64,
    ) -> Self {
        Self {
            task,
            state: State::new(network, &network.random_unknowns(&mut random)),
            moves,
            random,
            record: Record::new(network.unknowns.len(), task.wanted),
            judge: Metropolis::new(1.0, 1.0, 0.0),
            share,
            anneal: None,
            anneals: 0,
            length: FIRST_LENGTH * (network.size() + 100) as f64,
            adjustments: 0,
            agreement: (f64::INFINITY, 0),
            progressed: (f64::INFINITY, 0),
            allowed: task.run.remaining(),
        }
    }

    /// The best point of one anneal, in which each unknown has about so many moves.
    pub(super) fn once(mut self, sweeps: usize, start: Option<&[f64]>) -> Vec<f64> {
        self.begin(start);
        let periods = sweeps
            .saturating_mul(self.state.network.unknowns.all.len())
            .div_ceil(self.period());
        let work = self.period() * self.state.network.size()
            / self.state.network.unknowns.all.len().max(1);
        for progress in crate::run::Pace::new(self.task.run, periods, 10 * work) {
            self.cool(progress, u64::MAX);
        }
        self.record
            .points(&self.state)
            .pop()
            .unwrap_or_else(|| self.state.point())
    }

    fn period(&self) -> usize {
        self.state.network.unknowns.all.len().max(LEAST_PERIOD)
    }

    fn begin(&mut self, start: Option<&[f64]>) {
        let network = self.state.network;
        let mut unknowns = match start {
            Some(point) => network.unknowns_at(point),
            None => network.random_unknowns(&mut self.random),
        };
        self.moves.adopt(&mut unknowns);
        self.record.load(&mut self.state, &unknowns);
        self.state.relax_weights(0.0);
        self.offer();
        // Smoothing shifts the optimum a little, so one anneal in four goes without.
        let smoothing = f64::from(
            network.smoothing.node != ONE && (self.anneals % 4 != 3 || self.stage() == 1),
        );
        self.judge = match start {
            Some(_) if self.anneals > 0 => {
                Metropolis::new(self.judge.temperature, self.judge.pressure, smoothing)
            }
            _ => self.probe(smoothing),
        };
        self.length *= GROWTH;
        let now = self.elapsed();
        let stage = self.stage();
        self.anneal = Some(Cooling {
            is_fresh: start.is_none(),
            began: self.state.work,
            length: if stage == 0 {
                self.length
            } else {
                f64::INFINITY
            },
            times: [
                now,
                STAGES.get(stage).map_or(
                    1.0,
                    |&end| if self.task.run.fills_time() { end } else { 1.0 },
                ),
            ],
            progress: 0.0,
            lowest: f64::INFINITY,
        });
        self.anneals += 1;
    }

    /// A judge whose temperature and pressure suit the changes that single moves make here.
    fn probe(&mut self, smoothing: f64) -> Metropolis {
        let (state, judge) = (&mut self.state, Metropolis::new(0.0, 0.0, smoothing));
        let (mark, objective) = (state.mark(), judge.objective(state));
        let (mut costs, mut penalties) = (0.0, 0.0);
        for _ in 0..PROBES.min(4 * state.network.unknowns.all.len()) {
            let id = self.random.below(state.network.unknowns.all.len()) as u32;
            super::moves::jump(state, id, f64::NAN, &mut self.random);
            costs += (judge.objective(state) - objective).abs();
            penalties += (state.penalty() - mark.penalty).abs();
            state.revert(mark);
        }
        let or_one = |scale: f64| if scale.is_normal() { scale } else { 1.0 };
        let temperature = or_one(costs / PROBES as f64) / 4.0;
        let pressure = Some(costs / penalties).filter(|ratio| ratio.is_normal());
        Metropolis::new(
            temperature,
            pressure.unwrap_or(4.0 * temperature),
            smoothing,
        )
    }

    /// The share of the time limit that is spent.
    fn elapsed(&self) -> f64 {
        let times = self.task.run.remaining().zip(self.allowed);
        times.map_or(0.0, |(left, allowed)| {
            1.0 - left.div_duration_f64(allowed).min(1.0)
        })
    }

    fn stage(&self) -> usize {
        let now = if self.task.run.fills_time() {
            self.elapsed()
        } else {
            0.0
        };
        STAGES.partition_point(|&end| end <= now)
    }

    fn progress(&self, anneal: &Cooling) -> f64 {
        let [from, to] = anneal.times;
        let by_work = (self.state.work - anneal.began) as f64 / anneal.length;
        by_work.max((self.elapsed() - from) / (to - from))
    }

    /// Makes a period's moves at this stage of the anneal, or fewer if the work reaches `until`.
    fn cool(&mut self, progress: f64, until: u64) {
        let is_fresh = self.anneal.as_ref().is_some_and(|anneal| anneal.is_fresh);
        let skipped = if is_fresh { 0.0 } else { REHEAT_FROM };
        let (cooled, [hot, cold]) = (skipped + (1.0 - skipped) * progress, self.moves.floors());
        let rate = FIRST_RATE * (LAST_RATE / FIRST_RATE).powf(cooled);
        self.judge.floor = hot + (cold - hot) * cooled;
        self.judge.rate = if progress > 1.0 - QUENCH { 0.0 } else { rate };
        let (state, period) = (&self.state, self.period());
        if state.network.unknowns.all.is_empty() {
            self.state.work += WORK_PER_CHECK;
            return;
        }
        for _ in 0..period {
            let (state, judge) = (&mut self.state, &mut self.judge);
            judge.prepare(state, self.moves.violation(), &mut self.random);
            let is_accepted = self.moves.attempt(state, judge, &mut self.random);
            judge.learn(is_accepted);
            state.work += 40;
            if is_accepted {
                self.record.commit(state);
                self.offer();
            }
            if self.state.work >= until {
                break;
            }
        }
        self.adjust_weights(progress);
    }

    #[inline]
    fn offer(&mut self) {
        let broken = self.state.broken() + usize::from(self.moves.violation() > 0.0);
        self.record.offer(&self.state, broken);
        if let Some(anneal) = self.anneal.as_mut().filter(|_| broken == 0) {
            anneal.lowest = anneal.lowest.min(self.state.cost());
        }
    }

    fn adjust_weights(&mut self, progress: f64) {
        let infeasible = self.anneal.as_mut().filter(|a| a.lowest == f64::INFINITY);
        let advance = infeasible.map_or(0.0, |anneal| {
            progress - std::mem::replace(&mut anneal.progress, progress)
        });
        let (state, judge) = (&mut self.state, &mut self.judge);
        let is_feasible = state.broken() == 0 && self.moves.violation() == 0.0;
        judge.pressure *= if is_feasible {
            PRESSURE_DOWN
        } else {
            PRESSURE_UP.max((PRESSURE_CLIMB * advance).exp())
        };
        let [least, most] = PRESSURES.map(|factor| factor * judge.temperature);
        judge.pressure = judge.pressure.max(least).min(most);
        for place in 0..state.violated().len() {
            state.edit_row(state.violated()[place], |row| {
                row.weight = (row.weight * WEIGHT_UP).min(1e6)
            });
        }
        self.adjustments += 1;
        if self.adjustments.is_multiple_of(RELAX_EVERY) {
            state.relax_weights(WEIGHT_KEPT);
        }
    }

    fn end(&mut self, anneal: &Cooling) {
        let (lowest, hits) = &mut self.agreement;
        if improves(anneal.lowest, *lowest) {
            (*lowest, *hits) = (anneal.lowest, 0);
        }
        *hits += usize::from(anneal.is_fresh && !improves(*lowest, anneal.lowest));
    }
}

impl Worker for Annealing<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        self.record.begin(turn);
        if improves(turn.cutoff, self.progressed.0) {
            self.progressed = (turn.cutoff, self.state.work);
        }
        let mut allowance = WorkBudget::new(self.task, turn, self.state.work);
        while allowance.lasts(self.state.work) {
            match self.anneal.as_ref().map(|anneal| self.progress(anneal)) {
                Some(progress) if progress < 1.0 => {
                    self.cool(progress, self.state.work + 10 * WORK_PER_CHECK)
                }
                _ => {
                    if let Some(anneal) = self.anneal.take() {
                        self.end(&anneal);
                    }
                    let reheats = match self.stage() {
                        0 => self.anneals.is_multiple_of(2),
                        stage => stage > 1,
                    };
                    self.begin(
                        turn.incumbent
                            .filter(|_| reheats)
                            .map(|best| &best.point[..]),
                    );
                }
            }
        }
        debug_assert!(self.moves.violation() > 0.0 || self.state.agrees_with_reference());
        let (lowest, hits) = self.agreement;
        let is_settled = hits >= AGREEMENTS && lowest.is_finite() && self.state.work >= LEAST_WORK;
        let (cutoff, since) = self.progressed;
        // Under a time limit the long anneal finds nothing until its end, and must not lose its share.
        let is_idle = cutoff.is_finite()
            && !self.task.run.fills_time()
            && self.state.work - since > IDLE_WORK.max(2 * since);
        Ok(Findings {
            points: self.record.points(&self.state),
            bound: None,
            outlook: match is_settled || is_idle {
                _ if self.state.network.unknowns.all.is_empty() => Outlook::Retired,
                true => Outlook::Converged,
                false => Outlook::Promising,
            },
        })
    }

    fn share(&self) -> f64 {
        self.share
    }
}
