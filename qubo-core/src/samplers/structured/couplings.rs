//! A table's couplings, as seen from both ends.

use crate::qubo::Bit;

/// A full matrix is kept where it has at most this many cells, or this many per coupling.
const SMALL_MATRIX: usize = 1 << 14;
const CELLS_PER_COUPLING: usize = 8;

pub(super) struct Couplings {
    starts: Vec<usize>,
    columns: Vec<Bit>,
    weights: Vec<f64>,
    matrix: Option<Vec<f64>>,
}

impl Couplings {
    /// `pairs` must come ordered by row and then by column, so that every row ascends.
    pub(super) fn new(
        num_bits: usize,
        pairs: impl Iterator<Item = (usize, usize, f64)> + Clone,
    ) -> Self {
        let mut starts = vec![0; num_bits + 1];
        pairs.clone().for_each(|(i, j, _)| {
            starts[i + 1] += 1;
            starts[j + 1] += 1;
        });
        for bit in 0..num_bits {
            starts[bit + 1] += starts[bit];
        }
        let len = starts[num_bits];
        let cells = num_bits.saturating_mul(num_bits);
        let is_dense = len > 0 && cells <= SMALL_MATRIX.max(len / 2 * CELLS_PER_COUPLING);
        let mut matrix = is_dense.then(|| vec![0.0; cells]);
        let (mut columns, mut weights) = (vec![0; len], vec![0.0; len]);
        let mut next = starts.clone();
        pairs.for_each(|(i, j, weight)| {
            for (from, to) in [(i, j), (j, i)] {
                (columns[next[from]], weights[next[from]]) = (to as Bit, weight);
                next[from] += 1;
                if let Some(matrix) = &mut matrix {
                    matrix[from * num_bits + to] = weight;
                }
            }
        });
        Self {
            starts,
            columns,
            weights,
            matrix,
        }
    }

    /// The number of couplings, each counted from both ends.
    pub(super) fn len(&self) -> usize {
        self.columns.len()
    }

    #[inline]
    pub(super) fn row(&self, bit: Bit) -> (&[Bit], &[f64]) {
        let span = self.starts[bit as usize]..self.starts[bit as usize + 1];
        (&self.columns[span.clone()], &self.weights[span])
    }

    #[inline]
    fn matrix_row(&self, bit: Bit) -> Option<&[f64]> {
        let width = self.starts.len() - 1;
        Some(&self.matrix.as_ref()?[bit as usize * width..][..width])
    }

    /// What some flips add to the field on `bit`, and the work of finding out. `flips` lists them
    /// with their directions, and `shifts` holds the same by bit.
    #[inline]
    pub(super) fn pull(&self, bit: Bit, flips: &[(Bit, f64)], shifts: &[i8]) -> (f64, usize) {
        let (columns, weights) = self.row(bit);
        if flips.is_empty() || columns.is_empty() {
            return (0.0, 0);
        }
        if let Some(row) = self.matrix_row(bit).filter(|_| flips.len() < columns.len()) {
            let pulls = flips.iter().map(|&(j, sign)| sign * row[j as usize]);
            return (pulls.sum(), flips.len());
        }
        let search_work = flips.len() * 2 * (columns.len().ilog2() as usize + 1);
        if search_work < columns.len() {
            let pull =
                |&(j, sign): &(Bit, f64)| Some(sign * weights[columns.binary_search(&j).ok()?]);
            return (flips.iter().filter_map(pull).sum(), search_work);
        }
        let pull = |(&j, weight): (&Bit, &f64)| f64::from(shifts[j as usize]) * weight;
        (columns.iter().zip(weights).map(pull).sum(), columns.len())
    }

    /// Brings `fields` up to date with a flip, and returns the work.
    #[inline]
    pub(super) fn spread(&self, bit: Bit, direction: f64, fields: &mut [f64]) -> usize {
        let (columns, weights) = self.row(bit);
        if let Some(row) = (self.matrix_row(bit)).filter(|row| row.len() < 3 * columns.len()) {
            for (field, weight) in fields.iter_mut().zip(row) {
                *field += direction * weight;
            }
            return row.len() / 3;
        }
        for (&j, weight) in columns.iter().zip(weights) {
            fields[j as usize] += direction * weight;
        }
        columns.len()
    }
}
