//! MPS, in the free and the fixed layout. Where readers disagree, a note says what was assumed.

mod layout;
mod parser;

use qubo_core::formats::Program;
use qubo_core::formats::reader::{Column, Decoded, Line, ProgramBuilder, Quadratic, excerpt};

use crate::Result;
use layout::{Layout, Section, heading, records};

/// Records searched for `ROWS`, above which stand only the name, the sense and perhaps a title.
const PREAMBLE: usize = 10;

#[derive(Default)]
struct MpsFile<'a> {
    maximized: Option<bool>,
    objective: Option<usize>,
    rows: Vec<Row<'a>>,
    columns: Vec<Column<'a>>,
    /// For each column, whether `BOUNDS` gives its lower and its upper bound.
    stated: Vec<[bool; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
enum RowKind {
    Free,
    AtMost,
    AtLeast,
    Equal,
}

struct Row<'a> {
    name: &'a str,
    kind: RowKind,
    function: Quadratic,
    rhs: Option<f64>,
    range: Option<f64>,
    /// The column, and the value of it at which the row must hold.
    indicator: Option<(usize, f64)>,
    line: Line<'a>,
}

impl Row<'_> {
    fn sides(&self) -> (f64, f64) {
        let rhs = self.rhs.unwrap_or(0.0);
        let width = self.range.map(f64::abs);
        match self.kind {
            RowKind::Free => (f64::NEG_INFINITY, f64::INFINITY),
            RowKind::AtMost => (width.map_or(f64::NEG_INFINITY, |width| rhs - width), rhs),
            RowKind::AtLeast => (rhs, width.map_or(f64::INFINITY, |width| rhs + width)),
            RowKind::Equal => {
                let other = rhs + self.range.unwrap_or(0.0);
                (rhs.min(other), rhs.max(other))
            }
        }
    }
}

pub(super) fn has_sections(text: &str) -> bool {
    let mut sections = records(text).take(PREAMBLE).map(|line| heading(line.text));
    sections.any(|found| found == Some((Section::Rows, "")))
        && records(text).any(|line| heading(line.text) == Some((Section::Columns, "")))
}

pub(super) fn parse(decoded: &Decoded, notes: &mut Vec<String>) -> Result<Program> {
    let text = &decoded.text;
    let mut file = parser::parse(text, Layout::Free)
        .or_else(|error| parser::parse(text, Layout::Fixed).map_err(|_| error))?;
    decoded.check_names(file.columns.iter().map(|column| column.name.to_owned()))?;
    file.default_bounds(notes);
    // PuLP states the sense in a comment only.
    let mut comments = text.lines().take(PREAMBLE);
    if file.maximized.is_none() && comments.any(|line| line.trim() == "*SENSE:Maximize") {
        notes.push("the sense is that of the comment `*SENSE:Maximize`".into());
        file.maximized = Some(true);
    }
    file.program()
}

impl MpsFile<'_> {
    fn default_bounds(&mut self, notes: &mut Vec<String>) {
        let (mut binary, mut negative) = (Vec::new(), Vec::new());
        for (column, &[has_low, has_high]) in self.columns.iter_mut().zip(&self.stated) {
            if column.integer && !has_low && !has_high {
                column.high = 1.0;
                binary.push(column.name);
            } else if !has_low && column.high < 0.0 {
                column.low = f64::NEG_INFINITY;
                negative.push(column.name);
            }
        }
        for (names, assumption) in [
            (binary, "an integer with no bounds is binary, as in HiGHS"),
            (
                negative,
                "a negative upper bound alone leaves no lower bound, as in CPLEX",
            ),
        ] {
            if let Some(first) = names.first() {
                let (first, count) = (excerpt(first), names.len());
                notes.push(format!("{assumption}: `{first}` ({count} in all)"));
            }
        }
    }

    fn program(&self) -> Result<Program> {
        let mut program = ProgramBuilder::default();
        for &column in &self.columns {
            program.column(column)?;
        }
        for row in self.rows.iter().filter(|row| row.kind != RowKind::Free) {
            let (body, (low, high)) = (program.expression(&row.function), row.sides());
            match row.indicator {
                None => program.row(row.name, body, (low, high), row.line)?,
                Some((column, value)) => {
                    let is_off = program.variables()[column].ne(value);
                    program.require(row.name, is_off | (body.ge(low) & body.le(high)), row.line);
                }
            }
        }
        // The objective's right-hand side is minus its constant.
        let objective = (self.objective.map(|row| &self.rows[row]))
            .map(|row| program.expression(&row.function) - row.rhs.unwrap_or(0.0));
        program.finish(objective.unwrap_or_default(), self.maximized == Some(true))
    }
}
