//! Finds a short round trip through a set of cities.

mod cities;
mod draw;
#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/network.rs"]
mod network;
#[path = "../support/search.rs"]
mod search;
#[cfg(test)]
mod tests;
#[path = "../support/text.rs"]
mod text;
mod tsplib;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Model, qubo};
use serde_json::json;

use cities::Cities;

fn round_trip(distance: &[Vec<f64>]) -> Result<Model<Vec<usize>>, qubo::Error> {
    let n = distance.len();
    qubo!({
        let tour: Permutation<n>;
        minimize((0..n).map(|t| distance[tour[t]][tour[(t + 1) % n]]).sum());
        tour
    })
}

/// Finds a short round trip through the cities of a TSPLIB file.
#[derive(Parser)]
struct Options {
    /// A TSPLIB file of type TSP or ATSP [default: 30 cities on a grid]
    file: Option<PathBuf>,
    #[command(flatten)]
    search: search::Search,
    /// Print `length` and `tour` (the cities, counted from 1) as JSON
    #[arg(long)]
    json: bool,
    /// Draw the tour
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

fn run(options: &Options, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let cities = match &options.file {
        Some(path) => tsplib::read(path)?,
        None => Cities::grid(6, 5),
    };
    let best = round_trip(&cities.distance)?.solve_with(&options.search.sampler())?;
    let length = best.objective();
    let mut tour: Vec<usize> = best.iter().map(|city| city + 1).collect();
    tour.rotate_left(best.iter().position(|&city| city == 0).unwrap_or(0));
    if options.json {
        writeln!(out, "{}", json!({ "length": length, "tour": tour }))?;
    } else {
        writeln!(out, "tour    {tour:?}\nlength  {length}")?;
    }
    if let Some(path) = &options.svg {
        text::write_text(path, &draw::tour(&cities, &best, length).svg()?)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    exit::with(run(&Options::parse(), &mut std::io::stdout()))
}
