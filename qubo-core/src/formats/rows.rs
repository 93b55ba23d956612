//! Lines of fields, as people and spreadsheets write them.

use smallvec::SmallVec;

use super::fault::{Line, excerpt};
use super::numbers::{Numbers, looks_numeric};
use crate::error::{Error, Result};
use crate::limits;

type Fields<'a> = SmallVec<[&'a str; 6]>;

/// A line with at least one field, and without its empty ones.
#[derive(Clone, Debug)]
pub(super) struct TextRow<'a> {
    pub(super) line: Line<'a>,
    pub(super) fields: Fields<'a>,
}

/// The rows of `text`, without blank ones and `#` comments.
pub(super) fn rows(text: &str) -> impl Iterator<Item = TextRow<'_>> + Clone {
    Line::all(text).filter_map(|line| {
        let fields = split(line.text);
        let comment = fields.first()?.starts_with('#');
        (!comment).then_some(TextRow { line, fields })
    })
}

/// The rows of a list of terms, from below its titles and column names.
pub(super) fn rows_below_titles(text: &str) -> impl Iterator<Item = TextRow<'_>> + Clone {
    rows(text).skip_while(|row| {
        // A term with a mistyped index must be reported, not taken for a title.
        let term = matches!(row.fields[..], [_, j, w] if looks_numeric(j) && looks_numeric(w));
        !term && !looks_numeric(row.fields[0])
    })
}

fn split(line: &str) -> Fields<'_> {
    let words: Fields = line.split_whitespace().collect();
    let plain = words.len() > 1 || !line.contains(',');
    if plain && words.iter().all(|word| looks_numeric(word)) {
        return words;
    }
    cells(line).filter(|field| !field.is_empty()).collect()
}

/// The mark between the cells of a line, unless it is white space.
pub(super) fn separator(line: &str) -> Option<char> {
    let unquoted = |separator: &char| line.split('"').step_by(2).any(|s| s.contains(*separator));
    [';', '\t', '|', ','].into_iter().find(unquoted)
}

/// The cells of a line, the empty ones too.
pub(super) fn cells(line: &str) -> impl Iterator<Item = &str> {
    let (separator, mut quoted) = (separator(line), false);
    line.split(move |c: char| {
        quoted ^= c == '"';
        !quoted && separator.map_or(c.is_whitespace(), |separator| c == separator)
    })
    .map(|field| field.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == ','))
}

impl<'a> TextRow<'a> {
    /// A whole number, which spreadsheets may have given decimals: `3` or `3.0`.
    pub(super) fn whole(&self, field: &str, what: &str) -> Result<u64> {
        let digits = match field.split_once(['.', ',']) {
            Some((digits, "0" | "00")) => digits,
            _ => field,
        };
        let value = digits.parse().ok().or_else(|| {
            // NumPy's `savetxt` writes even indices with an exponent.
            let value: f64 = field.parse().ok().filter(|_| field.contains(['e', 'E']))?;
            (value.fract() == 0.0 && (0.0..1e15).contains(&value)).then_some(value as u64)
        });
        value.ok_or_else(|| {
            let field = excerpt(field);
            (self.line).error(format!(
                "expected a whole number from 0 up for {what}, found `{field}`"
            ))
        })
    }

    /// The number of bits that a header claims.
    pub(super) fn num_bits(&self, field: &str) -> Result<u64> {
        let bits = self.whole(field, "the number of variables")?;
        if bits > limits::BITS as u64 {
            let limit = limits::BITS;
            let message = format!("the header claims {bits} variables, and the limit is {limit}");
            return Err(Error::too_large(message).at(self.line));
        }
        Ok(bits)
    }

    /// Reads `i j w`.
    pub(super) fn term(&self, numbers: &mut Numbers<'a>) -> Result<(u64, u64, f64)> {
        let [i, j, weight] = self.fields[..] else {
            let found = self.fields.len();
            return Err(
                (self.line).error(format!("expected the 3 fields `i j weight`, found {found}"))
            );
        };
        let (i, j) = (self.whole(i, "an index")?, self.whole(j, "an index")?);
        Ok((i, j, numbers.read(weight, self.line)?))
    }

    /// The bit for `index`, in a file that numbers its `bits` from `first`.
    pub(super) fn bit(&self, index: u64, first: u64, bits: u64) -> Result<usize> {
        let bit = index.checked_sub(first).filter(|&bit| bit < bits);
        bit.map(|bit| bit as usize).ok_or_else(|| {
            self.line.error(format!(
                "index {index} is out of range; the header gives {bits} variables, numbered from {first}"
            ))
        })
    }
}

/// Compares a count in the `header` with what the file holds.
pub fn check_count(header: Line, what: &str, claimed: u64, found: u64) -> Result<()> {
    if found == claimed {
        return Ok(());
    }
    let hint = if found < claimed {
        "; it may be cut short"
    } else {
        ""
    };
    Err(header.error(format!(
        "the header promises {claimed} {what}, but the file has {found}{hint}"
    )))
}

/// The number in the first comment of the form `<mark> key : number`.
pub(super) fn noted(text: &str, mark: char, key: &str) -> Result<Option<f64>> {
    let note = Line::all(text).find_map(|line| {
        let comment = line.text.trim_start().strip_prefix(mark)?;
        let value = comment
            .trim_start()
            .strip_prefix(key)?
            .trim_start()
            .strip_prefix(':')?;
        let value = value.trim().trim_end_matches([';', ',']);
        looks_numeric(value).then_some((value, line))
    });
    let Some((value, line)) = note else {
        return Ok(None);
    };
    let mut numbers = Numbers::default();
    let value = numbers.read(value, line)?;
    numbers.finish().map(|()| Some(value))
}
