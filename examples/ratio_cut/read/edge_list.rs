//! Edge lists: two names and perhaps a weight on each line. Also those of KONECT and Cytoscape.

use std::collections::HashSet;

use super::columns::Columns;
use super::listing::Listing;
use super::rows::{Row, Table, is_comment, words};
use super::titles::take_titles;
use super::{Reading, Remark, check_count, excerpt, expected, is_number, lines};

/// The kinds of interaction that Cytoscape's manual lists.
const INTERACTIONS: [&str; 8] = ["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"];

pub(super) fn read(text: &str, reading: &Reading, listing: &mut Listing) -> Result<String, Remark> {
    let mut table = Table::new(text);
    let titles = take_titles(&mut table, reading, &mut listing.warnings)?;
    let Table {
        mut rows,
        comments,
        separator,
    } = table;
    let width = titles
        .as_ref()
        .map_or(3, |titles| titles.fields.len().max(3));
    // Files that were joined repeat their titles.
    rows.retain(|row| {
        titles
            .as_ref()
            .is_none_or(|titles| titles.fields != row.fields)
    });
    for row in &mut rows {
        let from = titles.as_ref().map_or(2, |titles| titles.fields.len());
        let comment = row
            .fields
            .iter()
            .skip(from)
            .position(|field| is_comment(field));
        row.fields
            .truncate(comment.map_or(usize::MAX, |at| from + at));
    }
    let vertices = match titles.is_some() || reading.no_header || !reading.columns.is_empty() {
        true => None,
        false => announced_vertices(&rows, &mut listing.warnings)?,
    };
    let edges = &rows[usize::from(vertices.is_some())..];
    let mut columns = Columns::choose(titles.as_ref(), edges, reading, &mut listing.warnings)?;
    let is_used = |&column: &usize| edges.iter().any(|row| !row.field(column).is_empty());
    if reading.columns.len() == 3 && columns.weight.filter(is_used).is_none() {
        return Err((
            0,
            format!("the column `{}` holds no weights", reading.columns[2]),
        ));
    }
    columns.weight = columns
        .weight
        .filter(is_used)
        .filter(|_| !reading.unweighted);
    let takes_any_width = titles.is_none() && (reading.unweighted || !reading.columns.is_empty());
    let has_points =
        (columns.weight).is_some_and(|at| edges.iter().any(|row| row.field(at).contains('.')));
    for row in edges {
        if row.fields.len() < 2 || (row.fields.len() > width && !takes_any_width) {
            let what = "two vertex names and perhaps a weight, or --columns to pick them";
            return Err(expected(row.line, what, &row.fields.join(" ")));
        }
        let ends = columns.ends.map(|column| row.field(column));
        if ends.contains(&"") {
            return Err((row.line, "a vertex name is empty".into()));
        }
        let weight =
            (columns.weight.map(|column| row.field(column))).filter(|text| !text.is_empty());
        let weight = weight.map(|text| with_decimal_point(row.line, text, separator, has_points));
        let weight = weight.transpose()?.or_else(|| row.attribute.clone());
        let ends = ends.map(|name| listing.vertex(name));
        listing.edge(row.line, ends, weight.as_deref())?;
    }
    if let Some(count) = vertices.filter(|&count| count > listing.num_vertices()) {
        let lone = count - listing.num_vertices();
        listing.warnings.push((rows[0].line, format!(
            "read as an `n m` header, by which {lone} of the vertices have no edge; if it is an edge, pass --no-header"
        )));
        listing.fill_to(rows[0].line, count)?;
    }
    warn_of_comments_like_edges(&comments, edges, &columns, listing);
    let name = |column: usize| match titles.as_ref().map(|titles| titles.field(column)) {
        Some(title) if !title.is_empty() => format!("`{}`", excerpt(title)),
        _ => format!("column {}", column + 1),
    };
    let header = vertices.map_or("", |_| " under an `n m` header");
    let weight = (columns.weight).map_or(String::new(), |at| format!(", weights in {}", name(at)));
    let [from, to] = columns.ends.map(name);
    Ok(format!(
        "an edge list{header}, with ends in {from} and {to}{weight}"
    ))
}

/// A comma is a decimal mark, unless it may as well separate thousands.
fn with_decimal_point(
    line: usize,
    weight: &str,
    separator: char,
    has_points: bool,
) -> Result<String, Remark> {
    let Some((integer, fraction)) = weight.split_once(',').filter(|_| is_number(weight)) else {
        return Ok(weight.to_owned());
    };
    if has_points || (separator != ';' && fraction.len() == 3 && integer != "0") {
        return Err((
            line,
            format!(
                "the comma in `{}` may be a decimal mark or separate thousands; save the weights with decimal points and no grouping",
                excerpt(weight)
            ),
        ));
    }
    Ok(format!("{integer}.{fraction}"))
}

/// `#rust,go` may be an edge that was commented out, or a name that begins with the mark.
fn warn_of_comments_like_edges(
    comments: &[Row],
    edges: &[Row],
    columns: &Columns,
    listing: &mut Listing,
) {
    let ends = edges
        .iter()
        .flat_map(|row| columns.ends.map(|column| row.field(column)));
    let names: HashSet<&str> = if comments.is_empty() {
        HashSet::new()
    } else {
        ends.collect()
    };
    let is_like_edge = |row: &&Row| {
        row.field(0).chars().nth(1).is_some_and(char::is_alphabetic)
            && edges
                .first()
                .is_some_and(|edge| edge.fields.len() == row.fields.len())
            && (names.contains(row.field(1)) || edges[0].line < row.line)
    };
    let lines: Vec<usize> = comments
        .iter()
        .filter(is_like_edge)
        .map(|row| row.line)
        .collect();
    listing.warn_of(
        &lines,
        "read as a comment; if it is an edge, put its first name in double quotes",
    );
}

