//! One run of simulated bifurcation on all lanes.

use rand_xoshiro::rand_core::Rng;

use super::anneal::{LaneAnnealer, LocalMinima};
use crate::run::{Pace, Run};
use crate::samplers::adjacency::Adjacency;
use crate::samplers::kernels::{Drive, Oscillators, Replicas};

/// The strength of the couplings and the step that keeps the motion stable under them.
pub(in crate::samplers) fn drive(graph: &Adjacency) -> Drive {
    let scale = graph.field_bound().clamp(f64::MIN_POSITIVE, f64::MAX);
    let (mut squares, mut mean_pull) = (0.0, 0.0);
    for bit in 0..graph.num_bits() {
        // In spins, a field is a bias plus half of each weight.
        let halves = graph
            .neighbours(bit)
            .map(|(_, weight)| weight / scale / 2.0);
        let pull: f64 = halves.clone().sum();
        let bias = graph.linear[bit] / scale + pull;
        squares += bias * bias + halves.map(|half| half * half).sum::<f64>();
        mean_pull += pull;
    }
    let bits = graph.num_bits().max(1) as f64;
    // Goto's choice, which puts the first bifurcation of a random table at the start of the run.
    let coupling = 0.5 / (squares / bits).sqrt().max(f64::EPSILON);
    // Couplings of one sign make all particles swing together, far faster than any other mode.
    let stiffness = 1.0 + coupling * (mean_pull / bits).max(0.0);
    Drive {
        time_step: (1.2 / stiffness.sqrt()).min(1.0) as f32,
        restoring: 1.0,
        coupling: coupling / scale,
    }
}

pub(in crate::samplers) fn bifurcate<'a>(
    annealer: &'a LaneAnnealer,
    drive: Drive,
    steps: usize,
    random: &mut impl Rng,
    run: &Run,
) -> LocalMinima<'a> {
    let bits = annealer.graph.num_bits();
    let mut replicas = Replicas::new(bits, run.controls.start.as_deref(), random);
    let mut oscillators = Oscillators::new(&replicas, random);
    let mut sweeper = annealer.kernel.sweeper();
    for progress in Pace::new(run, steps, annealer.kernel.sweep_work() + 32 * bits) {
        let restoring = 1.0 - progress as f32;
        sweeper.bifurcate(
            &mut replicas,
            &mut oscillators,
            Drive { restoring, ..drive },
        );
    }
    annealer.quench(&mut *sweeper, replicas, run)
}
