//! A quadratic function of bits, with its couplings in compressed rows.

use std::ops::Range;

use super::Bit;

/// `offset + Σ linear[i]·xᵢ + Σ w·xᵢ·xⱼ` with `i < j`. Each coupling stands once and is not 0, and
/// the columns of a row ascend.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) offset: f64,
    pub(crate) linear: Vec<f64>,
    /// Where each row lies in `columns` and `weights`. Weights in no row are 0.
    rows: Vec<Range<u32>>,
    columns: Vec<Bit>,
    weights: Vec<f64>,
    num_couplings: usize,
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        (self.offset, &self.linear) == (other.offset, &other.linear)
            && self.couplings().eq(other.couplings())
    }
}

#[inline]
fn wide(span: &Range<u32>) -> Range<usize> {
    span.start as usize..span.end as usize
}

/// Unlike `contains`, a count has no early exit, and so is vectorised.
pub(super) fn has_zero(weights: &[f64]) -> bool {
    weights.iter().filter(|&&weight| weight == 0.0).count() > 0
}

impl Table {
    pub(crate) fn num_bits(&self) -> usize {
        self.linear.len()
    }

    pub(crate) fn num_couplings(&self) -> usize {
        self.num_couplings
    }

    /// The couplings of `bit` to later bits.
    #[inline]
    pub(crate) fn row(&self, bit: usize) -> (&[Bit], &[f64]) {
        let span = wide(&self.rows[bit]);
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
        let mut add = |chunk: &[f64]| {
            (sums.iter_mut().zip(chunk)).for_each(|(sum, weight)| *sum += weight.abs());
        };
        for (whole, rest) in [self.linear.as_chunks::<8>(), self.weights.as_chunks()] {
            whole.iter().for_each(|chunk| add(chunk));
            add(rest);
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
        // A counting sort: each row starts out empty at its place, and grows.
        let mut rows = vec![0..0; num_bits];
        (couplings.clone()).for_each(|(i, _, _)| rows[i as usize].end += 1);
        let mut total = 0;
        for row in &mut rows {
            total += std::mem::replace(row, total..total).end;
        }
        let (mut columns, mut weights) = (vec![0; count], vec![0.0; count]);
        couplings.for_each(|(i, j, weight)| {
            let next = &mut rows[i as usize].end;
            (columns[*next as usize], weights[*next as usize]) = (j, weight);
            *next += 1;
        });
        Self {
            rows,
            columns,
            weights,
            num_couplings: count,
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
            rows: vec![0..0; num_bits],
            ..Self::default()
        };
        terms.for_each(|(i, j, weight)| {
            if i == j {
                table.linear[i] = weight;
            } else if weight != 0.0 {
                let (end, row) = (table.columns.len() as u32 + 1, &mut table.rows[i]);
                *row = end - 1 - row.len() as u32..end;
                table.columns.push(j as Bit);
                table.weights.push(weight);
            }
        });
        table.num_couplings = table.columns.len();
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
///
/// Models tend to give most rows in one piece. Such a row stays where it was written, so that a
/// large table is not copied.
#[derive(Clone, Debug, Default)]
pub(crate) struct TableBuilder {
    pub(crate) offset: f64,
    linear: Vec<f64>,
    columns: Vec<Bit>,
    weights: Vec<f64>,
    /// The row and the start of each run of couplings that share a row.
    runs: Vec<(Bit, u32)>,
}

impl TableBuilder {
    /// Adds `weight·xᵢ·xⱼ`, which is a linear term when `i == j`.
    #[inline(always)]
    pub(crate) fn add(&mut self, i: Bit, j: Bit, weight: f64) {
        if i == j {
            if self.linear.len() <= i as usize {
                self.linear.resize(i as usize + 1, 0.0);
            }
            self.linear[i as usize] += weight;
        } else if weight != 0.0 {
            if self.runs.last().is_none_or(|&(row, _)| row != i.min(j)) {
                self.runs.push((i.min(j), self.columns.len() as u32));
            }
            self.columns.push(i.max(j));
            self.weights.push(weight);
        }
    }

    /// Adds `scale·values[k]` as the coupling of `i` to `first + k`, where `i < first`.
    pub(crate) fn add_run(&mut self, i: Bit, first: Bit, values: &[f64], scale: f64) {
        let bits = first..first + values.len() as Bit;
        let start = self.weights.len();
        self.weights.extend(values.iter().map(|v| scale * v));
        if values.is_empty() || has_zero(&self.weights[start..]) {
            self.weights.truncate(start);
            return (bits.zip(values)).for_each(|(j, value)| self.add(i, j, scale * value));
        }
        if self.runs.last().is_none_or(|&(row, _)| row != i) {
            self.runs.push((i, start as u32));
        }
        self.columns.extend(bits);
    }

    pub(crate) fn reserve(&mut self, couplings: usize) {
        self.columns.reserve(couplings);
        self.weights.reserve(couplings);
    }

    /// The couplings collected so far, repeats included.
    pub(crate) fn num_couplings(&self) -> usize {
        self.columns.len()
    }

    /// The table over `num_bits` bits, which must cover every bit added.
    pub(crate) fn finish(mut self, num_bits: usize) -> Table {
        let (offset, mut linear) = (self.offset, std::mem::take(&mut self.linear));
        linear.resize(num_bits, 0.0);
        let mut table = Table {
            offset,
            linear,
            ..self.into_rows(num_bits)
        };
        table.merge_rows();
        if table.num_couplings < table.columns.len() / 2 {
            let compact = Table::from_sorted(num_bits, offset, table.couplings());
            table = Table {
                linear: table.linear,
                ..compact
            };
        }
        table
    }

    /// The couplings, with each row in one piece but not yet sorted.
    fn into_rows(mut self, num_bits: usize) -> Table {
        let count = self.columns.len();
        self.runs.push((0, count as u32));
        let runs = (self.runs.windows(2)).map(|pair| (pair[0].0 as usize, pair[0].1..pair[1].1));
        let (mut rows, mut is_split) = (vec![0..0; num_bits], vec![false; num_bits]);
        for (bit, run) in runs.clone() {
            let before = rows[bit].len() as u32;
            (rows[bit], is_split[bit]) = (run.start..run.end + before, before > 0);
        }
        let mut end = count as u32;
        for (row, _) in rows.iter_mut().zip(&is_split).filter(|(_, split)| **split) {
            end += std::mem::replace(row, end..end).len() as u32;
        }
        // Split rows move to the end and leave gaps; if they are many, a fresh table is smaller.
        if end as usize > count + count / 4 {
            let (columns, weights) = (&self.columns, &self.weights);
            let couplings = runs.flat_map(|(bit, run)| {
                wide(&run).map(move |k| (bit as Bit, columns[k], weights[k]))
            });
            return Table::by_row(num_bits, count, couplings);
        }
        self.columns.resize(end as usize, 0);
        self.weights.resize(end as usize, 0.0);
        for (bit, run) in runs.filter(|&(bit, _)| is_split[bit]) {
            self.columns.copy_within(wide(&run), rows[bit].end as usize);
            self.weights.copy_within(wide(&run), rows[bit].end as usize);
            self.weights[wide(&run)].fill(0.0);
            rows[bit].end += run.len() as u32;
        }
        Table {
            rows,
            columns: self.columns,
            weights: self.weights,
            num_couplings: count,
            ..Table::default()
        }
    }
}

impl Table {
    /// Sorts each row and adds up its repeats.
    fn merge_rows(&mut self) {
        let mut entries = Vec::new();
        for row in &mut self.rows {
            let (columns, weights) = (&mut self.columns[wide(row)], &mut self.weights[wide(row)]);
            // Without an early exit, this is vectorised.
            let neighbours = columns.iter().zip(columns.get(1..).unwrap_or_default());
            if neighbours.fold(true, |ascend, (a, b)| ascend & (a < b)) {
                continue;
            }
            entries.clear();
            entries.extend(columns.iter().copied().zip(weights.iter().copied()));
            entries.sort_by_key(|&(column, _)| column);
            let mut kept = 0;
            for equal in entries.chunk_by(|a, b| a.0 == b.0) {
                let sum: f64 = equal.iter().map(|&(_, weight)| weight).sum();
                if sum != 0.0 {
                    (columns[kept], weights[kept]) = (equal[0].0, sum);
                    kept += 1;
                }
            }
            weights[kept..].fill(0.0);
            self.num_couplings -= entries.len() - kept;
            row.end = row.start + kept as u32;
        }
    }
}
