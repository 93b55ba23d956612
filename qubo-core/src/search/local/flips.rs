//! Constraint weighting where the cost and all rows are linear in bits. The score of every flip is
//! then kept up to date, as in Feasibility Jump (Luteberget and Sartor 2023), so a step compares all
//! of them for the price of one. The steps are those of NuMVC (Cai, Su, Luo and Sattar 2013): the
//! cost stays below the best so far, and flips that lower it pay for flips that mend a row.

use super::allowance::WorkBudget;
use super::point_at;
use super::record::improves;
use super::weighting::IDLE_WORK;
use crate::error::Result;
use crate::model::{Affine, NodeId};
use crate::random::Random;
use crate::search::lists::Lists;
use crate::search::network::{NONE, Network, Op, Row, State, Unknown, UnknownId};
use crate::search::sparse_set::SparseSet;
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// Scores are worth keeping if a flip changes at most this many, on average.
const MOST_NEIGHBOURS: usize = 2000;
/// A step compares at most this many flips, and raises the weights of at most this many rows.
const CANDIDATES: usize = 256;
const RAISED_ROWS: usize = 16;
/// Once the mean weight has risen by half the number of bits, each keeps this much of its excess.
const WEIGHT_KEPT: f64 = 0.3;
/// Scores are running sums, so those that are this close count as equal.
const TIE: f64 = 1e-7;

#[derive(Clone, Copy, Default)]
struct FlipCandidate {
    /// What a flip adds to its value, to the cost, and to the weighted violation.
    step: f64,
    cost: f64,
    score: f64,
    /// The number of its last flip.
    flipped: u64,
    /// Whether no bit in one of its rows has flipped since. Flipping back would then only cycle.
    is_tabu: bool,
}

pub(super) struct Flips<'a> {
    task: Task<'a>,
    network: &'a Network<'a>,
    random: Random,
    share: f64,
    /// Each row with its value.
    rows: Vec<(Row, f64)>,
    /// The coefficients, by row and by bit.
    terms: Lists<(UnknownId, f64)>,
    columns: Lists<(u32, f64)>,
    bits: Vec<FlipCandidate>,
    violated: SparseSet,
    /// The bits whose flip lowers the cost.
    gaining: SparseSet,
    cost: f64,
    /// The cost to beat, and the point that set it unless that has been handed over.
    bar: f64,
    best: Option<Vec<f64>>,
    flips: u64,
    raises: usize,
    work: u64,
    /// The work at which the bar last fell.
    progressed: u64,
}

/// Unlike [`Row::violation`] it has no branch, which halves the time of a flip.
#[inline(always)]
fn excess(row: &Row, value: f64) -> f64 {
    let positive = |x: f64| if x > 0.0 { x } else { 0.0 };
    positive(row.low - value) + positive(value - row.high)
}

impl<'a> Flips<'a> {
    /// `None` unless the network is linear in bits, sparse, and has a cost.
    pub(super) fn new(
        task: Task<'a>,
        network: &'a Network<'a>,
        mut random: Random,
        share: f64,
    ) -> Option<Self> {
        let (nodes, unknowns) = (&network.nodes, &network.unknowns.all);
        let linear = |node: NodeId| -> Option<Vec<(UnknownId, f64)>> {
            let node = node.index();
            let term = |term: &Affine| match nodes.ops[term.node.index()] {
                Op::Value(id) => Some((id, term.scale)),
                _ => None,
            };
            let is_linear = nodes.ops[node] == Op::Sum && nodes.pairs[node].is_empty();
            is_linear.then(|| nodes.operands[node].iter().map(term).collect())?
        };
        if (unknowns.iter()).any(|u| u.steps() != 1 || u.is_real || u.permutation != NONE) {
            return None;
        }
        let mut bits = vec![FlipCandidate::default(); unknowns.len()];
        for (bit, unknown) in bits.iter_mut().zip(unknowns) {
            bit.step = unknown.range().width();
        }
        for (id, scale) in linear(network.cost.node)? {
            bits[id as usize].cost += network.cost.scale * scale * bits[id as usize].step;
        }
        let (mut rows, mut terms, mut neighbours) = (Vec::new(), Lists::default(), 0);
        for row in network.rows.iter().filter(|row| row.is_bounded()) {
            terms.push(linear(row.node)?);
            neighbours += terms[rows.len()].len().pow(2);
            let weight = row.scale;
            rows.push((Row { weight, ..*row }, 0.0));
        }
        if neighbours > MOST_NEIGHBOURS * bits.len() {
            return None;
        }
        let columns = Lists::grouped(bits.len(), &|add| {
            for row in 0..rows.len() {
                (terms[row].iter()).for_each(|&(id, a)| add(id as usize, (row as u32, a)));
            }
        });
        let start = network.random_unknowns(&mut random);
        let mut flips = Self {
            task,
            network,
            random,
            share,
            violated: SparseSet::new(rows.len()),
            gaining: SparseSet::new(bits.len()),
            rows,
            terms,
            columns,
            bits,
            cost: 0.0,
            bar: f64::INFINITY,
            best: None,
            flips: 0,
            raises: 0,
            work: 0,
            progressed: 0,
        };
        flips.load(&start);
        Some(flips)
    }

