//! Splits a graph in two, so that few edges are cut and neither side is small.

mod draw;
#[path = "../support/exit.rs"]
mod exit;
mod graph;
#[path = "../support/network.rs"]
mod network;
mod paper;
mod print;
mod read;
#[cfg(test)]
mod read_tests;
#[path = "../support/search.rs"]
mod search;
#[cfg(test)]
mod tests;
#[path = "../support/text.rs"]
mod text;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Model, qubo};

use graph::Graph;

fn ratio_cut(n: usize, edges: &[(usize, usize, f64)]) -> Result<Model<Vec<bool>>, qubo::Error> {
    qubo!({
        let side: [Binary; n];
        let cut = edges
            .iter()
            .map(|&(u, v, weight)| weight * (side[u] - side[v]).powi(2))
            .sum();
        let size = side.iter().sum();
        require(size >= 1 && size <= n - 1);
        minimize(cut / size + cut / (n - size));
        side
    })
}

/// Finds the split of a graph into sides A and B with the least cut/|A| + cut/|B|.
#[derive(Parser)]
struct Options {
    /// A graph: an edge list (two vertex names on each line, and perhaps a weight), or any of the
    /// formats of --format [default: two 4-cliques and a bridge]
    file: Option<PathBuf>,
    #[command(flatten)]
    reading: read::Reading,
    #[command(flatten)]
    search: search::Search,
    /// Print `ratio_cut`, `cut`, `side` (the smaller side's names) and `rounds` as JSON
    #[arg(long)]
    json: bool,
    /// Also take the route of Gabor et al. (2022), and show its answer and error bound
    #[arg(long)]
    paper: bool,
    /// Draw the split
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

fn run(options: &Options, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let graph = match &options.file {
        Some(path) => read::file(path, &options.reading)?,
        None => Graph::two_cliques(),
    };
    let best = ratio_cut(graph.names.len(), &graph.edges)?.solve_with(&options.search.sampler())?;
    if best.objective() == 0.0 {
        eprintln!("warning: the graph is not connected, so its ratio cut is 0");
    }
    let paper = options
        .paper
        .then(|| paper::answer(&graph, &options.search.sampler()));
    let findings = print::Findings {
        graph: &graph,
        side: &best,
        rounds: best.rounds(),
        paper: paper.transpose()?,
    };
    if options.json {
        writeln!(out, "{}", findings.json())?;
    } else {
        writeln!(out, "{}", findings.text())?;
    }
    if let Some(path) = &options.svg {
        text::write_text(path, &draw::split(&graph, &best, best.objective()).svg()?)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    exit::with(run(&Options::parse(), &mut std::io::stdout()))
}
