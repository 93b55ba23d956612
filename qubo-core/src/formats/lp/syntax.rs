//! What an LP file says.

use super::parser::parse;
use crate::error::Result;
use crate::formats::fault::Line;
use crate::formats::program::{Column, Program, ProgramBuilder, Quadratic};
use crate::formats::text::Decoded;

#[derive(Default)]
pub(super) struct File<'a> {
    pub(super) maximized: bool,
    pub(super) objective: Quadratic,
    pub(super) constraints: Vec<LpRow<'a>>,
    /// In the order of their first use.
    pub(super) variables: Vec<Column<'a>>,
}

/// `low <= sum <= high`, where one side may be infinite.
pub(super) struct LpRow<'a> {
    pub(super) name: &'a str,
    pub(super) sum: Quadratic,
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) line: Line<'a>,
}

pub(in crate::formats) fn parse_program(decoded: &Decoded) -> Result<Program> {
    let file = parse(&decoded.text)?;
    decoded.check_names(file.variables.iter().map(|v| v.name.to_owned()))?;
    let mut program = ProgramBuilder::default();
    for &variable in &file.variables {
        program.column(variable)?;
    }
    for row in &file.constraints {
        let body = program.expression(&row.sum);
        program.row(row.name, body, (row.low, row.high), row.line)?;
    }
    let objective = program.expression(&file.objective);
    program.finish(objective, file.maximized)
}
