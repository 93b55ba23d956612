//! Exact removal of bits whose best value is a simple function of their neighbours.
//!
//! At its best, a bit with field `f` adds `min(0, f)` to the energy. That is a quadratic function of
//! the neighbours if `f` never changes sign, if there are at most two of them, or if there are three
//! and the cubic term vanishes, as it does in a cut problem. Chains and trees vanish altogether.

use std::collections::{BTreeMap, VecDeque};

use smallvec::SmallVec;

use crate::qubo::{Bit, TableBuilder};
use crate::run::Run;
use crate::samplers::adjacency::{Adjacency, field_range, if_on};

/// A bit with more neighbours than this is looked at only once, so that a hub costs no quadratic time.
const REVISITED_DEGREE: usize = 16;

type Neighbours = SmallVec<[(usize, f64); 4]>;

/// A smaller table with the same minimum, and the way back.
pub(in crate::samplers) struct EliminatedTable {
    pub(in crate::samplers) core: Adjacency,
    /// The original index of each bit of the core.
    kept: Vec<usize>,
    removed: Vec<Removed>,
    /// The neighbours of the removed bits, in the same order.
    neighbours: Vec<(usize, f64)>,
}

struct Removed {
    bit: Bit,
    degree: u32,
    linear: f64,
}

impl EliminatedTable {
    /// `None` if no bit can be removed.
    pub(in crate::samplers) fn of(graph: &Adjacency, run: &Run) -> Option<Self> {
        let bits = graph.num_bits();
        let mut shrinking = Shrinking {
            graph,
            offset: graph.offset,
            linear: graph.linear.clone(),
            changed: vec![None; bits],
            queue: (0..bits).collect(),
            status: vec![BitStatus::Queued; bits],
            removed: Vec::new(),
            neighbours: Vec::new(),
        };
        for visit in 1usize.. {
            match shrinking.queue.pop_front() {
                Some(_) if visit % 4096 == 0 && run.is_over() => break,
                Some(bit) => shrinking.visit(bit),
                None => break,
            }
        }
        (!shrinking.removed.is_empty()).then(|| shrinking.finish())
    }

    /// The core's bits of a whole assignment.
    pub(in crate::samplers) fn restrict(&self, state: &[bool]) -> Vec<bool> {
        self.kept.iter().map(|&bit| state[bit]).collect()
    }

    /// The best whole assignment that agrees with this one of the core.
    pub(in crate::samplers) fn extend(&self, core: &[bool]) -> Vec<bool> {
        let mut state = vec![false; self.kept.len() + self.removed.len()];
        for (&bit, &on) in self.kept.iter().zip(core) {
            state[bit] = on;
        }
        let mut neighbours = self.neighbours.iter().rev();
        for removed in self.removed.iter().rev() {
            let own = neighbours.by_ref().take(removed.degree as usize);
            let pull: f64 = own
                .map(|&(other, weight)| if_on(state[other], weight))
                .sum();
            state[removed.bit.index()] = removed.linear + pull < 0.0;
        }
        state
    }
}

#[derive(Clone, Copy, PartialEq)]
enum BitStatus {
    Queued,
    Kept,
    Removed,
}

struct Shrinking<'a> {
    graph: &'a Adjacency,
    offset: f64,
    linear: Vec<f64>,
    /// The rows that differ from those of `graph`.
    changed: Vec<Option<BTreeMap<Bit, f64>>>,
    queue: VecDeque<usize>,
    status: Vec<BitStatus>,
    removed: Vec<Removed>,
    neighbours: Vec<(usize, f64)>,
}

