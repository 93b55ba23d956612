//! QPLIB. Which sections follow depends on three letters: the kinds of the objective, the variables
//! and the constraints.

use qubo_core::formats::Program;
use qubo_core::formats::reader::{
    Column, Decoded, Line, ProgramBuilder, Quadratic, check_claim, excerpt, malformed,
};

use super::fields;
use crate::Result;

/// The lines that are neither blank nor comments.
fn records(text: &str) -> impl Iterator<Item = Line<'_>> {
    Line::all(text).filter(|line| {
        let first = line.text.trim_start().chars().next();
        first.is_some_and(|c| !"!%#".contains(c))
    })
}

fn kinds(word: &str) -> Option<[u8; 3]> {
    let kinds: [u8; 3] = word.to_ascii_uppercase().as_bytes().try_into().ok()?;
    let known = ["LDCQ", "CBMIG", "NBLDCQ"].iter().zip(kinds);
    (known.into_iter())
        .all(|(letters, kind)| letters.as_bytes().contains(&kind))
        .then_some(kinds)
}

fn is_maximized(word: &str) -> Option<bool> {
    match word.to_ascii_lowercase().as_str() {
        "minimize" | "minimise" => Some(false),
        "maximize" | "maximise" => Some(true),
        _ => None,
    }
}

pub(super) fn has_header(text: &str) -> bool {
    let mut words = records(text).filter_map(|line| line.text.split_whitespace().next());
    words.nth(1).and_then(kinds).is_some() && words.next().and_then(is_maximized).is_some()
}

struct Reader<'a> {
    records: Box<dyn Iterator<Item = Line<'a>> + 'a>,
    line: Line<'a>,
}

/// Reads one field, on the given line.
type Parse<'a, T> = fn(&'a str, Line<'a>) -> Result<T>;

impl<'a> Reader<'a> {
    /// The first fields of the next line, the rest of which is a comment.
    fn fields<const N: usize>(&mut self, what: &str) -> Result<[&'a str; N]> {
        let cut = || malformed(format!("the file ends before {what}; it may be cut short"));
        self.line = self.records.next().ok_or_else(cut)?;
        let mut fields = self.line.text.split_whitespace();
        let start: Vec<_> = fields.by_ref().take(N).collect();
        // One more number shows that a count was wrong, and that this line is of another section.
        let goes_on = fields.next().is_some_and(|f| f.parse::<f64>().is_ok());
        let start = start.try_into().ok().filter(|_| !goes_on);
        start.ok_or_else(|| (self.line).error(format!("expected a line of {N} for {what}")))
    }

    fn value<T>(&mut self, what: &str, parse: Parse<'a, T>) -> Result<T> {
        let [field] = self.fields(what)?;
        parse(field, self.line)
    }

    /// An index from 1 to `size`, as one from 0.
    fn index(&self, field: &str, size: usize) -> Result<usize> {
        let index = fields::count(field, self.line)?;
        (index.checked_sub(1).filter(|&index| index < size)).ok_or_else(|| {
            let message = format!("index {index} is out of range; it must be from 1 to {size}");
            self.line.error(message)
        })
    }

    /// Sets the entries of `values` that the file lists.
    fn entries<T>(&mut self, what: &str, values: &mut [T], parse: Parse<'a, T>) -> Result<()> {
        for _ in 0..self.value(what, fields::count)? {
            let [index, value] = self.fields(what)?;
            values[self.index(index, values.len())?] = parse(value, self.line)?;
        }
        Ok(())
    }

    /// A default, and the entries that differ from it.
    fn vector(&mut self, what: &str, size: usize, parse: Parse<'a, f64>) -> Result<Vec<f64>> {
        let mut values = vec![self.value(what, parse)?; size];
        self.entries(what, &mut values, parse)?;
        Ok(values)
    }

    /// Lower and upper bounds, of which those from `infinity` on are absent.
    fn ranges(&mut self, what: &str, size: usize, infinity: f64) -> Result<Vec<(f64, f64)>> {
        let lows = self.vector(what, size, fields::bound)?;
        let highs = self.vector(what, size, fields::bound)?;
        let widen = |bound: f64| match bound.abs() >= infinity {
            true => f64::INFINITY.copysign(bound),
            false => bound,
        };
        let ranges = lows.into_iter().zip(highs);
        Ok(ranges.map(|(a, b)| (widen(a), widen(b))).collect())
    }

    /// An entry of ½xᵀQx. Q is a lower triangle, so the entry has no mirror image.
    fn product(&self, [i, j, weight]: [&str; 3], size: usize) -> Result<(usize, usize, f64)> {
        let weight = fields::finite(weight, self.line)? / 2.0;
        Ok((self.index(i, size)?, self.index(j, size)?, weight))
    }

