//! A table with each coupling listed under both of its bits, which is how a search reads it.

use crate::qubo::{Bit, Table};

/// The columns of a row ascend.
pub(super) struct Adjacency {
    pub(super) offset: f64,
    pub(super) linear: Vec<f64>,
    starts: Vec<usize>,
    columns: Vec<Bit>,
    weights: Vec<f64>,
}

impl Adjacency {
    pub(super) fn new(table: &Table) -> Self {
        let bits = table.num_bits();
        let mut starts = vec![0; bits + 1];
        for i in 0..bits {
            let (columns, _) = table.row(i);
            starts[i + 1] += columns.len();
            columns.iter().for_each(|&j| starts[j.index() + 1] += 1);
        }
        for i in 0..bits {
            starts[i + 1] += starts[i];
        }
        let mut next = starts.clone();
        let (mut columns, mut weights) = (vec![Bit::FIRST; starts[bits]], vec![0.0; starts[bits]]);
        table.couplings().for_each(|(i, j, weight)| {
            for (row, column) in [(i, j), (j, i)] {
                (columns[next[row]], weights[next[row]]) = (Bit::new(column), weight);
                next[row] += 1;
            }
        });
        Self {
            offset: table.offset,
            linear: table.linear.clone(),
            starts,
            columns,
            weights,
        }
    }

    pub(super) fn num_bits(&self) -> usize {
        self.linear.len()
    }

    /// Twice the number of couplings.
    pub(super) fn num_entries(&self) -> usize {
        self.columns.len()
    }

    /// The cost of one sweep, in visits to a coupling. Deciding on a bit costs about as much as six,
    /// and everything takes longer once the state has outgrown the cache.
    pub(super) fn sweep_work(&self) -> usize {
        let misses = if self.num_bits() > 1 << 17 { 2 } else { 1 };
        misses * (self.num_entries() + 6 * self.num_bits()) + 256
    }

    pub(super) fn degree(&self, bit: usize) -> usize {
        self.starts[bit + 1] - self.starts[bit]
    }

    #[inline]
    pub(super) fn neighbours(&self, bit: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let span = self.starts[bit]..self.starts[bit + 1];
        let columns = self.columns[span.clone()].iter().map(|&j| j.index());
        columns.zip(self.weights[span].iter().copied())
    }

    /// The linear terms, and then the couplings.
    pub(super) fn coefficients(&self) -> impl Iterator<Item = f64> {
        self.linear.iter().chain(&self.weights).copied()
    }

    /// The largest magnitude that a field can have.
    pub(super) fn field_bound(&self) -> f64 {
        let bound = |bit| {
            let (low, high) = field_range(self.linear[bit], self.neighbours(bit));
            high.max(-low)
        };
        (0..self.num_bits()).map(bound).fold(0.0, f64::max)
    }

    /// The energy with `bit` on, less the energy with it off.
    #[inline]
    pub(super) fn field(&self, bit: usize, state: &[bool]) -> f64 {
        let terms = self
            .neighbours(bit)
            .map(|(j, weight)| if_on(state[j], weight));
        terms.fold(self.linear[bit], |sum, term| sum + term)
    }

    pub(super) fn fields(&self, state: &[bool]) -> Vec<f64> {
        (0..state.len()).map(|bit| self.field(bit, state)).collect()
    }

    pub(super) fn energy(&self, state: &[bool]) -> f64 {
        let on = (0..state.len()).filter(|&bit| state[bit]);
        let halves = on.map(|bit| 0.5 * self.linear[bit] + 0.5 * self.field(bit, state));
        self.offset + halves.sum::<f64>()
    }
}

/// The lowest and the highest field of a bit with these terms.
pub(super) fn field_range(
    linear: f64,
    neighbours: impl Iterator<Item = (usize, f64)>,
) -> (f64, f64) {
    neighbours.fold((linear, linear), |(low, high), (_, weight)| {
        (low + weight.min(0.0), high + weight.max(0.0))
    })
}

/// `weight` or 0, without a branch: the bits of a state are as good as random.
#[inline]
pub(super) fn if_on(on: bool, weight: f64) -> f64 {
    f64::from_bits(weight.to_bits() & u64::from(on).wrapping_neg())
}

/// The change in a bit's value when it flips.
#[inline]
pub(super) fn direction(on: bool) -> f64 {
    1.0 - 2.0 * f64::from(u8::from(on))
}
