//! AMPL's `.nl`, in text and binary, as Gay describes it in "Writing .nl Files".

mod expression;
mod header;
mod operators;
mod segments;
mod source;

use std::path::Path;

use qubo_core::formats::reader::{Column, Line, ProgramBuilder, in_file, malformed};
use qubo_core::formats::{Program, read_text};
use qubo_core::{Assignment, Expr};

use super::bytes::Bytes;
use crate::Result;
use expression::Expression;
pub(crate) use header::Header;
use operators::Value;
use source::{Source, Text};

/// What a `.nl` file says.
pub(super) struct NlFile<'a> {
    header: Header,
    constraints: Vec<Function<'a>>,
    logical_constraints: Vec<Function<'a>>,
    objectives: Vec<Function<'a>>,
    /// Each shared subexpression with its index, in the order of the file.
    definitions: Vec<(usize, Function<'a>)>,
    /// The sense of the first objective.
    maximized: bool,
    sides: Vec<((f64, f64), Line<'a>)>,
    bounds: Vec<((f64, f64), Line<'a>)>,
    start: Vec<(usize, f64)>,
}

#[derive(Clone, Default)]
struct Function<'a> {
    nonlinear: Option<Expression>,
    linear: Vec<(usize, f64)>,
    line: Line<'a>,
}

/// Whether the file begins as the `form` does: `g` for text and `b` for binary, then counts.
pub(super) fn has_header(bytes: &[u8], form: u8) -> bool {
    let counts = |line: &[u8]| {
        let words = line
            .split(u8::is_ascii_whitespace)
            .filter(|w| !w.is_empty());
        (words.take_while(|word| word.iter().all(u8::is_ascii_digit))).count()
    };
    let mut lines = bytes.split(|&byte| byte == b'\n');
    let mut lines = lines.by_ref().filter(|line| !line.trim_ascii().is_empty());
    matches!(lines.next(), Some([first, rest @ ..]) if *first == form && counts(rest) > 1)
        && lines.next().is_some_and(|line| counts(line) >= 3)
}

impl<'a> NlFile<'a> {
    pub(super) fn text(text: &'a str) -> Result<Self> {
        let mut lines = Text::new(text);
        let header = Header::read(&mut lines, text.len())?;
        segments::read(header, Source::Text(lines))
    }

    pub(super) fn binary(bytes: &'a [u8]) -> Result<Self> {
        let (header, rest) = (Header::of(bytes)?, &bytes[header::length(bytes)..]);
        let big_endian = header.big_endian;
        segments::read(header, Source::Binary(Bytes { rest, big_endian }))
    }

    /// The program and the initial values, with the names that lie beside `path`.
    pub(super) fn program(
        &self,
        path: &Path,
        notes: &mut Vec<String>,
    ) -> Result<(Program, Assignment)> {
        let header = &self.header;
        let rows = header.constraints + header.logical_constraints;
        let columns = names(&path.with_extension("col"), 'x', header.variables, 0)?;
        let row_names = names(&path.with_extension("row"), 'c', rows, header.objectives)?;

        let mut program = ProgramBuilder::default();
        for (index, (name, &((mut low, mut high), line))) in
            columns.iter().zip(&self.bounds).enumerate()
        {
            if header.binaries.contains(&index) {
                (low, high) = (low.max(0.0), high.min(1.0));
            }
            program.column(Column {
                name,
                low,
                high,
                integer: header.is_integer(index),
                line,
            })?;
        }
        let mut values: Vec<_> = program.variables().iter().copied().map(Some).collect();
        values.resize(header.variables + header.definitions, None);
        for (index, function) in &self.definitions {
            values[*index] = Some(function.value(&values)?.number());
        }

        let mut row_names = row_names.iter();
        for ((function, &(range, _)), name) in
            self.constraints.iter().zip(&self.sides).zip(&mut row_names)
        {
            program.row(
                name,
                function.value(&values)?.number(),
                range,
                function.line,
            )?;
        }
        for (function, name) in self.logical_constraints.iter().zip(row_names) {
            program.require(name, function.value(&values)?.truth(), function.line);
        }
        if header.objectives > 1 {
            notes.push(format!(
                "of {} objectives the first is taken",
                header.objectives
            ));
        }
        let objective = match self.objectives.first() {
            Some(function) => function.value(&values)?.number(),
            None => Expr::default(),
        };
        let start = (self.start.iter()).map(|&(index, value)| (columns[index].as_str(), value));
        Ok((program.finish(objective, self.maximized)?, start.collect()))
    }
}

impl Function<'_> {
    fn value(&self, variables: &[Option<Expr>]) -> Result<Value> {
        let value = || {
            let nonlinear = self.nonlinear.as_ref()?.value(variables)?;
            if self.linear.is_empty() {
                return Some(nonlinear);
            }
            // A variable that is only in the nonlinear part is listed with a coefficient of 0.
            let terms = self.linear.iter().filter(|term| term.1 != 0.0);
            let terms = terms.map(|&(index, weight)| Some(weight * variables[index]?));
            let linear: Option<Expr> = terms.sum();
            Some(Value::Number(nonlinear.number() + linear?))
        };
        value().ok_or_else(|| {
            (self.line).error("this uses a shared subexpression before its `V` segment")
        })
    }
}

/// The `count` names in the file at `path`, after which it may hold `more`; numbered ones if there
/// is no such file.
fn names(path: &Path, prefix: char, count: usize, more: usize) -> Result<Vec<String>> {
    if !path.is_file() {
        return Ok((0..count).map(|index| format!("{prefix}{index}")).collect());
    }
    let text = read_text(path)?;
    let lines = text.lines().map(str::trim).filter(|name| !name.is_empty());
    let names: Vec<_> = lines.map(str::to_owned).collect();
    if !(count..=count + more).contains(&names.len()) {
        return Err(in_file(path)(malformed(format!(
            "`{}` has {} names where {count} are expected; it belongs to another model, so remove it",
            path.display(),
            names.len()
        ))));
    }
    Ok(names)
}
