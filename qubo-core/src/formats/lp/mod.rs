//! CPLEX LP.

mod bounds;
mod parser;
mod plain;
mod program;
mod syntax;
mod tokens;
mod writer;

pub(super) use plain::parse_qubo;
pub use program::Program;
pub(super) use tokens::has_sections;
pub(super) use writer::{names, write};
