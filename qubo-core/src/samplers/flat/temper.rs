//! Parallel tempering, with one temperature to a lane.

use rand_xoshiro::rand_core::Rng;

use super::anneal::{LaneAnnealer, LocalMinima};
use crate::run::{Pace, Run};
use crate::samplers::kernels::{LANES, Replicas, Temperature};

/// Energies cost more than a sweep, so exchanges are offered only after this many.
const SWEEPS_PER_EXCHANGE: usize = 4;

/// Lane 0 of the result holds the best state met on the way. `enough` is told each new best.
pub(in crate::samplers) fn temper<'a>(
    annealer: &'a LaneAnnealer,
    sweeps: usize,
    random: &mut impl Rng,
    run: &Run,
    enough: impl Fn(&[bool]) -> bool,
) -> LocalMinima<'a> {
    let start = run.controls.start.as_deref();
    let mut replicas = Replicas::new(annealer.graph.num_bits(), start, random);
    let ladder = std::array::from_fn(|lane| annealer.temperatures.at(lane as f64 / 63.0));
    let mut sweeper = annealer.kernel.sweeper();
    sweeper.set_temperature(Temperature::PerLane(&ladder));
    let (mut record, mut best) = (f64::INFINITY, replicas.read(0));
    for (sweep, _) in Pace::new(run, sweeps, annealer.kernel.sweep_work()).enumerate() {
        sweeper.sweep(&mut replicas, random.next_u64());
        if sweep % SWEEPS_PER_EXCHANGE != 0 {
            continue;
        }
        let energies = sweeper.energies(&mut replicas);
        let lowest = (0..LANES).min_by(|&a, &b| energies[a].total_cmp(&energies[b]));
        if let Some(lane) = lowest.filter(|&lane| energies[lane] < record) {
            (record, best) = (energies[lane], replicas.read(lane));
            if enough(&best) {
                break;
            }
        }
        // Even and odd pairs take turns, so that a state keeps its direction along the ladder.
        let pairs = (sweep / SWEEPS_PER_EXCHANGE % 2..LANES - 1).step_by(2);
        let accepted = pairs.filter(|&hot| {
            let fall = energies[hot + 1] - energies[hot];
            let odds = (fall / ladder[hot + 1] - fall / ladder[hot]).exp();
            f64::from(random.next_u32()) < odds * 2f64.powi(32)
        });
        sweeper.swap_with_next(&mut replicas, accepted.map(|lane| 1 << lane).sum());
    }
    replicas.write(0, &best);
    annealer.quench(&mut *sweeper, replicas, run)
}
