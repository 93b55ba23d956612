//! Solves or converts a QUBO or LP file that another tool wrote.

#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/flags.rs"]
mod flags;
mod problem;
#[path = "../support/progress.rs"]
mod progress;
mod sampler;
#[cfg(test)]
mod tests;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Parser;
use qubo::formats::Format;

use problem::Problem;

/// The exit code of a program that Ctrl-C ended.
const ABORTED: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Solves or converts a QUBO or LP file. Ctrl-C prints the best answer so far.
#[derive(Parser)]
struct Args {
    /// The file; without one, a small built-in QUBO
    file: Option<PathBuf>,
    /// dimod, coo, qbsolv, bqpjson, gset, mqlib, csv or lp [default: detected]
    #[arg(long)]
    format: Option<Format>,
    /// Maximise the objective; gset and mqlib files always are, and LP states its own sense
    #[arg(long)]
    maximize: bool,
    #[command(flatten)]
    search: sampler::Flags,
    /// Print `objective` and `assignment` as JSON
    #[arg(long)]
    json: bool,
    /// Convert to .json (dimod), .coo, .qubo, .bqpjson, .gset, .mqlib, .csv or .lp, and solve
    /// only if --json is given too
    #[arg(long, value_name = "OUT")]
    write: Option<PathBuf>,
}

/// Does the work, and returns what to print.
fn run(args: &Args, before_search: impl FnOnce()) -> Result<String, Box<dyn Error>> {
    let problem = Problem::load(args.file.as_deref(), args.format, args.maximize)?;
    if let Some(out) = &args.write {
        let real = |path: &PathBuf| path.canonicalize().ok();
        if args
            .file
            .as_ref()
            .and_then(real)
            .is_some_and(|file| real(out) == Some(file))
        {
            return Err("--write would replace the input file; give it another name".into());
        }
        let summary = problem.write(out)?;
        if !args.json {
            return Ok(summary);
        }
        eprintln!("{summary}");
    }
    before_search();
    let answer = problem.solve(&*args.search.sampler(&INTERRUPTED)?)?;
    if INTERRUPTED.load(Ordering::Relaxed) {
        eprintln!("interrupted; this is the best answer so far");
    }
    Ok(if args.json {
        answer.to_json()
    } else {
        answer.to_string()
    })
}

/// The first Ctrl-C ends the search, and a second one the program.
fn catch_interrupts() {
    let handler = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(ABORTED);
        }
    });
    if let Err(error) = handler {
        eprintln!("warning: Ctrl-C will not print the best answer so far: {error}");
    }
}

fn main() -> ExitCode {
    exit::with(
        run(&Args::parse(), catch_interrupts)
            .and_then(|text| Ok(writeln!(std::io::stdout(), "{text}")?)),
    )
}
