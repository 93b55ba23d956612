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
        "| graph | dwave-samplers | OpenJij | `Annealer` | speed-up | cut against the better peer | gain from two threads | from two separate runs |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|---:|");
    for graph in setup.gset()?.iter().filter(|g| GRAPHS.contains(&g.name)) {
        let (dwave, openjij) = (
            theirs(setup, graph, PEERS[0])?,
            theirs(setup, graph, PEERS[1])?,
        );
        // In turns, since the speed of a shared machine drifts.
        let runs = setup.each_seed(|seed| {
            let (one, two) = (ours(graph, seed, 1)?, ours(graph, seed, 2)?);
            Ok((one, one.0 / two.0, one.0 / side_by_side(graph, seed)))
        })?;
        let one = Reading::of(&Vec::from_iter(runs.iter().map(|run| run.0)));
        println!(
            "| {} | {dwave} | {openjij} | {one} | {:.0}× | {:+.2}% | {:.2}× | {:.2}× |",
            graph.name,
            dwave.seconds.min(openjij.seconds) / one.seconds,
            100.0 * (one.cut / dwave.cut.max(openjij.cut) - 1.0),
            median(runs.iter().map(|run| run.1)),
            median(runs.iter().map(|run| run.2)),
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

/// The seconds per read and the mean cut.
fn ours(graph: &Instance, seed: u64, threads: usize) -> Outcome<(f64, f64)> {
    let annealer = Annealer::new().sweeps(SWEEPS).reads(READS).threads(threads);
    let run = Timed::run(&annealer.seed(seed), &graph.qubo)?;
    let energies = run.samples.iter().map(|s| s.energy() * s.count() as f64);
    Ok((
        run.seconds / READS as f64,
        -energies.sum::<f64>() / READS as f64,
    ))
}

/// The seconds per read of two separate one-thread runs at once: all that the machine can give.
fn side_by_side(graph: &Instance, seed: u64) -> f64 {
    let seconds = || ours(graph, seed, 1).map_or(f64::NAN, |run| run.0);
    let (a, b) = rayon::join(seconds, seconds);
    (a.recip() + b.recip()).recip()
}
