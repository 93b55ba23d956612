//! One build in a process of its own, ours or a peer's, so that both start cold.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use serde_json::{Value, json};

use crate::memory;
use crate::support::{self, Outcome};
use crate::workloads::{self, Built};

/// The flag of a child process, followed by a workload and its size.
pub(crate) const CHILD: &str = "--child";

#[derive(Clone, Copy)]
pub(crate) struct Measured {
    pub(crate) seconds: f64,
    /// NaN where the system does not tell.
    pub(crate) peak_mib: f64,
    pub(crate) bits: f64,
    pub(crate) terms: f64,
    pub(crate) largest: f64,
}

/// Builds a workload, walks its terms, and prints what a peer's script does.
pub(crate) fn child(workload: &str, size: usize) -> Outcome<()> {
    let began = Instant::now();
    match workload {
        "tsp" => walk(began, workloads::tsp(size)),
        "tsp-products" => walk(began, workloads::tsp_products(size)),
        "partition" => walk(began, workloads::partition(size)),
        "labs" => walk(began, workloads::labs(size)),
        "cubic" => walk(began, workloads::cubic(size)),
        "polynomial" => walk(began, workloads::polynomial()),
        "factor" => walk(began, workloads::factor()),
        "sparse" => walk(began, workloads::sparse(size)),
        _ => Err(format!("there is no workload `{workload}`").into()),
    }
}

fn walk(began: Instant, model: Built<impl Sized>) -> Outcome<()> {
    let model = model?;
    let qubo = model.qubo()?;
    // Every part of every term goes into the sum, so that none can be optimised away.
    let checksum = qubo.terms().fold(0u64, |sum, (i, j, weight)| {
        sum.wrapping_add((i ^ j) as u64 ^ weight.to_bits())
    });
    black_box(checksum);
    let seconds = began.elapsed().as_secs_f64();
    let line = json!({
        "seconds": seconds,
        "peak_mib": memory::peak_mib(),
        "bits": qubo.num_bits(),
        "terms": qubo.terms().count(),
        "largest": qubo.terms().map(|term| term.2.abs()).fold(0.0, f64::max),
    });
    println!("{line}");
    Ok(())
}

/// Who builds which workload, and at what size.
pub(crate) enum Contestant<'a> {
    Ours(&'a str, usize),
    Peer(&'a str, &'a str, usize),
}

impl Contestant<'_> {
    /// A peer's counting takes longer than its building, so only its first run does it.
    fn run(&self, is_first: bool) -> Outcome<Value> {
        match *self {
            Self::Ours(workload, size) => {
                let arguments = ["--bench", CHILD, workload, &size.to_string()];
                support::json_line(Command::new(std::env::current_exe()?).args(arguments))
            }
            Self::Peer(name, workload, size) => {
                let arguments = [name, workload, &size.to_string(), "--count"];
                support::peer("build.py", &arguments[..if is_first { 4 } else { 3 }])
            }
        }
    }
}

/// The figures of each one's first run, with its median time. They take turns, since the speed of
/// a shared machine drifts. A run of over five seconds is not repeated.
pub(crate) fn in_turns(contestants: &[Contestant], runs: usize) -> Outcome<Vec<Measured>> {
    let number = |line: &Value, key| line[key].as_f64().unwrap_or(f64::NAN);
    let mut lines = vec![Vec::new(); contestants.len()];
    for _ in 0..runs {
        for (contestant, own) in contestants.iter().zip(&mut lines) {
            if own
                .first()
                .is_none_or(|first| number(first, "seconds") < 5.0)
            {
                own.push(contestant.run(own.is_empty())?);
            }
        }
    }
    let measured = lines.iter().map(|own| Measured {
        seconds: support::median(own.iter().map(|line| number(line, "seconds"))),
        peak_mib: number(&own[0], "peak_mib"),
        bits: number(&own[0], "bits"),
        terms: number(&own[0], "terms"),
        largest: number(&own[0], "largest"),
    });
    Ok(measured.collect())
}
