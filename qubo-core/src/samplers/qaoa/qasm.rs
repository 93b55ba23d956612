//! Circuits out to a gate machine as OpenQASM 3, and its counts back in.

use std::fmt;

use crate::error::{Error, Result};
use crate::qubo::{Qubo, Table};
use crate::samplers::samples::Samples;

pub(super) struct QasmProgram<'a> {
    pub(super) table: &'a Table,
    pub(super) angles: &'a [(f64, f64)],
}

/// The coefficient of each Z. With x = (1 − Z)/2, that of a ZZ is a quarter of its coupling.
pub(super) fn z_fields(table: &Table) -> Vec<f64> {
    let mut fields: Vec<f64> = table.linear.iter().map(|weight| -weight / 2.0).collect();
    for (i, j, weight) in table.couplings() {
        fields[i] -= weight / 4.0;
        fields[j] -= weight / 4.0;
    }
    fields
}

impl fmt::Display for QasmProgram<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "OPENQASM 3.0;\ninclude \"stdgates.inc\";")?;
        let qubits = self.table.num_bits();
        if qubits == 0 {
            return Ok(());
        }
        writeln!(f, "qubit[{qubits}] q;\nbit[{qubits}] c;\nh q;")?;
        let fields = z_fields(self.table);
        for &(gamma, beta) in self.angles {
            for (i, field) in fields
                .iter()
                .enumerate()
                .filter(|(_, field)| **field != 0.0)
            {
                writeln!(f, "rz({:?}) q[{i}];", 2.0 * field * gamma)?;
            }
            // The standard gates have no `rzz`.
            for (i, j, weight) in self.table.couplings() {
                let angle = gamma * weight / 2.0;
                writeln!(
                    f,
                    "cx q[{i}], q[{j}]; rz({angle:?}) q[{j}]; cx q[{i}], q[{j}];"
                )?;
            }
            writeln!(f, "rx({:?}) q;", 2.0 * beta)?;
        }
        writeln!(f, "c = measure q;")
    }
}

impl Samples {
    /// The samples in the counts of a measured [`Circuit`](crate::samplers::Circuit), given as
    /// Qiskit prints them: strings of 0 and 1 with qubit 0 on the right.
    ///
    /// ```
    /// # use qubo_core::{Qubo, samplers::Samples};
    /// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, 1.0)])?;
    /// let samples = Samples::from_counts(&qubo, [("10", 3), ("01", 97)])?;
    /// assert_eq!(samples.best().bits(), [true, false]);
    /// # Ok::<(), qubo_core::Error>(())
    /// ```
    pub fn from_counts(
        qubo: &Qubo,
        counts: impl IntoIterator<Item = (impl AsRef<str>, usize)>,
    ) -> Result<Self> {
        let bits_of = |key: &str| {
            let digits = key.chars().rev().filter(|c| !c.is_whitespace());
            let bits: Option<Vec<bool>> = digits.map(|c| c.to_digit(2).map(|d| d == 1)).collect();
            bits.filter(|bits| bits.len() == qubo.num_bits())
                .ok_or_else(|| {
                    let wanted = qubo.num_bits();
                    Error::invalid(format!(
                        "the measurement {key:?} is not {wanted} digits of 0 and 1"
                    ))
                })
        };
        let seen = counts.into_iter().filter(|&(_, count)| count > 0);
        let reads = seen.map(|(key, count)| Ok((bits_of(key.as_ref())?, count)));
        Self::counted(qubo, reads.collect::<Result<Vec<_>>>()?)
    }
}
