//! A matrix under a header, as spreadsheets, pandas and R write it.

use super::numbers::looks_numeric;
use super::rows::{TextRow, cells, rows, separator};

/// Rows that are searched for a header.
const TITLES: usize = 32;

/// A header with the rows below it, where each column has a name above it and each row perhaps one
/// before it. Only such a header says where the cells are, and so lets some be empty.
pub(super) struct LabelledMatrix {
    /// Rows above the matrix.
    skipped: usize,
    /// The cells of a row that are the matrix's.
    columns: Vec<usize>,
    pub(super) names: Vec<String>,
}

impl LabelledMatrix {
    pub(super) fn of(text: &str) -> Option<Self> {
        let total = rows(text).count();
        let mut candidates = rows(text).zip(1..).take(TITLES);
        candidates
            .find_map(|(header, skipped)| Self::under(text, &header, skipped, total - skipped))
    }

    fn under(text: &str, header: &TextRow, skipped: usize, height: usize) -> Option<Self> {
        let mark = separator(header.line.text)?;
        let heads: Vec<_> = cells(header.line.text).collect();
        let mut columns: Vec<_> = (0..heads.len()).filter(|&k| !heads[k].is_empty()).collect();
        let has_corner = columns.len() == height + 1 && !looks_numeric(header.fields[0]);
        let corner = has_corner.then(|| columns.remove(0));
        if columns.len() != height || height == 0 {
            return None;
        }
        let names: Vec<_> = columns.iter().map(|&k| heads[k].to_owned()).collect();
        let mut body = rows(text).skip(skipped).peekable();
        let label = cells(body.peek()?.line.text).position(|cell| !cell.is_empty());
        let label = label.filter(|&label| label < columns[0]);
        let are_words = names.iter().all(|name| !looks_numeric(name));
        let mut counts = [true; 2];
        let mut repeats_names = true;
        for (place, row) in body.enumerate() {
            let row_cells: Vec<_> = cells(row.line.text).collect();
            let is_placed = |(k, cell): (usize, &&str)| match Some(k) == label {
                true => !cell.is_empty(),
                false => cell.is_empty() || columns.binary_search(&k).is_ok(),
            };
            let is_aligned =
                separator(row.line.text) == Some(mark) && row_cells.len() == heads.len();
            if !is_aligned || !row_cells.iter().enumerate().all(is_placed) {
                return None;
            }
            counts = [0, 1].map(|from| counts[from] && row.fields[0].parse() == Ok(from + place));
            repeats_names &= row.fields[0] == names[place];
        }
        // pandas and R number the rows, whatever the columns are called.
        let are_numbered = are_words && counts.contains(&true);
        let is_header = match label {
            None => are_words && corner.is_none(),
            Some(_) => repeats_names || are_numbered && corner.is_none(),
        };
        is_header.then_some(Self {
            skipped,
            columns,
            names,
        })
    }

    /// The rows of the matrix, with 0 in their empty cells.
    pub(super) fn rows<'a>(&self, text: &'a str) -> impl Iterator<Item = TextRow<'a>> {
        rows(text).skip(self.skipped).map(|TextRow { line, .. }| {
            let row: Vec<_> = cells(line.text).collect();
            let fields =
                (self.columns.iter()).map(|&k| if row[k].is_empty() { "0" } else { row[k] });
            TextRow {
                line,
                fields: fields.collect(),
            }
        })
    }
}
