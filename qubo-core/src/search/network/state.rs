//! A point of the network, on which a move is assigned, propagated, and committed or reverted.

use super::operation::{Op, PairKind};
use super::queue::Queue;
use super::unknowns::UnknownId;
use super::{Coupling, NONE, Network, Row, Successor};
use crate::model::{Affine, Evaluation, NodeId, Score, VariableId};
use crate::search::lists::Lists;
use crate::search::sparse_set::SparseSet;

/// The work of visiting a node, beside one unit for each of its edges.
const NODE_WORK: u64 = 12;
/// After every so many nodes, a propagation checks whether it visits one node in [`DENSE`] or more.
/// If so it sweeps the rest, which takes a third of the time for each node.
const DENSITY_PERIOD: usize = 48;
const DENSE: usize = 2;
/// Running sums are added up afresh after this many commits, before their rounding errors matter.
const COMMITS_PER_REFRESH: usize = 1 << 14;

#[derive(Clone)]
pub(in crate::search) struct State<'a> {
    pub(in crate::search) network: &'a Network<'a>,
    /// The network's own, or those of a coarser copy of its leaves.
    pub(in crate::search) readers: &'a Lists<Successor>,
    pub(in crate::search) couplings: &'a Lists<Coupling>,
    pub(in crate::search) values: Vec<f64>,
    /// The network's rows, with this search's weights and bounds.
    rows: Vec<Row>,
    /// The weighted sum of the violations, and the number of rows that have one.
    penalty: f64,
    broken: isize,
    /// The rows that were violated at the last commit.
    violated: SparseSet,
    /// For each permutation, the position of each item at the last commit.
    positions: Vec<Vec<u32>>,
    /// The nodes that await propagation, and the value that each had before.
    dirty: Queue,
    before: Vec<f64>,
    /// Earlier values of the nodes that have changed since the last commit.
    trail: Vec<(NodeId, f64)>,
    commits: usize,
    /// Whether nodes have so few operands that recomputing them costs no more than updating them.
    may_sweep: bool,
    pub(in crate::search) work: u64,
}

/// A state to revert to.
#[derive(Clone, Copy)]
pub(in crate::search) struct Mark {
    trail: usize,
    pub(in crate::search) penalty: f64,
    broken: isize,
}

impl<'a> State<'a> {
    /// The state with these values of the unknowns.
    pub(in crate::search) fn new(network: &'a Network<'a>, unknowns: &[f64]) -> Self {
        let count = network.nodes.ops.len();
        let permutations = network.unknowns.permutations.iter();
        let items = permutations.map(|p| p.items.last().map_or(0, |&last| last as usize + 1));
        let mut state = Self {
            network,
            readers: &network.readers,
            couplings: &network.couplings,
            values: vec![1.0; count],
            rows: network.rows.clone(),
            penalty: 0.0,
            broken: 0,
            violated: SparseSet::new(network.rows.len()),
            positions: items.map(|items| vec![NONE; items]).collect(),
            dirty: Queue::new(count),
            before: vec![0.0; count],
            trail: Vec::new(),
            commits: 0,
            may_sweep: network.size() <= 4 * network.live.len(),
            work: 0,
        };
        state.load(unknowns);
        state
    }

    /// Goes to these values of the unknowns, and evaluates everything.
    pub(in crate::search) fn load(&mut self, unknowns: &[f64]) {
        for (unknown, &value) in self.network.unknowns.all.iter().zip(unknowns) {
            self.values[unknown.leaf.index()] = value;
            let on = unknown.levels.nearest(value);
            for (level, &leaf) in (0..)
                .zip(&unknown.indicators)
                .filter(|pair| *pair.1 != NodeId::NONE)
            {
                self.values[leaf.index()] = f64::from(level == on);
            }
            if let Some(positions) = self.positions.get_mut(unknown.permutation as usize) {
                positions[value as usize] = unknown.position;
            }
        }
        self.refresh();
    }

