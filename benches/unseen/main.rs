//! Six kinds of model on which the search was not tuned, beside CP-SAT or SCIP.
//!
//! `cargo bench -p qubo-benches --bench unseen [-- FILTER]`. `QUBO_SECONDS` is each solver's time
//! (5), `QUBO_THREADS` its threads (2), and `QUBO_SEEDS` the number of instances of each kind (3).
//! Each side scores the other's answer, and the run fails unless both state the same problem.

mod mixed;
mod schedules;
#[path = "../support/mod.rs"]
#[expect(dead_code, reason = "no public data is read here")]
mod support;

use std::process::ExitCode;
use std::time::Duration;

use qubo::{Assignment, Model};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};
use serde_json::{Map, Value, json};

use support::{Outcome, median, peer, setting};

/// The peers keep rows to 10⁻⁶, relative to their size.
const TOLERANCE: f64 = 1e-5;

/// A model, and the data from which the peer states it.
type Instance<T> = Outcome<(Model<T>, Value)>;

type Maker<T> = fn(&mut Draws) -> Instance<T>;

struct Draws(Xoshiro256PlusPlus);

impl Draws {
    /// A number from `low` to `high`, both included.
    fn between(&mut self, low: usize, high: usize) -> usize {
        low + (self.0.next_u64() % (high - low + 1) as u64) as usize
    }

    fn list(&mut self, len: usize, low: usize, high: usize) -> Vec<usize> {
        (0..len).map(|_| self.between(low, high)).collect()
    }

    fn table(&mut self, rows: usize, columns: usize, low: usize, high: usize) -> Vec<Vec<usize>> {
        (0..rows).map(|_| self.list(columns, low, high)).collect()
    }
}

fn check(side: &str, scored: Option<f64>, claimed: f64) -> Outcome<()> {
    match scored {
        Some(scored) if (scored - claimed).abs() <= TOLERANCE * claimed.abs().max(1.0) => Ok(()),
        _ => Err(format!("{side} scores {scored:?} where the other side claims {claimed}").into()),
    }
}

/// Prints one instance's row, and returns by what share our cost is above the peer's.
fn race<T>(name: &str, make: Maker<T>, seed: u64) -> Outcome<f64> {
    let (seconds, threads) = (setting("QUBO_SECONDS", 5.0)?, setting("QUBO_THREADS", 2)?);
    let (model, data) = make(&mut Draws(Xoshiro256PlusPlus::seed_from_u64(seed)))?;
    let solver = model.solver().seed(seed).threads(threads);
    let ours = solver
        .time_limit(Duration::from_secs_f64(seconds))
        .solve()
        .ok();
    let point = ours.as_ref().map(|ours| {
        let values = ours.assignment().into_iter();
        values
            .map(|(name, value)| (name, value.into()))
            .collect::<Map<_, _>>()
    });
    let request =
        json!({"kind": name, "data": data, "seconds": seconds, "threads": threads, "point": point});
    let reply = peer("unseen.py", &[&request.to_string()])?;

    let ours = ours.map_or(f64::INFINITY, |ours| ours.objective());
    if ours.is_finite() {
        check("the peer", reply["score"].as_f64(), ours)?;
    }
    let theirs = reply["objective"].as_f64().unwrap_or(f64::INFINITY);
    if let Some(point) = reply["point"].as_object() {
        let values = point
            .iter()
            .map(|(name, value)| (name, value.as_f64().unwrap_or(f64::NAN)));
        let scored = model.evaluate(&values.collect::<Assignment>())?;
        let holds = scored
            .violations()
            .iter()
            .all(|broken| broken.amount() <= 1e3 * TOLERANCE);
        check("our model", holds.then(|| scored.objective()), theirs)?;
    }
    let gap = if ours == theirs {
        0.0
    } else {
        ours / theirs - 1.0
    };
    let peer = reply["peer"].as_str().unwrap_or_default();
    let proof = if reply["is_optimal"] == true {
        ", optimal"
    } else {
        ""
    };
    println!(
        "| {name} | {seed} | {ours:.1} | {theirs:.1} ({peer}{proof}) | {:+.2}% |",
        100.0 * gap
    );
    Ok(gap)
}

fn races<T>(name: &str, make: Maker<T>) -> Outcome<()> {
    let filter = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    if filter.is_none_or(|filter| name.contains(&filter)) {
        let gaps = (1..=setting("QUBO_SEEDS", 3)?).map(|seed| race(name, make, seed));
        let gap = median(gaps.collect::<Outcome<Vec<_>>>()?);
        println!("| {name} | median | | | {:+.2}% |", 100.0 * gap);
    }
    Ok(())
}

fn benchmark() -> Outcome<()> {
    println!("| model | instance | ours | peer | ours above the peer |\n|---|---:|---:|---:|---:|");
    races("roster", schedules::roster)?;
    races("open_shop", schedules::open_shop)?;
    races("project", schedules::project)?;
    races("tardiness", schedules::tardiness)?;
    races("lot_sizing", mixed::lot_sizing)?;
    races("unit_commitment", mixed::unit_commitment)
}

fn main() -> ExitCode {
    support::main(benchmark)
}
