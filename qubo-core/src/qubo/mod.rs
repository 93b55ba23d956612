//! The coefficient table and its structure.

#[cfg(test)]
pub(crate) mod arbitrary;
mod flattening;
mod forms;
mod function;
mod layers;
mod links;
mod number;
mod polynomial;
mod range;
mod rounding;
mod rows;
mod structure;
mod table;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use flattening::{Flattening, Helper, Origin, Parabola, Product, Term};
pub use forms::Ising;
pub use function::Qubo;
pub(crate) use links::Links;
pub(crate) use number::{Code, Number};
pub(crate) use polynomial::{Bit, Polynomial};
pub(crate) use range::CoefficientRange;
pub use rounding::Rounded;
pub(crate) use structure::{Constraint, Group, Penalty, Permutation, Square, Structure, Tie};
pub(crate) use table::{Block, Table, TableBuilder};