    fn refresh(&mut self) {
        let network = self.network;
        for &id in &network.live {
            self.values[id.index()] =
                (network.nodes).compute(network.problem, id.index(), &self.values);
        }
        (0..self.rows.len() as u32).for_each(|row| self.enlist(row));
        self.recount();
        self.work += 4 * network.size() as u64;
    }

    #[inline]
    pub(in crate::search) fn of(&self, term: Affine) -> f64 {
        term.scale * self.values[term.node.index()] + term.offset
    }

    #[inline]
    pub(in crate::search) fn value(&self, unknown: UnknownId) -> f64 {
        self.values[self.network.unknowns[unknown].leaf.index()]
    }

    pub(in crate::search) fn unknowns(&self) -> Vec<f64> {
        (0..self.network.unknowns.len())
            .map(|id| self.value(id))
            .collect()
    }

    /// Where `item` stood at the last commit, or [`NONE`] if it does not move.
    #[inline]
    pub(in crate::search) fn position(&self, permutation: u32, item: f64) -> u32 {
        let positions = &self.positions[permutation as usize];
        positions.get(item as usize).copied().unwrap_or(NONE)
    }

    /// The cost, or 0 where it is undefined and so breaks its row.
    #[inline]
    pub(in crate::search) fn cost(&self) -> f64 {
        let cost = self.of(self.network.cost);
        if cost.is_finite() { cost } else { 0.0 }
    }

    #[inline]
    pub(in crate::search) fn penalty(&self) -> f64 {
        if self.broken == 0 { 0.0 } else { self.penalty }
    }

    /// The number of violated rows.
    #[inline]
    pub(in crate::search) fn broken(&self) -> usize {
        self.broken as usize
    }

    pub(in crate::search) fn violated(&self) -> &[u32] {
        &self.violated
    }

    #[inline]
    pub(in crate::search) fn row(&self, row: u32) -> &Row {
        &self.rows[row as usize]
    }

    #[inline]
    pub(in crate::search) fn violation(&self, row: u32) -> f64 {
        let row = self.row(row);
        row.violation(self.values[row.node.index()])
    }

    /// Changes the weight or the bounds of a row, between moves.
    pub(in crate::search) fn edit_row(&mut self, index: u32, edit: impl FnOnce(&mut Row)) {
        self.penalty -= self.row(index).weight * self.violation(index);
        edit(&mut self.rows[index as usize]);
        self.penalty += self.row(index).weight * self.violation(index);
        self.enlist(index);
        self.broken = self.violated.len() as isize;
    }

    /// Takes every row's weight `kept` of the way from 1 to where it is.
    pub(in crate::search) fn relax_weights(&mut self, kept: f64) {
        (self.rows.iter_mut()).for_each(|row| row.weight = 1.0 + (row.weight - 1.0) * kept);
        self.work += self.rows.len() as u64;
        self.recount();
    }

    fn recount(&mut self) {
        let weighted = |&row: &u32| self.row(row).weight * self.violation(row);
        self.penalty = self.violated.iter().map(weighted).sum();
        self.broken = self.violated.len() as isize;
    }

    /// Sets an unknown. Other nodes follow on [`State::propagate`].
    #[inline]
    pub(in crate::search) fn assign(&mut self, id: UnknownId, value: f64) {
        let unknown = &self.network.unknowns[id];
        let old = self.values[unknown.leaf.index()];
        if old == value {
            return;
        }
        self.set_leaf(unknown.leaf, value);
        if !unknown.indicators.is_empty() {
            for (at, truth) in [(old, 0.0), (value, 1.0)] {
                let leaf = unknown.indicators[unknown.levels.nearest(at) as usize];
                if leaf != NodeId::NONE {
                    self.set_leaf(leaf, truth);
                }
            }
        }
    }

