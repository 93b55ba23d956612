//! Ten small constrained models, each from several seeds.

use std::time::Instant;

use qubo::formats::{Program, read_lp};
use qubo::{Compiled, Weights};
use serde_json::Value;

use crate::judge::{options, reads, scratch, share};
use crate::support::{Outcome, peer};

/// What a model without an optimal read counts as in a geometric mean.
const MISS: f64 = 0.001;

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) program: Program,
    pub(crate) optimum: f64,
    /// All that `constrained.py` printed about it.
    row: Value,
}

/// The models, with those of one name together. Their files are kept between runs.
pub(crate) fn cases(flags: &[&str]) -> Outcome<Vec<Case>> {
    let seeds = std::env::var("SEEDS").unwrap_or("1,2,3,4,5".into());
    let folder = scratch("constrained");
    let index = folder.join(format!("{seeds}{}.json", flags.concat()));
    if !index.exists() {
        std::fs::create_dir_all(&folder)?;
        let path = folder.to_string_lossy();
        let arguments: Vec<&str> = [&*path].into_iter().chain(seeds.split(',')).collect();
        std::fs::write(
            &index,
            peer("constrained.py", &[&arguments, flags].concat())?.to_string(),
        )?;
    }
    let rows: Vec<Value> = serde_json::from_slice(&std::fs::read(index)?)?;
    let case = |row: Value| {
        let name: String = serde_json::from_value(row["name"].clone())?;
        Ok(Case {
            program: read_lp(folder.join(format!("{name}-{}.lp", row["seed"])))?,
            optimum: serde_json::from_value(row["optimum"].clone())?,
            name,
            row,
        })
    };
    rows.into_iter().map(case).collect()
}

pub(crate) fn peer_tables() -> Outcome<()> {
    let cases = cases(&["--peer"])?;
    for (title, key) in [
        ("dimod's default weight", "default"),
        ("dimod's best of eight weights", "best"),
    ] {
        let shares = cases
            .iter()
            .map(|case| case.row[key].as_f64().unwrap_or(f64::NAN));
        print_shares(title, &cases, &shares.collect::<Vec<_>>());
    }
    Ok(())
}

pub(crate) fn proven() -> Outcome<()> {
    anneal(Weights::Proven, &["anneal"])
}

pub(crate) fn tuned() -> Outcome<()> {
    anneal(Weights::Tuned, &["anneal", "noisy"])
}

fn anneal(weights: Weights, tasks: &[&str]) -> Outcome<()> {
    let cases = cases(&[])?;
    let (mut tables, mut slowest) = (Vec::<Compiled<_>>::new(), 0f64);
    for case in &cases {
        let began = Instant::now();
        tables.push(case.program.model().compile(&options(weights))?);
        slowest = slowest.max(began.elapsed().as_secs_f64());
    }
    println!("\nThe slowest compile with {weights:?} weights takes {slowest:.4} s");
    for task in tasks {
        let points = reads(task, &tables)?;
        let shares =
            (cases.iter().zip(&points)).map(|(case, points)| share(points, case.optimum, 1e-6));
        print_shares(
            &format!("{weights:?} weights, {task}"),
            &cases,
            &shares.collect::<Vec<_>>(),
        );
    }
    Ok(())
}

fn print_shares(title: &str, cases: &[Case], shares: &[f64]) {
    let geometric_mean = |shares: &[f64]| {
        let logs = shares.iter().map(|share| share.max(MISS).ln());
        100.0 * (logs.sum::<f64>() / shares.len() as f64).exp()
    };
    println!(
        "\n{title}\n{:<16} {:>6}  optimal reads for each seed, in %",
        "model", "mean"
    );
    let mut rest = shares;
    for family in cases.chunk_by(|a, b| a.name == b.name) {
        let own = rest.split_off(..family.len()).unwrap_or_default();
        let each: String = own
            .iter()
            .map(|share| format!(" {:5.1}", 100.0 * share))
            .collect();
        println!("{:<16} {:6.1} {each}", family[0].name, geometric_mean(own));
    }
    let solved = shares.iter().filter(|&&share| share > 0.0).count();
    println!(
        "{:<16} {:6.1}  {solved} of {} solved",
        "all",
        geometric_mean(shares),
        shares.len()
    );
}
