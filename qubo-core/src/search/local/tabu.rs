//! Tabu search (Glover 1989) in short restarts, for a few bits under no constraint. On a rugged
//! cost an anneal spends most of its moves stuck, where this takes the best step out of every minimum.

use super::allowance::WorkBudget;
use super::moves::{changed, jump, replay};
use super::record::{Record, improves};
use crate::error::Result;
use crate::model::ONE;
use crate::random::Random;
use crate::search::network::{NONE, Network, State};
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// Each step tries a move of every unknown, which is too slow for more.
const MOST_UNKNOWNS: usize = 128;
/// A restart comes after this many steps for each unknown.
const STEPS_PER_UNKNOWN: usize = 30;
/// An unknown that has moved is tabu for 2 steps and up to one more for every so many unknowns.
const UNKNOWNS_PER_TENURE: usize = 4;
/// So many restarts must reach the best cost before it counts as settled. The second-best minima
/// of a rugged cost are often several times as many as the best.
const AGREEMENTS: usize = 16;
/// Where it suits, it finds in a second what annealing may never.
const SHARE: f64 = 2.0;

pub(super) struct TabuSearch<'a> {
    task: Task<'a>,
    state: State<'a>,
    random: Random,
    record: Record,
    /// For each unknown, the step of this restart from which it may move again.
    tabu: Vec<usize>,
    steps: usize,
    /// The lowest cost met, and how many restarts have met it.
    lowest: f64,
    hits: usize,
    /// Whether this restart has set the lowest cost, so that meeting it again is no agreement.
    is_holder: bool,
}

impl<'a> TabuSearch<'a> {
    pub(super) fn suits(network: &Network) -> bool {
        let unknowns = &network.unknowns.all;
        (1..=MOST_UNKNOWNS).contains(&unknowns.len())
            && (unknowns.iter()).all(|u| u.permutation == NONE && !u.is_real && u.steps() == 1)
            && network.cost.node != ONE
            && !network.is_constrained()
    }

    pub(super) fn new(task: Task<'a>, network: &'a Network<'a>, mut random: Random) -> Self {
        Self {
            task,
            state: State::new(network, &network.random_unknowns(&mut random)),
            random,
            record: Record::new(network.unknowns.len(), task.wanted),
            tabu: vec![0; network.unknowns.all.len()],
            steps: 0,
            lowest: f64::INFINITY,
            hits: 0,
            is_holder: false,
        }
    }

    fn step(&mut self) {
        let (state, count) = (&mut self.state, self.tabu.len());
        let (mark, first) = (state.mark(), self.random.below(count));
        let mut best: Option<((usize, f64), _, _)> = None;
        for id in (first..count).chain(0..first) {
            jump(state, id as u32, f64::NAN, &mut self.random);
            let key = (state.broken(), state.cost());
            let is_allowed = self.tabu[id] <= self.steps || improves(key.1, self.lowest);
            if is_allowed && best.as_ref().is_none_or(|&(lowest, ..)| key < lowest) {
                best = Some((key, id, changed(state, mark)));
            }
            state.revert(mark);
        }
        self.steps += 1;
        state.work += 30 * count as u64;
        if let Some((_, id, changes)) = best {
            replay(state, &changes);
            self.record.commit(state);
            self.record.offer(state, state.broken());
            self.tabu[id] = self.steps + 2 + self.random.below(count / UNKNOWNS_PER_TENURE + 1);
        }
        let cost = Some(state.cost()).filter(|_| state.broken() == 0);
        if let Some(cost) = cost.filter(|&cost| improves(cost, self.lowest)) {
            (self.lowest, self.hits, self.is_holder) = (cost, 0, true);
            return;
        }
        let agrees = !self.is_holder && cost.is_some_and(|cost| !improves(self.lowest, cost));
        self.hits += usize::from(agrees);
        if agrees || self.steps >= STEPS_PER_UNKNOWN * count {
            let start = state.network.random_unknowns(&mut self.random);
            self.record.load(state, &start);
            self.tabu.fill(0);
            (self.steps, self.is_holder) = (0, false);
        }
    }
}

impl Worker for TabuSearch<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        self.record.begin(turn);
        let mut allowance = WorkBudget::new(self.task, turn, self.state.work);
        while allowance.lasts(self.state.work) {
            self.step();
        }
        Ok(Findings {
            points: self.record.points(&self.state),
            bound: None,
            outlook: match self.hits >= AGREEMENTS {
                true => Outlook::Converged,
                false => Outlook::Promising,
            },
        })
    }

    fn share(&self) -> f64 {
        SHARE
    }
}
