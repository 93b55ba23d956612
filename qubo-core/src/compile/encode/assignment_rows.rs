//! One-hot groups and permutations that are written as requirements `Σx = 1`.
//!
//! Their repair first turns off every spare bit of all of them, and then fills the empty rows. A bit
//! that comes on so meets at most one bit of each row, which bounds its cost far better.

use super::repair::{Readers, Slopes, cheapest_flip, largest, permutation_slopes};
use crate::compile::flip_bounds::FlipBounds;
use crate::qubo::{Bit, Constraint, Structure};

const NONE: u32 = u32::MAX;

pub(super) struct AssignmentRows<'a> {
    structure: &'a Structure,
    /// The constraints that alone read their bits.
    one_hot: Vec<usize>,
    /// The rows and then the columns of each permutation. Nothing else reads its bits.
    permutations: Vec<Vec<usize>>,
}

impl<'a> AssignmentRows<'a> {
    pub(super) fn new(
        structure: &'a Structure,
        readers: &Readers,
        is_repairable: &dyn Fn(&Constraint) -> bool,
    ) -> Self {
        let constraints = &structure.constraints;
        let rows_read_by = |count: u32| {
            let is_row = move |c: &Constraint| {
                (c.top, c.form.constant) == (0, -1.0)
                    && !c.is_given
                    && c.form.len() > 1
                    && (c.form.terms())
                        .all(|(a, bits)| a == 1.0 && readers.constraints(bits[0]) == count)
                    && is_repairable(c)
            };
            (0..constraints.len()).filter(move |&k| is_row(&constraints[k]))
        };
        Self {
            structure,
            one_hot: rows_read_by(1).collect(),
            permutations: permutations(structure, &rows_read_by(2).collect::<Vec<_>>()),
        }
    }

    /// The slopes for each of its constraints.
    pub(super) fn slopes(&self, flips: &FlipBounds) -> Vec<(usize, Slopes)> {
        if self.one_hot.is_empty() && self.permutations.is_empty() {
            return Vec::new();
        }
        let (constraints, flips) = (&self.structure.constraints, self.sharpened(flips));
        let one_hot = (self.one_hot.iter()).map(|&k| (k, cheapest_flip(&constraints[k], &flips)));
        let permutations = self.permutations.iter().flat_map(|lines| {
            let bits = || lines.iter().flat_map(|&k| constraints[k].form.bits());
            let most = |costs: &[f64]| largest(bits().map(|&bit| costs[bit.index()]));
            let slopes = permutation_slopes(most(&flips.off), most(&flips.on));
            lines.iter().map(move |&k| (k, slopes))
        });
        one_hot.chain(permutations).collect()
    }

    /// `flips`, with only the largest coupling to each row counted; or to each column, if less.
    fn sharpened(&self, flips: &FlipBounds) -> FlipBounds {
        let (table, mut flips) = (&self.structure.table, flips.clone());
        let mut lines_of = vec![[NONE; 2]; table.num_bits()];
        let mut note = |lines: &[usize], side: usize| {
            for &k in lines {
                let bits = self.structure.constraints[k].form.bits();
                (bits.iter()).for_each(|&bit| lines_of[bit.index()][side] = k as u32);
            }
        };
        for side in 0..2 {
            note(&self.one_hot, side);
            for lines in &self.permutations {
                note(&lines[side * lines.len() / 2..][..lines.len() / 2], side);
            }
        }
        let earlier = table.transposed();
        let mut heaviest = vec![[0f64; 2]; self.structure.constraints.len()];
        for (bit, own) in lines_of
            .iter()
            .enumerate()
            .filter(|(_, own)| own[0] != NONE)
        {
            let (mut counted, mut sums) = (0.0, [0.0; 2]);
            let neighbours = || table.neighbours(&earlier, bit);
            for (other, weight) in neighbours().filter(|&(_, weight)| weight > 0.0) {
                let lines = lines_of[other.index()];
                if lines[0] == NONE {
                    continue;
                }
                counted += weight;
                // A bit only comes on where its own row and column are empty.
                for side in (0..2).filter(|_| lines[0] != own[0] && lines[1] != own[1]) {
                    let known = &mut heaviest[lines[side] as usize][side];
                    sums[side] += (weight - *known).max(0.0);
                    *known = known.max(weight);
                }
            }
            for line in neighbours().flat_map(|(other, _)| lines_of[other.index()]) {
                if line != NONE {
                    heaviest[line as usize] = [0.0; 2];
                }
            }
            // The margin covers the rounding of this difference.
            flips.on[bit] += sums[0].min(sums[1]) - counted * (1.0 - 1e-13);
        }
        flips
    }
}

/// The sets of `lines` in which each of n rows crosses each of n columns in one bit.
fn permutations(structure: &Structure, lines: &[usize]) -> Vec<Vec<usize>> {
    if lines.is_empty() {
        return Vec::new();
    }
    let bits = |line: usize| structure.constraints[line].form.bits();
    let mut lines_of = vec![[NONE; 2]; structure.num_bits()];
    for &line in lines {
        for &bit in bits(line) {
            let both = &mut lines_of[bit.index()];
            *both = [line as u32, both[0]];
        }
    }
    // The distinct lines that cross `line`, if one does at each of its bits.
    let crossing = |line: usize| {
        let other = |&bit: &Bit| {
            let [a, b] = lines_of[bit.index()];
            (b != NONE).then(|| (a + b) as usize - line)
        };
        let mut others: Vec<usize> = bits(line).iter().map(other).collect::<Option<_>>()?;
        others.sort_unstable();
        others.is_sorted_by(|a, b| a < b).then_some(others)
    };
    let starting_at = |&first: &usize| {
        let columns = crossing(first).filter(|columns| first < columns[0])?;
        let rows = crossing(columns[0]).filter(|rows| rows[0] == first)?;
        let all_cross = |lines: &[usize], others: &[usize]| {
            (lines.iter()).all(|&line| crossing(line).is_some_and(|found| found == others))
        };
        (rows.len() == columns.len() && all_cross(&rows, &columns) && all_cross(&columns, &rows))
            .then(|| [rows, columns].concat())
    };
    lines.iter().filter_map(starting_at).collect()
}
