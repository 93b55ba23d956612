//! One anneal of all lanes, from hot to a local minimum.

use rand_xoshiro::rand_core::Rng;

use super::descent::descend;
use super::temperatures::Temperatures;
use crate::samplers::graph::Graph;
use crate::samplers::kernels::{Heat, Kernel, LANES, Replicas};
use crate::samplers::run::{Pace, Run};

/// Rounded fields can make a quench cycle, so it ends after this many sweeps.
const QUENCH_SWEEPS: usize = 32;

/// A table made ready for annealing.
pub(in crate::samplers) struct Furnace<'a> {
    pub(in crate::samplers) graph: &'a Graph,
    pub(in crate::samplers) kernel: Kernel,
    pub(in crate::samplers) temperatures: Temperatures,
}

impl<'a> Furnace<'a> {
    pub(in crate::samplers) fn new(graph: &'a Graph) -> Self {
        let temperatures = Temperatures::of(graph);
        Self {
            graph,
            kernel: Kernel::new(graph, temperatures.cold),
            temperatures,
        }
    }

    /// The cost of one sweep, in the units of [`Graph::sweep_work`].
    pub(in crate::samplers) fn sweep_work(&self) -> usize {
        self.graph.sweep_work() * self.kernel.cost()
    }

    /// Cools over `sweeps` sweeps, or faster if the time would run out first.
    pub(in crate::samplers) fn anneal(
        &self,
        replicas: &mut Replicas,
        sweeps: usize,
        random: &mut impl Rng,
        run: &Run,
    ) {
        let mut sweeper = self.kernel.sweeper();
        for progress in Pace::new(run, sweeps, self.sweep_work()) {
            sweeper.set_heat(Heat::Uniform(self.temperatures.at(progress)));
            sweeper.sweep(replicas, random.next_u64());
        }
        self.quench(replicas, run);
    }

    /// Takes every lane down to a local minimum.
    pub(in crate::samplers) fn quench(&self, replicas: &mut Replicas, run: &Run) {
        let mut sweeper = self.kernel.sweeper();
        for _ in 0..QUENCH_SWEEPS {
            if sweeper.sweep(replicas, 0) == 0 || run.is_over() {
                break;
            }
        }
    }

    /// The assignment in one lane, freed of the lanes' rounding.
    pub(in crate::samplers) fn read(&self, replicas: &Replicas, lane: usize) -> Vec<bool> {
        let mut state = replicas.read(lane);
        if !self.kernel.is_exact() {
            descend(self.graph, &mut state);
        }
        state
    }
}

/// The lanes, lowest energy first.
pub(in crate::samplers) fn ranking(energies: &[f64; LANES]) -> [usize; LANES] {
    let mut lanes = std::array::from_fn(|lane| lane);
    lanes.sort_by(|&a, &b| energies[a].total_cmp(&energies[b]));
    lanes
}
