//! A QAOA circuit with fixed angles.

use super::qasm::QasmProgram;
use super::simulator::Simulator;
use crate::error::{Error, Result};
use crate::qubo::{Qubo, Table};

/// The QAOA circuit of a QUBO. Qubit `i` is bit `i`.
///
/// It starts in the uniform superposition. Each layer applies `exp(−iγ·energy)`, and then
/// `exp(−iβ·X)` to every qubit.
///
/// ```
/// # use qubo_core as qubo;
/// use std::f64::consts::PI;
/// use qubo::{Qubo, samplers::Circuit};
///
/// let qubo = Qubo::new(1, 0.0, [(0, 0, -1.0)])?;
/// let circuit = Circuit::new(&qubo, &[(PI / 2.0, -PI / 4.0)])?;
/// assert!(circuit.probabilities()?[1] > 0.999_999);
/// assert!(circuit.to_qasm().starts_with("OPENQASM 3.0;"));
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Circuit {
    table: Table,
    angles: Vec<(f64, f64)>,
}

impl Circuit {
    /// The circuit with one `(γ, β)` for each layer. It may have more qubits than can be simulated.
    pub fn new(qubo: &Qubo, angles: &[(f64, f64)]) -> Result<Self> {
        if angles.is_empty() {
            return Err(Error::invalid(
                "the circuit has no layer; give at least one pair of angles",
            ));
        }
        let table = qubo.flat()?.into_owned();
        let weights = table
            .couplings()
            .map(|term| term.2)
            .chain(table.linear.iter().copied());
        let range: f64 = weights.map(f64::abs).sum();
        let is_finite =
            |&(gamma, beta): &(f64, f64)| (gamma * range).is_finite() && (2.0 * beta).is_finite();
        if let Some((gamma, beta)) = angles.iter().find(|pair| !is_finite(pair)) {
            return Err(Error::invalid(format!(
                "the angles ({gamma:?}, {beta:?}) give a rotation that is not finite"
            )));
        }
        Ok(Self {
            table,
            angles: angles.to_vec(),
        })
    }

    /// The number of qubits.
    pub fn num_qubits(&self) -> usize {
        self.table.num_bits()
    }

    /// The `(γ, β)` of each layer.
    pub fn angles(&self) -> &[(f64, f64)] {
        &self.angles
    }

    /// The mean energy of a measurement, by simulation.
    pub fn expectation(&self) -> Result<f64> {
        Ok(self.table.offset + self.simulate()?.expectation())
    }

    /// The chance of each measurement, by simulation. Bit `i` of the index is qubit `i`.
    pub fn probabilities(&self) -> Result<Vec<f64>> {
        Ok(self.simulate()?.probabilities().collect())
    }

    /// The circuit in OpenQASM 3, ending in a measurement of every qubit.
    /// [`Samples::from_counts`](crate::samplers::Samples::from_counts) reads its results.
    pub fn to_qasm(&self) -> String {
        let Self { table, angles } = self;
        QasmProgram { table, angles }.to_string()
    }

    fn simulate(&self) -> Result<Simulator<'_>> {
        let mut simulator = Simulator::new(&self.table, rayon::current_num_threads())?;
        simulator.run(&self.angles);
        Ok(simulator)
    }
}
