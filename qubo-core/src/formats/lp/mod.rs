//! CPLEX LP.

mod bounds;
mod parser;
mod plain;
mod syntax;
mod tokens;
mod writer;

pub(super) use plain::parse_qubo;
pub(super) use syntax::parse_program;
pub(super) use tokens::has_sections;
pub(super) use writer::{names, write};
