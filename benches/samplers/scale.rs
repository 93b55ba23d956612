//! Time and memory on large sparse tables.

use std::process::Command;

use qubo::Qubo;
use qubo::samplers::{Annealer, Auto};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::json;

use crate::setup::{Setup, Timed};
use crate::support::{Outcome, json_line, median};

/// Names the sampler whose memory a fresh process is to measure.
pub(crate) const CHILD: &str = "QUBO_BENCH_CHILD";

const MILLION: usize = 1_000_000;

/// Each bit is coupled to `per_bit` random ones among the `reach` that follow it.
fn spin_glass(bits: usize, per_bit: usize, reach: usize) -> Outcome<Qubo> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let terms = (0..bits * per_bit).flat_map(|edge| {
        let i = edge / per_bit;
        let j = (i + 1 + random.next_u32() as usize % reach.min(bits - 1)) % bits;
        let weight = if random.next_u32() & 1 == 1 {
            1.0
        } else {
            -1.0
        };
        [(i, i, -weight), (j, j, -weight), (i, j, 2.0 * weight)]
    });
    Ok(Qubo::new(bits, 0.0, terms)?)
}

pub(crate) fn run(setup: &Setup) -> Outcome<()> {
    println!("\nOne sweep of 64 reads on one thread, in nanoseconds per coupling\n");
    println!("| bits | couplings | between near bits | between any bits |");
    println!("|---:|---:|---:|---:|");
    for (bits, per_bit) in [(10_000, 3), (100_000, 3), (100_000, 30), (MILLION, 3)] {
        let couplings = bits * per_bit;
        let time = |reach| -> Outcome<f64> {
            let qubo = spin_glass(bits, per_bit, reach)?;
            Ok(1e9 * sweep_seconds(setup, &qubo, couplings)? / couplings as f64)
        };
        println!(
            "| {bits} | {couplings} | {:.2} | {:.2} |",
            time(1000)?,
            time(bits)?
        );
    }
    println!("\nA million bits with three million random couplings, on all threads\n");
    println!("| sampler | seconds | cut | peak MiB |");
    println!("|---|---:|---:|---:|");
    for sampler in ["Annealer", "Auto"] {
        let mut child = Command::new(std::env::current_exe()?);
        let found = json_line(child.arg("--bench").env(CHILD, sampler))?;
        let seconds = found["seconds"].as_f64().unwrap_or(f64::NAN);
        println!(
            "| `{sampler}` | {seconds:.1} | {} | {} |",
            found["cut"], found["peak"]
        );
    }
    Ok(())
}

/// The difference between a long and a short read leaves out the setting up.
fn sweep_seconds(setup: &Setup, qubo: &Qubo, couplings: usize) -> Outcome<f64> {
    let extra = 200 * MILLION / couplings;
    let annealer = Annealer::new().reads(1).threads(1);
    let seconds = |sweeps| Timed::run(&annealer.clone().sweeps(sweeps), qubo).map(|t| t.seconds);
    let differences = setup.each_seed(|_| Ok(seconds(10 + extra)? - seconds(10)?))?;
    Ok(median(differences) / extra as f64)
}

pub(crate) fn measure_memory(sampler: &str) -> Outcome<()> {
    let qubo = spin_glass(MILLION, 3, MILLION)?;
    let run = match sampler {
        "Auto" => Timed::run(&Auto::new(), &qubo)?,
        _ => Timed::run(&Annealer::new().sweeps(100), &qubo)?,
    };
    let (seconds, cut) = (run.seconds, run.value() as i64);
    println!(
        "{}",
        json!({ "seconds": seconds, "cut": cut, "peak": peak_mebibytes() })
    );
    Ok(())
}

/// Only Linux tells.
fn peak_mebibytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
    Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? / 1024)
}
