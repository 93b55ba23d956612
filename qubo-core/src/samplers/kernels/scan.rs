//! Vector operations along the bits of a single read, for searches that make one move at a time.

use fearless_simd::{Level, f64x8, prelude::*};

use super::dispatch::dispatch;

/// Slices given to a scanner are padded to a multiple of this.
const CHUNK: usize = 16;

#[derive(Clone, Copy)]
pub(in crate::samplers) struct Scanner(pub(super) Level);

impl Scanner {
    pub(in crate::samplers) fn new() -> Self {
        Self(Level::new())
    }

    /// The length to which slices of `len` values must be padded.
    pub(in crate::samplers) fn padded(len: usize) -> usize {
        len.next_multiple_of(CHUNK)
    }

    /// The place of the lowest cost, and of ties the first from `from` on. A cost counts with its
    /// handicap, unless it is below `record`.
    pub(in crate::samplers) fn cheapest(
        self,
        costs: &[f64],
        penalties: &[f64],
        record: f64,
        from: usize,
    ) -> Option<usize> {
        dispatch!(self.0, simd => cheapest(simd, costs, penalties, record, from / 8 * 8))
    }

    /// `costs += step · directions · weights`
    pub(in crate::samplers) fn add_row(
        self,
        costs: &mut [f64],
        step: f64,
        directions: &[f64],
        weights: &[f64],
    ) {
        dispatch!(self.0, _ => {
            for ((cost, direction), weight) in costs.iter_mut().zip(directions).zip(weights) {
                *cost += step * direction * weight;
            }
        });
    }
}

#[inline(always)]
fn cheapest<S: Simd>(
    simd: S,
    costs: &[f64],
    penalties: &[f64],
    record: f64,
    from: usize,
) -> Option<usize> {
    // Two running minima hide the latency of one.
    let mut lowest = [f64x8::splat(simd, f64::INFINITY); 2];
    for (costs, penalties) in costs.chunks_exact(CHUNK).zip(penalties.chunks_exact(CHUNK)) {
        lowest[0] = lowest[0].min(counted(simd, costs, penalties, record));
        lowest[1] = lowest[1].min(counted(simd, &costs[8..], &penalties[8..], record));
    }
    let lowest = lowest[0].min(lowest[1]).reduce_min();
    for span in [from..costs.len(), 0..from] {
        let chunks = costs[span.clone()]
            .chunks_exact(8)
            .zip(penalties[span.clone()].chunks_exact(8));
        for (chunk, (costs, penalties)) in chunks.enumerate() {
            let hits = counted(simd, costs, penalties, record)
                .simd_eq(lowest)
                .to_bitmask();
            if hits != 0 {
                let place = span.start + 8 * chunk + hits.trailing_zeros() as usize;
                return lowest.is_finite().then_some(place);
            }
        }
    }
    None
}

#[inline(always)]
fn counted<S: Simd>(simd: S, costs: &[f64], penalties: &[f64], record: f64) -> f64x8<S> {
    let costs = f64x8::from_slice(simd, &costs[..8]);
    let handicapped = costs + f64x8::from_slice(simd, &penalties[..8]);
    costs.simd_lt(record).select(costs, handicapped)
}