impl Shrinking<'_> {
    fn neighbours_of(&self, bit: usize) -> Neighbours {
        match &self.changed[bit] {
            Some(row) => row.iter().map(|(&j, &w)| (j.index(), w)).collect(),
            None => self.graph.neighbours(bit).collect(),
        }
    }

    fn row(&mut self, bit: usize) -> &mut BTreeMap<Bit, f64> {
        let original = self.graph.neighbours(bit).map(|(j, w)| (Bit::new(j), w));
        self.changed[bit].get_or_insert_with(|| original.collect())
    }

    fn visit(&mut self, bit: usize) {
        self.status[bit] = BitStatus::Kept;
        // Most bits of most tables stay, and can be seen to without copying their row.
        if self.changed[bit].is_none() && self.graph.degree(bit) > 3 {
            let (low, high) = field_range(self.linear[bit], self.graph.neighbours(bit));
            if low < 0.0 && high > 0.0 {
                return;
            }
        }
        let (linear, neighbours) = (self.linear[bit], self.neighbours_of(bit));
        let (low, high) = field_range(linear, neighbours.iter().copied());
        if high <= 0.0 {
            self.offset += linear;
            neighbours.iter().for_each(|&(j, w)| self.linear[j] += w);
        } else if low < 0.0 && !self.absorb(linear, &neighbours) {
            return;
        }
        self.status[bit] = BitStatus::Removed;
        self.changed[bit] = None;
        for &(other, _) in &neighbours {
            let row = self.row(other);
            row.remove(&Bit::new(bit));
            if row.len() <= REVISITED_DEGREE && self.status[other] == BitStatus::Kept {
                self.status[other] = BitStatus::Queued;
                self.queue.push_back(other);
            }
        }
        self.removed.push(Removed {
            bit: Bit::new(bit),
            degree: neighbours.len() as u32,
            linear,
        });
        self.neighbours.extend(neighbours);
    }

    /// Adds `min(0, field)` as terms on the neighbours, if it is quadratic in them.
    fn absorb(&mut self, linear: f64, neighbours: &[(usize, f64)]) -> bool {
        if neighbours.len() > 3 {
            return false;
        }
        let mut terms = [0.0; 8];
        for (subset, term) in terms.iter_mut().enumerate().take(1 << neighbours.len()) {
            let pulls = (0..neighbours.len()).map(|k| if_on(subset >> k & 1 == 1, neighbours[k].1));
            *term = (linear + pulls.sum::<f64>()).min(0.0);
        }
        // The Möbius transform turns values at subsets into coefficients of products.
        for place in 0..neighbours.len() {
            for subset in (0..1 << neighbours.len()).filter(|subset| subset >> place & 1 == 1) {
                terms[subset] -= terms[subset ^ 1 << place];
            }
        }
        if terms[7] != 0.0 || !terms.iter().all(|term| term.is_finite()) {
            return false;
        }
        self.offset += terms[0];
        for (a, &(i, _)) in neighbours.iter().enumerate() {
            self.linear[i] += terms[1 << a];
            for (b, &(j, _)) in neighbours[..a].iter().enumerate() {
                self.couple(i, j, terms[1 << a | 1 << b]);
            }
        }
        true
    }

    fn couple(&mut self, i: usize, j: usize, weight: f64) {
        for (from, to) in [(i, Bit::new(j)), (j, Bit::new(i))] {
            let row = self.row(from);
            let sum = row.entry(to).or_default();
            *sum += weight;
            if *sum == 0.0 {
                row.remove(&to);
            }
        }
    }

    fn finish(self) -> EliminatedTable {
        let bits = 0..self.graph.num_bits();
        let kept: Vec<usize> =
            (bits.filter(|&bit| self.status[bit] != BitStatus::Removed)).collect();
        let mut index = vec![Bit::NONE; self.graph.num_bits()];
        for (new, &old) in kept.iter().enumerate() {
            index[old] = Bit::new(new);
        }
        let mut table = TableBuilder::default();
        table.offset = self.offset;
        for &bit in &kept {
            table.add(index[bit], index[bit], self.linear[bit]);
            for (other, weight) in self
                .neighbours_of(bit)
                .into_iter()
                .filter(|&(j, _)| j > bit)
            {
                table.add(index[bit], index[other], weight);
            }
        }
        EliminatedTable {
            core: Adjacency::new(&table.finish(kept.len())),
            kept,
            removed: self.removed,
            neighbours: self.neighbours,
        }
    }
}
