//! Rounds of ever longer anneals, whose results are merged cluster by cluster.

use rand_xoshiro::rand_core::Rng;

use super::anneal::{Furnace, ranking};
use super::clusters::Clusters;
use super::eliminate::Reduction;
use super::enumerate::lowest_states;
use crate::samplers::graph::Graph;
use crate::samplers::kernels::{LANES, Replicas};
use crate::samplers::run::Run;
use crate::samplers::samples::Read;

/// Up to this many bits, enumeration is quicker than a search.
pub(in crate::samplers) const ENUMERATED_BITS: usize = 18;

/// The work allowed without a time limit, in the units of [`Graph::sweep_work`].
const BUDGET: usize = 1 << 30;

/// The good assignments that are kept.
const ELITE: usize = 8;

/// The best assignments found, best first. `improved` is told each new best and the share of the
/// work done, and says whether that is enough.
pub(in crate::samplers) fn search(
    graph: &Graph,
    start: Option<Vec<bool>>,
    run: &Run,
    improved: impl Fn(&[bool], f64) -> bool,
) -> Vec<Vec<bool>> {
    if graph.num_bits() <= ENUMERATED_BITS {
        return lowest_states(graph, ELITE, run, improved);
    }
    let furnace = Furnace::new(graph);
    let timed = run.controls.time_limit.is_some();
    let may_end = !timed || run.controls.may_end_early;
    let mut elite: Vec<Read> = start.into_iter().map(|bits| scored(graph, bits)).collect();
    let (mut sweeps, mut spent, mut agreeing) = (32, 0, 0);
    for round in 0.. {
        let mut random = run.stream(round);
        let mut replicas = Replicas::new(graph.num_bits(), None, &mut random);
        furnace.anneal(&mut replicas, sweeps, &mut random, run);
        spent += (sweeps + 100) * furnace.sweep_work();
        let energies = furnace.kernel.energies(&replicas);
        let lanes = ranking(&energies);
        let parents = lanes[..6].iter();
        let parents: Vec<Read> =
            (parents.map(|&l| scored(graph, furnace.read(&replicas, l)))).collect();
        let before = elite.first().map_or(f64::INFINITY, |best| best.energy);
        let hits = (0..LANES)
            .filter(|&l| energies[l] == energies[lanes[0]])
            .count();
        let first = parents[0].energy;
        elite.push(merge(graph, &parents, sweeps, &mut random, run));
        elite.extend(parents);
        elite.sort_by(|a, b| a.energy.total_cmp(&b.energy));
        elite.dedup_by(|a, b| a.bits == b.bits);
        elite.truncate(ELITE);
        let best = elite[0].energy;
        if best < before {
            agreeing = 0;
        }
        if first <= best + 1e-12 * best.abs() {
            agreeing += hits;
        }
        let enough = improved(&elite[0].bits, spent as f64 / BUDGET as f64);
        if enough
            || run.is_over()
            || (may_end && ((round > 0 && agreeing >= 16) || spent >= BUDGET))
        {
            break;
        }
        sweeps += sweeps / 2;
    }
    elite.into_iter().map(|read| read.bits).collect()
}

fn scored(graph: &Graph, bits: Vec<bool>) -> Read {
    Read {
        energy: graph.energy(&bits),
        bits,
    }
}

fn merge(graph: &Graph, parents: &[Read], sweeps: usize, random: &mut impl Rng, run: &Run) -> Read {
    let base = &parents[0];
    let mut signatures = vec![0; graph.num_bits()];
    for parent in &parents[1..] {
        for ((signature, a), b) in signatures.iter_mut().zip(&parent.bits).zip(&base.bits) {
            *signature = *signature << 1 | u64::from(a != b);
        }
    }
    let clusters = Clusters::new(graph, &signatures);
    if run.is_over() || clusters.count() > graph.num_bits() * 3 / 4 {
        return base.clone();
    }
    let coarse = clusters.table(graph, &base.bits);
    let reduction = Reduction::of(&coarse, run);
    let core = reduction.as_ref().map_or(&coarse, |r| &r.core);
    let flipped = if core.num_bits() <= ENUMERATED_BITS {
        lowest_states(core, 1, run, |_, _| false).swap_remove(0)
    } else {
        let furnace = Furnace::new(core);
        let mut replicas = Replicas::new(core.num_bits(), None, random);
        furnace.anneal(&mut replicas, sweeps, random, run);
        let lanes = ranking(&furnace.kernel.energies(&replicas));
        let parents: Vec<Read> =
            (lanes[..4].iter().map(|&l| scored(core, replicas.read(l)))).collect();
        merge(core, &parents, sweeps, random, run).bits
    };
    let flipped = reduction.map_or(flipped.clone(), |r| r.extend(&flipped));
    let mut bits = base.bits.clone();
    clusters.flip(&flipped, &mut bits);
    let child = scored(graph, bits);
    if child.energy <= base.energy {
        child
    } else {
        base.clone()
    }
}
