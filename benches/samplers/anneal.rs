//! The time for one read of 1,000 sweeps, and its mean cut.

use qubo::samplers::Annealer;

use crate::peers::{PEERS, PeerRun};
use crate::setup::{Instance, Setup, Timed};
use crate::support::{Outcome, median};

const GRAPHS: [&str; 4] = ["G1", "G14", "G22", "G55"];
const SWEEPS: usize = 1000;
const READS: usize = 1024;

/// The medians of the seconds per read and of the mean cut.
struct Reading {
    seconds: f64,
    cut: f64,
}

impl Reading {
    fn of(runs: &[(f64, f64)]) -> Self {
        Self {
            seconds: median(runs.iter().map(|run| run.0)),
            cut: median(runs.iter().map(|run| run.1)),
        }
    }
}

impl std::fmt::Display for Reading {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:.2}, {:.1}", 1e3 * self.seconds, self.cut)
    }
}

pub(crate) fn run(setup: &Setup) -> Outcome<()> {
    println!("\nMilliseconds per read of {SWEEPS} sweeps on one thread, and the mean cut\n");
    println!(
        "| graph | dwave-samplers | OpenJij | `Annealer` | speed-up | cut against the better peer | gain from two threads |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|");
    for graph in setup.gset()?.iter().filter(|g| GRAPHS.contains(&g.name)) {
        let (dwave, openjij) = (
            theirs(setup, graph, PEERS[0])?,
            theirs(setup, graph, PEERS[1])?,
        );
        let (one, two) = (ours(setup, graph, 1)?, ours(setup, graph, 2)?);
        println!(
            "| {} | {dwave} | {openjij} | {one} | {:.0}× | {:+.2}% | {:.2}× |",
            graph.name,
            dwave.seconds.min(openjij.seconds) / one.seconds,
            100.0 * (one.cut / dwave.cut.max(openjij.cut) - 1.0),
            one.seconds / two.seconds,
        );
    }
    Ok(())
}

fn theirs(setup: &Setup, graph: &Instance, peer: &str) -> Outcome<Reading> {
    let seconds = setup.limit.as_secs_f64() / 4.0;
    Ok(Reading::of(&setup.each_seed(|seed| {
        let run = PeerRun::new(peer, graph, SWEEPS, seconds, seed, f64::INFINITY)?;
        let mean = run.cuts.iter().sum::<f64>() / run.cuts.len() as f64;
        Ok((run.seconds_per_read, mean))
    })?))
}

fn ours(setup: &Setup, graph: &Instance, threads: usize) -> Outcome<Reading> {
    let annealer = Annealer::new().sweeps(SWEEPS).reads(READS).threads(threads);
    Ok(Reading::of(&setup.each_seed(|seed| {
        let run = Timed::run(&annealer.clone().seed(seed), &graph.qubo)?;
        let energies = run.samples.iter().map(|s| s.energy() * s.count() as f64);
        Ok((
            run.seconds / READS as f64,
            -energies.sum::<f64>() / READS as f64,
        ))
    })?))
}
