//! Passes over all bits, for 64 reads at once.

use fearless_simd::{Level, i16x32, prelude::*};

use super::dispatch::dispatch;
use super::fields::{LocalFields, mask};
use super::lane::Lane;
use super::oscillators::{Drive, Oscillators};
use super::replicas::{LANES, Replicas};
use super::thresholds::{Temperature, Thresholds};

/// Narrow sums are moved into floats after this many bits, long before they could overflow.
const SUMMED_BITS: usize = 4096;

/// One thread's hold on a table.
pub(in crate::samplers) trait Sweeper {
    /// Until this is called, sweeps quench.
    fn set_temperature(&mut self, temperature: Temperature);

    /// Offers each bit one flip in each lane, and returns whether any was taken.
    fn sweep(&mut self, replicas: &mut Replicas, seed: u64) -> bool;

    /// Moves all oscillators at once, in the fields of `replicas`, which then take their signs.
    fn bifurcate(&mut self, replicas: &mut Replicas, oscillators: &mut Oscillators, drive: Drive);

    /// Each lane's energy as the lanes see it, without the table's offset.
    fn energies(&mut self, replicas: &mut Replicas) -> [f64; LANES];

    /// Exchanges each lane in `lanes` with the next, which must not be in `lanes` itself.
    fn swap_with_next(&mut self, replicas: &mut Replicas, lanes: u64);
}

/// What the sparse and the dense kernels share.
pub(super) struct Setting<T> {
    pub(super) linear: Vec<T>,
    /// The energy that a lane value of 1 stands for.
    pub(super) unit: f64,
    pub(super) level: Level,
}

pub(super) struct Passes<'a, T, F, const PARTS: usize> {
    setting: &'a Setting<T>,
    fields: F,
    thresholds: Thresholds<T>,
}

impl<'a, T: Lane, F: LocalFields<T, PARTS>, const PARTS: usize> Passes<'a, T, F, PARTS> {
    const PART: usize = LANES / PARTS;

    pub(super) fn new(setting: &'a Setting<T>, fields: F) -> Self {
        Self {
            setting,
            fields,
            thresholds: Thresholds::quench(),
        }
    }

    #[inline(always)]
    fn metropolis<S: Simd>(&mut self, simd: S, words: &mut [u64], mut random: u64) -> bool {
        let zero = T::Vector::<S>::splat(simd, T::default());
        let mut flipped = 0;
        self.fields.visit(
            simd,
            words,
            #[inline(always)]
            |_, word, field| {
                let thresholds = self.thresholds.draw(&mut random);
                let mut flips = 0;
                for (part, thresholds) in thresholds.chunks_exact(Self::PART).enumerate() {
                    let cost =
                        mask::<T, S>(simd, word, part).select(zero - field[part], field[part]);
                    let taken = cost.simd_le(T::Vector::<S>::from_slice(simd, thresholds));
                    flips |= taken.to_bitmask() << (part * Self::PART);
                }
                flipped |= flips;
                flips
            },
        );
        flipped != 0
    }

    #[inline(always)]
    fn advance<S: Simd>(
        &mut self,
        simd: S,
        words: &mut [u64],
        all: &mut Oscillators,
        drive: Drive,
    ) {
        self.fields.visit(
            simd,
            words,
            #[inline(always)]
            |bit, _, field| {
                let mut lanes = [T::default(); LANES];
                for (part, lanes) in field.iter().zip(lanes.chunks_exact_mut(Self::PART)) {
                    part.store_slice(lanes);
                }
                let (low, high) = all
                    .advance(bit, &lanes, self.setting.unit, drive)
                    .split_at(32);
                let low = i16x32::from_slice(simd, low).simd_gt(0).to_bitmask();
                let high = i16x32::from_slice(simd, high).simd_gt(0).to_bitmask();
                all.signs[bit] = low | high << 32;
                0
            },
        );
        words.copy_from_slice(&all.signs);
    }

    #[inline(always)]
    fn sum_energies<S: Simd>(&mut self, simd: S, words: &mut [u64]) -> [f64; LANES] {
        let zero = T::Vector::<S>::splat(simd, T::default());
        let (mut sums, mut totals) = ([T::Sum::default(); LANES], [0.0; LANES]);
        let mut left = words.len();
        self.fields.visit(
            simd,
            words,
            #[inline(always)]
            |bit, word, field| {
                for (part, sums) in sums.chunks_exact_mut(Self::PART).enumerate() {
                    // The fields count each coupling twice, so the linear term is doubled too.
                    for term in [field[part], zero + self.setting.linear[bit]] {
                        let term = mask::<T, S>(simd, word, part).select(term, zero);
                        for (sum, &value) in sums.iter_mut().zip(term.as_slice()) {
                            *sum += value.into();
                        }
                    }
                }
                left -= 1;
                if left.is_multiple_of(SUMMED_BITS) {
                    for (total, sum) in totals.iter_mut().zip(&mut sums) {
                        *total += std::mem::take(sum).into();
                    }
                }
                0
            },
        );
        totals.map(|twice| twice * 0.5 * self.setting.unit)
    }
}

impl<T: Lane, F: LocalFields<T, PARTS>, const PARTS: usize> Sweeper for Passes<'_, T, F, PARTS> {
    fn set_temperature(&mut self, temperature: Temperature) {
        (self.thresholds).set(temperature, self.setting.unit, self.setting.level);
    }

    fn sweep(&mut self, replicas: &mut Replicas, seed: u64) -> bool {
        dispatch!(self.setting.level, simd => self.metropolis(simd, &mut replicas.0, seed))
    }

    fn bifurcate(&mut self, replicas: &mut Replicas, oscillators: &mut Oscillators, drive: Drive) {
        let words = &mut replicas.0;
        dispatch!(self.setting.level, simd => self.advance(simd, words, oscillators, drive));
    }

    fn energies(&mut self, replicas: &mut Replicas) -> [f64; LANES] {
        dispatch!(self.setting.level, simd => self.sum_energies(simd, &mut replicas.0))
    }

    fn swap_with_next(&mut self, replicas: &mut Replicas, lanes: u64) {
        replicas.swap_with_next(lanes);
        self.fields.swap_with_next(lanes);
    }
}
