//! CPLEX LP.

mod bounds;
mod headings;
mod parser;
mod plain;
mod syntax;
mod tokens;
mod writer;

pub(super) use headings::has_sections;
pub(super) use plain::parse_qubo;
pub(super) use syntax::parse_program;
pub(super) use writer::{constant_name, names, write};
