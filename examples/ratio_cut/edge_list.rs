//! Edge lists: two names and perhaps a weight on each line.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::graph::Graph;
use crate::text::read_text;

/// The most vertices that a header may announce.
const MOST_VERTICES: usize = 1 << 24;

/// How the titles of the first two columns begin.
const TITLES: [(&str, &str); 8] = [
    ("source", "target"),
    ("source", "dest"),
    ("src", "dst"),
    ("from", "to"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
];

#[derive(clap::Args, Default)]
pub(crate) struct Reading {
    /// Ignore the weight column
    #[arg(long)]
    pub(crate) unweighted: bool,
    /// Read the first line as an edge, even if it could be an `n m` header or column titles
    #[arg(long)]
    pub(crate) no_header: bool,
}

/// A line's number, or 0 for the whole file, and what there is to say about it.
pub(crate) type Remark = (usize, String);

struct Row {
    line: usize,
    fields: Vec<String>,
}

/// Reads the file, and prints any warnings.
pub(crate) fn read(path: &Path, reading: &Reading) -> Result<Graph, String> {
    let place = |(line, message): Remark| match line {
        0 => format!("{}: {message}", path.display()),
        _ => format!("{}:{line}: {message}", path.display()),
    };
    let (graph, warnings) = parse(&read_text(path)?, reading).map_err(place)?;
    for warning in warnings {
        eprintln!("warning: {}", place(warning));
    }
    Ok(graph)
}

pub(crate) fn parse(text: &str, reading: &Reading) -> Result<(Graph, Vec<Remark>), Remark> {
    let mut rows = rows(text)?;
    let (mut warnings, mut announced) = (Vec::new(), None);
    if !reading.no_header {
        if let Some(titles) = rows.iter().take(3).position(is_titles) {
            let is_caption = |row: &Row| row.fields.len() != rows[titles].fields.len();
            if rows[..titles].iter().all(is_caption) {
                rows.drain(..=titles);
            }
        }
        announced = header(&rows, &mut warnings)?;
    }
    let edges = &rows[usize::from(announced.is_some())..];
    let mut graph = collect(edges, reading, &mut warnings)?;
    if let Some(count) = announced.filter(|&count| count > graph.names.len()) {
        let lone = count - graph.names.len();
        let message = format!(
            "read as an `n m` header, by which {lone} of the vertices have no edge; if it is an edge, pass --no-header"
        );
        warnings.push((rows[0].line, message));
        add_lone_vertices(&mut graph, count);
    }
    if graph.names.len() < 2 {
        return Err((
            0,
            "a split needs two vertices or more; list one edge on each line".into(),
        ));
    }
    Ok((graph, warnings))
}

/// The lines that hold anything but a comment, cut into fields.
fn rows(text: &str) -> Result<Vec<Row>, Remark> {
    let is_comment = |line: &str| {
        ["#", "%", "//", "sep="]
            .iter()
            .any(|mark| line.starts_with(mark))
    };
    let lines: Vec<(usize, &str)> = ((1..).zip(text.lines()))
        .map(|(number, line)| (number, line.trim().trim_start_matches('\u{feff}')))
        .map(|(number, line)| (number, line.split(" # ").next().unwrap_or(line)))
        .filter(|(_, line)| !line.is_empty() && !is_comment(line))
        .collect();
    let is_usual = |&mark: &u8| {
        2 * lines
            .iter()
            .filter(|(_, line)| line.contains(char::from(mark)))
            .count()
            > lines.len()
    };
    let separator = b"\t;,|".iter().copied().find(is_usual);
    let mut rows = Vec::new();
    for &(line, text) in &lines {
        let mut fields = match separator.filter(|&mark| text.contains(char::from(mark))) {
            Some(mark) => split(text, mark),
            None => split(&text.replace('\t', " "), b' '),
        };
        if separator == Some(b'\t') || separator.is_none_or(|mark| !text.contains(char::from(mark)))
        {
            fields.retain(|field| !field.is_empty());
        }
        let comment = fields.iter().skip(2).position(|field| is_comment(field));
        fields.truncate(comment.map_or(usize::MAX, |at| at + 2));
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        if fields.iter().any(String::is_empty) {
            return Err((line, format!("`{}` has an empty field", excerpt(text))));
        }
        rows.extend((!fields.is_empty()).then_some(Row { line, fields }));
    }
    Ok(rows)
}

/// Cuts a line at each separator outside double quotes, within which `""` stands for one.
fn split(line: &str, separator: u8) -> Vec<String> {
    let mut is_quoted = false;
    let is_cut = |letter: char| {
        is_quoted ^= letter == '"';
        letter == char::from(separator) && !is_quoted
    };
    let unquote = |field: &str| match field
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(inner) => inner.trim().replace("\"\"", "\""),
        None => field.to_owned(),
    };
    line.split(is_cut).map(str::trim).map(unquote).collect()
}

fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
}

fn is_titles(row: &Row) -> bool {
    let plain = |field: &String| field.to_lowercase().replace([' ', '_', '-'], "");
    let fields: Vec<String> = row.fields.iter().map(plain).collect();
    let fits = |field: &str, title: &str| {
        (field.strip_prefix(title))
            .is_some_and(|rest| ["", "id", "node", "nodeid", "vertex", "ination"].contains(&rest))
    };
    match &fields[..] {
        [_, _, third] if third == "weight" => true,
        [first, second, ..] => TITLES
            .iter()
            .any(|title| fits(first, title.0) && fits(second, title.1)),
        _ => false,
    }
}

/// The number of vertices, if the first row gives the size of the graph that follows.
fn header(rows: &[Row], warnings: &mut Vec<Remark>) -> Result<Option<usize>, Remark> {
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
        // Matrix Market gives rows, columns and entries.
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
        if n > MOST_VERTICES {
            return Err((
                first.line,
                format!("{n} vertices are too many; the limit is {MOST_VERTICES}"),
            ));
        }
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

fn collect(rows: &[Row], reading: &Reading, warnings: &mut Vec<Remark>) -> Result<Graph, Remark> {
    let mut graph = Graph::default();
    let (mut numbers, mut seen) = (HashMap::new(), HashSet::new());
    let (mut repeats, mut loops, mut bare) = (Vec::new(), Vec::new(), Vec::new());
    for row in rows {
        let weight = weight(row, reading).map_err(|message| (row.line, message))?;
        let [u, v] = [&row.fields[0], &row.fields[1]].map(|name| {
            *numbers.entry(name).or_insert_with(|| {
                graph.names.push(name.clone());
                graph.names.len() - 1
            })
        });
        if u == v {
            loops.push(row.line);
        } else if !seen.insert((u.min(v), u.max(v))) {
            repeats.push(row.line);
        } else {
            bare.extend(weight.is_none().then_some(row.line));
            graph.edges.push((u, v, weight.unwrap_or(1.0)));
        }
    }
    if bare.len() == graph.edges.len() {
        bare.clear();
    }
    for (lines, what) in [
        (
            repeats,
            "a repeated or reversed edge counts once, as first given",
        ),
        (loops, "an edge from a vertex to itself is ignored"),
        (bare, "an edge without a weight counts 1"),
    ] {
        let total = lines.len();
        warnings.extend(
            lines
                .first()
                .map(|&line| (line, format!("{what} ({total} in all)"))),
        );
    }
    Ok(graph)
}

/// Checks the row's shape, and gives its weight if it has one that counts.
fn weight(row: &Row, reading: &Reading) -> Result<Option<f64>, String> {
    let field = match &row.fields[..] {
        [_, _] => return Ok(None),
        [_, _, ..] if reading.unweighted => return Ok(None),
        [_, _, field] => field,
        fields => {
            let found = excerpt(&fields.join(" "));
            return Err(format!(
                "expected two vertex names and perhaps a weight, found `{found}`"
            ));
        }
    };
    match field.parse::<f64>() {
        Ok(weight) if weight.is_finite() && weight >= 0.0 => Ok(Some(weight)),
        _ => Err(format!(
            "the weight `{}` is not a number of 0 or more, such as 2.5; --unweighted ignores the column",
            excerpt(field)
        )),
    }
}

/// Fills the graph up to `count` vertices, with the numbers that it has not used.
fn add_lone_vertices(graph: &mut Graph, count: usize) {
    let used: HashSet<String> = graph.names.iter().cloned().collect();
    let numbers = (usize::from(!used.contains("0"))..).map(|number| number.to_string());
    graph.names.extend(
        numbers
            .filter(|name| !used.contains(name))
            .take(count - used.len()),
    );
}
