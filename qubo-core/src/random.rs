//! The draws that moves need.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub(crate) struct Random(pub(crate) Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn seeded(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// A stream of its own, for a search within this one.
    pub(crate) fn fork(&mut self) -> Self {
        Self::seeded(self.0.next_u64())
    }

    /// A level from 0 to `top`, both included.
    #[inline]
    pub(crate) fn up_to(&mut self, top: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * (u128::from(top) + 1)) >> 64) as u64
    }

    /// An index below `len`, which must not be 0.
    #[inline]
    pub(crate) fn below(&mut self, len: usize) -> usize {
        self.up_to(len as u64 - 1) as usize
    }

    #[inline]
    pub(crate) fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    /// A number in `0.0..1.0`.
    #[inline]
    pub(crate) fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A size from 1 to `top`, each doubling as likely as any other.
    #[inline]
    pub(crate) fn any_size(&mut self, top: u64) -> u64 {
        let least = 1 << self.up_to(u64::from(top.ilog2()));
        least + self.up_to((least - 1).min(top - least))
    }

    /// The Metropolis rule.
    #[inline]
    pub(crate) fn accepts(&mut self, rise: f64, temperature: f64) -> bool {
        rise <= 0.0 || (rise < 14.0 * temperature && self.unit() < (-rise / temperature).exp())
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.below(last + 1));
        }
    }
}
