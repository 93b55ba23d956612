//! Multilevel search (Hendrickson and Leland 1995) for sparsely coupled bits.
//!
//! Bits that pull on each other are merged, level upon level. One flip of a cluster then moves a
//! region that single flips could only shift over a high barrier. A coarser level has the same
//! inner nodes: only the edges out of the leaves are contracted, onto one leaf of each cluster.

use super::record::{Record, improves};
use crate::error::Result;
use crate::model::NodeId;
use crate::order::Order;
use crate::random::Random;
use crate::run::Run;
use crate::search::lists::Lists;
use crate::search::network::{Coupling, NONE, Network, Op, PairKind, State, Successor};
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// Coarsening ends at this many clusters, or at up to eight times as many.
const FEWEST: usize = 16;
/// With more couplings than this for each bit, there are no regions to speak of.
const MOST_NEIGHBOURS: usize = 64;
/// Sweeps on the coarsest level, and on each finer one.
const SEARCH_SWEEPS: usize = 40;
const REFINE_SWEEPS: usize = 8;
/// Descents at the end of a level, each with twice the pressure, until no row is broken.
const REPAIR_SWEEPS: usize = 16;
/// A coarse level's rows are wider by this many of its largest steps. To hit a narrow range with
/// heavy clusters would cost much, and finer levels do it cheaply.
const ROW_MARGIN: f64 = 1.5;
/// The search has converged after this many cycles without a better point.
const IDLE_CYCLES: usize = 60;

pub(super) struct Multilevel<'a> {
    task: Task<'a>,
    state: State<'a>,
    record: Record,
    random: Random,
    lowest: f64,
    idle_cycles: usize,
}

/// One pass down the levels and up again.
struct Cycle<'a> {
    run: &'a Run<'a>,
    random: &'a mut Random,
    fewest: usize,
    /// Whether clusters take their shape from the couplings alone, and not from the present point.
    is_fresh: bool,
    /// The temperature of refinement, as a share of a cheap flip's cost.
    warmth: f64,
}

/// The leaves of one level, each with the number of bits that it stands for.
type Level = Vec<(NodeId, usize)>;

impl<'a> Multilevel<'a> {
    pub(super) fn suits(network: &Network) -> bool {
        let (bits, ops) = (network.unknowns.all.len(), &network.nodes.ops);
        let is_plain_bit = |unknown: &crate::search::network::Unknown| {
            let leaf = unknown.leaf.index();
            unknown.levels.is_binary()
                && !unknown.is_real
                && !unknown.has_indicators()
                && network.row_of[leaf] == NONE
                && network.readers[leaf]
                    .iter()
                    .all(|reader| ops[reader.to.index()] == Op::Sum)
                && (network.couplings[leaf].iter())
                    .all(|c| c.kind == PairKind::Product && ops[c.to.index()] == Op::Sum)
        };
        bits > 2 * FEWEST
            && (bits..=bits * MOST_NEIGHBOURS).contains(&network.couplings.total())
            && network.unknowns.all.iter().all(is_plain_bit)
    }

    pub(super) fn new(task: Task<'a>, network: &'a Network<'a>, mut random: Random) -> Self {
        Self {
            task,
            state: State::new(network, &network.random_unknowns(&mut random)),
            record: Record::new(network.unknowns.len(), task.wanted),
            random,
            lowest: f64::INFINITY,
            idle_cycles: 0,
        }
    }
}

impl Worker for Multilevel<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        let (network, end) = (self.state.network, self.state.work + turn.work);
        let finest: Level = network
            .unknowns
            .all
            .iter()
            .map(|unknown| (unknown.leaf, 1))
            .collect();
        self.record.begin(turn);
        while self.state.work < end && !self.task.run.is_over() {
            let start = turn.incumbent.filter(|_| self.random.one_in(3));
            if let Some(best) = start {
                self.state.load(&network.unknowns_at(&best.point));
            }
            let mut cycle = Cycle {
                run: self.task.run,
                fewest: FEWEST << self.random.below(4),
                is_fresh: start.is_none(),
                warmth: 0.05 + 0.25 * self.random.unit(),
                random: &mut self.random,
            };
            cycle.search(&mut self.state, &finest);
            let unknowns = self.state.unknowns();
            self.record.load(&mut self.state, &unknowns);
            self.record.offer(&self.state, self.state.broken());
            self.idle_cycles += 1;
            if self.state.broken() == 0 && improves(self.state.cost(), self.lowest) {
                (self.lowest, self.idle_cycles) = (self.state.cost(), 0);
            }
        }
        Ok(Findings {
            points: self.record.points(&self.state),
            bound: None,
            outlook: if self.idle_cycles > IDLE_CYCLES {
                Outlook::Converged
            } else {
                Outlook::Promising
            },
        })
    }
}

