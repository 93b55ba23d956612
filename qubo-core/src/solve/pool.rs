//! The points found so far, ranked by their true scores.

use super::solution::Source;
use crate::model::Candidate;
use crate::order::Order;

/// Of two steps that find one point, the first has the credit.
#[derive(Debug)]
pub(super) struct SolutionPool {
    pub(super) best: Option<Candidate>,
    source_of_best: Source,
    /// Every point, if the caller wants them all.
    pub(super) all: Option<Vec<(Candidate, Source)>>,
}

impl SolutionPool {
    pub(super) fn new(keep_all: bool) -> Self {
        Self {
            best: None,
            source_of_best: Source::Classical,
            all: keep_all.then(Vec::new),
        }
    }

    pub(super) fn add(&mut self, candidate: &Candidate, source: Source) {
        if (self.best.as_ref()).is_none_or(|best| candidate.score < best.score) {
            (self.best, self.source_of_best) = (Some(candidate.clone()), source);
        }
        if let Some(all) = &mut self.all {
            all.push((candidate.clone(), source));
        }
    }

    /// The distinct points, best first.
    pub(super) fn into_ranked(self) -> Vec<(Candidate, Source)> {
        let Some(mut all) = self.all else {
            return Vec::from_iter(self.best.map(|best| (best, self.source_of_best)));
        };
        let mut seen = foldhash::HashSet::default();
        all.retain(|(candidate, _)| {
            seen.insert(Vec::from_iter(candidate.point.iter().map(|v| v.to_bits())))
        });
        all.order_by(|a, b| a.0.score.rank(b.0.score));
        all
    }
}
