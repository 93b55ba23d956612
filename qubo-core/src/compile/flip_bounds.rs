//! How much flipping one bit can change the cost. Penalty weights and presolve both rest on this.

use crate::qubo::{Bit, Square, Structure, Table};

/// The most that flipping each bit can add to the cost.
#[derive(Clone)]
pub(super) struct FlipBounds {
    pub(super) off: Vec<f64>,
    pub(super) on: Vec<f64>,
}

impl FlipBounds {
    /// The bounds from all of the cost but its table's couplings.
    pub(super) fn without_couplings(structure: &Structure) -> Self {
        let linear = &structure.table.linear;
        let mut flips = Self {
            off: linear.iter().map(|c| -c).collect(),
            on: linear.clone(),
        };
        for (coefficient, bits) in structure.higher.terms() {
            flips.add(bits, coefficient.min(0.0), coefficient.max(0.0));
        }
        (structure.squares.iter()).for_each(|square| flips.add_square(square));
        flips
    }

    /// Notes that each of `bits` adds between `least` and `most` by being on.
    #[inline]
    pub(super) fn add(&mut self, bits: &[Bit], least: f64, most: f64) {
        for &bit in bits {
            self.on[bit.index()] += most;
            self.off[bit.index()] -= least;
        }
    }

    /// Adds the couplings. Bits with the same `leader` are consecutive and exclude each other, so
    /// only the largest positive coupling to them counts; `on` then holds where at most one is on.
    pub(super) fn add_couplings(&mut self, table: &Table, leader: impl Fn(Bit) -> Bit) {
        // Rows ascend, so a number's rows come together. These are the largest coupling of each
        // later bit to that number, and the bits that have one.
        let (mut largest, mut coupled) = (vec![0.0; table.num_bits()], Vec::new());
        for i in 0..table.num_bits() {
            let (columns, weights) = table.row(i);
            let (mut on, mut off) = (0.0, 0.0);
            // Likewise the number last seen in this row, and the largest coupling to it.
            let (mut number, mut top) = (Bit::NONE, 0.0);
            for (&j, &weight) in columns.iter().zip(weights) {
                if weight < 0.0 {
                    off -= weight;
                    self.off[j.index()] -= weight;
                    continue;
                }
                if leader(j) != number {
                    (on, number, top) = (on + top, leader(j), 0.0);
                }
                // `f64::max` would spend time on NaN, which no coefficient is.
                top = if weight > top { weight } else { top };
                let known = &mut largest[j.index()];
                if *known == 0.0 {
                    coupled.push(j.index());
                }
                *known = if weight > *known { weight } else { *known };
            }
            self.on[i] += on + top;
            self.off[i] += off;
            if leader(Bit::new(i) + 1) != leader(Bit::new(i)) {
                (coupled.drain(..)).for_each(|j| self.on[j] += std::mem::take(&mut largest[j]));
            }
        }
    }

    /// A term `c` that comes on adds `c·(c + 2·rest)` to the square.
    fn add_square(&mut self, Square { weight, form }: &Square) {
        let (low, high) = form.bounds();
        for (c, bits) in form.terms() {
            let rests = [low - c.min(0.0), high - c.max(0.0)];
            let [a, b] = rests.map(|rest| weight * c * (c + 2.0 * rest));
            // A longer term changes only while its other bits are on.
            let idle = if bits.len() > 1 { 0.0 } else { a };
            self.add(bits, a.min(b).min(idle), a.max(b).max(idle));
        }
    }
}
