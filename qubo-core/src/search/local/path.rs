//! A sum in the cost that runs along a permutation, with one table for every step.

use std::sync::OnceLock;

use crate::model::{Affine, Data, NodeId, ONE};
use crate::search::lists::Lists;
use crate::search::network::{NONE, Network, Op, PairKind};

/// The length of a neighbour list. Good tours seldom use a farther neighbour.
const NEIGHBOURS: usize = 10;
/// A shorter path is searched well enough without its help.
const SHORTEST: usize = 5;

/// What stands before the first position and after the last, unless the path is closed.
pub(super) const END: u32 = NONE;

pub(super) struct Path<'a> {
    pub(super) permutation: u32,
    pub(super) items: Vec<u32>,
    table: &'a Data,
    is_transposed: bool,
    weight: f64,
    /// For each item, the cost of standing first and of standing last; `None` if the path is closed.
    ends: Option<Vec<[f64; 2]>>,
    /// Whether a step costs the same both ways.
    pub(super) is_symmetric: bool,
    /// Whether the cost has no other term.
    pub(super) is_whole_cost: bool,
    neighbours: OnceLock<Lists<(u32, f64)>>,
}

impl<'a> Path<'a> {
    pub(super) fn find(network: &Network<'a>) -> Option<Self> {
        let count = network.unknowns.permutations.len() as u32;
        (0..count).find_map(|permutation| Self::along(network, permutation))
    }

    fn along(network: &Network<'a>, permutation: u32) -> Option<Self> {
        let (nodes, unknowns, cost) = (&network.nodes, &network.unknowns, network.cost);
        let own = &unknowns.permutations[permutation as usize];
        let len = own.positions.len() as u32;
        let position = |leaf: NodeId| match nodes.ops[leaf.index()] {
            Op::Value(id) if unknowns[id].permutation == permutation => Some(unknowns[id].position),
            _ => None,
        };
        let pairs = &nodes.pairs[cost.node.index()];
        // Each step as the position that it leaves, and its table, direction and weight.
        let steps = pairs.iter().filter_map(|pair| {
            let (PairKind::Table(data), [Some(a), Some(b)]) =
                (pair.kind, pair.leaves.map(position))
            else {
                return None;
            };
            let from = [(a, b), (b, a)]
                .into_iter()
                .find(|(from, to)| (from + 1) % len == *to)?
                .0;
            Some((from, data, from != a, pair.weight))
        });
        let steps: Vec<_> = steps.collect();
        let &(_, data, is_transposed, weight) = steps.first()?;
        let table = &network.problem.graph.data[data as usize];
        let is_symmetric = table.is_symmetric();
        let mut is_covered = vec![false; len as usize];
        let is_uniform = steps.iter().all(|step| {
            (step.1, step.3) == (data, weight)
                && (is_symmetric || step.2 == is_transposed)
                && !std::mem::replace(&mut is_covered[step.0 as usize], true)
        });
        let is_closed = is_covered.pop()?;
        if !is_uniform || is_covered.contains(&false) || own.positions.len() < SHORTEST {
            return None;
        }
        let mut ends = vec![[0.0; 2]; *own.items.last()? as usize + 1];
        let mut is_whole_cost = steps.len() == pairs.len();
        for term in &nodes.operands[cost.node.index()] {
            let indices = &nodes.operands[term.node.index()];
            let mut places = indices
                .iter()
                .filter(|index| index.node != ONE)
                .map(|index| position(index.node));
            match (
                nodes.ops[term.node.index()],
                places.next().flatten(),
                places.next(),
            ) {
                (Op::Entry(data), Some(place), None)
                    if !is_closed && (place == 0 || place == len - 1) =>
                {
                    for &item in &own.items {
                        let at = |index: &Affine| index.scale * f64::from(item) + index.offset;
                        let entry = network.problem.graph.data[data as usize]
                            .get(at(&indices[0]), indices.get(1).map_or(0.0, at));
                        ends[item as usize][usize::from(place > 0)] +=
                            cost.scale * term.scale * entry;
                    }
                }
                _ => is_whole_cost = false,
            }
        }
        Some(Self {
            permutation,
            items: own.items.clone(),
            table,
            is_transposed,
            weight: cost.scale * weight,
            is_whole_cost: is_whole_cost && ends.as_flattened().iter().all(|cost| cost.is_finite()),
            ends: (!is_closed).then_some(ends),
            is_symmetric,
            neighbours: OnceLock::new(),
        })
    }

    pub(super) fn is_closed(&self) -> bool {
        self.ends.is_none()
    }

    /// Whether the whole model is a round trip, which costs the same in both directions.
    pub(super) fn is_all(&self, network: &Network) -> bool {
        self.is_whole_cost
            && self.is_symmetric
            && self
                .ends
                .iter()
                .flatten()
                .all(|[first, last]| first == last)
            && network.unknowns.all.len() == self.items.len()
            && !network.is_constrained()
    }

    /// The cost of the step between two items, of which one may be [`END`].
    #[inline]
    pub(super) fn leg(&self, from: u32, to: u32) -> f64 {
        if from == END || to == END {
            let end = self.ends.as_ref().map(|ends| ends[from.min(to) as usize]);
            return end.map_or(0.0, |end| end[usize::from(to == END)]);
        }
        let (row, column) = if self.is_transposed {
            (to, from)
        } else {
            (from, to)
        };
        self.weight * self.table.values[row as usize * self.table.columns + column as usize]
    }

    /// The items that are cheapest to reach from `item`, with those costs, ascending.
    #[inline]
    pub(super) fn neighbours(&self, item: u32) -> &[(u32, f64)] {
        let lists = self.neighbours.get_or_init(|| {
            let mut lists = Lists::default();
            for from in 0..=self.items.last().copied().unwrap_or(0) {
                let is_item = self.items.binary_search(&from).is_ok();
                lists.push(if is_item {
                    self.nearest(from)
                } else {
                    Vec::new()
                });
            }
            lists
        });
        &lists[item as usize]
    }

    /// Items at no distance from each other take up at most two places of a list.
    pub(super) fn nearest(&self, from: u32) -> Vec<(u32, f64)> {
        let mut nearest: Vec<(u32, f64)> = Vec::with_capacity(NEIGHBOURS + 1);
        // Starting after `from` spreads ties over the items.
        let (lower, higher) = self
            .items
            .split_at(self.items.partition_point(|&item| item < from));
        for &to in higher.iter().chain(lower).filter(|&&to| to != from) {
            let cost = self.leg(from, to);
            if nearest
                .get(NEIGHBOURS - 1)
                .is_some_and(|last| last.1 <= cost)
            {
                continue;
            }
            let is_twin = |known: &&(u32, f64)| known.1 == cost && self.leg(known.0, to) == 0.0;
            if nearest.iter().filter(is_twin).count() < 2 {
                nearest.insert(nearest.partition_point(|known| known.1 <= cost), (to, cost));
                nearest.truncate(NEIGHBOURS);
            }
        }
        nearest
    }
}