    /// Pairs are updated at once, so that each sees the present value of its other leaf.
    pub(in crate::search) fn set_leaf(&mut self, leaf: NodeId, new: f64) {
        self.touch(leaf);
        let old = std::mem::replace(&mut self.values[leaf.index()], new);
        let (problem, couplings) = (self.network.problem, &self.couplings[leaf.index()]);
        self.work += 4 + 3 * couplings.len() as u64;
        let (mut sum, mut change) = (NodeId::NONE, 0.0);
        for &Coupling {
            to,
            other,
            weight,
            kind,
        } in couplings
        {
            if to != sum {
                self.add(sum, std::mem::take(&mut change));
                sum = to;
            }
            let other = self.values[other.index()];
            change += weight
                * match kind {
                    PairKind::Product => (new - old) * other,
                    _ => kind.value(problem, new, other) - kind.value(problem, old, other),
                };
        }
        self.add(sum, change);
    }

    #[inline(always)]
    fn add(&mut self, sum: NodeId, change: f64) {
        if change != 0.0 {
            self.touch(sum);
            self.values[sum.index()] += change;
        }
    }

    #[inline(always)]
    fn touch(&mut self, id: NodeId) {
        if self.dirty.insert(id.index()) {
            let value = self.values[id.index()];
            self.before[id.index()] = value;
            self.trail.push((id, value));
        }
    }

    /// Brings every node up to date, in order, so that each is visited once.
    pub(in crate::search) fn propagate(&mut self) {
        let (network, readers) = (self.network, self.readers);
        let (mut visited, mut checked) = (0, 0);
        while let Some(id) = self.dirty.pop() {
            visited += 1;
            if visited % DENSITY_PERIOD == 0 && self.may_sweep {
                let rank = network.live.partition_point(|&live| live.index() < id);
                let before = std::mem::replace(&mut checked, rank);
                if before > 0 && rank - before <= DENSE * DENSITY_PERIOD {
                    return self.sweep(id, rank);
                }
            }
            let is_current = match network.nodes.ops[id] {
                Op::Value(_) | Op::Indicator(..) | Op::Sum => true,
                Op::Max => !self.values[id].is_nan(),
                _ => false,
            };
            if !is_current {
                self.values[id] = network.nodes.compute(network.problem, id, &self.values);
                self.work += network.nodes.operands[id].len() as u64;
            }
            let (old, new) = (self.before[id], self.values[id]);
            self.work += NODE_WORK;
            if old == new {
                continue;
            }
            self.charge(id, old, new);
            self.work += 2 * readers[id].len() as u64;
            for reader in &readers[id] {
                if !reader.is_max {
                    self.touch(reader.to);
                    self.values[reader.to.index()] += reader.scale * (new - old);
                    continue;
                }
                let [was, is] = [old, new].map(|value| reader.scale * value + reader.offset);
                let largest = self.values[reader.to.index()];
                if is > largest || was == largest {
                    self.touch(reader.to);
                    // NaN asks for a scan.
                    self.values[reader.to.index()] = if is > largest { is } else { f64::NAN };
                }
            }
        }
    }

    /// Recomputes the live nodes from this `rank` on, in place of propagating from the node `next`.
    fn sweep(&mut self, next: usize, rank: usize) {
        let (network, mut next) = (self.network, Some(next));
        while let Some(id) = next {
            if network.nodes.ops[id].is_leaf() {
                self.charge(id, self.before[id], self.values[id]);
            } else {
                self.values[id] = self.before[id];
            }
            next = self.dirty.pop();
        }
        for id in network.live[rank..].iter().map(|&id| id.index()) {
            let new = network.nodes.compute(network.problem, id, &self.values);
            let old = std::mem::replace(&mut self.values[id], new);
            if old != new {
                self.trail.push((NodeId::new(id), old));
                self.charge(id, old, new);
            }
        }
        self.work += NODE_WORK / 2 * (network.live.len() - rank) as u64;
    }

    /// Accounts for a change in the node `id`, if it has a row.
    #[inline(always)]
    fn charge(&mut self, id: usize, old: f64, new: f64) {
        if let Some(row) = self.rows.get(self.network.row_of[id] as usize) {
            let (was, is) = (row.violation(old), row.violation(new));
            self.penalty += row.weight * (is - was);
            self.broken += isize::from(is > 0.0) - isize::from(was > 0.0);
        }
    }

