//! Many assignments side by side.

use rand_xoshiro::rand_core::Rng;

/// The reads that run at once. It is the same on every machine, so that the answers are too.
pub(in crate::samplers) const LANES: usize = u64::BITS as usize;

/// One word for each bit of a table, which holds that bit's value in every lane.
pub(in crate::samplers) struct Replicas(pub(in crate::samplers) Vec<u64>);

impl Replicas {
    /// Every lane at `start`, or else at a random point of its own.
    pub(in crate::samplers) fn new(
        bits: usize,
        start: Option<&[bool]>,
        random: &mut impl Rng,
    ) -> Self {
        Self(match start {
            Some(start) => (start.iter().map(|&on| u64::from(on).wrapping_neg())).collect(),
            None => (0..bits).map(|_| random.next_u64()).collect(),
        })
    }

    pub(in crate::samplers) fn read(&self, lane: usize) -> Vec<bool> {
        self.0.iter().map(|word| word >> lane & 1 == 1).collect()
    }

    pub(in crate::samplers) fn write(&mut self, lane: usize, state: &[bool]) {
        for (word, &on) in self.0.iter_mut().zip(state) {
            *word = *word & !(1 << lane) | u64::from(on) << lane;
        }
    }

    /// Exchanges each lane in `lanes` with the next, which must not be in `lanes` itself.
    pub(super) fn swap_with_next(&mut self, lanes: u64) {
        for word in &mut self.0 {
            let differing = (*word ^ *word >> 1) & lanes;
            *word ^= differing | differing << 1;
        }
    }
}
