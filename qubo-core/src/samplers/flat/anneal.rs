//! One anneal of all lanes, from hot to a local minimum.

use rand_xoshiro::rand_core::Rng;

use super::descent::descend;
use super::temperatures::Temperatures;
use crate::order::Order;
use crate::run::{Pace, Run};
use crate::samplers::graph::Graph;
use crate::samplers::kernels::{Heat, Kernel, LANES, Replicas, Sweeper};

/// Rounded fields can make a quench cycle, so it ends after this many sweeps.
const QUENCH_SWEEPS: usize = 32;

/// A table made ready for the vector kernels.
pub(in crate::samplers) struct Furnace<'a> {
    pub(super) graph: &'a Graph,
    pub(super) kernel: Kernel,
    pub(super) temperatures: Temperatures,
}

/// Lanes at local minima.
pub(in crate::samplers) struct Cooled<'a> {
    furnace: &'a Furnace<'a>,
    pub(super) replicas: Replicas,
    /// As the lanes see them, without the table's offset.
    pub(super) energies: [f64; LANES],
    /// The lanes, lowest energy first.
    pub(super) ranking: [usize; LANES],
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

    /// Cools over `sweeps` sweeps, or faster if the time would run out first. `from` is the place on
    /// the schedule to begin at: 0 for the hot end.
    pub(in crate::samplers) fn anneal(
        &self,
        mut replicas: Replicas,
        from: f64,
        sweeps: usize,
        random: &mut impl Rng,
        run: &Run,
    ) -> Cooled<'_> {
        let mut sweeper = self.kernel.sweeper();
        for progress in Pace::new(run, sweeps, self.kernel.sweep_work()) {
            let temperature = self.temperatures.at(from + (1.0 - from) * progress);
            sweeper.set_heat(Heat::Uniform(temperature));
            sweeper.sweep(&mut replicas, random.next_u64());
        }
        self.quench(&mut *sweeper, replicas, run)
    }

    pub(super) fn quench(
        &self,
        sweeper: &mut dyn Sweeper,
        mut replicas: Replicas,
        run: &Run,
    ) -> Cooled<'_> {
        sweeper.set_heat(Heat::Quench);
        for _ in 0..QUENCH_SWEEPS {
            if !sweeper.sweep(&mut replicas, 0) || run.is_over() {
                break;
            }
        }
        let energies = sweeper.energies(&mut replicas);
        let mut ranking = std::array::from_fn(|lane| lane);
        ranking.order_by(|&a, &b| energies[a].total_cmp(&energies[b]));
        Cooled {
            furnace: self,
            replicas,
            energies,
            ranking,
        }
    }
}

impl Cooled<'_> {
    /// The assignment in one lane, freed of the lanes' rounding.
    pub(super) fn read(&self, lane: usize) -> Vec<bool> {
        let mut state = self.replicas.read(lane);
        if !self.furnace.kernel.is_exact() {
            descend(self.furnace.graph, &mut state);
        }
        state
    }

    /// The assignments in the first `count` lanes, lowest energy first.
    pub(in crate::samplers) fn into_reads(self, count: usize) -> impl Iterator<Item = Vec<bool>> {
        let lanes = self.ranking.into_iter().filter(move |&lane| lane < count);
        lanes.map(move |lane| self.read(lane))
    }
}
