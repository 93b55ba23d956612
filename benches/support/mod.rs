//! What the benchmarks share: their settings, the peers' scripts and a little statistics.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::str::FromStr;

use serde_json::Value;

pub(crate) type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

/// Runs `benchmark` under `cargo bench`, and not when `cargo test --all-targets` starts it.
pub(crate) fn main(benchmark: impl FnOnce() -> Outcome<()>) -> ExitCode {
    if std::env::args().any(|argument| argument == "--bench")
        && let Err(error) = benchmark()
    {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

/// The value of the environment variable `name`, which must be above 0.
pub(crate) fn setting<T: FromStr + PartialOrd + Default>(name: &str, default: T) -> Outcome<T> {
    let Ok(text) = std::env::var(name) else {
        return Ok(default);
    };
    let value = text.parse().ok().filter(|value| *value > T::default());
    Ok(value.ok_or(format!("{name} is {text:?}; expected a number above 0"))?)
}

/// The path of a public instance.
pub(crate) fn data(file: &str) -> Outcome<PathBuf> {
    let folder = std::env::var_os("QUBO_DATA");
    Ok(Path::new(&folder.ok_or("set QUBO_DATA to the folder of the public instances")?).join(file))
}

/// Runs a script in `benches/peers` on one thread, and parses the JSON that it prints last.
pub(crate) fn peer(script: &str, arguments: &[&str]) -> Outcome<Value> {
    let python = std::env::var_os("QUBO_PYTHON").unwrap_or("python3".into());
    let peers = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers");
    let mut command = Command::new(python);
    command.arg(peers.join(script)).args(arguments);
    json_line(command.envs(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"].map(|name| (name, "1"))))
}

/// Runs `command`, and parses the JSON that it prints last.
pub(crate) fn json_line(command: &mut Command) -> Outcome<Value> {
    let output = (command.output()).map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        let message = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} failed:\n{message}").into());
    }
    let printed = String::from_utf8_lossy(&output.stdout);
    Ok(serde_json::from_str(printed.lines().last().unwrap_or(""))?)
}

/// The middle value; of an even number, the mean of the two in the middle.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    match values.len() {
        0 => f64::NAN,
        len => values[(len - 1) / 2].midpoint(values[len / 2]),
    }
}
