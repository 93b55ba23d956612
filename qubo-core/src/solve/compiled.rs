//! A table for a device, with the way from its bits to points and back.

use std::fmt;

use super::model::Model;
use super::solution::Solution;
use crate::compile::{Compilation, Report};
use crate::error::Result;
use crate::model::Assignment;
use crate::qubo::Qubo;

/// A model as one QUBO, from [`Model::compile`]. It borrows nothing.
///
/// ```
/// use qubo_core::{Builder, CompileOptions, Domain, Weights};
///
/// let builder = Builder::new();
/// let x = builder.variable("x", Domain::int(0, 7));
/// builder.require(x.le(5));
/// builder.maximize(x);
/// let model = builder.finish(move |values| values.int(x))?;
///
/// let tuned = model.compile(&CompileOptions::new().weights(Weights::Tuned).seed(1))?;
/// let bits = tuned.encode(&[("x", 4.0)].into_iter().collect())?;
/// assert_eq!(tuned.qubo().energy(&bits), -4.0);
/// assert_eq!(*tuned.decode(&bits)?, 4);
/// # Ok::<(), qubo_core::Error>(())
/// ```
pub struct Compiled<T> {
    pub(super) model: Model<T>,
    pub(super) compilation: Compilation,
}

impl<T> Compiled<T> {
    /// The table to minimise.
    pub fn qubo(&self) -> &Qubo {
        &self.compilation.qubo
    }

    /// How the table was made: its bits, methods, weights and error bound.
    pub fn report(&self) -> Report {
        Report::new(&self.compilation)
    }

    /// The point that `bits`, an assignment of [`Compiled::qubo`], stand for. A variable whose
    /// bits are no valid codeword takes a nearby value, and counts as a violation.
    pub fn decode(&self, bits: &[bool]) -> Result<Solution<T>> {
        self.model.decode_from(&self.compilation, bits)
    }

    /// The bits of a point, with the helper bits set to match. A real variable takes the nearest
    /// value of its grid.
    ///
    /// It is an error unless `assignment` gives every variable, and nothing else, a value of its
    /// domain.
    pub fn encode(&self, assignment: &Assignment) -> Result<Vec<bool>> {
        let point = assignment.point(self.model.problem())?;
        Ok(self.compilation.write(&point))
    }
}

impl<T> fmt::Debug for Compiled<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiled")
            .field("qubo", self.qubo())
            .finish_non_exhaustive()
    }
}
