//! Constraint weighting (Morris 1993; the violation search of CP-SAT, Davies, Didier and Perron
//! 2024). The cost is one more constraint: it must beat the best so far. Each step takes the best
//! move for a violated row, or raises that row's weight if none helps.

use smallvec::SmallVec;

use super::allowance::WorkBudget;
use super::moves::{Moves, changed, jump, replay};
use super::path::Path;
use super::record::{Record, improves};
use super::reorder::{Reorder, ReorderKind};
use crate::error::Result;
use crate::model::{Affine, NodeId};
use crate::random::Random;
use crate::search::network::{NONE, Network, PairKind, State, UnknownId};
use crate::search::worker::{Findings, Outlook, Task, Turn, Worker};

/// A step compares the moves of up to this many unknowns.
const SUSPECTS: usize = 12;
/// An unknown that has moved is tabu for up to this many steps.
const TENURE: usize = 3;
/// After as many raises as there are unknowns, times this, the weights keep [`WEIGHT_KEPT`] of
/// their excess over 1, so that old raises do not outweigh new ones.
const RAISES_PER_RELAXATION: usize = 2;
const WEIGHT_KEPT: f64 = 0.7;
/// Conflicts are counted for every value of an unknown with up to this many.
const COUNTED_LEVELS: u64 = 1 << 10;
/// The search has converged once this much work, and as much as came before, has found nothing.
pub(super) const IDLE_WORK: u64 = 30_000_000;

type Changes = SmallVec<[(UnknownId, f64); 4]>;

pub(super) struct Weighting<'a> {
    task: Task<'a>,
    state: State<'a>,
    moves: Moves<'a>,
    path: Option<&'a Path<'a>>,
    random: Random,
    record: Record,
    share: f64,
    /// The cost that the goals' rows ask to beat.
    bar: f64,
    /// For each unknown, the step from which it may move again.
    tabu: Vec<usize>,
    steps: usize,
    raises: usize,
    /// The work at the last sign of progress, and the fewest rows that were broken.
    progressed: u64,
    fewest_broken: usize,
    conflicts: Vec<f64>,
}

impl<'a> Weighting<'a> {
    pub(super) fn new(
        task: Task<'a>,
        network: &'a Network<'a>,
        path: Option<&'a Path<'a>>,
        mut random: Random,
        share: f64,
    ) -> Self {
        Self {
            task,
            state: State::new(network, &network.random_unknowns(&mut random)),
            moves: Moves::new(network, path),
            path,
            random,
            record: Record::new(network.unknowns.len(), task.wanted),
            share,
            bar: f64::INFINITY,
            tabu: vec![0; network.unknowns.all.len()],
            steps: 0,
            raises: 0,
            progressed: 0,
            fewest_broken: usize::MAX,
            conflicts: Vec::new(),
        }
    }

    /// Bounds each goal below `cost`.
    fn demand_below(&mut self, cost: f64) {
        let network = self.state.network;
        (self.bar, self.progressed) = (cost, self.state.work);
        for &Affine {
            node,
            scale,
            offset,
        } in &network.goals
        {
            let (bound, inward) = ((cost - offset) / scale, -scale.signum());
            let beyond = bound + inward * 1e-9 * bound.abs().max(1e-3);
            let bound = match network.nodes.is_integer[node.index()] {
                true => -inward * (-inward * beyond).floor(),
                false => beyond,
            };
            self.state
                .edit_row(network.row_of[node.index()], |row| match scale > 0.0 {
                    true => row.high = row.high.min(bound),
                    false => row.low = row.low.max(bound),
                });
        }
    }

    fn step(&mut self) {
        let violated = self.state.violated();
        let (row, mark) = (
            violated[self.random.below(violated.len())],
            self.state.mark(),
        );
        let mut best: Option<(f64, Changes)> = None;
        let mut seen = SmallVec::<[UnknownId; SUSPECTS]>::new();
        let mut repeats = 0;
        while seen.len() < SUSPECTS && repeats < 4 {
            let suspect = self.state.blame_row(row, &mut self.random);
            let Some(suspect) = suspect.filter(|suspect| !seen.contains(&suspect.unknown)) else {
                repeats += 1;
                continue;
            };
            seen.push(suspect.unknown);
            if self.tabu[suspect.unknown as usize] > self.steps {
                continue;
            }
            for variant in 0..3 {
                if self.make(variant, suspect.unknown, suspect.value) {
                    let penalty = self.state.penalty();
                    if best.as_ref().is_none_or(|best| penalty < best.0) {
                        best = Some((penalty, changed(&self.state, mark)));
                    }
                    self.state.revert(mark);
                }
            }
        }
        self.steps += 1;
        self.state.work += 100;
        let best = best.filter(|best| best.0 <= mark.penalty + 1e-9 && !best.1.is_empty());
        if let Some((_, changes)) = &best {
            replay(&mut self.state, changes);
            self.record.commit(&mut self.state);
            for &(id, _) in changes {
                self.tabu[id as usize] = self.steps + 1 + self.random.below(TENURE);
            }
        }
        if best.is_none_or(|best| best.0 >= mark.penalty - 1e-9) {
            self.raise(row);
        }
    }

