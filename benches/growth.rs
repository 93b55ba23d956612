//! How the search's set-up time and memory grow with the model, and the quality of a large tour.
//!
//! `cargo bench -p qubo-benches --bench growth`. Set-up runs from entering `qubo!` to the first
//! feasible point, in a fresh process. `QUBO_SECONDS` is the time of the large tour (30).

#[path = "support/memory.rs"]
mod memory;
#[path = "support/mod.rs"]
#[expect(dead_code, reason = "these models read no data")]
mod support;

use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

use qubo::{Model, qubo};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::json;

use support::{Outcome, json_line, median, setting};

/// The flag of a child process, followed by a model and its size.
const CHILD: &str = "--child";

/// Sizes at which the second model has ten times the entries or rows of the first.
const SIZES: [(&str, [usize; 2]); 3] = [
    ("tour", [1265, 4000]),
    ("colouring", [5_000, 50_000]),
    ("cover", [5_000, 50_000]),
];

/// The side of the square that the cities lie in.
const SIDE: f64 = 1e6;

/// A model, and when its statement began.
type Stated = Outcome<(Model<u8>, Instant)>;

/// Random numbers below the argument.
fn draws() -> impl FnMut(usize) -> usize {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    move |count| (random.next_u64() % count as u64) as usize
}

fn tour(n: usize) -> Stated {
    let mut below = draws();
    let mut place = || below(SIDE as usize) as f64;
    let cities: Vec<(f64, f64)> = (0..n).map(|_| (place(), place())).collect();
    let from = |a: &(f64, f64)| Vec::from_iter(cities.iter().map(|b| (a.0 - b.0).hypot(a.1 - b.1)));
    let d: Vec<Vec<f64>> = cities.iter().map(from).collect();
    let began = Instant::now();
    let model = qubo!({
        let p: Permutation<n>;
        minimize((0..n).map(|t| d[p[t]][p[(t + 1) % n]]).sum());
        0
    })?;
    Ok((model, began))
}

fn colouring(n: usize) -> Stated {
    let mut below = draws();
    let pairs: Vec<_> = (0..5 * n).map(|_| (below(n), below(n))).collect();
    let began = Instant::now();
    let model = qubo!({
        let colour: [Int<1, 20>; n];
        for &(u, v) in pairs.iter().filter(|(u, v)| u != v) {
            require(colour[u] != colour[v]);
        }
        minimize(colour.iter().max().unwrap());
        0
    })?;
    Ok((model, began))
}

fn cover(n: usize) -> Stated {
    let mut below = draws();
    let rows: Vec<[usize; 10]> = (0..n).map(|_| [0; 10].map(|_| below(n))).collect();
    let costs: Vec<usize> = (0..n).map(|_| 1 + below(100)).collect();
    let began = Instant::now();
    let model = qubo!({
        let x: [Binary; n];
        for row in &rows {
            require(row.iter().map(|&k| x[k]).sum() >= 1);
        }
        minimize((0..n).map(|k| costs[k] * x[k]).sum());
        0
    })?;
    Ok((model, began))
}

fn child(name: &str, size: usize) -> Outcome<()> {
    let (model, began) = match name {
        "tour" => tour(size),
        "colouring" => colouring(size),
        "cover" => cover(size),
        _ => Err(format!("there is no model `{name}`").into()),
    }?;
    let solver = model.solver().time_limit(Duration::from_secs(60));
    solver.threads(2).target(f64::MAX).solve()?;
    let seconds = began.elapsed().as_secs_f64();
    println!("{}", json!([seconds, memory::peak_mib()]));
    Ok(())
}

/// The median seconds and MiB.
fn set_up(name: &str, size: usize) -> Outcome<[f64; 2]> {
    let arguments = ["--bench", CHILD, name, &size.to_string()];
    let run = |_| json_line(Command::new(std::env::current_exe()?).args(arguments));
    let runs: Vec<_> = (0..setting("QUBO_SEEDS", 3)?)
        .map(run)
        .collect::<Outcome<_>>()?;
    Ok([0, 1].map(|k| median(runs.iter().filter_map(|run| run[k].as_f64()))))
}

fn compare() -> Outcome<()> {
    println!("| model | seconds | ratio | MiB | ratio |\n|---|---:|---:|---:|---:|");
    for (name, [small, large]) in SIZES {
        let (a, b) = (set_up(name, small)?, set_up(name, large)?);
        let [time, memory] = [0, 1].map(|k| b[k] / a[k]);
        println!(
            "| {name}, {small} to {large} | {:.2}, {:.2} | {time:.1}× | {:.0}, {:.0} | {memory:.1}× |",
            a[0], b[0], a[1], b[1]
        );
    }
    let cities = SIZES[0].1[1];
    let limit = Duration::try_from_secs_f64(setting("QUBO_SECONDS", 30.0)?)?;
    let (model, _) = tour(cities)?;
    let length = (model.solver().time_limit(limit).threads(2).solve()?).objective();
    // Beardwood, Halton and Hammersley's law, with the constant of Johnson, McGeoch and Rothberg.
    let estimate = 0.7124 * (cities as f64).sqrt() * SIDE;
    println!(
        "\n{cities} cities: {:.2}% above the estimate, in {:.0} MiB; the table takes {} MiB",
        100.0 * (length / estimate - 1.0),
        memory::peak_mib().unwrap_or(f64::NAN),
        (cities * cities * size_of::<f64>()) >> 20
    );
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().collect();
    support::main(|| match &arguments[..] {
        [.., flag, name, size] if flag == CHILD => child(name, size.parse()?),
        _ => compare(),
    })
}
