//! The verbs of the command, and how it ends.

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use qubo_core::ErrorKind;
use qubo_core::formats::reader::malformed;

use crate::convert::Convert;
use crate::decode::Decode;
use crate::report::Report;
use crate::{Result, Solve, ampl, answer};

/// Exit codes beside 0, 1 for any other error, and clap's 2 for wrong flags.
const INFEASIBLE: u8 = 3;
const NONE_FOUND: u8 = 4;

const AFTER_HELP: &str = "\
As a solver for AMPL, Pyomo and JuMP: qubo STUB -AMPL [NAME=VALUE ...]

Exit codes: 0 done, 1 error, 2 wrong flags, 3 proven infeasible, 4 no feasible point found";

/// Solves optimisation models, and turns them into QUBOs for annealers.
#[derive(Parser)]
#[command(name = "qubo", version, after_help = AFTER_HELP)]
enum Verb {
    /// Solve a model or a QUBO. Ctrl-C prints the best answer so far
    Solve {
        /// The file, which may be gzipped; - is standard input
        file: PathBuf,
        #[command(flatten)]
        flags: Solve,
    },
    /// Write a model or a table as a QUBO
    Convert(Convert),
    /// Turn a device's samples into the model's variables
    Decode(Decode),
    /// Show the bits, methods, weights and error bound of a model's QUBO
    Report(Report),
}

/// Runs the command on the program's arguments.
pub fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    finish(
        ampl::run(&arguments).unwrap_or_else(|| match Verb::parse() {
            Verb::Solve { file, flags } => solve(&file, &flags),
            Verb::Convert(convert) => convert.run(),
            Verb::Decode(decode) => decode.run(),
            Verb::Report(report) => report.run(),
        }),
    )
}

fn solve(file: &std::path::Path, flags: &Solve) -> Result<String> {
    let outcome = flags.run(Some(file), |answer| answer.full(flags.json));
    if let Err(error) = &outcome
        && error.kind() == ErrorKind::Infeasible
        && flags.json
    {
        print(&answer::none_as_json(error.is_proven()))?;
    }
    outcome
}

/// Writes a line on standard output. A reader such as `head` closing the pipe is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(malformed(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints the output or the error, and gives the exit code.
pub fn finish(outcome: Result<String>) -> ExitCode {
    let Err(error) = outcome.and_then(|text| print(&text)) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error}");
    match error.kind() {
        ErrorKind::Infeasible if error.is_proven() => INFEASIBLE.into(),
        ErrorKind::Infeasible => NONE_FOUND.into(),
        _ => ExitCode::FAILURE,
    }
}
