//! The coefficient table and its structure.

mod number;
mod polynomial;
mod structure;
mod table;

use std::borrow::Cow;

pub(crate) use number::{Code, Number};
pub(crate) use polynomial::{Bit, Polynomial};
pub(crate) use structure::{Constraint, Group, Penalty, Permutation, Square, Structure, Tie};
pub(crate) use table::{Table, TableBuilder};

use crate::error::{Error, Result};
use crate::limits;

/// A quadratic function of bits, to be minimised.
#[derive(Clone, Debug)]
pub struct Qubo {
    structure: Structure,
    /// Names of the first bits; the rest are named by their index.
    names: Vec<String>,
}

impl Qubo {
    /// The function `offset + Σ w·xᵢ·xⱼ` over the `(i, j, w)` in `terms`. Repeated pairs add up.
    pub fn new(
        num_bits: usize,
        offset: f64,
        terms: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        if num_bits > limits::BITS {
            return Err(Error::too_large(format!("{num_bits} bits are too many")));
        }
        let mut table = TableBuilder::default();
        table.offset = offset;
        for (i, j, weight) in terms {
            if i.max(j) >= num_bits || !weight.is_finite() {
                return Err(Error::invalid(format!("bad term ({i}, {j}, {weight})")));
            }
            table.add(i as Bit, j as Bit, weight);
        }
        Ok(Self::from_structure(Structure::plain(
            table.finish(num_bits),
        )))
    }

    pub(crate) fn from_structure(structure: Structure) -> Self {
        Self {
            structure,
            names: Vec::new(),
        }
    }

    /// Names the first `names.len()` bits.
    pub(crate) fn with_names(self, names: Vec<String>) -> Self {
        Self { names, ..self }
    }

    /// A name for the bit that no other bit has, such as `side[3]`.
    pub fn name(&self, bit: usize) -> String {
        self.names
            .get(bit)
            .cloned()
            .unwrap_or_else(|| bit.to_string())
    }

    /// The number of bits, helpers included.
    pub fn num_bits(&self) -> usize {
        self.structure.num_bits()
    }

    /// The constant term.
    pub fn offset(&self) -> f64 {
        self.structure.table.offset
    }

    /// The terms `(i, j, w)` with `i <= j` and `w != 0`, each once, ordered by `i` and then `j`.
    pub fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let table = &self.structure.table;
        (0..self.num_bits())
            .flat_map(|i| {
                let (columns, weights) = table.row(i);
                let row = columns.iter().zip(weights);
                std::iter::once((i, i, table.linear[i]))
                    .chain(row.map(move |(&j, &w)| (i, j as usize, w)))
            })
            .filter(|term| term.2 != 0.0)
    }

    /// The value at `bits`.
    pub fn energy(&self, bits: &[bool]) -> f64 {
        self.structure.cost(bits) + self.structure.penalty(bits)
    }

    pub(crate) fn structure(&self) -> &Structure {
        &self.structure
    }

    /// All of [`Qubo::terms`] and the offset in one table; an error when that is past the limit.
    pub(crate) fn flat(&self) -> Result<Cow<'_, Table>> {
        Ok(Cow::Borrowed(&self.structure.table))
    }

    /// Extends the decision bits at the start of `state` to all bits, each helper at its best.
    pub(crate) fn complete(&self, state: &mut Vec<bool>) {
        state.resize(self.num_bits(), false);
        self.structure.follow(state);
    }
}
