//! Edge lists: two names and perhaps a weight on each line.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use crate::graph::Graph;
use crate::rows::{Row, rows, select_by_titles};
use crate::text::read_text;

/// The most vertices that a header may announce.
const MOST_VERTICES: usize = 1 << 24;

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
    let mut rows = rows(text);
    let (mut warnings, mut announced) = (Vec::new(), None);
    if !reading.no_header {
        select_by_titles(&mut rows);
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
    warnings.extend(look_alikes(&graph.names));
    if graph.names.len() < 2 {
        return Err((
            0,
            "a split needs two vertices or more; list one edge on each line".into(),
        ));
    }
    Ok((graph, warnings))
}

fn excerpt(text: &str) -> String {
    text.chars().take(60).collect()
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
    if row.fields.iter().take(2).any(String::is_empty) {
        return Err("a vertex name is empty".into());
    }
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

/// A warning about the first two names that differ only in case or in closing punctuation.
fn look_alikes(names: &[String]) -> Option<Remark> {
    let mut seen = HashMap::new();
    names.iter().find_map(|name| {
        let other = seen.insert(name.trim_end_matches(['.', ',', ';']).to_lowercase(), name)?;
        Some((0, format!("`{other}` and `{name}` count as two vertices")))
    })
}
