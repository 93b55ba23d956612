//! A quadratic function of bits, with its couplings in compressed rows.

use super::Bit;

/// `offset + Σ linear[i]·xᵢ + Σ w·xᵢ·xⱼ` with `i < j`. Each coupling stands once and is not 0, and
/// the columns of a row ascend.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Table {
    pub(crate) offset: f64,
    pub(crate) linear: Vec<f64>,
    row_ends: Vec<usize>,
    columns: Vec<Bit>,
    weights: Vec<f64>,
}

impl Table {
    pub(crate) fn num_bits(&self) -> usize {
        self.linear.len()
    }

    pub(crate) fn num_couplings(&self) -> usize {
        self.columns.len()
    }

    /// The couplings of `bit` to later bits.
    #[inline]
    pub(crate) fn row(&self, bit: usize) -> (&[Bit], &[f64]) {
        let start = bit.checked_sub(1).map_or(0, |before| self.row_ends[before]);
        let span = start..self.row_ends[bit];
        (&self.columns[span.clone()], &self.weights[span])
    }

    pub(crate) fn couplings(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..self.num_bits()).flat_map(|i| {
            let (columns, weights) = self.row(i);
            (columns.iter().zip(weights)).map(move |(&j, &weight)| (i, j as usize, weight))
        })
    }

    /// The coefficient of `xᵢ·xⱼ` with `i <= j`, which is 0 for bits beyond the table.
    pub(crate) fn get(&self, i: usize, j: usize) -> f64 {
        if j >= self.num_bits() {
            return 0.0;
        }
        if i == j {
            return self.linear[i];
        }
        let (columns, weights) = self.row(i);
        (columns.binary_search(&(j as Bit))).map_or(0.0, |place| weights[place])
    }

    /// The sum of the magnitudes of the offset and all coefficients.
    pub(crate) fn magnitude(&self) -> f64 {
        // Several sums at once, since one alone waits for each addition to finish.
        let mut sums = [0.0; 8];
        for chunk in self.linear.chunks(8).chain(self.weights.chunks(8)) {
            (sums.iter_mut().zip(chunk)).for_each(|(sum, weight)| *sum += weight.abs());
        }
        self.offset.abs() + sums.iter().sum::<f64>()
    }

    /// The couplings alone, each in the row of its later bit. Only [`Table::row`] reads it rightly.
    pub(crate) fn transposed(&self) -> Self {
        let swapped = self.couplings().map(|(i, j, w)| (j as Bit, i as Bit, w));
        Self::by_row(self.num_bits(), self.num_couplings(), swapped)
    }

    /// Puts `count` couplings into their rows, keeping their order within each.
    fn by_row(
        num_bits: usize,
        count: usize,
        couplings: impl Iterator<Item = (Bit, Bit, f64)> + Clone,
    ) -> Self {
        // A counting sort; `row_ends` moves from each row's start to its end.
        let mut row_ends = vec![0; num_bits];
        (couplings.clone()).for_each(|(i, _, _)| row_ends[i as usize] += 1);
        let mut total = 0;
        for next in &mut row_ends {
            total += std::mem::replace(next, total);
        }
        let (mut columns, mut weights) = (vec![0; count], vec![0.0; count]);
        couplings.for_each(|(i, j, weight)| {
            let next = &mut row_ends[i as usize];
            (columns[*next], weights[*next]) = (j, weight);
            *next += 1;
        });
        Self {
            row_ends,
            columns,
            weights,
            ..Self::default()
        }
    }

    /// The table of `terms`, which are ordered and distinct as those of `Qubo::terms` are.
    pub(crate) fn from_sorted(
        num_bits: usize,
        offset: f64,
        terms: impl Iterator<Item = (usize, usize, f64)>,
    ) -> Self {
        let mut table = Self {
            offset,
            linear: vec![0.0; num_bits],
            ..Self::default()
        };
        terms.for_each(|(i, j, weight)| {
            if i == j {
                table.linear[i] = weight;
            } else if weight != 0.0 {
                table.row_ends.resize(i, table.columns.len());
                table.columns.push(j as Bit);
                table.weights.push(weight);
            }
        });
        table.row_ends.resize(num_bits, table.columns.len());
        table
    }

    pub(crate) fn value(&self, state: &[bool]) -> f64 {
        let row_value = |i: usize| {
            let (columns, weights) = self.row(i);
            (columns.iter().zip(weights))
                .filter(|&(&j, _)| state[j as usize])
                .fold(self.linear[i], |sum, (_, weight)| sum + weight)
        };
        let on = (0..self.num_bits()).filter(|&i| state[i]);
        on.fold(self.offset, |sum, i| sum + row_value(i))
    }
}

/// Collects terms in any order, repeats included.
#[derive(Clone, Debug, Default)]
pub(crate) struct TableBuilder {
    pub(crate) offset: f64,
    linear: Vec<f64>,
    couplings: Vec<(Bit, Bit, f64)>,
}

impl TableBuilder {
    /// Adds `weight·xᵢ·xⱼ`, which is a linear term when `i == j`.
    #[inline]
    pub(crate) fn add(&mut self, i: Bit, j: Bit, weight: f64) {
        if i == j {
            if self.linear.len() <= i as usize {
                self.linear.resize(i as usize + 1, 0.0);
            }
            self.linear[i as usize] += weight;
        } else if weight != 0.0 {
            self.couplings.push((i.min(j), i.max(j), weight));
        }
    }

    pub(crate) fn reserve(&mut self, couplings: usize) {
        self.couplings.reserve(couplings);
    }

    /// The couplings collected so far, repeats included.
    pub(crate) fn num_couplings(&self) -> usize {
        self.couplings.len()
    }

    /// The table over `num_bits` bits, which must cover every bit added.
    pub(crate) fn finish(mut self, num_bits: usize) -> Table {
        self.linear.resize(num_bits, 0.0);
        let couplings = self.couplings.iter().copied();
        let mut table = Table {
            offset: self.offset,
            linear: self.linear,
            ..Table::by_row(num_bits, self.couplings.len(), couplings)
        };
        table.merge_rows();
        table
    }
}

impl Table {
    /// Sorts each row and adds up its repeats, closing the gaps that they leave.
    fn merge_rows(&mut self) {
        let (mut start, mut kept) = (0, 0);
        let mut row = Vec::new();
        for end in &mut self.row_ends {
            let span = start..*end;
            start = *end;
            if self.columns[span.clone()].is_sorted_by(|a, b| a < b) {
                if kept < span.start {
                    self.columns.copy_within(span.clone(), kept);
                    self.weights.copy_within(span.clone(), kept);
                }
                kept += span.len();
            } else {
                row.clear();
                row.extend(span.map(|k| (self.columns[k], self.weights[k])));
                row.sort_by_key(|&(column, _)| column);
                for equal in row.chunk_by(|a, b| a.0 == b.0) {
                    let sum: f64 = equal.iter().map(|&(_, weight)| weight).sum();
                    if sum != 0.0 {
                        (self.columns[kept], self.weights[kept]) = (equal[0].0, sum);
                        kept += 1;
                    }
                }
            }
            *end = kept;
        }
        self.columns.truncate(kept);
        self.weights.truncate(kept);
    }
}
