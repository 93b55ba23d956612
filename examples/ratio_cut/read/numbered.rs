//! The formats that announce their size and count vertices from 1: DIMACS, METIS and Matrix Market.

use std::collections::HashMap;

use super::listing::{Listing, numbered};
use super::{Remark, check_count, expected, lines, trim};

fn counts(text: &str) -> Vec<usize> {
    let counts: Result<_, _> = text.split_whitespace().map(str::parse).collect();
    counts.unwrap_or_default()
}

/// `p edge n m`, and then `e u v` or `a u v weight` for each edge.
pub(super) fn dimacs(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    let mut rows = lines(text).filter(|(_, line)| !line.starts_with(['c', 'C', '#', '%']));
    let (first, problem) = rows.next().unwrap_or_default();
    let sizes: Vec<&str> = problem.split_whitespace().skip(2).collect();
    let [n, m] = counts(&sizes.join(" "))[..] else {
        return Err(expected(first, "`p edge VERTICES EDGES`", problem));
    };
    let vertices = listing.add_numbered(first, "", n)?;
    let mut edges = 0;
    // `n` lines weigh or mark vertices.
    for (line, text) in rows.filter(|(_, line)| !line.starts_with(['n', 'N'])) {
        let fields: Vec<&str> = text
            .trim_start_matches(['e', 'a', 'E', 'A'])
            .split_whitespace()
            .collect();
        let ([u, v] | [u, v, _]) = fields[..] else {
            return Err(expected(line, "`e FROM TO` and perhaps a weight", text));
        };
        let ends = [numbered(line, u, &vertices)?, numbered(line, v, &vertices)?];
        listing.edge(line, ends, fields.get(2).copied())?;
        edges += 1;
    }
    // Some files list each edge in both directions.
    check_count(
        first,
        m,
        if edges / 2 == m && edges % 2 == 0 {
            m
        } else {
            edges
        },
        "edges",
    )?;
    Ok("DIMACS".into())
}

/// `n m [flags [constraints]]`, and then the neighbours of each vertex on a line of its own.
pub(super) fn metis(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    let rows = (1..).zip(text.lines().map(trim));
    let mut rows = rows
        .filter(|(_, line)| !line.starts_with(['%', '#']))
        .skip_while(|(_, line)| line.is_empty());
    let (first, header) = rows.next().unwrap_or_default();
    let (n, m, flags, constraints) = match counts(header)[..] {
        [n, m] => (n, m, 0, 1),
        [n, m, flags] => (n, m, flags, 1),
        [n, m, flags, constraints] => (n, m, flags, constraints),
        _ => return Err(expected(first, "`VERTICES EDGES [FLAGS]`", header)),
    };
    // The digits say whether there are vertex sizes, vertex weights and edge weights.
    let [sizes, weights, edge_weights] = [flags / 100, flags / 10 % 10, flags % 10];
    if sizes.max(weights).max(edge_weights) > 1 {
        return Err(expected(
            first,
            "flags of up to three binary digits",
            header,
        ));
    }
    // An empty line is a vertex without neighbours, unless the file is complete without such lines.
    let mut rows: Vec<(usize, &str)> = rows.collect();
    if rows.iter().filter(|(_, line)| !line.is_empty()).count() >= n {
        rows.retain(|(_, line)| !line.is_empty());
    }
    while rows.len() > n && rows.pop_if(|(_, line)| line.is_empty()).is_some() {}
    check_count(first, n, rows.len(), "rows of neighbours")?;
    let vertices = listing.add_numbered(first, "", n)?;
    let (mut unmatched, mut edges) = (HashMap::new(), 0);
    for (u, (line, text)) in rows.into_iter().enumerate() {
        let fields: Vec<&str> = text
            .split_whitespace()
            .skip((weights * constraints).saturating_add(sizes))
            .collect();
        if !fields.len().is_multiple_of(1 + edge_weights) {
            return Err(expected(line, "a weight after each neighbour", text));
        }
        for entry in fields.chunks(1 + edge_weights) {
            let (v, weight) = (numbered(line, entry[0], &vertices)?, entry.get(1).copied());
            if unmatched.remove(&(v, u, weight)).is_none() || u == v {
                unmatched.insert((u, v, weight), line);
                listing.edge(line, [u, v], weight)?;
                edges += 1;
            }
        }
    }
    if let Some((line, u, v)) = unmatched
        .iter()
        .map(|(&(u, v, _), &line)| (line, u + 1, v + 1))
        .min()
    {
        return Err((
            line,
            format!("vertex {u} lists {v}, but {v} does not list {u} likewise"),
        ));
    }
    check_count(first, m, edges, "edges")?;
    if weights + sizes > 0 {
        listing
            .warnings
            .push((first, "the weights of vertices are ignored".into()));
    }
    Ok("METIS".into())
}

/// A sparse matrix. One that is not square joins its rows to its columns.
pub(super) fn matrix_market(text: &str, listing: &mut Listing) -> Result<String, Remark> {
    let (first, banner) = lines(text).next().unwrap_or_default();
    let says = |word: &str| {
        banner
            .split_whitespace()
            .any(|said| said.eq_ignore_ascii_case(word))
    };
    if says("array") || says("complex") || says("skew-symmetric") {
        return Err(expected(
            first,
            "a `coordinate` matrix of real weights or a pattern",
            banner,
        ));
    }
    let mut rows = lines(text).filter(|(_, line)| !line.starts_with(['%', '#']));
    let (first, sizes) = rows.next().unwrap_or_default();
    let [height, width, entries] = counts(sizes)[..] else {
        return Err(expected(first, "`ROWS COLUMNS ENTRIES`", sizes));
    };
    check_count(first, entries, rows.clone().count(), "entries")?;
    let (sides, kind) = if height == width {
        let vertices = listing.add_numbered(first, "", height)?;
        ([vertices.clone(), vertices], "")
    } else {
        let sides = [
            listing.add_numbered(first, "L", height)?,
            listing.add_numbered(first, "R", width)?,
        ];
        (sides, ", bipartite with rows L and columns R")
    };
    for (line, text) in rows {
        let fields: Vec<&str> = text.split_whitespace().collect();
        let ([u, v] | [u, v, _]) = fields[..] else {
            return Err(expected(line, "a row, a column and perhaps a value", text));
        };
        let ends = [numbered(line, u, &sides[0])?, numbered(line, v, &sides[1])?];
        listing.edge(line, ends, fields.get(2).copied())?;
    }
    Ok(format!("Matrix Market{kind}"))
}
