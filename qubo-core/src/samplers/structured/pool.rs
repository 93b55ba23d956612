//! The best distinct points of a run.

use super::state::Point;

/// The most points that are kept, and the most work that scoring them all may take.
const MOST_POINTS: usize = 32;
const MOST_WORK: usize = 1 << 22;

/// Lowest energy first, each with the number of reads that ended there.
pub(super) struct Pool {
    points: Vec<(Point, usize)>,
    room: usize,
}

impl Pool {
    /// `work` is that of scoring one point.
    pub(super) fn new(work: usize) -> Self {
        Self {
            points: Vec::new(),
            room: (MOST_WORK / work).clamp(2, MOST_POINTS),
        }
    }

    pub(super) fn add(&mut self, point: Point) {
        if let Some((_, count)) = self
            .points
            .iter_mut()
            .find(|(known, _)| known.bits == point.bits)
        {
            *count += 1;
            return;
        }
        let place = self
            .points
            .partition_point(|(known, _)| known.energy <= point.energy);
        self.points.insert(place, (point, 1));
        self.points.truncate(self.room);
    }

    pub(super) fn best(&self) -> Option<&Point> {
        self.points.first().map(|(point, _)| point)
    }

    /// How many points have at most this energy.
    pub(super) fn count_up_to(&self, energy: f64) -> usize {
        self.points
            .partition_point(|(point, _)| point.energy <= energy)
    }

    pub(super) fn into_reads(self) -> impl Iterator<Item = (Vec<bool>, usize)> {
        self.points
            .into_iter()
            .map(|(point, count)| (point.bits, count))
    }
}
