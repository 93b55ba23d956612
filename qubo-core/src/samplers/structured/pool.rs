//! The best distinct points of a run.

use super::state::Point;

/// The most points that are kept, and the most bits in all of them together.
const MOST_POINTS: usize = 32;
const MOST_BITS: usize = 1 << 24;

/// Lowest energy first, each with the number of reads that ended there.
#[derive(Default)]
pub(super) struct Pool(Vec<(Point, usize)>);

impl Pool {
    pub(super) fn add(&mut self, point: Point) {
        if let Some((_, count)) = self
            .0
            .iter_mut()
            .find(|(known, _)| known.bits == point.bits)
        {
            *count += 1;
            return;
        }
        let room = (MOST_BITS / point.bits.len().max(1)).clamp(2, MOST_POINTS);
        let place = self
            .0
            .partition_point(|(known, _)| known.energy <= point.energy);
        self.0.insert(place, (point, 1));
        self.0.truncate(room);
    }

    pub(super) fn best(&self) -> Option<&Point> {
        self.0.first().map(|(point, _)| point)
    }

    pub(super) fn into_reads(self) -> impl Iterator<Item = (Vec<bool>, usize)> {
        self.0.into_iter().map(|(point, count)| (point.bits, count))
    }
}
