//! Numbers in text, with a decimal point or a decimal comma.

use std::fmt;
use std::io::{self, Write};

use super::fault::{Line, excerpt};
use crate::error::Result;

const MINUS_SIGNS: [char; 2] = ['\u{2212}', '\u{2013}'];

/// Whether `field` is meant as one number, be it a bad one such as NaN.
pub(super) fn looks_numeric(field: &str) -> bool {
    let body = field
        .trim_start_matches(['+', '-'])
        .trim_start_matches(MINUS_SIGNS);
    if body.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        let allowed = |b: u8| b.is_ascii_digit() || b".,eE+-".contains(&b);
        let commas = body.bytes().filter(|&b| b == b',').count();
        return body.bytes().all(allowed) && commas <= 1 && !body.ends_with(',');
    }
    ["nan", "inf", "infinity"]
        .iter()
        .any(|word| body.eq_ignore_ascii_case(word))
}

/// Reads the numbers of one file, which must agree on their decimal mark.
#[derive(Default)]
pub(super) struct Numbers<'a> {
    point: Option<Line<'a>>,
    comma: Option<(&'a str, Line<'a>)>,
    /// Whether some comma cannot be a thousands separator.
    comma_is_decimal: bool,
}

impl<'a> Numbers<'a> {
    pub(super) fn read(&mut self, field: &'a str, line: Line<'a>) -> Result<f64> {
        let value = field
            .parse::<f64>()
            .or_else(|_| field.replace(MINUS_SIGNS, "-").replace(',', ".").parse());
        let Some(value) = value.ok().filter(|value| value.is_finite()) else {
            return Err(line.error(format!("`{}` is not a finite number", excerpt(field))));
        };
        if let Some((before, after)) = field.split_once(',') {
            let digits = before.trim_start_matches(|c: char| !c.is_ascii_digit());
            let grouped =
                (1..=3).contains(&digits.len()) && !digits.starts_with('0') && after.len() == 3;
            self.comma_is_decimal |= !grouped;
            self.comma.get_or_insert((field, line));
        } else if field.contains('.') {
            self.point.get_or_insert(line);
        }
        Ok(value)
    }

    /// Checks that no comma was misread.
    pub(super) fn finish(self) -> Result<()> {
        let Some((field, line)) = self.comma else {
            return Ok(());
        };
        let field = excerpt(field);
        match self.point {
            Some(other) => Err(line.error(format!(
                "`{field}` has a comma, but line {} has a decimal point; use one decimal mark and no thousands separator",
                other.number
            ))),
            None if self.comma_is_decimal => Ok(()),
            None => Err(line.error(format!(
                "`{field}` may have a decimal comma or a thousands separator; write {} or {}",
                field.replace(',', "."),
                field.replace(',', "")
            ))),
        }
    }
}

/// Prints a number so that it reads back exactly, with an exponent only where it is extreme.
pub(super) struct Short(pub(super) f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.abs() {
            0.0 => f.write_str("0"),
            1e-5..1e16 => write!(f, "{}", self.0),
            _ => write!(f, "{:e}", self.0),
        }
    }
}

/// Writes an offset other than 0 as a comment, for the formats that have no place for it.
pub(super) fn note_offset(mark: char, offset: f64, out: &mut dyn Write) -> io::Result<()> {
    if offset == 0.0 {
        return Ok(());
    }
    writeln!(out, "{mark} offset : {}", Short(offset))
}
