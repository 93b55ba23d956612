//! Logistic regression as a QUBO: the order-2 series of the loss, beside the refined true loss.

mod dataset;
#[path = "../support/exit.rs"]
mod exit;
mod experiment;
mod table;
#[cfg(test)]
mod tests;
#[path = "../support/text.rs"]
mod text;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use indicatif::ProgressBar;
use qubo::samplers::Auto;
use qubo::{Expr, Model, qubo};
use serde_json::json;

use dataset::{Dataset, Weights};

/// Refinement takes some twenty QUBOs where the series takes one, so `--paper` repeats it less.
const REFINED_RUNS: u32 = 4;

/// The true cross-entropy, with a column of weights for each output.
fn true_model(data: &Dataset, bound: f64) -> Result<Model<Weights>, qubo::Error> {
    qubo!({
        let theta: [[Real<{ -bound }, { bound }>; data.width()]; data.outputs()];
        let losses = data.cases().map(|(x, output, y)| {
            let z = dot(&theta[output], x);
            ln(1 + exp(-z)) + (1.0 - y) * z
        });
        minimize(losses.sum() / data.len());
        theta
    })
}

/// The paper's model: the logarithm's series of order 2, and weights in steps of 1/16.
fn series_model(data: &Dataset) -> Result<Model<Weights>, qubo::Error> {
    qubo!({
        let theta: [[Real<-4.0, 4.0, step = 0.0625>; data.width()]; data.outputs()];
        let losses = data.cases().map(|(x, output, y)| {
            let z = dot(&theta[output], x);
            taylor(ln(1 + exp(-z)), order = 2, at = 0.0) + (1.0 - y) * z
        });
        minimize(losses.sum() / data.len());
        theta
    })
}

fn dot(weights: &[Expr], inputs: &[f64]) -> Expr {
    weights
        .iter()
        .zip(inputs)
        .map(|(weight, x)| weight * x)
        .sum()
}

/// Trains a logistic classifier through QUBOs, on generated data or a CSV file.
#[derive(Parser)]
struct Flags {
    /// A CSV file of numeric features and a label; 70% of its rows train, and the rest test
    file: Option<PathBuf>,
    /// The label's column, by name or counted from 1 [default: the last]
    #[arg(long, requires = "file")]
    label: Option<String>,
    /// Run the experiment of Gabor et al.: 10 outputs, six levels of label noise
    #[arg(long, conflicts_with = "file")]
    paper: bool,
    /// Runs for each level of noise in --paper
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    runs: u32,
    /// The largest size of a refined weight, on standardised features
    #[arg(long, default_value_t = 50.0)]
    bound: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The seed of the data, the split and the search
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

fn main() -> ExitCode {
    let flags = Flags::parse();
    let run = if flags.paper { run_paper } else { run };
    exit::with(run(&flags, &mut std::io::stdout()))
}

fn run(flags: &Flags, out: &mut dyn Write) -> Result<(), Box<dyn Error>> {
    let (train, test) = match &flags.file {
        Some(path) => {
            let (table, assumed) = table::read(&text::read_text(path)?, flags.label.as_deref())
                .map_err(|error| format!("{}: {error}", path.display()))?;
            eprintln!("{}: read as CSV: {assumed}", path.display());
            table
                .warnings
                .iter()
                .for_each(|warning| eprintln!("warning: {warning}"));
            Dataset::split(&table.features, &table.labels, flags.seed)?
        }
        None => Dataset::generate(1, 1.0, flags.seed),
    };
    let sampler = Auto::new().seed(flags.seed);
    let series = series_model(&train)?.solve_with(&sampler)?;
    let refined = true_model(&train, flags.bound)?.solve_with(&sampler)?;
    if flags.json {
        let series = json!({ "accuracy": test.accuracy(&series), "loss": series.objective() });
        let result = json!({
            "accuracy": test.accuracy(&refined),
            "loss": refined.objective(),
            "weights": *refined,
            "series": series,
        });
        writeln!(out, "{result}")?;
        return Ok(());
    }
    writeln!(out, "{} rows to train, {} to test", train.len(), test.len())?;
    writeln!(
        out,
        "{:<16}{:>14}{:>15}{:>8}",
        "", "test accuracy", "training loss", "rounds"
    )?;
    for (name, fit) in [("order-2 series", &series), ("refined", &refined)] {
        writeln!(
            out,
            "{name:<16}{:>14.4}{:>15.6}{:>8}",
            test.accuracy(fit),
            fit.objective(),
            fit.rounds()
        )?;
    }
    Ok(())
}

fn run_paper(flags: &Flags, out: &mut dyn Write) -> Result<(), Box<dyn Error>> {
    let sampler = Auto::new().seed(flags.seed).threads(1);
    let train = |data: &Dataset| Ok(series_model(data)?.solve_with(&sampler)?.into_inner());
    let rows = experiment::run(flags.runs, flags.seed, train)?;
    if flags.json {
        let rows = rows
            .iter()
            .map(|row| json!({ "p": row.p, "mean": row.mean, "std": row.deviation }));
        writeln!(out, "{}", rows.collect::<serde_json::Value>())?;
        return Ok(());
    }
    writeln!(
        out,
        "{:>4}{:>8}{:>8}{:>16}",
        "p", "mean", "std", "in the paper"
    )?;
    for (row, (_, mean, deviation)) in rows.iter().zip(experiment::PUBLISHED) {
        writeln!(
            out,
            "{:>4.1}{:>8.3}{:>8.3}{mean:>9.2} ± {deviation:.2}",
            row.p, row.mean, row.deviation
        )?;
    }
    let refine = |data: &Dataset| {
        Ok(true_model(data, flags.bound)?
            .solve_with(&sampler)?
            .into_inner())
    };
    let runs = flags.runs.min(REFINED_RUNS);
    let refined = experiment::level(1.0, runs, flags.seed, &refine, &ProgressBar::hidden())?;
    writeln!(
        out,
        "refined at p = 1, over {runs} runs: {:.3}",
        refined.mean
    )?;
    Ok(())
}
