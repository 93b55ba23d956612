//! One build in a process of its own, ours or a peer's, so that both start cold.

use std::hint::black_box;
use std::process::Command;
use std::time::Instant;

use serde_json::{Value, json};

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
        "peak_mib": peak_mib(),
        "bits": qubo.num_bits(),
        "terms": qubo.terms().count(),
        "largest": qubo.terms().map(|term| term.2.abs()).fold(0.0, f64::max),
    });
    println!("{line}");
    Ok(())
}

fn peak_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<f64>().ok()? / 1024.0)
}

pub(crate) fn ours(workload: &str, size: usize, runs: usize) -> Outcome<Measured> {
    let program = std::env::current_exe()?;
    let arguments = ["--bench", CHILD, workload, &size.to_string()];
    repeat(runs, |_| {
        support::json_line(Command::new(&program).args(arguments))
    })
}

/// Two sizes in turns, since the speed of a shared machine drifts.
pub(crate) fn in_turns(workload: &str, sizes: [usize; 2], runs: usize) -> Outcome<[Measured; 2]> {
    let turn = |_| Ok([ours(workload, sizes[0], 1)?, ours(workload, sizes[1], 1)?]);
    let turns = (0..runs).map(turn).collect::<Outcome<Vec<_>>>()?;
    Ok([0, 1].map(|size| Measured {
        seconds: support::median(turns.iter().map(|turn| turn[size].seconds)),
        ..turns[0][size]
    }))
}

pub(crate) fn peer(name: &str, workload: &str, size: usize, runs: usize) -> Outcome<Measured> {
    let arguments = [name, workload, &size.to_string(), "--count"];
    // Counting takes longer than building, so only the first run does it.
    repeat(runs, |run| {
        support::peer("build.py", &arguments[..if run == 0 { 4 } else { 3 }])
    })
}

/// The first run's figures with the median time. A run of over five seconds is not repeated.
fn repeat(runs: usize, run: impl Fn(usize) -> Outcome<Value>) -> Outcome<Measured> {
    let number = |line: &Value, key| line[key].as_f64().unwrap_or(f64::NAN);
    let first = run(0)?;
    let mut seconds = vec![number(&first, "seconds")];
    if seconds[0] < 5.0 {
        for index in 1..runs {
            seconds.push(number(&run(index)?, "seconds"));
        }
    }
    Ok(Measured {
        seconds: support::median(seconds),
        peak_mib: number(&first, "peak_mib"),
        bits: number(&first, "bits"),
        terms: number(&first, "terms"),
        largest: number(&first, "largest"),
    })
}
