//! The solver protocol of AMPL, Pyomo and JuMP: `qubo STUB -AMPL` reads `STUB.nl`, and writes
//! `STUB.sol`.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Parser;
use qubo_core::formats::reader::in_file;
use qubo_core::{ErrorKind, Status, formats};

use crate::file::Meaning;
use crate::read::{self, Format, NlHeader};
use crate::{Answer, Result, Search, invalid, solve};

const VERSION: &str = concat!("qubo ", env!("CARGO_PKG_VERSION"));
const OPTIONS: &str = "time_limit, target, threads, seed, sampler, part, parameter and max_calls";

/// Callers pass these to every solver. The `.sol` file is always written, and there is no log.
const IGNORED_OPTIONS: [&str; 2] = ["wantsol", "outlev"];

/// AMPL's `solve_result_num`. Pyomo reports all below 200 as optimal, so a point without a proof
/// counts as stopped by a limit.
const SOLVED: u32 = 0;
const INFEASIBLE: u32 = 200;
const LIMIT: u32 = 400;
const FAILURE: u32 = 500;

#[derive(Parser)]
#[command(no_binary_name = true, args_override_self = true)]
struct Options {
    #[command(flatten)]
    search: Search,
}

/// What to print, if the arguments are those of the protocol.
pub(crate) fn run(arguments: &[OsString]) -> Option<Result<String>> {
    match arguments {
        [flag] if flag == "-v" => Some(Ok(VERSION.into())),
        [flag] if flag == "-=" => Some(Ok(format!("the options are {OPTIONS}"))),
        [stub, flag, options @ ..] if flag == "-AMPL" => Some(answer(stub, options)),
        _ => None,
    }
}

/// The options in `qubo_options` and then on the command line, as `name=value` or `name value`.
fn search(arguments: &[OsString]) -> Result<Search> {
    let stored = std::env::var("qubo_options").unwrap_or_default();
    let given: Vec<_> = arguments
        .iter()
        .map(|word| word.to_string_lossy())
        .collect();
    let words = stored
        .split_whitespace()
        .chain(given.iter().map(AsRef::as_ref));
    let mut words = words.filter(|&word| word != "=");
    let mut flags = Vec::new();
    while let Some(word) = words.next() {
        let (name, value) = word.split_once('=').unwrap_or((word, ""));
        let value = if value.is_empty() {
            words.next().unwrap_or("")
        } else {
            value
        };
        let name = name.to_ascii_lowercase().replace('_', "-");
        if !IGNORED_OPTIONS.contains(&name.as_str()) {
            flags.push(format!("--{name}={}", value.trim_matches(['"', '\''])));
        }
    }
    let options = Options::try_parse_from(flags).map_err(|error| {
        let error = error.to_string();
        let cause = error
            .lines()
            .next()
            .unwrap_or("")
            .trim_start_matches("error: ");
        invalid(format!("{cause}; the options are {OPTIONS}"))
    })?;
    Ok(options.search)
}

fn answer(stub: &OsStr, options: &[OsString]) -> Result<String> {
    let began = Instant::now();
    let search = search(options)?;
    let mut path = PathBuf::from(stub);
    if path.extension() != Some("nl".as_ref()) {
        path.add_extension("nl");
    }
    let bytes = read::load(&path)?;
    let header = NlHeader::of(&bytes).map_err(in_file(&path))?;
    let outcome = read::parse(&bytes, &path, Some(Format::Nl))
        .and_then(|input| Meaning::default().apply(input))
        .and_then(|input| solve::solve(&input, &search, &input.start, began));
    write_solution(&path.with_extension("sol"), &header, &outcome)
}

/// Writes the `.sol` file, and returns its message.
fn write_solution(path: &Path, header: &NlHeader, outcome: &Result<Answer>) -> Result<String> {
    let (code, verdict) = match outcome {
        Ok(answer) if answer.status == Status::Optimal => (
            SOLVED,
            format!("optimal solution; objective {}", answer.objective),
        ),
        Ok(answer) => {
            let bound = answer
                .bound
                .map(|bound| format!("; bound {bound}"))
                .unwrap_or_default();
            let objective = answer.objective;
            (
                LIMIT,
                format!("feasible solution, not proven optimal; objective {objective}{bound}"),
            )
        }
        Err(error) if error.kind() == ErrorKind::Infeasible && error.is_proven() => {
            (INFEASIBLE, format!("infeasible problem; {error}"))
        }
        Err(error) => (FAILURE, format!("failure; {error}")),
    };
    // The message stays on one line, since a blank one or `Options` would end it.
    let message = format!(
        "{VERSION}: {}",
        verdict.split_whitespace().collect::<Vec<_>>().join(" ")
    );
    let values = outcome
        .as_ref()
        .map_or(&[][..], |answer| &answer.assignment);
    // No duals follow the counts.
    let sizes = [header.constraints, 0, header.variables, values.len()];
    let counts = [header.options.len()]
        .into_iter()
        .chain(header.options.iter().copied())
        .chain(sizes);
    let counts: String = counts.map(|count| format!("{count}\n")).collect();
    let values: String = values
        .iter()
        .map(|(_, value)| format!("{value:?}\n"))
        .collect();
    formats::write_text(
        path,
        &format!("{message}\n\nOptions\n{counts}{values}objno 0 {code}\n"),
    )?;
    Ok(message)
}
