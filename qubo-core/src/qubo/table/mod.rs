//! A quadratic function of bits, with its couplings in compressed rows.

mod builder;

use std::ops::Range;

use super::Bit;
pub(crate) use builder::{RepeatedBlock, TableBuilder};

/// `offset + Σ linear[i]·xᵢ + Σ w·xᵢ·xⱼ` with `i < j`. Each coupling stands once and is not 0, and
/// the columns of a row ascend.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) offset: f64,
    pub(crate) linear: Vec<f64>,
    rows: Vec<RowExtent>,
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

/// Where a row lies among the columns and among the weights. Rows may share their weights.
#[derive(Clone, Copy, Debug, Default)]
struct RowExtent {
    first_column: u32,
    first_weight: u32,
    len: u32,
}

impl RowExtent {
    fn empty_at(first_column: usize, first_weight: usize) -> Self {
        Self {
            first_column: first_column as u32,
            first_weight: first_weight as u32,
            len: 0,
        }
    }

    #[inline]
    fn columns(self) -> Range<usize> {
        self.first_column as usize..self.first_column as usize + self.len as usize
    }

    #[inline]
    fn weights(self) -> Range<usize> {
        self.first_weight as usize..self.first_weight as usize + self.len as usize
    }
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
        let span = self.rows[bit];
        (&self.columns[span.columns()], &self.weights[span.weights()])
    }

    pub(crate) fn couplings(&self) -> impl Iterator<Item = (usize, usize, f64)> + Clone {
        (0..self.num_bits()).flat_map(|i| {
            let (columns, weights) = self.row(i);
            (columns.iter().zip(weights)).map(move |(&j, &weight)| (i, j.index(), weight))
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
        (columns.binary_search(&Bit::new(j))).map_or(0.0, |place| weights[place])
    }

    /// The sum of the magnitudes of the offset and all coefficients.
    pub(crate) fn magnitude(&self) -> f64 {
        // Several sums at once, since one alone waits for each addition to finish.
        let (mut sums, mut others) = ([0.0; 8], 0.0);
        let rows = self.rows.iter().map(|row| &self.weights[row.weights()]);
        for weights in rows.chain([&self.linear[..]]) {
            let (chunks, rest) = weights.as_chunks::<8>();
            for chunk in chunks {
                (sums.iter_mut().zip(chunk)).for_each(|(sum, weight)| *sum += weight.abs());
            }
            others += rest.iter().map(|weight| weight.abs()).sum::<f64>();
        }
        self.offset.abs() + others + sums.iter().sum::<f64>()
    }

    /// The couplings alone, each in the row of its later bit. Only [`Table::row`] reads it rightly.
    pub(crate) fn transposed(&self) -> Self {
        let swapped = self
            .couplings()
            .map(|(i, j, w)| (Bit::new(j), Bit::new(i), w));
        Self::by_row(self.num_bits(), self.num_couplings(), swapped)
    }

    /// The couplings of `bit` to later bits and then, from the `transposed` table, to earlier ones.
    pub(crate) fn neighbours<'a>(
        &'a self,
        transposed: &'a Self,
        bit: usize,
    ) -> impl Iterator<Item = (Bit, f64)> {
        let entries = |(columns, weights): (&'a [Bit], &'a [f64])| {
            columns.iter().copied().zip(weights.iter().copied())
        };
        entries(self.row(bit)).chain(entries(transposed.row(bit)))
    }

    /// The least magnitude of a coefficient other than 0; infinite without any.
    pub(crate) fn smallest(&self) -> f64 {
        let couplings = self.couplings().map(|term| term.2);
        let coefficients = self.linear.iter().copied().chain(couplings);
        (coefficients.filter(|&c| c != 0.0).map(f64::abs)).fold(f64::INFINITY, f64::min)
    }

    /// Puts `count` couplings into their rows, keeping their order within each.
    fn by_row(
        num_bits: usize,
        count: usize,
        couplings: impl Iterator<Item = (Bit, Bit, f64)> + Clone,
    ) -> Self {
        // A counting sort: each row starts out empty at its place, and grows.
        let mut rows = vec![RowExtent::default(); num_bits];
        (couplings.clone()).for_each(|(i, _, _)| rows[i.index()].len += 1);
        let mut total = 0;
        for row in &mut rows {
            total += std::mem::replace(row, RowExtent::empty_at(total, total)).len as usize;
        }
        let (mut columns, mut weights) = (vec![Bit::FIRST; count], vec![0.0; count]);
        couplings.for_each(|(i, j, weight)| {
            let row = &mut rows[i.index()];
            let next = row.columns().end;
            (columns[next], weights[next]) = (j, weight);
            row.len += 1;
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
            rows: vec![RowExtent::default(); num_bits],
            ..Self::default()
        };
        terms.for_each(|(i, j, weight)| {
            if i == j {
                table.linear[i] = weight;
            } else if weight != 0.0 {
                let row = &mut table.rows[i];
                if row.len == 0 {
                    *row = RowExtent::empty_at(table.columns.len(), table.weights.len());
                }
                row.len += 1;
                table.columns.push(Bit::new(j));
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
                .filter(|&(&j, _)| state[j.index()])
                .fold(self.linear[i], |sum, (_, weight)| sum + weight)
        };
        let on = (0..self.num_bits()).filter(|&i| state[i]);
        on.fold(self.offset, |sum, i| sum + row_value(i))
    }
}
