//! One anneal of all lanes, from hot to a local minimum.

use rand_xoshiro::rand_core::Rng;

use super::descent::descend;
use super::temperatures::TemperatureRange;
use crate::order::Order;
use crate::run::{Pace, Run};
use crate::samplers::adjacency::Adjacency;
use crate::samplers::kernels::{Kernel, LANES, Replicas, Sweeper, Temperature};

/// Rounded fields can make a quench cycle, so it ends after this many sweeps.
const QUENCH_SWEEPS: usize = 32;

/// A table made ready for the vector kernels.
pub(in crate::samplers) struct LaneAnnealer<'a> {
    pub(super) graph: &'a Adjacency,
    pub(super) kernel: Kernel,
    pub(super) temperatures: TemperatureRange,
}

/// Lanes at local minima.
pub(in crate::samplers) struct LocalMinima<'a> {
    annealer: &'a LaneAnnealer<'a>,
    pub(super) replicas: Replicas,
    /// As the lanes see them, without the table's offset.
    pub(super) energies: [f64; LANES],
    /// The lanes, lowest energy first.
    pub(super) ranking: [usize; LANES],
}

impl<'a> LaneAnnealer<'a> {
    pub(in crate::samplers) fn new(graph: &'a Adjacency) -> Self {
        let temperatures = TemperatureRange::of(graph);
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
    ) -> LocalMinima<'_> {
        let mut sweeper = self.kernel.sweeper();
        for progress in Pace::new(run, sweeps, self.kernel.sweep_work()) {
            let temperature = self.temperatures.at(from + (1.0 - from) * progress);
            sweeper.set_temperature(Temperature::Uniform(temperature));
            sweeper.sweep(&mut replicas, random.next_u64());
        }
        self.quench(&mut *sweeper, replicas, run)
    }

    pub(super) fn quench(
        &self,
        sweeper: &mut dyn Sweeper,
        mut replicas: Replicas,
        run: &Run,
    ) -> LocalMinima<'_> {
        sweeper.set_temperature(Temperature::Quench);
        for _ in 0..QUENCH_SWEEPS {
            if !sweeper.sweep(&mut replicas, 0) || run.is_over() {
                break;
            }
        }
        let energies = sweeper.energies(&mut replicas);
        let mut ranking = std::array::from_fn(|lane| lane);
        ranking.order_by(|&a, &b| energies[a].total_cmp(&energies[b]));
        LocalMinima {
            annealer: self,
            replicas,
            energies,
            ranking,
        }
    }
}

impl LocalMinima<'_> {
    /// The assignment in one lane, freed of the lanes' rounding.
    pub(super) fn read(&self, lane: usize) -> Vec<bool> {
        let mut state = self.replicas.read(lane);
        if !self.annealer.kernel.is_exact() {
            descend(self.annealer.graph, &mut state);
        }
        state
    }

    /// The assignments in the first `count` lanes, lowest energy first.
    pub(in crate::samplers) fn into_reads(self, count: usize) -> impl Iterator<Item = Vec<bool>> {
        let lanes = self.ranking.into_iter().filter(move |&lane| lane < count);
        lanes.map(move |lane| self.read(lane))
    }
}
