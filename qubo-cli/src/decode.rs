//! `qubo decode`.

use std::path::{Path, PathBuf};

use qubo_core::formats::{self, Program};
use qubo_core::samplers::Samples;
use qubo_core::{Error, ErrorKind, Qubo, Solution, Violation};
use serde_json::Value;

use crate::command::print;
use crate::convert::TableFlags;
use crate::read::{Input, Problem};
use crate::{Answer, Result};

/// Samplers may work in single precision, so their energies agree with ours to about this share.
const ENERGY_PRECISION: f64 = 1e-4;

#[derive(clap::Args)]
pub(crate) struct Decode {
    /// The file that `convert` read
    model: PathBuf,
    /// A dimod sample set, saved as JSON from `to_serializable()`
    samples: PathBuf,
    #[command(flatten)]
    table: TableFlags,
    /// Print the answer as JSON
    #[arg(long)]
    json: bool,
}

impl Decode {
    pub(crate) fn run(&self) -> Result<String> {
        let input = self.table.read(&self.model)?;
        match &input.problem {
            Problem::Table(table) => {
                let samples = self.samples(table.qubo())?;
                Ok(Answer::of_bits(table, samples.best().bits(), false, &input).full(self.json))
            }
            Problem::Model(program) => self.decode_model(program, &input),
        }
    }

    fn samples(&self, qubo: &Qubo) -> Result<Samples> {
        let samples = formats::read_samples(&self.samples, qubo)?;
        // Labels alone do not tell two tables apart. Formats drop the offset, so compare spreads.
        let ours: Vec<f64> = samples.iter().map(|sample| sample.energy()).collect();
        let scale = ours.iter().fold(0.0, |most, energy| energy.abs().max(most));
        let differs =
            |theirs: Vec<f64>| (spread(&theirs) - spread(&ours)).abs() > ENERGY_PRECISION * scale;
        if saved_energies(&self.samples).is_some_and(differs) {
            eprintln!(
                "warning: the saved energies are not those of this table; give the model and the flags that `convert` had"
            );
        }
        Ok(samples)
    }

    /// The best sample by the model's own objective, which need not have the lowest energy.
    fn decode_model(&self, program: &Program, input: &Input) -> Result<String> {
        let compiled = program.model().compile(&self.table.options())?;
        let samples = self.samples(compiled.qubo())?;
        let sign = if program.is_maximized() { -1.0 } else { 1.0 };
        let rank = |solution: &Solution<Vec<(String, f64)>>| {
            let violation: f64 = solution.violations().iter().map(Violation::amount).sum();
            (
                !solution.is_feasible(),
                violation,
                sign * solution.objective(),
            )
        };
        let mut best = compiled.decode(samples.best().bits())?;
        let (mut reads, mut feasible) = (0usize, 0usize);
        for sample in samples.iter() {
            let solution = compiled.decode(sample.bits())?;
            reads = reads.saturating_add(sample.count());
            if solution.is_feasible() {
                feasible = feasible.saturating_add(sample.count());
            }
            if rank(&solution) < rank(&best) {
                best = solution;
            }
        }
        eprintln!("{feasible} of {reads} reads are feasible");

        let violations: Vec<_> = best.violations().iter().map(Violation::to_string).collect();
        let mut answer = Answer::of_solution(best, input);
        answer.details.extend([
            ("reads", reads.into()),
            ("feasible_reads", feasible.into()),
            ("violations", violations.clone().into()),
        ]);
        let Some(first) = violations.first() else {
            return Ok(answer.full(self.json));
        };
        print(&answer.full(self.json))?;
        let message = format!("no sample is feasible; the closest breaks {first}");
        Err(Error::new(ErrorKind::Infeasible, message))
    }
}

/// A pipe cannot be read again, and gives `None`.
fn saved_energies(path: &Path) -> Option<Vec<f64>> {
    let text = path.is_file().then(|| formats::read_text(path).ok())??;
    let set: Value = serde_json::from_str(&text).ok()?;
    let energies = set.pointer("/vectors/energy/data")?.as_array()?;
    energies.iter().map(Value::as_f64).collect()
}

fn spread(values: &[f64]) -> f64 {
    let end = |pick| values.iter().copied().reduce(pick).unwrap_or(0.0);
    end(f64::max as fn(f64, f64) -> f64) - end(f64::min)
}
