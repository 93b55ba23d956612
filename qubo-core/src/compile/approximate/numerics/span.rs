//! The values that an argument can take.

use std::f64::consts::PI;

use crate::model::{Interval, grid_point};

/// The points of `range` that are whole steps from its low end; all of it if the step is 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) range: Interval,
    pub(crate) step: f64,
}

impl Span {
    pub(crate) fn continuous(range: Interval) -> Self {
        Self { range, step: 0.0 }
    }

    /// The number of points, which may be infinite.
    pub(crate) fn count(self) -> f64 {
        match self.range.as_point() {
            Some(_) => 1.0,
            None => (self.range.width() / self.step).round() + 1.0,
        }
    }

    pub(crate) fn point(self, index: f64) -> f64 {
        grid_point(self.range.low, self.step, index)
    }

    /// All points of a span that has few.
    pub(crate) fn points(self) -> impl Iterator<Item = f64> {
        (0..self.count() as u64).map(move |index| self.point(index as f64))
    }

    /// The points from index `first` to index `last`.
    pub(crate) fn part(self, first: f64, last: f64) -> Self {
        let range = Interval::new(self.point(first), self.point(last));
        Self { range, ..self }
    }

    /// The point nearest to this share of the way from the low end to the high one.
    pub(crate) fn at(self, share: f64) -> f64 {
        if self.step == 0.0 {
            return self
                .range
                .clamp(self.range.low + share * self.range.width());
        }
        self.point((share * (self.count() - 1.0)).round())
    }

    /// Up to `count` points that crowd towards the ends as Chebyshev's do, and include them.
    pub(crate) fn nodes(self, count: usize) -> Vec<f64> {
        if self.count() <= count as f64 {
            return self.points().collect();
        }
        let angle = |k: usize| {
            if count == 1 {
                PI / 2.0
            } else {
                PI * k as f64 / (count - 1) as f64
            }
        };
        let mut nodes: Vec<f64> = (0..count)
            .map(|k| self.at(0.5 - 0.5 * angle(k).cos()))
            .collect();
        nodes.dedup();
        if nodes.len() < count && self.step > 0.0 {
            return (0..count)
                .map(|k| self.at(k as f64 / (count - 1) as f64))
                .collect();
        }
        nodes
    }

    pub(crate) fn halves(self) -> [Self; 2] {
        if self.step > 0.0 {
            let (last, middle) = (self.count() - 1.0, (self.count() / 2.0).floor());
            return [self.part(0.0, middle - 1.0), self.part(middle, last)];
        }
        let Interval { low, high } = self.range;
        let middle = self.range.middle();
        [Interval::new(low, middle), Interval::new(middle, high)].map(Self::continuous)
    }
}
