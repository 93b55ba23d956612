//! D-Wave's own tools as the judge of a table.

use std::path::{Path, PathBuf};

use qubo::{CompileOptions, Compiled, Qubo, Solution, Weights};
use serde_json::{Value, json};

use crate::support::{Outcome, peer};

pub(crate) fn options(weights: Weights) -> CompileOptions {
    CompileOptions::new().weights(weights).seed(1)
}

pub(crate) fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// Runs a `task` of `judge.py` on each table.
pub(crate) fn judge<'a>(task: &str, tables: impl Iterator<Item = &'a Qubo>) -> Outcome<Value> {
    let table =
        |qubo: &Qubo| json!({"bits": qubo.num_bits(), "terms": qubo.terms().collect::<Vec<_>>()});
    let path = scratch("tables.json");
    std::fs::write(&path, tables.map(table).collect::<Value>().to_string())?;
    peer("judge.py", &[task, &path.to_string_lossy()])
}

/// For each table, the points that the reads of an annealing `task` decode to.
pub(crate) fn reads<T>(task: &str, tables: &[Compiled<T>]) -> Outcome<Vec<Vec<Solution<T>>>> {
    let printed = judge(task, tables.iter().map(Compiled::qubo))?;
    let reads: Vec<Vec<String>> = serde_json::from_value(printed)?;
    let decode = |(table, reads): (&Compiled<T>, Vec<String>)| {
        let bits = |read: &String| read.chars().map(|bit| bit == '1').collect::<Vec<_>>();
        reads
            .iter()
            .map(|read| Ok(table.decode(&bits(read))?))
            .collect()
    };
    tables.iter().zip(reads).map(decode).collect()
}

/// The share of `points` that are feasible, and within `tolerance` of `optimum`.
pub(crate) fn share<T>(points: &[Solution<T>], optimum: f64, tolerance: f64) -> f64 {
    let hits =
        (points.iter()).filter(|p| p.is_feasible() && (p.objective() - optimum).abs() <= tolerance);
    hits.count() as f64 / points.len() as f64
}
