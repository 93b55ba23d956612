//! Moves of whole clusters, learnt from several good assignments.
//!
//! Neighbours that differ from the best assignment in exactly the same ones form a cluster. A table
//! with one bit to a cluster is far smaller, yet holds all those assignments and every mix of their
//! parts (after Houdayer and Martin's genetic renormalisation).

use crate::qubo::{Bit, TableBuilder};
use crate::samplers::graph::{Graph, direction};

pub(in crate::samplers) struct Clusters {
    /// The cluster of each bit.
    labels: Vec<Bit>,
    count: usize,
}

impl Clusters {
    /// Joins neighbours with equal `signatures`.
    pub(in crate::samplers) fn new(graph: &Graph, signatures: &[u64]) -> Self {
        let mut labels = vec![Bit::MAX; signatures.len()];
        let (mut count, mut stack) = (0, Vec::new());
        for seed in 0..signatures.len() {
            if labels[seed] != Bit::MAX {
                continue;
            }
            labels[seed] = count as Bit;
            stack.push(seed);
            while let Some(bit) = stack.pop() {
                for (other, _) in graph.links(bit) {
                    if (signatures[other] == signatures[bit]) & (labels[other] == Bit::MAX) {
                        labels[other] = count as Bit;
                        stack.push(other);
                    }
                }
            }
            count += 1;
        }
        Self { labels, count }
    }

    pub(in crate::samplers) fn count(&self) -> usize {
        self.count
    }

    /// The change in energy from `base`, as a function of which clusters are flipped.
    pub(in crate::samplers) fn table(&self, graph: &Graph, base: &[bool]) -> Graph {
        let mut members: Vec<usize> = (0..base.len()).collect();
        members.sort_by_key(|&bit| self.labels[bit]);
        let mut table = TableBuilder::default();
        let (mut sums, mut touched) = (vec![0.0; self.count], Vec::new());
        for cluster in members.chunk_by(|&a, &b| self.labels[a] == self.labels[b]) {
            let label = self.labels[cluster[0]];
            let mut linear = 0.0;
            for &bit in cluster {
                let step = direction(base[bit]);
                linear += step * graph.field(bit, base);
                for (other, weight) in graph.links(bit) {
                    let to = self.labels[other];
                    if sums[to as usize] == 0.0 {
                        touched.push(to);
                    }
                    sums[to as usize] += step * direction(base[other]) * weight;
                }
            }
            // Links within the cluster were met from both ends.
            table.add(label, label, linear + 0.5 * sums[label as usize]);
            for to in touched.drain(..) {
                let sum = std::mem::take(&mut sums[to as usize]);
                if to > label {
                    table.add(label, to, sum);
                }
            }
        }
        Graph::new(&table.finish(self.count))
    }

    pub(in crate::samplers) fn flip(&self, flipped: &[bool], state: &mut [bool]) {
        for (on, &label) in state.iter_mut().zip(&self.labels) {
            *on ^= flipped[label as usize];
        }
    }
}