    fn values(&self) -> Vec<f64> {
        let bits = self.bits.iter().zip(&self.network.unknowns.all);
        let value = |(bit, unknown): (&FlipCandidate, &Unknown)| {
            unknown
                .levels
                .value(unknown.span[usize::from(bit.step < 0.0)])
        };
        bits.map(value).collect()
    }

    /// Goes to these values of the unknowns, and computes every score afresh.
    fn load(&mut self, values: &[f64]) {
        let state = State::new(self.network, values);
        self.cost = state.cost();
        for (id, bit) in (0..).zip(&mut self.bits) {
            let is_low = values[id as usize] == self.network.unknowns[id].range().low;
            if is_low != (bit.step > 0.0) {
                (bit.step, bit.cost) = (-bit.step, -bit.cost);
            }
            bit.score = 0.0;
            self.gaining.set(id, bit.cost < 0.0);
        }
        for index in 0..self.rows.len() {
            let (row, value) = &mut self.rows[index];
            *value = state.values[row.node.index()];
            self.violated.set(index as u32, excess(row, *value) > 0.0);
            let weight = row.weight;
            self.add_scores(index, weight);
        }
        self.work += state.work;
    }

    /// Adds to each score what the row contributes under this `weight`.
    fn add_scores(&mut self, index: usize, weight: f64) {
        let (row, value) = &self.rows[index];
        for &(id, a) in &self.terms[index] {
            let bit = &mut self.bits[id as usize];
            bit.score += weight * (excess(row, value + a * bit.step) - excess(row, *value));
        }
        self.work += 3 * self.terms[index].len() as u64;
    }

    fn flip(&mut self, id: UnknownId) {
        let FlipCandidate {
            step, cost, score, ..
        } = self.bits[id as usize];
        for &(index, a) in &self.columns[id as usize] {
            let (row, value) = &mut self.rows[index as usize];
            let (old, new) = (*value, *value + a * step);
            let (was, is) = (excess(row, old), excess(row, new));
            *value = new;
            if was != is {
                self.violated.set(index, is > 0.0);
            }
            let terms = &self.terms[index as usize];
            for &(other, a) in terms.iter().filter(|term| term.0 != id) {
                let bit = &mut self.bits[other as usize];
                let [before, after] = [old, new].map(|value| excess(row, value + a * bit.step));
                bit.score += row.weight * (after - is - (before - was));
                bit.is_tabu = false;
            }
            self.work += 2 + 2 * terms.len() as u64;
        }
        self.flips += 1;
        self.cost += cost;
        self.gaining.set(id, cost > 0.0);
        self.bits[id as usize] = FlipCandidate {
            step: -step,
            cost: -cost,
            score: -score,
            flipped: self.flips,
            is_tabu: true,
        };
    }

    /// Of up to [`CANDIDATES`] items in a row, the bit with the lowest key, and of equals the one
    /// that has rested longest. `keyed` leaves out those that will not do.
    fn choose<T>(
        &self,
        items: &[T],
        draw: f64,
        keyed: impl Fn(&T) -> Option<(UnknownId, f64)>,
    ) -> Option<UnknownId> {
        let (before, after) = items.split_at((draw * items.len() as f64) as usize);
        let (mut best, mut lowest) = (None, f64::INFINITY);
        let age = |id: UnknownId| self.bits[id as usize].flipped;
        for (id, key) in (after.iter().chain(before).filter_map(keyed)).take(CANDIDATES) {
            if key < lowest + TIE && (key < lowest - TIE || best.is_none_or(|b| age(id) < age(b))) {
                (best, lowest) = (Some(id), key);
            }
        }
        best
    }

