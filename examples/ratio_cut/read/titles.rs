//! Which rows of an edge list are captions and titles, and what the titles mean.

use std::collections::HashSet;

use super::rows::{Row, Table};
use super::{Reading, Remark, excerpt, is_number};

/// The titles that the columns of an edge's two ends go by.
const ENDS: [(&str, &str); 9] = [
    ("source", "target"),
    ("source", "dest"),
    ("source", "destination"),
    ("src", "dst"),
    ("from", "to"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
];

/// Titles of the two ends that could also be names of vertices.
const SHORT_ENDS: [(&str, &str); 4] = [("u", "v"), ("i", "j"), ("head", "tail"), ("start", "end")];

const WEIGHTS: [&str; 11] = [
    "weight",
    "edgeweight",
    "value",
    "w",
    "wt",
    "strength",
    "capacity",
    "cost",
    "count",
    "freq",
    "frequency",
];

/// Titles and captions are looked for in this many rows.
const TOP_ROWS: usize = 6;

/// Takes the column titles off the table, with any captions above them.
pub(super) fn take_titles(
    table: &mut Table,
    reading: &Reading,
    warnings: &mut Vec<Remark>,
) -> Result<Option<Row>, Remark> {
    let rows = &mut table.rows;
    if reading.no_header || rows.is_empty() {
        return Ok(None);
    }
    let captions = if reading.header {
        0
    } else {
        count_captions(rows)
    };
    for caption in rows.drain(..captions) {
        let text = excerpt(&caption.fields.join(" "));
        warnings.push((caption.line, format!("`{text}` is skipped as a caption")));
    }
    let mut titles = if reading.header || is_titles(&rows[0], &rows[1..], reading)? {
        rows.remove(0)
    } else {
        return Ok(commented_titles(table));
    };
    // R gives its row names no title.
    if has_rising_first_column(rows)
        && rows
            .iter()
            .all(|row| row.fields.len() == titles.fields.len() + 1)
    {
        titles.fields.insert(0, String::new());
    }
    Ok(Some(titles))
}

/// The rows above the titles, or above the first edge.
fn count_captions(rows: &[Row]) -> usize {
    let top = &rows[..rows.len().min(TOP_ROWS)];
    if let Some(at) = top.iter().position(|row| known_ends(row).is_some()) {
        let is_like = |row: &Row| {
            row.fields.len() == rows[at].fields.len() && is_recurring(row, &rows[at + 1..])
        };
        return if rows[..at].iter().any(is_like) {
            0
        } else {
            at
        };
    }
    if paired_ends(&rows[0], &rows[1..]).is_some() && rows[0].fields.len() == 2 {
        return 0;
    }
    // Words above a list of numbers, of which the last may be its titles.
    let last_with_words = rows.iter().rposition(|row| !has_numeric_ends(row));
    if let Some(at) = last_with_words.filter(|&at| at < TOP_ROWS && rows.len() > 2 * at + 2)
        && (0..=at).all(|above| !has_numeric_ends(&rows[above]))
        && (0..at).all(|above| !is_recurring(&rows[above], &rows[above + 1..]))
    {
        let fits = rows[at + 1..]
            .iter()
            .any(|row| row.fields.len().abs_diff(rows[at].fields.len()) <= 1);
        return at + usize::from(!fits || rows[at].fields.len() < 2);
    }
    // A line that is no edge by its shape, above a list of names.
    let width = rows[rows.len() / 2].fields.len();
    let is_caption = |(at, row): &(usize, &Row)| {
        let (fields, below) = (&row.fields, &rows[at + 1..]);
        let is_prose = fields.len() == 1 || (fields.len() > width && !is_number(row.field(2)));
        is_prose && below.len() > 2 && !is_recurring(row, below)
    };
    top.iter().enumerate().take_while(is_caption).count()
}

fn is_titles(first: &Row, rest: &[Row], reading: &Reading) -> Result<bool, Remark> {
    let is_named = |name: &String| !is_number(name) && find(first, &plain(name)).is_some();
    let has_index = first.field(0).is_empty()
        && rest.len() > 1
        && rest.iter().all(|row| !row.field(0).is_empty());
    let is_numbered =
        || (first.fields.iter().skip(1).zip(0..)).all(|(title, n)| title.parse() == Ok(n));
    let has_numbers = first.fields.iter().any(|field| is_number(field));
    if known_ends(first).is_some()
        || (first.fields.len() > 2 && find_weight(first) == Some(2))
        || reading.columns.iter().any(is_named)
        || (has_index && first.fields.len() > 2 && (is_numbered() || !has_numbers))
    {
        return Ok(true);
    }
    if rest.len() < 2 || first.fields.len() < 2 || is_recurring(first, rest) {
        return Ok(false);
    }
    if has_numeric_ends(first) {
        // pandas numbers the columns of a frame that has no titles.
        let has_names = rest.iter().all(|row| !has_numeric_ends(row));
        return Ok(has_names
            && first
                .fields
                .iter()
                .zip(0..)
                .all(|(title, n)| title.parse() == Ok(n)));
    }
    let is_above_numbers = |column| rest.iter().all(|row| is_number(row.field(column)));
    if !has_numbers
        && ((0..first.fields.len()).any(is_above_numbers) || paired_ends(first, rest).is_some())
    {
        return Ok(true);
    }
    // As an edge it would be a component of its own, and so decide the answer.
    let mut seen = HashSet::new();
    let meetings = (rest
        .iter()
        .flat_map(|row| &row.fields[..row.fields.len().min(2)]))
    .filter(|&name| !seen.insert(name));
    if meetings.count() > 1 && !is_number(first.field(2)) {
        let text = excerpt(&first.fields.join(" "));
        return Err((
            first.line,
            format!(
                "`{text}` may be a header, or an edge that meets no other; pass --header or --no-header"
            ),
        ));
    }
    Ok(false)
}

/// The titles in a comment just above the rows, as SNAP and NumPy write them.
fn commented_titles(table: &mut Table) -> Option<Row> {
    let first = table.rows.first()?;
    let at = table
        .comments
        .iter()
        .rposition(|row| row.line < first.line)?;
    let mut fields = table.comments[at].fields.clone();
    fields[0] = fields[0]
        .trim_start_matches(['#', '%', '/', ' '])
        .to_owned();
    fields.retain(|field| !field.is_empty());
    let titles = Row {
        line: table.comments[at].line,
        fields,
        attribute: None,
    };
    let fits = titles.fields.len() == first.fields.len() && known_ends(&titles).is_some();
    fits.then(|| table.comments.remove(at)).map(|_| titles)
}

pub(super) fn plain(title: &str) -> String {
    title.to_lowercase().replace([' ', '_', '-', '.'], "")
}

/// The column whose title is `name`, or `name` with a usual ending.
pub(super) fn find(titles: &Row, name: &str) -> Option<usize> {
    let is_ending = |rest: &str| {
        ["", "s", "id", "node", "nodeid", "vertex"].contains(&rest) || rest.starts_with(['(', '['])
    };
    (titles.fields.iter()).position(|title| plain(title).strip_prefix(name).is_some_and(is_ending))
}

pub(super) fn find_weight(titles: &Row) -> Option<usize> {
    WEIGHTS.iter().find_map(|name| find(titles, name))
}

fn find_pair(titles: &Row, pairs: &[(&str, &str)]) -> Option<[usize; 2]> {
    (pairs.iter()).find_map(|(first, second)| Some([find(titles, first)?, find(titles, second)?]))
}

pub(super) fn known_ends(titles: &Row) -> Option<[usize; 2]> {
    find_pair(titles, &ENDS)
}

/// Titles such as `u` and `v`, or `gene1` and `gene2` where no name below begins with `gene`.
pub(super) fn paired_ends(titles: &Row, rows: &[Row]) -> Option<[usize; 2]> {
    let by_stem = |(first, title): (usize, &String)| {
        let title = plain(title);
        let (stem, ending) = ([('1', '2'), ('a', 'b')].iter())
            .find_map(|&(own, other)| Some((title.strip_suffix(own)?, other)))?;
        let second = find(titles, &format!("{stem}{ending}"))?;
        (rows
            .iter()
            .all(|row| !plain(row.field(first)).starts_with(stem)))
        .then_some([first, second])
    };
    find_pair(titles, &SHORT_ENDS)
        .or_else(|| titles.fields.iter().enumerate().take(64).find_map(by_stem))
}

fn has_numeric_ends(row: &Row) -> bool {
    is_number(row.field(0)) && is_number(row.field(1))
}

/// Whether a word among the row's first two is an end in `others`.
fn is_recurring(row: &Row, others: &[Row]) -> bool {
    let words: Vec<_> = row
        .fields
        .iter()
        .take(2)
        .filter(|field| !is_number(field))
        .collect();
    others
        .iter()
        .any(|other| other.fields.iter().take(2).any(|end| words.contains(&end)))
}

/// Whether the first column could number the rows. The vertices along a path rise too, but there
/// each row ends where the next begins.
pub(super) fn has_rising_first_column(rows: &[Row]) -> bool {
    let joined = rows
        .windows(2)
        .filter(|pair| pair[0].field(1) == pair[1].field(0));
    2 * joined.count() < rows.len() && rises(rows, 0)
}

pub(super) fn rises(rows: &[Row], column: usize) -> bool {
    let number = |row: &Row| row.field(column).parse::<u64>().ok();
    (rows.windows(2)).all(|pair| number(&pair[0]).is_some() && number(&pair[0]) < number(&pair[1]))
}
