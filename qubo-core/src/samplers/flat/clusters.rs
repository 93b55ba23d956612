//! Moves of whole clusters, learnt from several good assignments.
//!
//! Neighbours that differ from the best assignment in exactly the same ones form a cluster. A table
//! with one bit to a cluster is far smaller, yet holds all those assignments and every mix of their
//! parts (after Houdayer and Martin's genetic renormalisation).

use crate::qubo::{Bit, TableBuilder};
use crate::samplers::adjacency::{Adjacency, direction, if_on};
use crate::samplers::kernels::Replicas;

pub(super) struct Clusters {
    /// The cluster of each bit.
    labels: Vec<Bit>,
    count: usize,
}

impl Clusters {
    /// The clusters that tell `base` from the first few `lanes`: as many lanes as still leave a far
    /// smaller table. `None` if there is nothing to mix.
    pub(super) fn of(
        graph: &Adjacency,
        base: &[bool],
        parents: &Replicas,
        lanes: &[usize],
    ) -> Option<Self> {
        let counts = std::iter::successors(Some(lanes.len()), |&count| {
            (count > 1).then_some(count * 2 / 3)
        });
        let clusters = counts.into_iter().find_map(|count| {
            let mask: u64 = lanes[..count].iter().map(|lane| 1 << lane).sum();
            let signatures: Vec<u64> = (parents.0.iter().zip(base))
                .map(|(word, &on)| (word ^ u64::from(on).wrapping_neg()) & mask)
                .collect();
            // Even a single parent must shrink the table, or the recursion would be deep.
            let most = base.len() / if count == 1 { 2 } else { 4 };
            Self::joining(graph, &signatures, most)
        });
        clusters.filter(|clusters| clusters.count > 1)
    }

    /// Joins neighbours with equal `signatures`. `None` if that leaves more than `most` clusters.
    fn joining(graph: &Adjacency, signatures: &[u64], most: usize) -> Option<Self> {
        let mut labels = vec![Bit::NONE; signatures.len()];
        let mut stack = vec![0; signatures.len() + 1];
        let mut count = 0;
        for (seed, &signature) in signatures.iter().enumerate() {
            if labels[seed] != Bit::NONE {
                continue;
            }
            if count == most {
                return None;
            }
            (labels[seed], stack[0]) = (Bit::new(count), seed);
            let mut pending = 1;
            while pending > 0 {
                pending -= 1;
                for (other, _) in graph.neighbours(stack[pending]) {
                    // A branch here would be mispredicted half the time.
                    let joins = (signatures[other] == signature) & (labels[other] == Bit::NONE);
                    labels[other] =
                        std::hint::select_unpredictable(joins, Bit::new(count), labels[other]);
                    stack[pending] = other;
                    pending += usize::from(joins);
                }
            }
            count += 1;
        }
        Some(Self { labels, count })
    }

    /// The change in energy from `base`, as a function of which clusters are flipped.
    pub(super) fn table(&self, graph: &Adjacency, base: &[bool]) -> Adjacency {
        let mut members: Vec<usize> = (0..base.len()).collect();
        members.sort_by_key(|&bit| self.labels[bit]);
        let mut table = TableBuilder::default();
        let (mut sums, mut touched) = (vec![0.0; self.count], Vec::new());
        for cluster in members.chunk_by(|&a, &b| self.labels[a] == self.labels[b]) {
            let label = self.labels[cluster[0]];
            let mut linear = 0.0;
            for &bit in cluster {
                let step = direction(base[bit]);
                let mut field = graph.linear[bit];
                for (other, weight) in graph.neighbours(bit) {
                    let to = self.labels[other];
                    if sums[to.index()] == 0.0 {
                        touched.push(to);
                    }
                    sums[to.index()] += step * direction(base[other]) * weight;
                    field += if_on(base[other], weight);
                }
                linear += step * field;
            }
            // Couplings within the cluster were met from both ends.
            table.add(label, label, linear + 0.5 * sums[label.index()]);
            for to in touched.drain(..) {
                let sum = std::mem::take(&mut sums[to.index()]);
                if to > label {
                    table.add(label, to, sum);
                }
            }
        }
        Adjacency::new(&table.finish(self.count))
    }

    pub(super) fn flip(&self, flipped: &[bool], state: &mut [bool]) {
        for (on, &label) in state.iter_mut().zip(&self.labels) {
            *on ^= flipped[label.index()];
        }
    }
}
