//! The Metropolis rule as a table: a flip is taken if it costs no more than the temperature times
//! an exponential variate.

use std::sync::LazyLock;

use fearless_simd::Level;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::dispatch::dispatch;
use super::lane::Lane;
use super::replicas::LANES;

const VARIATES: usize = 2048;

/// Rows of thresholds when each lane has a temperature of its own.
const LADDER_ROWS: usize = 512;

/// Shuffled, with the first repeated at the end, so that every lane sees each of them equally often.
static EXPONENTIAL: LazyLock<Vec<f32>> = LazyLock::new(|| {
    let mut variates = quantiles(VARIATES);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for k in 1..VARIATES {
        variates.swap(k, random.next_u32() as usize % (k + 1));
    }
    variates.extend_from_within(..LANES);
    variates
});

fn quantiles(count: usize) -> Vec<f32> {
    let quantile = |k| -((k as f64 + 0.5) / count as f64).ln() as f32;
    (0..count).map(quantile).collect()
}

/// Which flips a sweep takes.
#[derive(Clone, Copy)]
pub(in crate::samplers) enum Temperature<'a> {
    Uniform(f64),
    PerLane(&'a [f64; LANES]),
    /// Only those that gain.
    Quench,
}

pub(super) struct Thresholds<T> {
    values: Vec<T>,
    /// A mask that turns a random number into a place to read from.
    starts: usize,
}

impl<T: Lane> Thresholds<T> {
    pub(super) fn quench() -> Self {
        Self {
            values: vec![T::GAIN; VARIATES + LANES],
            starts: 0,
        }
    }

    /// `unit` is the energy that a lane value of 1 stands for.
    pub(super) fn set(&mut self, temperature: Temperature, unit: f64, level: Level) {
        match temperature {
            Temperature::Quench => *self = Self::quench(),
            Temperature::Uniform(temperature) => {
                self.starts = VARIATES - 1;
                dispatch!(level, _ => scale(&mut self.values, (temperature / unit) as f32));
            }
            Temperature::PerLane(temperatures) => {
                let variates = quantiles(LADDER_ROWS);
                let threshold = |index: usize| {
                    // An odd step takes each lane through all variates in an order of its own.
                    let (row, lane) = (index / LANES, index % LANES);
                    let variate = variates[(row * (2 * lane + 1) + 37 * lane) % LADDER_ROWS];
                    T::at_most((temperatures[lane] / unit) as f32 * variate)
                };
                self.values = (0..LADDER_ROWS * LANES).map(threshold).collect();
                self.starts = (LADDER_ROWS - 1) * LANES;
            }
        }
    }

    /// One threshold to a lane. `state` is that of Knuth's linear congruential generator, whose
    /// high bits are good enough to pick a place.
    #[inline(always)]
    pub(super) fn draw(&self, state: &mut u64) -> &[T] {
        *state = (state.wrapping_mul(6_364_136_223_846_793_005)).wrapping_add(1);
        &self.values[(*state >> 48) as usize & self.starts..][..LANES]
    }
}

#[inline(always)]
fn scale<T: Lane>(thresholds: &mut [T], temperature: f32) {
    for (threshold, variate) in thresholds.iter_mut().zip(EXPONENTIAL.iter()) {
        *threshold = T::at_most(temperature * variate);
    }
}