    /// The flip that adds the least violation for what it saves.
    fn gain(&mut self) -> Option<UnknownId> {
        self.work += 2 * self.gaining.len().min(CANDIDATES) as u64;
        let (draw, is_alone) = (self.random.unit(), self.gaining.len() == 1);
        self.choose(&self.gaining, draw, |&id| {
            let bit = &self.bits[id as usize];
            let is_free = is_alone || bit.flipped < self.flips || self.flips == 0;
            is_free.then(|| (id, bit.score / -bit.cost))
        })
    }

    /// The flip for a violated row that removes the most violation for what it costs.
    fn mend(&mut self) -> Option<UnknownId> {
        let index = self.violated[self.random.below(self.violated.len())] as usize;
        let (draw, (row, value)) = (self.random.unit(), self.rows[index]);
        self.work += 3 * self.terms[index].len() as u64;
        let among = |heeds_tabu: bool| {
            self.choose(&self.terms[index], draw, |&(id, a)| {
                let bit = &self.bits[id as usize];
                let helps = (a * bit.step > 0.0) == (value < row.low);
                let price = if bit.score < 0.0 {
                    bit.cost.max(TIE)
                } else {
                    1.0
                };
                (helps && !(heeds_tabu && bit.is_tabu)).then(|| (id, bit.score / price))
            })
        };
        among(true).or_else(|| among(false))
    }

    fn raise_weights(&mut self) {
        let count = self.violated.len();
        let first = self.random.below(count.max(1));
        for place in (first..count).chain(0..first).take(RAISED_ROWS) {
            let index = self.violated[place] as usize;
            let row = &mut self.rows[index].0;
            let rise = row.scale;
            row.weight += rise;
            self.add_scores(index, rise);
            self.raises += 1;
        }
        if 2 * self.raises > self.rows.len() * self.bits.len() {
            self.raises = (WEIGHT_KEPT * self.raises as f64) as usize;
            for (row, _) in &mut self.rows {
                row.weight = row.scale + WEIGHT_KEPT * (row.weight - row.scale);
            }
            self.load(&self.values());
        }
    }

    /// Makes one flip; `None` if no point can beat the bar.
    fn step(&mut self) -> Option<()> {
        self.work += 50;
        if !self.violated.is_empty() {
            let id = self.mend()?;
            if improves(self.cost + self.bits[id as usize].cost, self.bar) {
                self.flip(id);
                self.raise_weights();
                return Some(());
            }
            let id = self.gain().unwrap_or(id);
            self.flip(id);
            return Some(());
        }
        let id = self.gain();
        // A descent is recorded only at its end, since a record copies every bit.
        let descends = id.is_some_and(|id| self.bits[id as usize].score < TIE);
        if !descends && improves(self.cost, self.bar) {
            (self.bar, self.progressed) = (self.cost, self.work);
            self.best = Some(self.values());
            self.work += self.bits.len() as u64;
        }
        self.flip(id?);
        Some(())
    }
}

impl Worker for Flips<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        if let Some(best) = turn.incumbent.filter(|_| improves(turn.cutoff, self.bar)) {
            self.load(&self.network.unknowns_at(&best.point));
            (self.bar, self.progressed) = (turn.cutoff, self.work);
        }
        let mut allowance = WorkBudget::new(self.task, turn, self.work);
        let mut outlook = Outlook::Promising;
        while allowance.lasts(self.work) && outlook == Outlook::Promising {
            if self.step().is_none() {
                outlook = Outlook::Retired;
            }
        }
        let is_idle = self.work - self.progressed > IDLE_WORK.max(self.progressed);
        if is_idle && self.bar.is_finite() && !self.task.run.fills_time() {
            outlook = Outlook::Converged;
        }
        let best = self.best.take();
        Ok(Findings {
            points: Vec::from_iter(best.map(|values| point_at(self.network, &values))),
            bound: None,
            outlook,
        })
    }

    fn share(&self) -> f64 {
        self.share
    }
}
