//! The best distinct points found so far.

use crate::model::Candidate;

pub(super) struct Pool {
    /// Best first.
    ranked: Vec<Candidate>,
    capacity: usize,
}

impl Pool {
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            ranked: Vec::new(),
            capacity,
        }
    }

    /// Adds a point, and returns whether it is among the best. Of equals the earlier stays ahead.
    pub(super) fn add(&mut self, candidate: Candidate) -> bool {
        let score = candidate.score;
        let place = self.ranked.partition_point(|known| known.score <= score);
        let ahead = self.ranked[..place].iter().rev();
        let mut equals = ahead.take_while(|known| known.score == score);
        if place >= self.capacity || equals.any(|known| known.point == candidate.point) {
            return false;
        }
        self.ranked.insert(place, candidate);
        self.ranked.truncate(self.capacity);
        true
    }

    pub(super) fn best(&self) -> Option<&Candidate> {
        self.ranked.first()
    }

    /// The cost of the best feasible point, or infinity.
    pub(super) fn best_cost(&self) -> f64 {
        self.cost_at(0)
    }

    /// The cost that a feasible point must beat to be added.
    pub(super) fn cutoff(&self) -> f64 {
        self.cost_at(self.capacity - 1)
    }

    fn cost_at(&self, rank: usize) -> f64 {
        let score = self.ranked.get(rank).map(|candidate| candidate.score);
        (score.filter(|score| score.is_feasible())).map_or(f64::INFINITY, |score| score.cost)
    }

    pub(super) fn into_ranked(self) -> Vec<Candidate> {
        self.ranked
    }
}
