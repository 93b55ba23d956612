//! Fields summed afresh at each visit, one masked addition to a neighbour.
//!
//! Among 64 lanes some lane flips nearly every time, so updating stored fields would save nothing.
//! Without them the state is one word to a bit, which stays in cache, and floats cannot drift.

use fearless_simd::{i8x64, prelude::*};

use super::fields::{Field, LocalFields, mask};
use super::lane::Lane;
use super::replicas::LANES;
use crate::order::Order;
use crate::qubo::Bit;
use crate::samplers::adjacency::Adjacency;

/// Bits are reordered only within blocks, to keep whatever locality the table has.
const BLOCK: usize = 4096;

/// Adding up in bytes pays if a byte holds at least this many neighbours.
const LEAST_BYTE_RUN: usize = 8;

/// The rows in the order of a sweep.
pub(super) struct SweepRows<T> {
    heads: Vec<Head<T>>,
    neighbours: Vec<(Bit, T)>,
    /// How many neighbours in a row can be added up in a byte, if that is worth doing. A few bits with
    /// many small couplings then do not slow down the rest, although they call for wide lanes.
    byte_run: Option<usize>,
}

struct Head<T> {
    bit: Bit,
    degree: u32,
    linear: T,
}

impl<T: Lane> SweepRows<T> {
    pub(super) fn new(graph: &Adjacency, unit: f64) -> Self {
        let mut order: Vec<usize> = (0..graph.num_bits()).collect();
        // Runs of equal degree make the length of the inner loop predictable.
        for block in order.chunks_mut(BLOCK) {
            block.order_by_key(|&bit| graph.degree(bit));
        }
        let mut neighbours = Vec::with_capacity(graph.num_entries());
        let head = |bit| {
            neighbours
                .extend((graph.neighbours(bit)).map(|(j, w)| (Bit::new(j), T::nearest(w / unit))));
            Head {
                bit: Bit::new(bit),
                degree: graph.degree(bit) as u32,
                linear: T::nearest(graph.linear[bit] / unit),
            }
        };
        let heads = order.into_iter().map(head).collect();
        let largest =
            (neighbours.iter()).fold(1f32, |size, entry| size.max(entry.1.to_f32().abs()));
        Self {
            heads,
            neighbours,
            byte_run: Some((f32::from(i8::MAX) / largest) as usize)
                .filter(|&run| run >= LEAST_BYTE_RUN),
        }
    }
}

impl<T: Lane, const PARTS: usize> LocalFields<T, PARTS> for &SweepRows<T> {
    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        words: &mut [u64],
        mut decide: impl FnMut(usize, u64, Field<T, S, PARTS>) -> u64,
    ) {
        let mut neighbours = &self.neighbours[..];
        for head in &self.heads {
            let row;
            (row, neighbours) = neighbours.split_at(head.degree as usize);
            let mut field = [T::Vector::<S>::splat(simd, head.linear); PARTS];
            match self.byte_run.filter(|_| size_of::<T>() == 2) {
                Some(run) => {
                    for neighbours in row.chunks(run) {
                        add_through_bytes::<T, S, PARTS>(simd, neighbours, words, &mut field);
                    }
                }
                None => add::<T, S, PARTS>(simd, row, words, &mut field),
            }
            let word = &mut words[head.bit.index()];
            *word ^= decide(head.bit.index(), *word, field);
        }
    }
}

#[inline(always)]
fn add<T: Lane, S: Simd, const PARTS: usize>(
    simd: S,
    neighbours: &[(Bit, T)],
    words: &[u64],
    field: &mut Field<T, S, PARTS>,
) {
    for &(column, weight) in neighbours {
        let word = words[column.index()];
        for (part, sum) in field.iter_mut().enumerate() {
            *sum = mask::<T, S>(simd, word, part).select(*sum + weight, *sum);
        }
    }
}

/// As [`add`], for integer weights whose sum fits a byte.
#[inline(always)]
fn add_through_bytes<T: Lane, S: Simd, const PARTS: usize>(
    simd: S,
    neighbours: &[(Bit, T)],
    words: &[u64],
    field: &mut Field<T, S, PARTS>,
) {
    let mut bytes = i8x64::splat(simd, 0);
    for &(column, weight) in neighbours {
        bytes =
            mask::<i8, S>(simd, words[column.index()], 0).select(bytes + weight.to_byte(), bytes);
    }
    let mut lanes = [T::default(); LANES];
    for (lane, &byte) in lanes.iter_mut().zip(bytes.as_slice()) {
        *lane = byte.into();
    }
    for (sum, lanes) in field.iter_mut().zip(lanes.chunks_exact(LANES / PARTS)) {
        *sum += T::Vector::<S>::from_slice(simd, lanes);
    }
}
