//! Splits a graph in two so that the edges between the sides weigh as much as possible.

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;
use qubo_core::formats::{self, Format};
use serde_json::json;

/// The Petersen graph, whose largest cut has 12 of its 15 edges.
const PETERSEN: &str = "10 15
1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1
1 6 1\n2 7 1\n3 8 1\n4 9 1\n5 10 1
6 8 1\n8 10 1\n10 7 1\n7 9 1\n9 6 1";

/// Finds a large cut of a weighted graph.
#[derive(Parser)]
struct Args {
    /// A Gset file: `n m`, then a line `i j weight` for each edge, counting vertices from 1
    /// [default: the Petersen graph]
    file: Option<PathBuf>,
    #[command(flatten)]
    search: qubo_cli::Search,
    /// Print `cut`, `side` (the vertices on the smaller side) and `seconds` as JSON
    #[arg(long)]
    json: bool,
}

/// Solves, and returns what to print.
fn run(args: &Args) -> Result<String, qubo_core::Error> {
    let graph = match &args.file {
        Some(path) => formats::read_as(path, Format::Gset)?,
        None => formats::parse(PETERSEN, Format::Gset)?,
    };
    let began = Instant::now();
    let samples = args.search.sample(&graph, None)?;
    let seconds = began.elapsed().as_secs_f64();

    let bits = samples.best().bits();
    let cut = graph.objective(bits);
    let (on, off): (Vec<usize>, Vec<usize>) = (1..=bits.len()).partition(|vertex| bits[vertex - 1]);
    let side = if on.len() <= off.len() { on } else { off };
    if args.json {
        return Ok(json!({ "cut": cut, "side": side, "seconds": seconds }).to_string());
    }
    let names: Vec<String> = side.iter().map(usize::to_string).collect();
    Ok(format!(
        "cut {cut}, found in {seconds:.3} s\n{} of {} vertices are on the smaller side: {}",
        side.len(),
        bits.len(),
        names.join(" ")
    ))
}

fn main() -> ExitCode {
    qubo_cli::finish(run(&Args::parse()))
}