/// The number of vertices, if the first row gives the size of the graph that follows.
fn announced_vertices(rows: &[Row], warnings: &mut Vec<Remark>) -> Result<Option<usize>, Remark> {
    let Some((first, rest)) = rows.split_first() else {
        return Ok(None);
    };
    let numbers: Option<Vec<usize>> = first
        .fields
        .iter()
        .map(|field| field.parse().ok())
        .collect();
    let (n, m) = match numbers.as_deref() {
        Some(&[n, m]) => (n, m),
        // Matrix Market without its banner gives rows, columns and entries.
        Some(&[n, columns, m]) if n == columns && m == rest.len() => (n, m),
        _ => return Ok(None),
    };
    let ends = |row: &'_ Row| row.fields.len().min(2);
    let names: HashSet<&String> = rest
        .iter()
        .flat_map(|row| &row.fields[..ends(row)])
        .collect();
    let pairs: HashSet<_> = (rest.iter().map(|row| &row.fields[..ends(row)]))
        .map(|pair| (pair.iter().min(), pair.iter().max()))
        .collect();
    let is_in_range = |name: &&String| name.parse().is_ok_and(|number: usize| number <= n);
    let has_room = n == names.len() || (n > names.len() && names.iter().all(is_in_range));
    if !rest.is_empty() && has_room && (m == rest.len() || m == pairs.len()) {
        return Ok(Some(n));
    }
    let mismatch = format!(
        "as an `n m` header this line announces {n} vertices and {m} edges, but {} and {} follow",
        names.len(),
        rest.len()
    );
    if rest.len() > 1 && rest.iter().all(|row| row.fields.len() == 3) {
        return Err((
            first.line,
            format!("{mismatch}; if it is an edge, give it a weight"),
        ));
    }
    if has_room && m > n && !names.contains(&first.fields[1]) {
        warnings.push((first.line, format!("{mismatch}; it is read as an edge")));
    }
    Ok(None)
}

/// KONECT's `out.*` files: `% sym|asym|bip WEIGHTS`, perhaps `% edges left right`, and rows of two
/// ends, a weight and a time.
pub(super) fn konect(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    let (comments, rows): (Vec<_>, Vec<_>) =
        lines(text).partition(|(_, line)| line.starts_with('%'));
    let comment = |at: usize| (comments.get(at)).map_or(Vec::new(), |(_, line)| words(&line[1..]));
    let says = |word: &str| {
        comment(0)
            .iter()
            .any(|said| said.eq_ignore_ascii_case(word))
    };
    if says("dynamic") {
        return Err((
            1,
            "a dynamic network also removes edges; list those of one moment".into(),
        ));
    }
    if let Some(Ok(count)) = comment(1).first().map(|count| count.parse()) {
        check_count(comments[1].0, count, rows.len(), "edges")?;
    }
    // The two sides of a bipartite network are numbered apart.
    let (sides, kind) = if says("bip") {
        (["L", "R"], ", bipartite with sides L and R")
    } else {
        (["", ""], "")
    };
    let is_weighted = !says("unweighted");
    for (line, text) in rows {
        let [u, v, rest @ ..] = &words(text)[..] else {
            return Err(expected(line, "two vertices", text));
        };
        let ends = [(sides[0], u), (sides[1], v)]
            .map(|(side, name)| listing.vertex(&format!("{side}{name}")));
        listing.edge(
            line,
            ends,
            rest.first().filter(|_| is_weighted).map(String::as_str),
        )?;
    }
    Ok(format!("KONECT{kind}"))
}

pub(super) fn is_sif(text: &str) -> bool {
    let interaction = |line: &str| {
        line.split_whitespace()
            .nth(1)
            .map(|word| INTERACTIONS.contains(&word))
    };
    let mut rows = lines(text)
        .filter_map(|(_, line)| interaction(line))
        .peekable();
    rows.peek().is_some() && rows.all(|is_known| is_known)
}

/// Cytoscape's simple interaction format: a vertex, a kind of interaction, and its partners.
pub(super) fn sif(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    let has_tabs = lines(text).any(|(_, line)| line.contains('\t'));
    for (line, text) in lines(text).filter(|(_, line)| !line.starts_with("# ")) {
        let fields = text.split(|c: char| {
            if has_tabs {
                c == '\t'
            } else {
                c.is_whitespace()
            }
        });
        let fields: Vec<&str> = fields
            .map(str::trim)
            .filter(|field| !field.is_empty())
            .collect();
        if fields.len() == 2 {
            return Err(expected(
                line,
                "a vertex, an interaction and its partners",
                text,
            ));
        }
        let source = listing.vertex(fields[0]);
        for partner in fields.iter().skip(2) {
            let partner = listing.vertex(partner);
            listing.edge(line, [source, partner], None)?;
        }
    }
    Ok("Cytoscape SIF".into())
}
