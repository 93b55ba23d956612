//! What the kernels ask of a table: the field of each bit, in every lane.

use fearless_simd::prelude::*;

use super::lane::Lane;
use super::replicas::LANES;

/// One value to a lane, in `PARTS` vectors.
pub(super) type Field<T, S, const PARTS: usize> = [<T as Lane>::Vector<S>; PARTS];

pub(super) trait LocalFields<T: Lane, const PARTS: usize> {
    /// Shows `decide` each bit in turn, with its word and its field, and flips the lanes that it
    /// returns.
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        words: &mut [u64],
        decide: impl FnMut(usize, u64, Field<T, S, PARTS>) -> u64,
    );

    /// Hears that each of `lanes` has changed places with the next.
    fn swap_with_next(&mut self, _lanes: u64) {}
}

/// The lanes of `word` that belong to vector number `part`.
#[inline(always)]
pub(super) fn mask<T: Lane, S: Simd>(
    simd: S,
    word: u64,
    part: usize,
) -> <T::Vector<S> as SimdBase<S>>::Mask {
    SimdMask::from_bitmask(simd, word >> (part * LANES / size_of::<T>()))
}
