//! A quick forecast of what a textbook simulated annealer makes of a table.
//!
//! Such an annealer (dwave-samplers at its defaults is the model) spreads 1,000 sweeps geometrically
//! between temperatures that it takes from the table's extreme coefficients. Most of that range is
//! molten or frozen. A pilot run cools at the same rate, through the part between.

use rand_xoshiro::rand_core::Rng;

use super::temperatures::TemperatureRange;
use crate::qubo::Table;
use crate::random::Random;
use crate::samplers::adjacency::Adjacency;
use crate::samplers::kernels::{Kernel, LANES, Replicas, Temperature};

const SWEEPS: f64 = 1000.0;

/// A run begins this far above the temperature at which our own annealer does.
const MOLTEN: f64 = 1.5;

/// Setting a temperature costs as much as a sweep of a small table, so each lasts this many.
const SWEEPS_PER_STEP: usize = 4;

/// Rounded fields can make a quench cycle, so it ends after this many sweeps.
const QUENCH_SWEEPS: usize = 8;

pub(crate) struct Pilot {
    pub(crate) reads: Vec<Vec<bool>>,
    /// What the run cost, in the units of [`Adjacency::sweep_work`].
    pub(crate) work: usize,
}

/// Makes one read in each lane. It cools faster where it would otherwise take over `most_work`.
pub(crate) fn pilot(table: &Table, most_work: usize, random: &mut Random) -> Pilot {
    let adjacency = Adjacency::new(table);
    let TemperatureRange { hot, cold } = TemperatureRange::of(&adjacency);
    let kernel = Kernel::new(&adjacency, cold);
    let textbook = textbook_range(&adjacency);
    let hot = (MOLTEN * hot).min(textbook.hot);
    let cold = cold.max(textbook.cold).min(hot);
    let share = (hot / cold).ln() / (textbook.hot / textbook.cold).ln();
    let sweeps = ((SWEEPS * share) as usize).min(most_work / kernel.sweep_work());
    let steps = (sweeps / SWEEPS_PER_STEP).max(1);

    let mut replicas = Replicas::new(adjacency.num_bits(), None, &mut random.0);
    let mut sweeper = kernel.sweeper();
    let mut swept = 0;
    for step in 0..steps {
        let temperature = TemperatureRange { hot, cold }.at(step as f64 / steps as f64);
        sweeper.set_temperature(Temperature::Uniform(temperature));
        let mut has_moved = false;
        for _ in 0..SWEEPS_PER_STEP {
            has_moved |= sweeper.sweep(&mut replicas, random.0.next_u64());
        }
        swept += SWEEPS_PER_STEP;
        if !has_moved {
            break;
        }
    }
    sweeper.set_temperature(Temperature::Quench);
    swept += (0..QUENCH_SWEEPS)
        .take_while(|_| sweeper.sweep(&mut replicas, 0))
        .count();
    Pilot {
        reads: (0..LANES).map(|lane| replicas.read(lane)).collect(),
        work: swept * kernel.sweep_work(),
    }
}

/// At the hot end the stiffest spin flips half of the time, and at the cold end the smallest Ising
/// coefficient is overcome once in a hundred tries.
fn textbook_range(adjacency: &Adjacency) -> TemperatureRange {
    let (mut stiffest, mut smallest) = (0f64, f64::INFINITY);
    for bit in 0..adjacency.num_bits() {
        let couplings = adjacency.neighbours(bit).map(|(_, weight)| weight / 4.0);
        let field = adjacency.linear[bit] / 2.0 + couplings.clone().sum::<f64>();
        let sizes = couplings.chain([field]).map(f64::abs);
        stiffest = stiffest.max(sizes.clone().sum());
        smallest = sizes.filter(|&size| size > 0.0).fold(smallest, f64::min);
    }
    if stiffest == 0.0 {
        (stiffest, smallest) = (1.0, 1.0);
    }
    TemperatureRange {
        hot: 2.0 * stiffest / 2f64.ln(),
        cold: 2.0 * smallest / 100f64.ln(),
    }
}
