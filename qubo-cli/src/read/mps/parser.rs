//! The sections of an MPS file.

use std::collections::HashMap;

use qubo_core::Error;
use qubo_core::formats::reader::{Column, Line, Quadratic, excerpt, malformed};

use super::layout::{Layout, Section, heading, records};
use super::{MpsFile, Row, RowKind};
use crate::Result;
use crate::read::fields::{bound, finite};

#[derive(Default)]
struct Parser<'a> {
    file: MpsFile<'a>,
    line: Line<'a>,
    rows: HashMap<&'a str, usize>,
    columns: HashMap<&'a str, usize>,
    objective_name: Option<&'a str>,
    is_among_integers: bool,
    /// The name of the current section's vector.
    set: Option<&'a str>,
}

pub(super) fn parse(text: &str, layout: Layout) -> Result<MpsFile<'_>> {
    let mut parser = Parser::default();
    let (mut section, mut argument) = (Section::Name, "");
    for line in records(text) {
        parser.line = line;
        let Some(next) = heading(line.text) else {
            parser.entry(section, argument, &layout.fields(line.text))?;
            continue;
        };
        (section, argument, parser.set) = (next.0, next.1, None);
        match section {
            Section::End if parser.file.rows.is_empty() => {
                return Err(line.error("the file has no `ROWS`"));
            }
            Section::End => return Ok(parser.file),
            Section::Unsupported => return Err(parser.unsupported_section()),
            Section::Name if !parser.file.rows.is_empty() => {
                return Err(line.error("`NAME` must stand above `ROWS`; indent a column's line"));
            }
            Section::Sense | Section::ObjectiveName if !argument.is_empty() => {
                parser.entry(section, "", &[argument])?;
            }
            _ => {}
        }
    }
    Err(malformed("the file has no `ENDATA`; it may be cut short"))
}

