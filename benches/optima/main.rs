//! From a plainly written model to its known optimum: by `solve()`, and under a time limit.
//!
//! `cargo bench -p qubo-benches --bench optima [-- FILTER]`. `QUBO_DATA` names the folder of the public instances,
//! `QUBO_SEEDS` the number of runs (5), and `QUBO_SECONDS` replaces every time limit.

#[path = "../../examples/travelling_salesman/cities.rs"]
mod cities;
#[path = "../../examples/ratio_cut/graph.rs"]
#[expect(dead_code, reason = "the example also prints graphs")]
mod graph;
mod models;
#[path = "../../examples/ratio_cut/read/mod.rs"]
mod read;
#[path = "../support/mod.rs"]
#[expect(dead_code, reason = "no peer runs here")]
mod support;
#[path = "../../examples/support/text.rs"]
mod text;
#[path = "../../examples/travelling_salesman/tsplib.rs"]
mod tsplib;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use qubo::samplers::Auto;

use cities::Cities;
use models::Built;
use support::{Outcome, data, median, setting};

struct Case {
    name: String,
    optimum: f64,
    /// Whether `optimum` is only the lowest value known, which a run may beat.
    is_record: bool,
    seconds: f64,
    build: Box<dyn Fn() -> Outcome<Built>>,
}

const SUDOKU: &str =
    "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79";

fn distances(name: &str) -> Outcome<Vec<Vec<f64>>> {
    Ok(tsplib::read(&data(&format!("tsplib/{name}.tsp"))?)?.distance)
}

fn ratio_cut(name: &str) -> Outcome<Built> {
    let graph = read::file(
        &data(&format!("graphs/{name}.txt"))?,
        &read::Reading::default(),
    )?;
    Ok(models::ratio_cut(graph.names.len(), &graph.edges))
}

fn case(
    name: &str,
    optimum: f64,
    seconds: f64,
    build: impl Fn() -> Outcome<Built> + 'static,
) -> Case {
    Case {
        name: name.to_owned(),
        optimum,
        is_record: false,
        seconds,
        build: Box::new(build),
    }
}

fn cases() -> Vec<Case> {
    let tours =
        [("burma14", 3323.0), ("ulysses16", 6859.0), ("gr17", 2085.0)].map(|(name, length)| {
            case(&format!("tour {name}"), length, 1.0, move || {
                Ok(models::tour(&distances(name)?))
            })
        });
    let cuts = [
        ("karate", 0.937931, 0.5),
        ("dolphins", 0.432056, 0.5),
        ("lesmis", 0.344776, 0.5),
        ("polbooks", 0.723875, 0.5),
        ("football", 2.117460, 0.5),
        ("email", 0.500884, 10.0),
        ("power", 0.009700, 10.0),
    ]
    .map(|(name, ratio, seconds)| Case {
        is_record: true,
        ..case(&format!("ratio cut {name}"), ratio, seconds, move || {
            ratio_cut(name)
        })
    });
    let others = [
        case("tour gr17 in bits", 2085.0, 1.0, || {
            Ok(models::tour_in_bits(&distances("gr17")?))
        }),
        case("tour grid 120", 1200.0, 1.0, || {
            Ok(models::tour(&Cities::grid(12, 10).distance))
        }),
        case("knapsack", 1856.0, 1.0, || Ok(models::knapsack())),
        case("labs 20", 26.0, 1.0, || Ok(models::labs(20))),
        case("labs 30", 59.0, 1.0, || Ok(models::labs(30))),
        case("factor 53 x 59", 0.0, 1.0, || {
            Ok(models::factor(53 * 59, 63))
        }),
        case("factor 1009 x 2003", 0.0, 1.0, || {
            Ok(models::factor(1009 * 2003, 4095))
        }),
        case("long inequality", 80_200.0, 1.0, || {
            Ok(models::long_inequality())
        }),
        case("long and sparse", -131_072.0, 1.0, || {
            Ok(models::long_and_sparse())
        }),
        case("sudoku", 0.0, 1.0, || Ok(models::sudoku(SUDOKU))),
        case("queens 50", 0.0, 1.0, || Ok(models::queens(50))),
        case("polynomial fit", 0.0, 1.0, || Ok(models::polynomial_fit(6))),
        case("bisection 40 x 40", 40.0, 1.0, || Ok(models::bisection(40))),
    ];
    tours.into_iter().chain(others).chain(cuts).collect()
}

/// The median objective, how many runs reached the optimum, and the median time with building.
fn measure(case: &Case, seeds: u64, sampler: &Auto) -> Outcome<String> {
    let (mut objectives, mut times) = (Vec::new(), Vec::new());
    for seed in 0..seeds {
        let began = Instant::now();
        objectives.push((case.build)()??(&sampler.clone().seed(seed))?);
        times.push(began.elapsed().as_secs_f64());
    }
    let hits = objectives
        .iter()
        .filter(|&&found| {
            (found - case.optimum).abs() < 5e-7 || (case.is_record && found < case.optimum)
        })
        .count();
    Ok(format!(
        "{:.6} | {hits}/{seeds} | {:.3}",
        median(objectives),
        median(times)
    ))
}

fn main() -> ExitCode {
    support::main(compare)
}

fn compare() -> Outcome<()> {
    let filter = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let seeds = setting("QUBO_SEEDS", 5)?;
    println!(
        "| problem | optimum | `solve()` | reached | seconds | with a limit | reached | seconds |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|---:|");
    for case in cases()
        .iter()
        .filter(|case| filter.as_ref().is_none_or(|part| case.name.contains(part)))
    {
        let limit = Duration::try_from_secs_f64(setting("QUBO_SECONDS", case.seconds)?)?;
        let [plain, limited] = [Auto::new(), Auto::new().time_limit(limit)].map(|sampler| {
            measure(case, seeds, &sampler).unwrap_or_else(|error| format!("{error} | |"))
        });
        println!("| {} | {} | {plain} | {limited} |", case.name, case.optimum);
    }
    Ok(())
}