fn flip(state: &mut State, leaf: NodeId) {
    state.set_leaf(leaf, 1.0 - state.values[leaf.index()]);
    state.propagate();
}

impl Cycle<'_> {
    fn search(&mut self, state: &mut State, level: &Level) {
        if level.len() <= self.fewest || self.run.is_over() {
            return self.anneal(state, level, 1.0, SEARCH_SWEEPS);
        }
        let (host_of, coarse) = self.gather(state, level);
        if 10 * coarse.len() > 9 * level.len() {
            return self.anneal(state, level, 1.0, SEARCH_SWEEPS);
        }
        let (readers, couplings) = contract(state, level, &host_of);
        let mut inner = state.rewired(&readers, &couplings);
        widen_rows(&mut inner, &coarse);
        self.search(&mut inner, &coarse);
        let has_flipped = |leaf: &NodeId| {
            let host = host_of[leaf.index()].index();
            inner.values[host] != state.values[host]
        };
        let flipped: Vec<NodeId> = level
            .iter()
            .map(|leaf| leaf.0)
            .filter(has_flipped)
            .collect();
        state.work = inner.work + 10 * state.values.len() as u64;
        flipped.into_iter().for_each(|leaf| flip(state, leaf));
        state.commit(drop);
        self.anneal(state, level, self.warmth, REFINE_SWEEPS);
    }

    /// Lets each leaf join the neighbour that it would most like to flip together with. In a fresh
    /// cycle any neighbour will do, and the leaf first takes the value that suits it.
    fn gather(&mut self, state: &mut State, level: &Level) -> (Vec<NodeId>, Level) {
        let (mut host_of, mut masses) = (
            vec![NodeId::NONE; state.values.len()],
            vec![0; state.values.len()],
        );
        level
            .iter()
            .for_each(|&(leaf, mass)| masses[leaf.index()] = mass);
        let heaviest = level.iter().map(|leaf| leaf.1).sum::<usize>() / 4;
        let mut order = level.clone();
        self.random.shuffle(&mut order);
        let slopes = state.cost_slopes();
        for (leaf, mass) in order {
            if host_of[leaf.index()] != NodeId::NONE {
                continue;
            }
            let (mut partner, mut most) = ((leaf, 0.0), 0.0);
            for &Coupling {
                to, other, weight, ..
            } in &state.couplings[leaf.index()]
            {
                let agrees = state.values[leaf.index()] == state.values[other.index()];
                let bond = slopes[to.index()] * if agrees { -weight } else { weight };
                let host = Some(host_of[other.index()])
                    .filter(|&host| host != NodeId::NONE)
                    .unwrap_or(other);
                let strength = if self.is_fresh { bond.abs() } else { bond };
                let appeal = strength * (1.0 + self.random.unit()) / masses[host.index()] as f64;
                if appeal > most && masses[host.index()] + mass <= heaviest {
                    (partner, most) = ((host, bond), appeal);
                }
            }
            let (host, bond) = partner;
            if bond < 0.0 {
                flip(state, leaf);
            }
            (host_of[leaf.index()], host_of[host.index()]) = (host, host);
            masses[host.index()] += if host == leaf { 0 } else { mass };
        }
        state.commit(drop);
        let hosts = level
            .iter()
            .filter(|leaf| host_of[leaf.0.index()] == leaf.0);
        let coarse = hosts.map(|leaf| (leaf.0, masses[leaf.0.index()])).collect();
        (host_of, coarse)
    }

    fn anneal(&mut self, state: &mut State, level: &Level, warmth: f64, sweeps: usize) {
        let (mark, cost) = (state.mark(), state.cost());
        let delta = |_| {
            flip(state, level[self.random.below(level.len())].0);
            let delta = (state.cost() - cost).abs();
            state.revert(mark);
            delta
        };
        let mut deltas: Vec<f64> = (0..32).map(delta).filter(|&delta| delta > 0.0).collect();
        deltas.order_by(f64::total_cmp);
        let hot = warmth * deltas.get(deltas.len() / 4).unwrap_or(&1.0);
        let bits: usize = level.iter().map(|leaf| leaf.1).sum();
        let mut pressure = 0.3 * hot * level.len() as f64 / bits as f64;
        for sweep in 0..sweeps + REPAIR_SWEEPS {
            let temperature = hot * (1.0 - sweep as f64 / sweeps as f64).max(0.0);
            let first = self.random.below(level.len());
            for &(leaf, _) in level[first..].iter().chain(&level[..first]) {
                let (mark, cost) = (state.mark(), state.cost());
                flip(state, leaf);
                let delta = state.cost() - cost + pressure * (state.penalty() - mark.penalty);
                if self.random.accepts(delta, temperature) {
                    state.commit(drop);
                } else {
                    state.revert(mark);
                }
            }
            if sweep >= sweeps && state.broken() == 0 || self.run.is_over() {
                return;
            }
            pressure *= if state.broken() > 0 { 2.0 } else { 0.8 };
        }
    }
}

