//! The coefficient table and its structure.

mod flattening;
mod function;
mod layers;
mod number;
mod polynomial;
mod range;
mod rows;
mod structure;
mod table;

pub(crate) use flattening::{Flattening, Helper, Origin, Parabola, Product, Term};
pub use function::Qubo;
pub(crate) use number::{Code, Number};
pub(crate) use polynomial::{Bit, Polynomial};
pub(crate) use range::CoefficientRange;
pub(crate) use structure::{Constraint, Group, Penalty, Permutation, Square, Structure, Tie};
pub(crate) use table::{Table, TableBuilder};
