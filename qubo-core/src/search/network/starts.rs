//! Values of the unknowns for a search to start from.

use std::collections::BTreeSet;

use super::{Network, Unknown};
use crate::random::Random;

impl Network<'_> {
    /// The values of the unknowns at `point`, or close to it.
    pub(in crate::search) fn unknowns_at(&self, point: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = self.unknowns.all.iter().map(|u| u.read(point)).collect();
        for permutation in &self.unknowns.permutations {
            let mut left: BTreeSet<u32> = permutation.items.iter().copied().collect();
            let mut open = permutation.positions.clone();
            open.retain(|&id| !left.remove(&(values[id as usize] as u32)));
            for (id, item) in open.into_iter().zip(left) {
                values[id as usize] = item.into();
            }
        }
        values
    }

    /// Random values of the unknowns. An unknown with no end in sight starts near 0.
    pub(in crate::search) fn random_unknowns(&self, random: &mut Random) -> Vec<f64> {
        const WIDE: u64 = 1 << 32;
        let mut draw = |unknown: &Unknown| match unknown.steps() {
            WIDE.. => unknown.snapped(20.0 * random.unit() - 10.0, 0.0),
            steps => unknown.levels.value(unknown.span[0] + random.up_to(steps)),
        };
        let mut values: Vec<f64> = self.unknowns.all.iter().map(&mut draw).collect();
        for permutation in &self.unknowns.permutations {
            let mut items = permutation.items.clone();
            random.shuffle(&mut items);
            for (&id, item) in permutation.positions.iter().zip(items) {
                values[id as usize] = item.into();
            }
        }
        values
    }
}