impl<'a> Parser<'a> {
    fn entry(&mut self, section: Section, argument: &str, fields: &[&'a str]) -> Result<()> {
        match (section, fields) {
            (Section::Name, _) => {}
            (Section::Sense, [word]) => self.file.maximized = Some(self.is_maximized(word)?),
            (Section::ObjectiveName, [name]) => self.objective_name = Some(name),
            (_, [word])
                if *word == self.line.text && word.bytes().all(|b| b.is_ascii_uppercase()) =>
            {
                return Err(self.unsupported_section());
            }
            (Section::Rows, [kind, name]) => self.declare_row(kind, name)?,
            (Section::Columns, [_, "'MARKER'", marker]) => {
                self.is_among_integers = match *marker {
                    "'INTORG'" => true,
                    "'INTEND'" => false,
                    _ => return Err(self.line.error("expected `'INTORG'` or `'INTEND'`")),
                };
            }
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => {
                self.coefficients(name, pairs)?;
            }
            (Section::Rhs | Section::Ranges, _) if (2..=5).contains(&fields.len()) => {
                self.sides(section, fields)?;
            }
            (Section::Bounds, [kind, rest @ ..]) => self.bound(kind, rest)?,
            (Section::Triangle | Section::Matrix | Section::RowMatrix, &[a, b, weight]) => {
                self.product(section, argument, [a, b, weight])?;
            }
            (Section::Indicators, &["IF", row, column, value]) => {
                let (row, column) = (self.row(row)?, self.column(column)?);
                self.file.rows[row].indicator = Some((column, finite(value, self.line)?));
            }
            _ => return Err(self.wrong_fields()),
        }
        Ok(())
    }

    fn unsupported_section(&self) -> Error {
        let name = excerpt(self.line.text);
        self.line.error(format!(
            "the section `{name}` is not supported; state it as ordinary constraints"
        ))
    }

    fn wrong_fields(&self) -> Error {
        (self.line).error("this line has too few or too many fields for its section")
    }

    fn is_maximized(&self, word: &str) -> Result<bool> {
        match word.to_ascii_uppercase().as_str() {
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Ok(true),
            "MIN" | "MINIMIZE" | "MINIMISE" => Ok(false),
            _ => Err(self.line.error("expected `MAX` or `MIN`")),
        }
    }

    fn row(&self, name: &str) -> Result<usize> {
        let unknown = || (self.line).error(format!("`ROWS` has no row `{}`", excerpt(name)));
        self.rows.get(name).copied().ok_or_else(unknown)
    }

    fn column(&self, name: &str) -> Result<usize> {
        let unknown = || (self.line).error(format!("`COLUMNS` has no column `{}`", excerpt(name)));
        self.columns.get(name).copied().ok_or_else(unknown)
    }

    /// Readers disagree on whether a repeat adds to the first value, replaces it or is ignored.
    fn repeated(&self, row: &str) -> Error {
        let row = excerpt(row);
        (self.line).error(format!("this entry for `{row}` stands twice; keep one"))
    }

    fn declare_row(&mut self, kind: &str, name: &'a str) -> Result<()> {
        let kind = match kind {
            "N" | "n" => RowKind::Free,
            "L" | "l" => RowKind::AtMost,
            "G" | "g" => RowKind::AtLeast,
            "E" | "e" => RowKind::Equal,
            _ => return Err(self.line.error("a row's type must be N, L, G or E")),
        };
        let index = self.file.rows.len();
        if self.rows.insert(name, index).is_some() {
            return Err(self.repeated(name));
        }
        if kind == RowKind::Free && self.objective_name.is_none_or(|wanted| wanted == name) {
            self.file.objective.get_or_insert(index);
        }
        self.file.rows.push(Row {
            name,
            kind,
            function: Quadratic::default(),
            rhs: None,
            range: None,
            indicator: None,
            line: self.line,
        });
        Ok(())
    }

    fn coefficients(&mut self, name: &'a str, pairs: &[&str]) -> Result<()> {
        if let Some(wanted) = self.objective_name.take() {
            self.file.objective = Some(self.row(wanted)?);
        }
        let column = *self.columns.entry(name).or_insert_with(|| {
            self.file.columns.push(Column {
                integer: self.is_among_integers,
                ..Column::new(name, self.line)
            });
            self.file.stated.push([false; 2]);
            self.file.columns.len() - 1
        });
        for &[name, weight] in pairs.as_chunks().0 {
            let (row, weight) = (self.row(name)?, finite(weight, self.line)?);
            let terms = &mut self.file.rows[row].function.linear;
            if terms.last().is_some_and(|term| term.0 == column) {
                return Err(self.repeated(name));
            }
            terms.push((column, weight));
        }
        Ok(())
    }

    /// A file may hold several right-hand sides or sets of bounds, and says nowhere which is meant.
    fn check_set(&mut self, name: &[&'a str]) -> Result<()> {
        match name {
            [name] if self.set.get_or_insert(name) != name => Err(self.line.error(format!(
                "`{}` is a second set in this section; keep one",
                excerpt(name)
            ))),
            _ => Ok(()),
        }
    }

    fn sides(&mut self, section: Section, fields: &[&'a str]) -> Result<()> {
        let (set, pairs) = fields.split_at(fields.len() % 2);
        self.check_set(set)?;
        for &[name, value] in pairs.as_chunks().0 {
            let (row, value) = (self.row(name)?, bound(value, self.line)?);
            let row = &mut self.file.rows[row];
            let side = match section {
                Section::Rhs => &mut row.rhs,
                _ => &mut row.range,
            };
            if side.replace(value).is_some() {
                return Err(self.repeated(name));
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &str, fields: &[&'a str]) -> Result<()> {
        let kind = kind.to_ascii_uppercase();
        let needs_value = !["FR", "MI", "PL", "BV"].contains(&kind.as_str());
        // The set's name may be left out, and a type that needs no value may have one.
        let (set, name, value) = match *fields {
            [_, name, value] => (&fields[..1], name, value),
            [_, name] if !needs_value && self.columns.contains_key(name) => {
                (&fields[..1], name, "0")
            }
            [name, value] if needs_value || self.columns.contains_key(name) => {
                (&fields[..0], name, value)
            }
            [name] | [_, name] if !needs_value => (&fields[..0], name, "0"),
            _ => return Err(self.wrong_fields()),
        };
        self.check_set(set)?;
        let (index, value) = (self.column(name)?, bound(value, self.line)?);
        let bounds = match kind.as_str() {
            "LO" | "LI" => [Some(value), None],
            "UP" | "UI" => [None, Some(value)],
            "FX" => [Some(value); 2],
            "FR" => [Some(f64::NEG_INFINITY), Some(f64::INFINITY)],
            "MI" => [Some(f64::NEG_INFINITY), None],
            "PL" => [None, Some(f64::INFINITY)],
            "BV" => [Some(0.0), Some(1.0)],
            "SC" | "SI" => {
                return Err(self.line.error(
                    "semi-continuous variables are not supported; state them with a binary one",
                ));
            }
            _ => return Err(self.line.error("expected a type of bound, such as `UP`")),
        };
        let (column, stated) = (&mut self.file.columns[index], &mut self.file.stated[index]);
        column.low = bounds[0].unwrap_or(column.low);
        column.high = bounds[1].unwrap_or(column.high);
        column.integer |= ["LI", "UI", "BV"].contains(&kind.as_str());
        column.line = self.line;
        *stated = [0, 1].map(|side| stated[side] || bounds[side].is_some());
        Ok(())
    }

    fn product(&mut self, section: Section, row: &str, [a, b, weight]: [&str; 3]) -> Result<()> {
        let row = match (row, self.file.objective) {
            ("", Some(objective)) => objective,
            ("", None) => return Err(self.line.error("`ROWS` has no objective, of type N")),
            (name, _) => self.row(name)?,
        };
        let (i, j) = (self.column(a)?, self.column(b)?);
        let share = match section {
            Section::RowMatrix => 1.0,
            Section::Triangle if i != j => 1.0,
            _ => 0.5,
        };
        let weight = share * finite(weight, self.line)?;
        self.file.rows[row].function.products.push((i, j, weight));
        Ok(())
    }
}
