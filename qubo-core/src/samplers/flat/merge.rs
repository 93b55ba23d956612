//! The best mix of several assignments, found by searching the smaller table of their clusters.

use rand_xoshiro::rand_core::Rng;

use super::anneal::{LaneAnnealer, LocalMinima};
use super::clusters::Clusters;
use super::eliminate::EliminatedTable;
use super::enumerate::lowest_states;
use crate::run::Run;
use crate::samplers::adjacency::Adjacency;
use crate::samplers::kernels::Replicas;

/// Up to this many bits, enumeration is quicker than a search.
const ENUMERATED_BITS: usize = 18;

/// Building and reducing a table costs about as much as this many sweeps of it.
const PREPARATION: usize = 60;

/// One job's means to anneal and merge, and the tally of its work.
pub(super) struct Merger<'a, R> {
    run: &'a Run<'a>,
    pub(super) random: R,
    /// The length of the anneal whose results are merged. Merging takes effort in proportion.
    sweeps: usize,
    /// In the units of [`Adjacency::sweep_work`].
    pub(super) work: usize,
}

impl<'a, R: Rng> Merger<'a, R> {
    pub(super) fn new(run: &'a Run, random: R, sweeps: usize) -> Self {
        Self {
            run,
            random,
            sweeps,
            work: 0,
        }
    }

    /// Anneals from random points, or reheats a state to a place on the schedule.
    pub(super) fn anneal<'f>(
        &mut self,
        annealer: &'f LaneAnnealer,
        reheat: Option<(&[bool], f64)>,
        sweeps: usize,
    ) -> LocalMinima<'f> {
        self.work +=
            sweeps * annealer.kernel.sweep_work() + PREPARATION * annealer.graph.sweep_work();
        let (start, from) = reheat.unzip();
        let replicas = Replicas::new(annealer.graph.num_bits(), start, &mut self.random);
        annealer.anneal(
            replicas,
            from.unwrap_or(0.0),
            sweeps,
            &mut self.random,
            self.run,
        )
    }

    /// A mix of the best lanes, no worse than any.
    pub(super) fn merge_lanes(&mut self, graph: &Adjacency, minima: &LocalMinima) -> Vec<bool> {
        let mut best = minima.read(minima.ranking[0]);
        self.mix(graph, &mut best, &minima.replicas, &minima.ranking[1..]);
        best
    }

    /// Improves `state` with parts of the first few `others`.
    pub(super) fn merge(&mut self, graph: &Adjacency, state: &mut [bool], others: &[&[bool]]) {
        let mut parents = Replicas(vec![0; state.len()]);
        let lanes: Vec<usize> = (0..others.len().min(self.most_parents())).collect();
        (lanes.iter()).for_each(|&lane| parents.write(lane, others[lane]));
        self.mix(graph, state, &parents, &lanes);
    }

    fn most_parents(&self) -> usize {
        (self.sweeps.isqrt() / 6).clamp(3, 20)
    }

    fn mix(&mut self, graph: &Adjacency, state: &mut [bool], parents: &Replicas, lanes: &[usize]) {
        if self.run.is_over() {
            return;
        }
        let lanes = &lanes[..lanes.len().min(self.most_parents())];
        let Some(clusters) = Clusters::of(graph, state, parents, lanes) else {
            return;
        };
        if self.run.is_over() {
            return;
        }
        let coarse = clusters.table(graph, state);
        let flipped = match EliminatedTable::of(&coarse, self.run) {
            Some(reduction) => reduction.extend(&self.minimize(&reduction.core)),
            None => self.minimize(&coarse),
        };
        if coarse.energy(&flipped) <= 0.0 {
            clusters.flip(&flipped, state);
        }
    }

    fn minimize(&mut self, coarse: &Adjacency) -> Vec<bool> {
        let unchanged = vec![false; coarse.num_bits()];
        if self.run.is_over() {
            return unchanged;
        }
        if coarse.num_bits() <= ENUMERATED_BITS {
            return lowest_states(coarse, 1, self.run, |_, _| false).swap_remove(0);
        }
        let annealer = LaneAnnealer::new(coarse);
        let minima = self.anneal(&annealer, None, self.sweeps.min(2 * coarse.num_bits()));
        let mut best = self.merge_lanes(coarse, &minima);
        // The best parent may still be ahead in places.
        self.merge(coarse, &mut best, &[&unchanged]);
        best
    }
}
