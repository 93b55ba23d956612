//! The command on the files of MINLPLib, MIPLIB, QPLIB and QOBLIB as they are, beside SCIP.
//!
//! `cargo bench -p qubo-benches --bench libraries [-- FILTER]`. `QUBO_DATA` names the folder of the
//! public instances, and `QUBO_SECONDS` the time limit (3). Both solvers get one thread, and SCIP
//! checks each of our answers. `QUBO_COMMAND` names another build of the command to measure.

#[path = "support/mod.rs"]
#[expect(dead_code, reason = "each file runs once")]
mod support;

use std::fmt;
use std::path::Path;
use std::process::{Command, ExitCode, Output};
use std::time::Instant;

use serde_json::Value;

use support::{Outcome, data, peer, setting};

/// How near the known value an objective must come, as a share of that value or of 1.
const TOLERANCE: f64 = 1e-4;

/// Seconds past the limit that starting the process and printing may take.
const GRACE: f64 = 0.25;

/// Seconds within which `convert` must write a table or refuse.
const CONVERT_SECONDS: f64 = 5.0;

struct Known {
    file: String,
    /// −1 where the objective is maximised.
    sign: f64,
    value: f64,
    is_proven: bool,
}

impl Known {
    /// How much worse than the known value `objective` is, in units of the tolerance.
    fn excess(&self, objective: f64) -> f64 {
        self.sign * (objective - self.value) / (TOLERANCE * self.value.abs().max(1.0))
    }

    fn is_reached(&self, objective: &Value) -> bool {
        objective
            .as_f64()
            .is_some_and(|value| self.excess(value) <= 1.0)
    }

    /// What is false in our `answer`, which SCIP has `checked`.
    fn fault(&self, answer: &Value, checked: &Value) -> Option<&'static str> {
        let excess = |value: &Value| value.as_f64().map(|value| self.excess(value));
        if answer["status"] == "infeasible" {
            return Some("a false proof of infeasibility");
        }
        let objective = excess(&answer["objective"])?;
        if excess(checked).is_none_or(|theirs| (theirs - objective).abs() > 1.0) {
            Some("SCIP rejects the point or its objective")
        } else if self.is_proven && objective < -1.0 {
            Some("better than the proven optimum")
        } else if excess(&answer["bound"]).is_some_and(|bound| bound > 1.0) {
            Some("a false bound")
        } else {
            None
        }
    }
}

#[derive(Default)]
struct Totals {
    files: usize,
    reached: usize,
    proven: usize,
    wrong: usize,
    overruns: usize,
    scip_reached: usize,
    scip_proven: usize,
    tables: usize,
    slow_conversions: usize,
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "of {} files, within {TOLERANCE} of the value:",
            self.files
        )?;
        writeln!(f, "  qubo {} ({} proven)", self.reached, self.proven)?;
        writeln!(
            f,
            "  SCIP {} ({} proven)",
            self.scip_reached, self.scip_proven
        )?;
        writeln!(
            f,
            "wrong: {}; past the time limit: {}",
            self.wrong, self.overruns
        )?;
        let (tables, slow) = (self.tables, self.slow_conversions);
        write!(
            f,
            "convert: {tables} tables; {slow} runs of over {CONVERT_SECONDS} s"
        )
    }
}

/// Runs the command, which this program also is, and times it.
fn command(arguments: &[&str]) -> Outcome<(Output, f64)> {
    let program = match std::env::var_os("QUBO_COMMAND") {
        Some(program) => program.into(),
        None => std::env::current_exe()?,
    };
    let began = Instant::now();
    let output = Command::new(program).args(arguments).output()?;
    Ok((output, began.elapsed().as_secs_f64()))
}

fn error_line(output: &Output) -> String {
    let printed = String::from_utf8_lossy(&output.stderr);
    let error = printed.lines().find(|line| line.starts_with("error"));
    error.unwrap_or("it crashed").to_owned()
}

fn measure(known: &Known, seconds: f64, scratch: &Path, totals: &mut Totals) -> Outcome<()> {
    let path = data("libraries")?.join(&known.file).display().to_string();
    let [saved, table] =
        ["answer.json", "table.json"].map(|name| scratch.join(name).display().to_string());
    let limit = seconds.to_string();
    let (solved, took) = command(&[
        "solve",
        &path,
        "--time-limit",
        &limit,
        "--threads",
        "1",
        "--json",
    ])?;
    let answer: Value = serde_json::from_slice(&solved.stdout).unwrap_or_default();
    std::fs::write(&saved, answer.to_string())?;
    let scip = peer("scip.py", &[&path, &limit, &saved])?;
    let (converted, converting) = command(&["convert", &path, &table])?;

    let fault = known.fault(&answer, &scip["checked"]);
    let is_reached = fault.is_none() && known.is_reached(&answer["objective"]);
    totals.files += 1;
    totals.reached += usize::from(is_reached);
    totals.proven += usize::from(is_reached && answer["status"] == "optimal");
    totals.wrong += usize::from(fault.is_some());
    totals.overruns += usize::from(took > seconds + GRACE);
    totals.scip_reached += usize::from(known.is_reached(&scip["objective"]));
    totals.scip_proven += usize::from(scip["status"] == "optimal");
    totals.tables += usize::from(converted.status.success());
    totals.slow_conversions += usize::from(converting > CONVERT_SECONDS);

    let shown = |objective: &Value| match objective.as_f64() {
        _ if known.is_reached(objective) => "reached".into(),
        Some(objective) => format!("{objective:.6}"),
        None => "none".into(),
    };
    println!(
        "{:42} {:>14} {:>14} {took:5.2} {:>14} {:5.2} {converting:7.2}",
        known.file,
        known.value,
        shown(&answer["objective"]),
        shown(&scip["objective"]),
        scip["seconds"].as_f64().unwrap_or(f64::NAN),
    );
    for (what, remark) in [
        ("WRONG", fault.map(String::from)),
        (
            "solve",
            (!solved.status.success()).then(|| error_line(&solved)),
        ),
        (
            "convert",
            (!converted.status.success()).then(|| error_line(&converted)),
        ),
    ] {
        if let Some(remark) = remark {
            println!("    {what}: {remark}");
        }
    }
    Ok(())
}

fn benchmark() -> Outcome<()> {
    let seconds = setting("QUBO_SECONDS", 3.0)?;
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    let (scratch, mut totals) = (tempfile::tempdir()?, Totals::default());
    println!(
        "{:42} {:>14} {:>14} {:>5} {:>14} {:>5} convert",
        "file", "value", "qubo", "s", "SCIP", "s"
    );
    for record in csv::Reader::from_path(data("libraries/best_known.csv")?)?.deserialize() {
        let (file, sense, value, proven): (String, String, f64, String) = record?;
        if filter.as_ref().is_none_or(|filter| file.contains(filter)) {
            let known = Known {
                file,
                sign: if sense == "max" { -1.0 } else { 1.0 },
                value,
                is_proven: proven == "yes",
            };
            measure(&known, seconds, scratch.path(), &mut totals)?;
        }
    }
    println!("\n{totals}");
    Ok(())
}

fn main() -> ExitCode {
    match std::env::args().nth(1).as_deref() {
        Some("solve" | "convert") if std::env::args().all(|word| word != "--bench") => {
            qubo_cli::main()
        }
        _ => support::main(benchmark),
    }
}