    /// Makes one of the moves for a suspect, and returns whether there is such a move.
    fn make(&mut self, variant: usize, id: UnknownId, value: f64) -> bool {
        let unknown = &self.state.network.unknowns[id];
        let (state, random) = (&mut self.state, &mut self.random);
        match variant {
            0 => {
                let value = self.least_conflicting(id).unwrap_or(value);
                jump(&mut self.state, id, value, &mut self.random);
            }
            _ if unknown.permutation != NONE => {
                let shape = ReorderKind::ALL[random.below(ReorderKind::ALL.len())];
                let path = self
                    .path
                    .filter(|path| path.permutation == unknown.permutation);
                let Some(reorder) = Reorder::draw(state, id, shape, path, random) else {
                    return false;
                };
                reorder.apply(state);
            }
            // Other moves seldom beat a jump to the least conflicting value.
            _ if has_conflicts(state, id) && !random.one_in(8) => return false,
            1 if unknown.steps() > 1 => jump(state, id, f64::NAN, random),
            2 if unknown.steps() > 1 || random.one_in(4) => {
                return self.moves.swap_within_class(state, id, false, random);
            }
            _ => return false,
        }
        true
    }

    /// For an unknown that must differ from others: the other value at which the weights of those
    /// rows, and of its own, add up to least.
    fn least_conflicting(&mut self, id: UnknownId) -> Option<f64> {
        let (state, network) = (&self.state, self.state.network);
        let unknown = &network.unknowns[id];
        if !has_conflicts(state, id) || unknown.steps() >= COUNTED_LEVELS {
            return None;
        }
        let (range, couplings) = (unknown.range(), &network.couplings[unknown.leaf.index()]);
        let row = |node: NodeId| {
            Some(network.row_of[node.index()])
                .filter(|&row| row != NONE)
                .map(|row| state.row(row))
        };
        let own = row(unknown.leaf);
        let values = (0..=unknown.steps()).map(|step| range.low + step as f64);
        self.conflicts.clear();
        (self.conflicts)
            .extend(values.map(|value| own.map_or(0.0, |own| own.weight * own.violation(value))));
        for coupling in couplings {
            if let (PairKind::Differ(gap), Some(row)) = (coupling.kind, row(coupling.to)) {
                let step = state.values[coupling.other.index()] + f64::from(gap) - range.low;
                if let Some(count) = self.conflicts.get_mut(step as i64 as usize) {
                    *count += row.weight;
                }
            }
        }
        self.conflicts[(state.value(id) - range.low) as usize] = f64::INFINITY;
        let (len, first) = (
            self.conflicts.len(),
            self.random.below(self.conflicts.len()),
        );
        self.state.work += 3 * (couplings.len() + len) as u64;
        let least = (first..len)
            .chain(0..first)
            .min_by(|&a, &b| self.conflicts[a].total_cmp(&self.conflicts[b]));
        Some(range.low + least? as f64)
    }

    fn raise(&mut self, row: u32) {
        self.state
            .edit_row(row, |row| row.weight += (row.weight / 32.0).max(1.0));
        self.raises += 1;
        if self
            .raises
            .is_multiple_of(RAISES_PER_RELAXATION * self.tabu.len().max(50))
        {
            self.state.relax_weights(WEIGHT_KEPT);
        }
    }
}

fn has_conflicts(state: &State, id: UnknownId) -> bool {
    let unknown = &state.network.unknowns[id];
    let first = state.network.couplings[unknown.leaf.index()].first();
    first.is_some_and(|coupling| matches!(coupling.kind, PairKind::Differ(_)))
        && unknown.levels.step() == Some(1.0)
}

impl Worker for Weighting<'_> {
    fn advance(&mut self, turn: &Turn) -> Result<Findings> {
        let network = self.state.network;
        self.record.begin(turn);
        if let Some(best) = turn
            .incumbent
            .filter(|_| self.steps == 0 || improves(turn.cutoff, self.bar))
        {
            self.record
                .load(&mut self.state, &network.unknowns_at(&best.point));
            if turn.cutoff.is_finite() {
                self.demand_below(turn.cutoff);
            }
        }
        let mut allowance = WorkBudget::new(self.task, turn, self.state.work);
        let mut outlook = Outlook::Promising;
        while allowance.lasts(self.state.work) {
            if self.bar == f64::INFINITY || self.state.broken() == 0 {
                self.record.offer(&self.state, self.state.broken());
            }
            if self.state.broken() < self.fewest_broken {
                (self.fewest_broken, self.progressed) = (self.state.broken(), self.state.work);
            }
            if self.state.broken() == 0 {
                self.demand_below(self.state.cost());
            }
            if self.state.broken() == 0 || network.unknowns.all.is_empty() {
                outlook = Outlook::Retired;
                break;
            }
            self.step();
        }
        let is_idle = self.state.work - self.progressed > IDLE_WORK.max(self.progressed);
        Ok(Findings {
            points: self.record.points(&self.state),
            bound: None,
            outlook: if is_idle && self.bar.is_finite() && outlook != Outlook::Retired {
                Outlook::Converged
            } else {
                outlook
            },
        })
    }

    fn share(&self) -> f64 {
        self.share
    }
}