    /// The present state, which must be propagated.
    #[inline]
    pub(in crate::search) fn mark(&self) -> Mark {
        Mark {
            trail: self.trail.len(),
            penalty: self.penalty(),
            broken: self.broken,
        }
    }

    #[inline]
    pub(in crate::search) fn revert(&mut self, mark: Mark) {
        for &(id, value) in self.trail[mark.trail..].iter().rev() {
            self.values[id.index()] = value;
        }
        self.trail.truncate(mark.trail);
        (self.penalty, self.broken) = (mark.penalty, mark.broken);
    }

    /// The nodes that have changed since `mark`, each with its value before; some more than once.
    pub(in crate::search) fn changes(&self, mark: Mark) -> &[(NodeId, f64)] {
        &self.trail[mark.trail..]
    }

    /// Keeps the changes, and tells `moved` of each unknown among them.
    pub(in crate::search) fn commit(&mut self, mut moved: impl FnMut(UnknownId)) {
        let network = self.network;
        self.work += 3 * self.trail.len() as u64;
        while let Some((id, _)) = self.trail.pop() {
            if network.row_of[id.index()] != NONE {
                self.enlist(network.row_of[id.index()]);
            }
            if let Op::Value(index) = network.nodes.ops[id.index()] {
                let unknown = &network.unknowns[index];
                if let Some(positions) = self.positions.get_mut(unknown.permutation as usize) {
                    positions[self.values[id.index()] as usize] = unknown.position;
                }
                moved(index);
            }
        }
        self.commits += 1;
        let is_due = self
            .commits
            .is_multiple_of(COMMITS_PER_REFRESH + network.size());
        if is_due && std::ptr::eq(self.readers, &network.readers) {
            self.refresh();
        }
    }

    #[inline]
    fn enlist(&mut self, row: u32) {
        self.violated.set(row, self.violation(row) > 0.0);
    }

    /// This state with other edges out of its leaves.
    pub(in crate::search) fn rewired<'b>(
        &self,
        readers: &'b Lists<Successor>,
        couplings: &'b Lists<Coupling>,
    ) -> State<'b>
    where
        'a: 'b,
    {
        State {
            readers,
            couplings,
            may_sweep: false,
            ..self.clone()
        }
    }

    /// The value of each variable of the problem.
    pub(in crate::search) fn point(&self) -> Vec<f64> {
        let problem = self.network.problem;
        let variables = VariableId::all().zip(&self.network.variables);
        (variables.map(|(id, &term)| problem.nearest_value(id, self.of(term)))).collect()
    }

    /// Whether the cost, as the moves have left it, is that of the reference evaluator. Only
    /// integers of moderate size are sure to be.
    pub(in crate::search) fn agrees_with_reference(&self) -> bool {
        let (network, cost) = (self.network, self.network.cost);
        let is_exact = |&id: &NodeId| {
            let id = id.index();
            network.nodes.is_integer[id] && network.nodes.ranges[id].magnitude() < 1e9
        };
        if self.broken > 0 || cost.offset.abs() > 1e9 || !network.live.iter().all(is_exact) {
            return true;
        }
        let evaluation = Evaluation::new(network.problem, &self.point());
        // Huge or fractional terms that cancel in the network still round the reference.
        let graph = &network.problem.graph;
        let weights = |id| graph.summands(id).iter().map(|term| term.1);
        let mut numbers =
            (graph.nodes()).flat_map(|(id, _)| weights(id).chain([evaluation.value(id)]));
        if numbers.any(|number| number.fract() != 0.0 || number.abs() > 1e9) {
            return true;
        }
        let agrees =
            |score: Score| (score.cost - self.cost()).abs() <= 1e-6 * (1.0 + score.cost.abs());
        Score::of(network.problem, &evaluation).map_or(true, |s| !s.is_feasible() || agrees(s))
    }
}