    fn objective(&mut self, is_linear: bool, size: usize) -> Result<Quadratic> {
        let (mut objective, what) = (Quadratic::default(), "the objective");
        if !is_linear {
            for _ in 0..self.value(what, fields::count)? {
                let entry = self.fields(what)?;
                objective.products.push(self.product(entry, size)?);
            }
        }
        let linear = self.vector(what, size, fields::finite)?;
        objective.linear = linear.into_iter().enumerate().collect();
        objective.constant = self.value(what, fields::finite)?;
        Ok(objective)
    }

    /// Each constraint's function, with the line of its last term.
    fn rows(&mut self, linear: bool, m: usize, n: usize) -> Result<Vec<(Quadratic, Line<'a>)>> {
        let mut rows = vec![(Quadratic::default(), self.line); m];
        let what = "the terms of the constraints";
        if !linear {
            for _ in 0..self.value(what, fields::count)? {
                let [row, entry @ ..] = self.fields::<4>(what)?;
                let (function, line) = &mut rows[self.index(row, m)?];
                function.products.push(self.product(entry, n)?);
                *line = self.line;
            }
        }
        for _ in 0..self.value(what, fields::count)? {
            let [row, column, weight] = self.fields(what)?;
            let (function, line) = &mut rows[self.index(row, m)?];
            let weight = fields::finite(weight, self.line)?;
            function.linear.push((self.index(column, n)?, weight));
            *line = self.line;
        }
        Ok(rows)
    }

    fn names(&mut self, prefix: char, size: usize) -> Result<Vec<String>> {
        let mut names: Vec<_> = (1..=size).map(|k| format!("{prefix}{k}")).collect();
        self.entries("the names", &mut names, |name, _| Ok(name.to_owned()))?;
        Ok(names)
    }
}

/// The codes of the types of variables.
const CONTINUOUS: f64 = 0.0;
const INTEGER: f64 = 1.0;
const BINARY: f64 = 2.0;

fn variable_type(field: &str, line: Line) -> Result<f64> {
    let code = Some(fields::finite(field, line)?);
    (code.filter(|code| [CONTINUOUS, INTEGER, BINARY].contains(code)))
        .ok_or_else(|| line.error("a variable's type must be 0, 1 or 2"))
}

pub(super) fn parse(file: &Decoded) -> Result<Program> {
    let mut reader = Reader {
        records: Box::new(records(&file.text).skip(1)),
        line: Line::default(),
    };
    let [objective_kind, variable_kind, row_kind] = reader.value("the type", |word, line| {
        let unknown = || line.error(format!("`{}` is no type such as `QBL`", excerpt(word)));
        kinds(word).ok_or_else(unknown)
    })?;
    let maximized = reader.value("the sense", |word, line| {
        is_maximized(word).ok_or_else(|| line.error("expected `minimize` or `maximize`"))
    })?;
    let mut size = |what| {
        let claimed = reader.value("the sizes", fields::count)?;
        check_claim(claimed, what, file.text.len(), reader.line)
    };
    let has_rows = !b"NB".contains(&row_kind);
    let n = size("variables")?;
    let m = if has_rows { size("constraints")? } else { 0 };

    let objective = reader.objective(objective_kind == b'L', n)?;
    let (mut rows, mut sides) = (Vec::new(), Vec::new());
    if has_rows {
        rows = reader.rows(row_kind == b'L', m, n)?;
    }
    let infinity = reader.value("the value for infinity", fields::bound)?;
    if has_rows {
        sides = reader.ranges("the sides of the constraints", m, infinity)?;
    }
    let bounds = match variable_kind {
        b'B' => vec![(0.0, 1.0); n],
        _ => reader.ranges("the bounds", n, infinity)?,
    };
    let types = match variable_kind {
        b'C' => vec![CONTINUOUS; n],
        b'B' | b'I' => vec![INTEGER; n],
        _ => reader.vector("the types of the variables", n, variable_type)?,
    };
    for size in [Some(n), has_rows.then_some(m), Some(n)]
        .into_iter()
        .flatten()
    {
        reader.vector("the starting point", size, fields::bound)?;
    }
    let names = reader.names('x', n)?;
    file.check_names(names.iter().cloned())?;
    let row_names = if has_rows {
        reader.names('c', m)?
    } else {
        Vec::new()
    };

    let mut program = ProgramBuilder::default();
    for ((name, (mut low, mut high)), code) in names.iter().zip(bounds).zip(types) {
        if code == BINARY {
            (low, high) = (low.max(0.0), high.min(1.0));
        }
        program.column(Column {
            name,
            low,
            high,
            integer: code != CONTINUOUS,
            line: Line::default(),
        })?;
    }
    for (((function, line), range), name) in rows.iter().zip(sides).zip(&row_names) {
        program.row(name, program.expression(function), range, *line)?;
    }
    let objective = program.expression(&objective);
    program.finish(objective, maximized)
}