/// The edges of the level on which each leaf follows its host, as it stands to it now.
fn contract(
    state: &State,
    level: &Level,
    host_of: &[NodeId],
) -> (Lists<Successor>, Lists<Coupling>) {
    // A leaf is `sign·host + shift`.
    let image = |leaf: NodeId| {
        let host = host_of[leaf.index()];
        let agrees = state.values[leaf.index()] == state.values[host.index()];
        if agrees {
            (host, 1.0, 0.0)
        } else {
            (host, -1.0, 1.0)
        }
    };
    // Each edge as its host, its sum, the other host or `NONE`, and its weight.
    let mut edges = Vec::new();
    for &(leaf, _) in level {
        let (host, sign, _) = image(leaf);
        edges.extend(
            state.readers[leaf.index()]
                .iter()
                .map(|r| ((host, r.to, NodeId::NONE), sign * r.scale)),
        );
        for &Coupling {
            to, other, weight, ..
        } in &state.couplings[leaf.index()]
        {
            let (other, other_sign, other_shift) = image(other);
            let product = weight * sign * other_sign;
            edges.push(((host, to, NodeId::NONE), weight * sign * other_shift));
            // A pair within one cluster comes up twice, and a bit is its own square.
            edges.push(if other == host {
                ((host, to, NodeId::NONE), product / 2.0)
            } else {
                ((host, to, other), product)
            });
        }
    }
    edges.retain(|edge| edge.1 != 0.0);
    edges.sort_by_key(|edge| edge.0);
    edges.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
    let count = state.values.len();
    let readers = Lists::grouped(count, &|add| {
        for node in (0..count).filter(|&node| !state.network.nodes.ops[node].is_leaf()) {
            state.readers[node]
                .iter()
                .for_each(|&reader| add(node, reader));
        }
        for &((host, to, _), scale) in edges.iter().filter(|edge| edge.0.2 == NodeId::NONE) {
            add(
                host.index(),
                Successor {
                    to,
                    scale,
                    ..Successor::default()
                },
            );
        }
    });
    let couplings = Lists::grouped(count, &|add| {
        for &((host, to, other), weight) in edges.iter().filter(|edge| edge.0.2 != NodeId::NONE) {
            add(
                host.index(),
                Coupling {
                    to,
                    other,
                    weight,
                    kind: PairKind::Product,
                },
            );
        }
    });
    (readers, couplings)
}

fn widen_rows(state: &mut State, level: &Level) {
    let (network, readers) = (state.network, state.readers);
    let mut largest = vec![0f64; network.rows.len()];
    for reader in level.iter().flat_map(|leaf| &readers[leaf.0.index()]) {
        if let Some(step) = largest.get_mut(network.row_of[reader.to.index()] as usize) {
            *step = step.max(reader.scale.abs());
        }
    }
    for ((index, own), step) in (0..).zip(&network.rows).zip(largest) {
        let margin = (ROW_MARGIN * step - (own.high - own.low) / 2.0).max(0.0);
        state.edit_row(index, |row| {
            (row.low, row.high) = (own.low - margin, own.high + margin)
        });
    }
}
