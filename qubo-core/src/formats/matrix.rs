//! The dense matrix Q of xᵀQx, with or without names on its columns and rows.

use std::io::{self, Write};

use super::fault::{excerpt, malformed};
use super::grid::LabelledMatrix;
use super::instance::{Instance, Style, Terms};
use super::labels;
use super::numbers::{Numbers, Short, looks_numeric, note_offset};
use super::rows::{TextRow, cells, noted, rows, separator};
use crate::error::{Error, Result};
use crate::limits;
use crate::qubo::Qubo;

/// Where the numbers stand in a table that is no [`Grid`], and so has no empty cells.
struct MatrixLayout {
    /// Rows above the matrix.
    skipped: usize,
    rows_are_named: bool,
    /// Empty where the columns have none.
    names: Vec<String>,
}

impl MatrixLayout {
    fn of(text: &str) -> Result<Self> {
        let width = rows(text).last().map_or(0, |row| row.fields.len());
        // A row that begins with a word is a title or the header, unless it is a named row.
        let is_data = |row: &TextRow| {
            let fields = &row.fields;
            let is_longer =
                fields.len() > width.max(2) && fields[1..].iter().all(|f| looks_numeric(f));
            let is_as_long = fields.len() == width && looks_numeric(fields[width - 1]);
            looks_numeric(fields[0]) || is_longer || is_as_long
        };
        let mut skipped = rows(text).take_while(|row| !is_data(row)).count();
        let mut data = rows(text).skip(skipped);
        let mut first = data
            .next()
            .ok_or_else(|| malformed("the file has no row of numbers"))?;
        let height = data.clone().count();
        let second = data.next();
        let numbered = second.filter(|second| {
            let width = first.fields.len();
            // pandas heads unnamed columns 0, 1, 2, and may number the rows as well.
            let counts = |from| {
                (from..)
                    .zip(&first.fields)
                    .all(|(k, f): (usize, _)| f.parse() == Ok(k))
            };
            let fits = height == width && (width..=width + 1).contains(&second.fields.len());
            let corner = second.fields.len() > width && second.fields[0] == first.fields[0];
            fits && (counts(0) || corner)
        });
        let header = match numbered {
            Some(second) => {
                skipped += 1;
                Some(std::mem::replace(&mut first, second))
            }
            None => skipped
                .checked_sub(1)
                .and_then(|above| rows(text).nth(above)),
        };

        let data = rows(text).skip(skipped);
        let height = data.clone().count();
        check_widths(data)?;
        let names = header
            .iter()
            .flat_map(|row| &row.fields)
            .map(|name| name.to_string());
        let mut names: Vec<String> = names.collect();
        let repeats_name = names.len() >= height && names[names.len() - height] == first.fields[0];
        // An empty corner shows that the first column holds names or numbers of rows.
        let has_corner = header.as_ref().is_some_and(|header| {
            names.len() + 1 == first.fields.len()
                && cells(header.line.text).next() == Some("")
                && separator(header.line.text).is_some()
        });
        let rows_are_named = has_corner
            || first.fields.len() == height + 1
                && (repeats_name || !looks_numeric(first.fields[0]));
        let size = first.fields.len() - usize::from(rows_are_named);
        if rows_are_named && names.len() == size + 1 {
            names.remove(0);
        }
        if names.len() != size {
            names.clear();
        }
        if height != size {
            let message =
                format!("the matrix has {height} rows and {size} columns, but must be square");
            return Err(first.line.error(message));
        }
        if let Some(header) = header {
            labels::check_distinct(&names).map_err(|error| error.at(header.line))?;
        }
        Ok(Self {
            skipped,
            rows_are_named,
            names,
        })
    }
}

fn check_widths<'a>(mut data: impl Iterator<Item = TextRow<'a>> + Clone) -> Result<()> {
    let widest = data.clone().map(|row| row.fields.len()).max().unwrap_or(0);
    data.find(|row| row.fields.len() < widest)
        .map_or(Ok(()), |row| {
            let found = row.fields.len();
            Err(row.line.error(format!(
                "this row has {found} entries, but another has {widest}; write 0 in empty cells"
            )))
        })
}

pub(super) fn parse(text: &str) -> Result<Instance> {
    if let Some(grid) = LabelledMatrix::of(text) {
        return instance(text, grid.rows(text), grid.names.clone());
    }
    let MatrixLayout {
        skipped,
        rows_are_named,
        mut names,
    } = MatrixLayout::of(text)?;
    let body = rows(text).skip(skipped);
    for (i, row) in body.clone().enumerate().filter(|_| rows_are_named) {
        match names.get(i) {
            Some(column) if row.fields[0] != column => {
                let (name, column) = (excerpt(row.fields[0]), excerpt(column));
                return Err(row.line.error(format!(
                    "row `{name}` stands where `{column}` is expected; give rows and columns the same order"
                )));
            }
            Some(_) => {}
            None => names.push(row.fields[0].to_owned()),
        }
    }
    let unnamed = body.map(|mut row| {
        row.fields.drain(..usize::from(rows_are_named));
        row
    });
    instance(text, unnamed, names)
}

/// The QUBO with these rows, which hold numbers only.
fn instance<'a>(
    text: &str,
    rows: impl Iterator<Item = TextRow<'a>>,
    names: Vec<String>,
) -> Result<Instance> {
    let mut terms = Terms::new(Style::default());
    terms.add_constant(noted(text, '#', "offset")?.unwrap_or(0.0));
    let (mut numbers, mut size) = (Numbers::default(), 0);
    for row in rows {
        for (j, value) in row.fields.iter().enumerate() {
            terms.add(size, j, numbers.read(value, row.line)?);
        }
        size += 1;
    }
    numbers.finish()?;
    labels::check_distinct(&names)?;
    terms.finish(size, names)
}

pub(super) fn check_size(qubo: &Qubo) -> Result<()> {
    let (bits, limit) = (qubo.num_bits(), limits::TERMS.isqrt());
    match bits {
        0 => Err(Error::invalid(
            "a QUBO without bits has no matrix; write another format",
        )),
        _ if bits > limit => Err(Error::too_large(format!(
            "a dense matrix of {bits} bits is past the limit of {limit}; write a sparse format"
        ))),
        _ => Ok(()),
    }
}

/// Writes the upper triangle, without names, as `numpy.loadtxt` reads it.
pub(super) fn write(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    note_offset('#', qubo.offset(), out)?;
    let bits = qubo.num_bits();
    let mut terms = qubo.terms().peekable();
    for i in 0..bits {
        for j in 0..bits {
            let weight = terms
                .next_if(|term| (term.0, term.1) == (i, j))
                .map_or(0.0, |term| term.2);
            write!(
                out,
                "{}{}",
                Short(weight),
                if j + 1 < bits { ',' } else { '\n' }
            )?;
        }
    }
    Ok(())
}
