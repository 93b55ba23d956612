//! Which rows of an edge list are titles, and which columns hold the ends and the weight.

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

const ROW_NUMBERS: [&str; 6] = ["", "id", "edgeid", "index", "row", "unnamed:0"];

/// Titles and captions are looked for in this many rows.
const TOP_ROWS: usize = 6;

/// Integers from here on are more likely Unix times (this one is in 1973) than weights.
const EARLIEST_TIME: u64 = 100_000_000;

/// Counted from 0.
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
}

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

impl Columns {
    pub(super) fn choose(
        titles: Option<&Row>,
        rows: &[Row],
        reading: &Reading,
        warnings: &mut Vec<Remark>,
    ) -> Result<Self, Remark> {
        if !reading.columns.is_empty() {
            return Self::given(&reading.columns, titles);
        }
        refuse_matrix(titles, rows)?;
        let Some(titles) = titles else {
            return Self::by_place(rows, reading, warnings);
        };
        let width = titles.fields.len();
        let is_row_number = |&column: &usize| ROW_NUMBERS.contains(&&*plain(titles.field(column)));
        // A third column may lack a title, or have the number that pandas gave it.
        let untitled = (width == 2 && !(rows.len() > 3 && rises(rows, 2))).then_some(2);
        let weight = (find_weight(titles).or_else(|| find(titles, "2"))).or(untitled);
        let others: Vec<usize> = (0..width)
            .filter(|&column| Some(column) != weight)
            .collect();
        let mut named = others.clone();
        named.retain(|column| others.len() == 2 || !is_row_number(column));
        let ends = (known_ends(titles).or_else(|| paired_ends(titles, rows)))
            .or(named[..].try_into().ok())
            .ok_or_else(|| (titles.line, format!(
                "the titles `{}` do not say which columns hold the ends; pass --columns FROM,TO or --columns FROM,TO,WEIGHT",
                excerpt(&titles.fields.join(","))
            )))?;
        let could_weigh = |column: &&usize| {
            !ends.contains(column) && rows.iter().any(|row| is_number(row.field(**column)))
        };
        if let Some(&unused) = named
            .iter()
            .find(could_weigh)
            .filter(|_| weight.is_none() && !reading.unweighted)
        {
            warnings.push((
                titles.line,
                format!(
                    "the column `{}` is ignored; if it holds the weights, pass --columns {},{},{}",
                    excerpt(titles.field(unused)),
                    ends[0] + 1,
                    ends[1] + 1,
                    unused + 1
                ),
            ));
        }
        Ok(Self { ends, weight })
    }

    fn given(names: &[String], titles: Option<&Row>) -> Result<Self, Remark> {
        let column = |name: &String| {
            let counted = name
                .trim()
                .parse()
                .ok()
                .and_then(|n: usize| n.checked_sub(1));
            (counted.or_else(|| find(titles?, &plain(name)))).ok_or_else(|| {
                (
                    0,
                    format!("there is no column `{name}`; give its title, or its number from 1"),
                )
            })
        };
        let columns = names.iter().map(column).collect::<Result<Vec<_>, _>>()?;
        match columns[..] {
            [u, v] | [u, v, _] if u != v => Ok(Self {
                ends: [u, v],
                weight: columns.get(2).copied(),
            }),
            _ => Err((
                0,
                "--columns takes the columns of two ends, and perhaps of a weight".into(),
            )),
        }
    }

