//! The coefficient table and its structure.

#[cfg(test)]
pub(crate) mod arbitrary;
mod bit;
mod forms;
mod function;
mod layers;
mod number;
mod polynomial;
mod precision;
mod quadratization;
mod range;
mod released;
mod rounding;
mod rows;
mod structure;
mod table;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use bit::Bit;
pub use forms::Ising;
pub use function::Qubo;
pub(crate) use number::{Code, EncodedInteger};
pub(crate) use polynomial::Polynomial;
pub(crate) use quadratization::{Helper, Origin, Parabola, ProductBit, Quadratization, QuboTerm};
pub(crate) use range::CoefficientRange;
pub(crate) use released::ReleasedTable;
#[cfg(feature = "formats")]
pub(crate) use released::Translation;
pub use rounding::Rounded;
pub(crate) use structure::{Channel, Constraint, Group, Penalty, Permutation, Square, Structure};
pub(crate) use table::{RepeatedBlock, Table, TableBuilder};
