//! Telling the formats apart.

use std::path::Path;

use serde::Deserialize;
use serde::de::IgnoredAny;

use super::fault::{Line, malformed};
use super::rows::{TextRow, rows, rows_below_titles};
use super::{Format, coo, json, lp, matrix, qbsolv};
use crate::error::{Error, Result};

#[derive(Deserialize)]
struct JsonKeys {
    variable_domain: Option<IgnoredAny>,
}

pub(super) fn format_of(text: &str, path: &Path) -> Result<Format> {
    let extension = Format::from_extension(path).ok();
    if text.trim_start().starts_with('{') {
        let bqpjson = json::parse::<JsonKeys>(text)?.variable_domain.is_some();
        return Ok(if bqpjson {
            Format::Bqpjson
        } else {
            Format::Dimod
        });
    }
    if text.starts_with("%%MatrixMarket") {
        return Err(malformed(
            "Matrix Market files are not supported; save the matrix as CSV",
        ));
    }
    let first = rows_below_titles(text).next();
    let preamble = first.as_ref().map_or(usize::MAX, |row| row.line.number);
    if rows(text)
        .take_while(|row| row.line.number <= preamble)
        .any(|row| qbsolv::is_header(&row))
    {
        return Ok(Format::Qbsolv);
    }
    match extension {
        // Spreadsheets save any table as `.csv`.
        None | Some(Format::Csv) => {}
        Some(format) => return Ok(format),
    }
    if lp::has_sections(text) {
        return Ok(Format::Lp);
    }
    if coo::vartype(text).is_some() {
        return Ok(Format::Coo);
    }
    let csv = extension.is_some();
    let unknown = "the file is in no known format; expected JSON, LP, or rows of numbers";
    match first {
        Some(first) => table_format(text, &first, csv),
        None if csv || matrix::parse(text).is_ok() => Ok(Format::Csv),
        None => Err(malformed(unknown)),
    }
}

/// The format of bare rows of numbers.
fn table_format(text: &str, first: &TextRow, csv: bool) -> Result<Format> {
    let mut body = rows_below_titles(text).skip(1).peekable();
    let is_matrix = || matrix::parse(text).is_ok();
    match (first.fields.len(), body.peek().map(|row| row.fields.len())) {
        (2, Some(3)) if !is_matrix() => {
            // A graph has no use for loops.
            if body.any(|row| row.fields.get(1) == Some(&row.fields[0])) {
                return Ok(Format::Mqlib);
            }
            Err(ambiguous(
                "a graph to cut (format `gset`) or a QUBO (format `mqlib`)",
                first.line,
            ))
        }
        (3, _) if coo::parse(text).is_ok() => {
            let above = rows(text).take_while(|row| row.line.number < first.line.number);
            // What the file's extension and column names suggest must agree with its shape.
            let suggests_terms = !csv || above.last().is_some_and(|row| names_indices(&row));
            match (is_matrix(), suggests_terms) {
                (true, false) => Ok(Format::Csv),
                (false, true) => Ok(Format::Coo),
                _ => Err(ambiguous(
                    "a matrix, which must be square (format `csv`), or `i j w` lines (format `coo`)",
                    first.line,
                )),
            }
        }
        (3, _) if !csv && !is_matrix() => Ok(Format::Coo),
        _ => Ok(Format::Csv),
    }
}

fn names_indices(header: &TextRow) -> bool {
    let first = header.fields[0];
    ["i", "u", "row", "source", "from"]
        .iter()
        .any(|name| first.eq_ignore_ascii_case(name))
}

fn ambiguous(choices: &str, line: Line) -> Error {
    Error::invalid(format!("the file may be {choices}, and does not say which")).at(line)
}
