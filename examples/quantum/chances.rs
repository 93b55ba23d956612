//! Measuring the chance of the optimum, and printing it.

use qubo::samplers::{Exact, Qaoa, QuantumAnnealer, Sampler};
use qubo::{Error, Model};
use serde_json::{Value, json};

/// The chances that one measurement has the lowest energy.
pub(crate) struct Chances {
    pub(crate) encoding: &'static str,
    pub(crate) qubits: usize,
    pub(crate) couplings: usize,
    pub(crate) guess: f64,
    pub(crate) qaoa: f64,
    pub(crate) annealing: f64,
}

impl Chances {
    pub(crate) fn of<T>(
        encoding: &'static str,
        model: &Model<T>,
        qaoa: &Qaoa,
        annealer: &QuantumAnnealer,
    ) -> Result<Self, Error> {
        let qubo = model.qubo()?;
        let qubits = qubo.num_bits();
        let lowest = Exact::new().sample(qubo)?.best().energy();
        let is_optimal = |energy: f64| energy <= lowest + 1e-9;

        let bits = |index: usize| {
            (0..qubits)
                .map(|bit| index >> bit & 1 == 1)
                .collect::<Vec<_>>()
        };
        let optima: Vec<_> = (0..1 << qubits)
            .filter(|&index| is_optimal(qubo.energy(&bits(index))))
            .collect();
        let probabilities = qaoa.circuit(qubo)?.probabilities()?;

        let samples = annealer.sample(qubo)?;
        let reads: usize = samples.iter().map(|sample| sample.count()).sum();
        let hits = samples.iter().filter(|sample| is_optimal(sample.energy()));
        Ok(Self {
            encoding,
            qubits,
            couplings: qubo.terms().filter(|(i, j, _)| i != j).count(),
            guess: optima.len() as f64 / probabilities.len() as f64,
            qaoa: optima.iter().map(|&index| probabilities[index]).sum(),
            annealing: hits.map(|sample| sample.count()).sum::<usize>() as f64 / reads as f64,
        })
    }
}

pub(crate) fn table(rows: &[Chances]) -> String {
    let head = "Chance that one measurement is optimal, in simulation\n\n\
        encoding     qubits  couplings   guess    QAOA  annealing\n";
    let line = |row: &Chances| {
        let [guess, qaoa, annealing] =
            [row.guess, row.qaoa, row.annealing].map(|chance| 100.0 * chance);
        let Chances {
            encoding,
            qubits,
            couplings,
            ..
        } = row;
        format!(
            "{encoding:12} {qubits:6} {couplings:10} {guess:6.1}% {qaoa:6.1}% {annealing:9.1}%\n"
        )
    };
    rows.iter()
        .map(line)
        .fold(head.to_owned(), |text, line| text + &line)
}

pub(crate) fn json(rows: &[Chances]) -> Value {
    let entry = |row: &Chances| {
        json!({
            "encoding": row.encoding,
            "qubits": row.qubits,
            "couplings": row.couplings,
            "guess": row.guess,
            "qaoa": row.qaoa,
            "annealing": row.annealing,
        })
    };
    rows.iter().map(entry).collect()
}
