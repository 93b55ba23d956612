//! The points found so far, ranked by their true scores.

use crate::model::Candidate;
use crate::order::Order;

#[derive(Debug, Default)]
pub(super) struct Pool {
    pub(super) best: Option<Candidate>,
    /// Every point, if the caller wants them all.
    pub(super) all: Option<Vec<Candidate>>,
}

impl Pool {
    pub(super) fn add(&mut self, candidate: &Candidate) {
        if self
            .best
            .as_ref()
            .is_none_or(|best| candidate.score < best.score)
        {
            self.best = Some(candidate.clone());
        }
        if let Some(all) = &mut self.all {
            all.push(candidate.clone());
        }
    }

    /// The distinct points, best first.
    pub(super) fn into_ranked(self) -> Vec<Candidate> {
        let Some(mut all) = self.all else {
            return self.best.into_iter().collect();
        };
        let mut seen = foldhash::HashSet::default();
        all.retain(|candidate| {
            seen.insert(
                candidate
                    .point
                    .iter()
                    .map(|v| v.to_bits())
                    .collect::<Vec<_>>(),
            )
        });
        all.order_by(|a, b| a.score.rank(b.score));
        all
    }
}
