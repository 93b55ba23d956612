//! `qubo report`.

use std::path::PathBuf;

use qubo_core::Qubo;
use serde_json::{Value, json};

use crate::Result;
use crate::convert::TableFlags;
use crate::read::Problem;

#[derive(clap::Args)]
pub(crate) struct Report {
    /// The model or table, which may be gzipped; - is standard input
    file: PathBuf,
    #[command(flatten)]
    table: TableFlags,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
}

impl Report {
    pub(crate) fn run(&self) -> Result<String> {
        let (text, figures) = match self.table.read(&self.file)?.problem {
            Problem::Table(table) => {
                let figures = figures(table.qubo(), Some(0.0), &[]);
                let keys = ["bits", "couplings", "coefficient_ratio"];
                let lines = keys.map(|key| format!("{}: {}", key.replace('_', " "), figures[key]));
                (lines.join("\n"), figures)
            }
            Problem::Model(program) => {
                let compiled = program.model().compile(&self.table.options())?;
                let report = compiled.report();
                let text = report.to_string().trim_end().to_owned();
                if !self.json {
                    return Ok(text);
                }
                (
                    text,
                    figures(compiled.qubo(), report.error_bound(), report.warnings()),
                )
            }
        };
        Ok(if self.json { figures.to_string() } else { text })
    }
}

fn figures(qubo: &Qubo, error_bound: Option<f64>, warnings: &[String]) -> Value {
    let (mut couplings, mut least, mut most) = (0, f64::INFINITY, 0f64);
    for (i, j, weight) in qubo.terms() {
        couplings += usize::from(i != j);
        (least, most) = (least.min(weight.abs()), most.max(weight.abs()));
    }
    json!({
        "bits": qubo.num_bits(),
        "couplings": couplings,
        "coefficient_ratio": (most / least).max(1.0),
        "error_bound": error_bound,
        "warnings": warnings,
    })
}
