//! Textbook models of public instances, beside CP-SAT.
//!
//! `cargo bench -p qubo-benches --bench textbook [-- FILTER.. --no-peer]`. `QUBO_DATA` names the folder of the
//! public instances, `QUBO_SEEDS` the runs behind a median (3), `QUBO_SECONDS` the time limit (5) and
//! `QUBO_THREADS` the threads (2). A run ends early once it has the best-known value.

mod models;
mod read;
#[path = "../support/mod.rs"]
mod support;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use qubo::samplers::Auto;

use support::{Outcome, data, median, peer, setting};

/// Families whose gap is a count of colours or bins, and not a percentage.
const COUNTED: [&str; 2] = ["colouring", "binpacking"];
/// Families that the peer has no model of.
const WITHOUT_PEER: [&str; 2] = ["portfolio", "gset"];

struct Instance {
    file: String,
    family: String,
    /// 1 to minimise, and −1 to maximise.
    sign: f64,
    best_known: f64,
}

impl Instance {
    /// How much worse `value` is than the best known; infinite if there is no value.
    fn gap(&self, value: Option<f64>) -> f64 {
        let unit = if COUNTED.contains(&self.family.as_str()) {
            1.0
        } else {
            self.best_known.abs() / 100.0
        };
        value.map_or(f64::INFINITY, |value| {
            self.sign * (value - self.best_known) / unit + 0.0
        })
    }

    /// The median gap, and the median and the longest time, with reading and building.
    fn ours(&self, seconds: f64) -> Outcome<[f64; 3]> {
        let text = std::fs::read_to_string(data(&format!("textbook/{}", self.file))?)?;
        let solve = models::of(&self.family).ok_or(format!("no model of {}", self.family))?;
        // The best-known values are rounded to seven digits or more.
        let target = self.sign * self.best_known + 1e-9 * self.best_known.abs().max(0.1);
        let auto = Auto::new()
            .time_limit(Duration::try_from_secs_f64(seconds)?)
            .target(target);
        let (mut gaps, mut times) = (Vec::new(), Vec::new());
        for seed in 0..setting("QUBO_SEEDS", 3)? {
            let began = Instant::now();
            let value = solve(
                &text,
                &auto.clone().seed(seed).threads(setting("QUBO_THREADS", 2)?),
            );
            gaps.push(self.gap(value.ok()));
            times.push(began.elapsed().as_secs_f64());
        }
        Ok([
            median(gaps),
            median(times.clone()),
            times.into_iter().fold(0.0, f64::max),
        ])
    }

    fn peers(&self, seconds: f64) -> Outcome<f64> {
        let path = data(&format!("textbook/{}", self.file))?;
        let answer = peer(
            "cpsat.py",
            &[&self.family, &path.to_string_lossy(), &seconds.to_string()],
        )?;
        Ok(self.gap(answer["objective"].as_f64()))
    }
}

fn instances() -> Outcome<Vec<Instance>> {
    let list = std::fs::read_to_string(data("textbook/best_known.csv")?)?;
    let instance = |line: &str| {
        let [file, sense, value, ..] = line.split(',').collect::<Vec<_>>()[..] else {
            return Err(format!("expected file, sense and value in {line:?}").into());
        };
        Ok(Instance {
            file: file.to_owned(),
            family: file.split('/').next().unwrap_or(file).to_owned(),
            sign: if sense == "max" { -1.0 } else { 1.0 },
            best_known: value.parse()?,
        })
    };
    list.lines().skip(1).map(instance).collect()
}

/// The mean of the finite gaps, and how many runs had no answer.
fn summary(gaps: &[f64]) -> String {
    let found: Vec<f64> = gaps.iter().copied().filter(|gap| gap.is_finite()).collect();
    let mean = found.iter().sum::<f64>() / found.len() as f64;
    match gaps.len() - found.len() {
        _ if gaps.is_empty() => String::new(),
        0 => format!("{mean:.3}"),
        missing => format!("{mean:.3}; {missing} without an answer"),
    }
}

fn compare() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let filters: Vec<_> = arguments
        .iter()
        .filter(|word| !word.starts_with('-'))
        .collect();
    let has_peer = !arguments.iter().any(|word| word == "--no-peer");
    let seconds = setting("QUBO_SECONDS", 5.0)?;
    let mut instances = instances()?;
    instances.retain(|i| filters.is_empty() || filters.iter().any(|&part| i.file.contains(part)));
    println!(
        "| instance | our gap | seconds | longest | CP-SAT's gap |\n|---|---:|---:|---:|---:|"
    );
    for family in instances.chunk_by(|a, b| a.family == b.family) {
        let (name, mut ours, mut theirs) = (&family[0].family, Vec::new(), Vec::new());
        for instance in family {
            let [gap, time, longest] = instance.ours(seconds)?;
            let has_peer = has_peer && !WITHOUT_PEER.contains(&name.as_str());
            let peers = has_peer.then(|| instance.peers(seconds)).transpose()?;
            let shown = summary(peers.as_slice());
            println!(
                "| {} | {gap:.3} | {time:.2} | {longest:.2} | {shown} |",
                instance.file
            );
            ours.push(gap);
            theirs.extend(peers);
        }
        println!(
            "| **{name}** | {} | | | {} |",
            summary(&ours),
            summary(&theirs)
        );
    }
    Ok(())
}

fn main() -> ExitCode {
    support::main(compare)
}
