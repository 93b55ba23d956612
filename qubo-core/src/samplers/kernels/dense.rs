//! Fields that are stored, one array to a lane, and updated by a whole row when a bit flips.
//!
//! Only the few lanes that flip pay for the row, which wins once rows are long and mostly full.

use fearless_simd::prelude::*;

use super::fields::{Field, LocalFields};
use super::lane::Lane;
use super::replicas::{LANES, Replicas};
use crate::samplers::adjacency::Adjacency;

/// Fields are rebuilt after this many sweeps, before rounding errors add up.
const REFRESH: usize = 256;

/// Rows of lanes, each of which starts on a cache line.
struct AlignedRows<T> {
    cells: Vec<T>,
    first: usize,
    stride: usize,
}

impl<T: Lane> AlignedRows<T> {
    const LINE: usize = 64 / size_of::<T>();

    fn new(rows: usize, columns: usize) -> Self {
        // With an odd number of lines, the cells of a column fall into different cache sets.
        let stride = (columns.div_ceil(Self::LINE) | 1) * Self::LINE;
        let cells = vec![T::default(); rows * stride + Self::LINE];
        Self {
            first: cells.as_ptr().align_offset(64).min(Self::LINE),
            cells,
            stride,
        }
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[T] {
        &self.cells[self.first + row * self.stride..][..self.stride]
    }

    #[inline(always)]
    fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[self.first + row * self.stride..][..self.stride]
    }
}

/// The couplings, with the linear terms as a last row.
pub(super) struct DenseCouplings<T> {
    grid: AlignedRows<T>,
    bits: usize,
}

impl<T: Lane> DenseCouplings<T> {
    pub(super) fn new(graph: &Adjacency, unit: f64) -> Self {
        let bits = graph.num_bits();
        let mut grid = AlignedRows::new(bits + 1, bits);
        for bit in 0..bits {
            let row = grid.row_mut(bit);
            (graph.neighbours(bit)).for_each(|(other, w)| row[other] = T::nearest(w / unit));
            grid.row_mut(bits)[bit] = T::nearest(graph.linear[bit] / unit);
        }
        Self { grid, bits }
    }

    pub(super) fn fields(&self) -> DenseStorage<'_, T> {
        DenseStorage {
            matrix: self,
            fields: AlignedRows::new(LANES, self.bits),
            seen: Replicas(vec![0; self.bits]),
            sweeps: 0,
        }
    }
}

pub(super) struct DenseStorage<'a, T> {
    matrix: &'a DenseCouplings<T>,
    fields: AlignedRows<T>,
    /// The state that the fields belong to.
    seen: Replicas,
    sweeps: usize,
}

impl<T: Lane> DenseStorage<'_, T> {
    fn reset(&mut self) {
        let linear = self.matrix.grid.row(self.matrix.bits);
        (0..LANES).for_each(|lane| self.fields.row_mut(lane).copy_from_slice(linear));
        self.seen.0.fill(0);
    }

    /// Brings the fields in line with a new `word` for `bit`.
    #[inline(always)]
    fn follow<S: Simd>(&mut self, simd: S, bit: usize, word: u64) {
        let flipped = word ^ std::mem::replace(&mut self.seen.0[bit], word);
        if flipped != 0 {
            self.add_rows(simd, bit, word, flipped);
        }
    }

    /// Out of line, so that all passes share one copy.
    #[inline(never)]
    fn add_rows<S: Simd>(&mut self, simd: S, bit: usize, word: u64, flipped: u64) {
        simd.vectorize(
            #[inline(always)]
            || self.add_row_to_each(simd, bit, word, flipped),
        );
    }

    #[inline(always)]
    fn add_row_to_each<S: Simd>(&mut self, simd: S, bit: usize, word: u64, mut flipped: u64) {
        let weights = self.matrix.grid.row(bit);
        while flipped != 0 {
            let lane = flipped.trailing_zeros() as usize;
            flipped &= flipped - 1;
            let on = T::from(word >> lane & 1 == 1);
            let step = T::Vector::<S>::splat(simd, on + on) - T::from(true);
            let fields = self
                .fields
                .row_mut(lane)
                .chunks_exact_mut(AlignedRows::<T>::LINE);
            for (fields, weights) in fields.zip(weights.chunks_exact(AlignedRows::<T>::LINE)) {
                let change = step * T::Vector::<S>::from_slice(simd, weights);
                (T::Vector::<S>::from_slice(simd, fields) + change).store_slice(fields);
            }
        }
    }
}

impl<T: Lane, const PARTS: usize> LocalFields<T, PARTS> for DenseStorage<'_, T> {
    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        words: &mut [u64],
        mut decide: impl FnMut(usize, u64, Field<T, S, PARTS>) -> u64,
    ) {
        if self.sweeps.is_multiple_of(REFRESH) {
            self.reset();
        }
        self.sweeps += 1;
        for (bit, &word) in words.iter().enumerate() {
            self.follow(simd, bit, word);
        }
        for (bit, word) in words.iter_mut().enumerate() {
            let AlignedRows {
                cells,
                first,
                stride,
            } = &self.fields;
            let mut column = [T::default(); LANES];
            for (lane, value) in column.iter_mut().enumerate() {
                *value = cells[first + bit + lane * stride];
            }
            let mut field = [T::Vector::<S>::splat(simd, T::default()); PARTS];
            for (part, lanes) in field.iter_mut().zip(column.chunks_exact(LANES / PARTS)) {
                *part = T::Vector::<S>::from_slice(simd, lanes);
            }
            *word ^= decide(bit, *word, field);
            self.follow(simd, bit, *word);
        }
    }

    fn swap_with_next(&mut self, lanes: u64) {
        self.seen.swap_with_next(lanes);
        let AlignedRows {
            cells,
            first,
            stride,
        } = &mut self.fields;
        for lane in (0..LANES).filter(|lane| lanes >> lane & 1 == 1) {
            let (own, next) = cells[*first + lane * *stride..].split_at_mut(*stride);
            own.swap_with_slice(&mut next[..*stride]);
        }
    }
}
