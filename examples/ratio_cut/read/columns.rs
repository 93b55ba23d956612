//! Which columns of an edge list hold the ends and the weight.

use std::collections::HashSet;

use super::rows::Row;
use super::titles::{
    find, find_weight, has_rising_first_column, known_ends, paired_ends, plain, rises,
};
use super::{Reading, Remark, excerpt, is_number};

const ROW_NUMBERS: [&str; 6] = ["", "id", "edgeid", "index", "row", "unnamed:0"];

/// Integers from here on are more likely Unix times (this one is in 1973) than weights.
const EARLIEST_TIME: u64 = 100_000_000;

/// Counted from 0.
pub(super) struct Columns {
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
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
