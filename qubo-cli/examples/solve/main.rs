//! `qubo solve`, with a built-in QUBO, and with only the objective and the assignment as its answer.

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Solves or converts a QUBO or a model. Ctrl-C prints the best answer so far.
#[derive(Parser)]
struct Args {
    /// The file; without one, a small built-in QUBO
    file: Option<PathBuf>,
    #[command(flatten)]
    flags: qubo_cli::Solve,
}

/// Does the work, and returns what to print.
fn run(Args { file, flags }: &Args) -> Result<String, qubo_core::Error> {
    flags.run(file.as_deref(), |answer| answer.brief(flags.json))
}

fn main() -> ExitCode {
    qubo_cli::finish(run(&Args::parse()))
}
