//! Bounds on how far the cost can move, from which the penalty weights follow.

use super::classes::{Bounds, Classes};
use crate::qubo::{Bit, Polynomial, Square, Structure, Table};

/// The most that flipping each bit can add to the cost.
pub(super) struct FlipBounds {
    /// For turning it off, in any assignment.
    pub(super) off: Vec<f64>,
    /// For turning it on, wherever no one-hot number has two bits on.
    pub(super) on: Vec<f64>,
}

impl FlipBounds {
    pub(super) fn new(structure: &Structure, classes: &Classes) -> Self {
        let table = &structure.table;
        let mut flips = Self {
            off: table.linear.iter().map(|c| -c).collect(),
            on: table.linear.clone(),
        };
        flips.add_couplings(table, classes);
        for (coefficient, bits) in structure.higher.terms() {
            let side = if coefficient < 0.0 {
                &mut flips.off
            } else {
                &mut flips.on
            };
            bits.iter()
                .for_each(|&bit| side[bit as usize] += coefficient.abs());
        }
        let mut steps = vec![
            0.0;
            if structure.squares.is_empty() {
                0
            } else {
                table.num_bits()
            }
        ];
        for square in &structure.squares {
            flips.add_square(square, &mut steps);
        }
        flips
    }

    /// Of a bit's positive couplings to one one-hot number, only the largest counts.
    fn add_couplings(&mut self, table: &Table, classes: &Classes) {
        // Rows ascend, so a number's rows come together. These are the largest coupling of each
        // later bit to that number, and the bits that have one.
        let (mut largest, mut coupled) = (vec![0.0; table.num_bits()], Vec::new());
        for i in 0..table.num_bits() {
            let (columns, weights) = table.row(i);
            let (mut on, mut off) = (0.0, 0.0);
            // Likewise the number last seen in this row, and the largest coupling to it.
            let (mut number, mut top) = (Bit::MAX, 0.0);
            for (&j, &weight) in columns.iter().zip(weights) {
                if weight < 0.0 {
                    off -= weight;
                    self.off[j as usize] -= weight;
                    continue;
                }
                if classes.leader(j) != number {
                    (on, number, top) = (on + top, classes.leader(j), 0.0);
                }
                // `f64::max` would spend time on NaN, which no coefficient is.
                top = if weight > top { weight } else { top };
                let known = &mut largest[j as usize];
                if *known == 0.0 {
                    coupled.push(j as usize);
                }
                *known = if weight > *known { weight } else { *known };
            }
            self.on[i] += on + top;
            self.off[i] += off;
            if classes.leader(i as Bit + 1) != classes.leader(i as Bit) {
                (coupled.drain(..)).for_each(|j| self.on[j] += std::mem::take(&mut largest[j]));
            }
        }
    }

    /// `|u² − v²| <= |u − v|·2·reach` for two values of the form.
    fn add_square(&mut self, Square { weight, form }: &Square, steps: &mut [f64]) {
        let (low, high) = form.bounds();
        let slope = 2.0 * weight.abs() * low.abs().max(high.abs());
        for (coefficient, bits) in form.terms() {
            bits.iter()
                .for_each(|&bit| steps[bit as usize] += coefficient.abs());
        }
        for &bit in form.bits() {
            let change = slope * std::mem::take(&mut steps[bit as usize]);
            self.on[bit as usize] += change;
            self.off[bit as usize] += change;
        }
    }
}

/// For each of `count` sets of bits, how far apart the terms that read it can be at two valid
/// assignments. `set_of` names the set of a bit, if it is in one.
pub(super) fn spreads(
    structure: &Structure,
    classes: &Classes,
    count: usize,
    set_of: impl Fn(Bit) -> Option<usize>,
) -> Vec<f64> {
    let sets_in = |bits: &[Bit]| {
        let mut sets: smallvec::SmallVec<[usize; 4]> =
            bits.iter().filter_map(|&bit| set_of(bit)).collect();
        sets.sort_unstable();
        sets.dedup();
        sets
    };
    let mut bounds: Vec<_> = (0..count).map(|_| Bounds::new(classes, 0.0)).collect();
    let mut add = |coefficient: f64, bits: &[Bit]| {
        sets_in(bits)
            .into_iter()
            .for_each(|set| bounds[set].add(coefficient, bits));
    };
    (0..)
        .zip(&structure.table.linear)
        .for_each(|(bit, &coefficient)| add(coefficient, &[bit]));
    (structure.table.couplings()).for_each(|(i, j, weight)| add(weight, &[i as Bit, j as Bit]));
    structure
        .higher
        .terms()
        .for_each(|(coefficient, bits)| add(coefficient, bits));
    let mut spreads: Vec<f64> = bounds.iter().map(|b| b.total().1 - b.total().0).collect();
    for Square { weight, form } in &structure.squares {
        let spread = weight.abs() * spread_of_square(form, classes);
        sets_in(form.bits())
            .into_iter()
            .for_each(|set| spreads[set] += spread);
    }
    spreads
}

fn spread_of_square(form: &Polynomial, classes: &Classes) -> f64 {
    let (low, high) = Bounds::of(classes, form);
    let nearest = low.max(-high).max(0.0);
    let farthest = low.abs().max(high.abs());
    (farthest - nearest) * (farthest + nearest)
}