    /// Two ends and a weight, unless the values speak against that.
    fn by_place(
        rows: &[Row],
        reading: &Reading,
        warnings: &mut Vec<Remark>,
    ) -> Result<Self, Remark> {
        let line = rows.first().map_or(0, |row| row.line);
        let is_time = |row: &Row| {
            row.field(2)
                .parse()
                .is_ok_and(|time: u64| time >= EARLIEST_TIME)
        };
        if rows.len() > 1 && rows.iter().all(is_time) && !reading.unweighted {
            let message =
                "the third column may hold times or weights; pass --unweighted or --columns 1,2,3";
            return Err((line, message.into()));
        }
        let seconds: HashSet<&str> = rows.iter().map(|row| row.field(1)).collect();
        let mut pairs = HashSet::new();
        let is_new_edge = |row: &'_ Row| {
            row.field(1) != row.field(2) && pairs.insert(row.fields.get(1..3).map(<[_]>::to_vec))
        };
        if rows.len() > 3
            && has_rising_first_column(rows)
            && 2 * rows
                .iter()
                .filter(|row| seconds.contains(row.field(2)))
                .count()
                > rows.len()
            && rows.iter().all(is_new_edge)
        {
            let message = "the first column may number the rows; pass --columns 2,3 if so, or else --columns 1,2,3";
            return Err((line, message.into()));
        }
        if let [first, rest @ ..] = rows
            && !reading.no_header
            && [&["0", "1"][..], &["0", "1", "2"]]
                .iter()
                .any(|titles| first.fields == *titles)
            && rest
                .iter()
                .all(|row| row.field(0) != "0" && row.field(1) != "0")
            && rest
                .iter()
                .filter(|row| row.field(0) == "1" || row.field(1) == "1")
                .count()
                > 1
        {
            let message =
                "read as the only edge of vertex 0; if pandas wrote it as titles, pass --header";
            warnings.push((line, message.into()));
        }
        Ok(Self {
            ends: [0, 1],
            weight: Some(2),
        })
    }
}

fn refuse_matrix(titles: Option<&Row>, rows: &[Row]) -> Result<(), Remark> {
    let skipped = usize::from(
        rows.first()
            .is_some_and(|row| row.fields.len() > rows.len()),
    );
    let is_matrix_row = |(at, row): (usize, &Row)| {
        row.fields.len() == rows.len() + skipped && row.field(at + skipped).parse() == Ok(0.0)
    };
    if rows.len() > 2 && rows.iter().enumerate().all(is_matrix_row) {
        let message =
            "this is an adjacency matrix; list one edge on each line, or save it as Matrix Market";
        return Err((titles.unwrap_or(&rows[0]).line, message.into()));
    }
    Ok(())
}

fn plain(title: &str) -> String {
    title.to_lowercase().replace([' ', '_', '-', '.'], "")
}

/// The column whose title is `name`, or `name` with a usual ending.
fn find(titles: &Row, name: &str) -> Option<usize> {
    let is_ending = |rest: &str| {
        ["", "s", "id", "node", "nodeid", "vertex"].contains(&rest) || rest.starts_with(['(', '['])
    };
    (titles.fields.iter()).position(|title| plain(title).strip_prefix(name).is_some_and(is_ending))
}

fn find_weight(titles: &Row) -> Option<usize> {
    WEIGHTS.iter().find_map(|name| find(titles, name))
}

fn find_pair(titles: &Row, pairs: &[(&str, &str)]) -> Option<[usize; 2]> {
    (pairs.iter()).find_map(|(first, second)| Some([find(titles, first)?, find(titles, second)?]))
}

fn known_ends(titles: &Row) -> Option<[usize; 2]> {
    find_pair(titles, &ENDS)
}

/// Titles such as `u` and `v`, or `gene1` and `gene2` where no name below begins with `gene`.
fn paired_ends(titles: &Row, rows: &[Row]) -> Option<[usize; 2]> {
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
fn has_rising_first_column(rows: &[Row]) -> bool {
    let joined = rows
        .windows(2)
        .filter(|pair| pair[0].field(1) == pair[1].field(0));
    2 * joined.count() < rows.len() && rises(rows, 0)
}

fn rises(rows: &[Row], column: usize) -> bool {
    let number = |row: &Row| row.field(column).parse::<u64>().ok();
    (rows.windows(2)).all(|pair| number(&pair[0]).is_some() && number(&pair[0]) < number(&pair[1]))
}
