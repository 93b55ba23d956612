//! The vertices and edges that a reader meets, checked and gathered into a graph.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use unicode_normalization::UnicodeNormalization;

use super::{Parsed, Remark, excerpt, expected, is_number};
use crate::graph::Graph;

/// The most vertices that a header may announce.
const MOST_VERTICES: usize = 1 << 24;

#[derive(Default)]
pub(super) struct Listing {
    pub(super) warnings: Vec<Remark>,
    ignores_weights: bool,
    graph: Graph,
    /// By [`key`].
    vertices: HashMap<String, usize>,
    pairs: HashSet<(usize, usize)>,
    /// The lines of repeated edges, of loops, and of edges without a weight.
    repeats: Vec<usize>,
    loops: Vec<usize>,
    bare: Vec<usize>,
}

impl Listing {
    pub(super) fn new(ignores_weights: bool) -> Self {
        Self {
            ignores_weights,
            ..Self::default()
        }
    }

    pub(super) fn num_vertices(&self) -> usize {
        self.graph.names.len()
    }

    /// The vertex with this name, which is added if it is new.
    pub(super) fn vertex(&mut self, name: &str) -> usize {
        *self.vertices.entry(key(name)).or_insert_with(|| {
            self.graph.names.push(name.to_owned());
            self.graph.names.len() - 1
        })
    }

    /// Adds a vertex that edges refer to by `id`.
    pub(super) fn declare(
        &mut self,
        line: usize,
        id: &str,
        label: Option<&str>,
    ) -> Result<(), Remark> {
        let vertex = self.num_vertices();
        if self.vertices.insert(id.to_owned(), vertex).is_some() {
            return Err((line, format!("the node `{}` stands twice", excerpt(id))));
        }
        self.graph.names.push(label.unwrap_or(id).to_owned());
        Ok(())
    }

    pub(super) fn declared(&self, line: usize, id: Option<&str>) -> Result<usize, Remark> {
        let id = id.ok_or((line, "the edge lacks its source or its target".into()))?;
        (self.vertices.get(id).copied()).ok_or_else(|| expected(line, "the id of a node", id))
    }

    /// Adds the vertices `prefix`1 to `prefix``count`, for [`numbered`].
    pub(super) fn add_numbered(
        &mut self,
        line: usize,
        prefix: &str,
        count: usize,
    ) -> Result<Range<usize>, Remark> {
        check_size(line, count)?;
        let first = self.num_vertices();
        (self.graph.names).extend((1..=count).map(|number| format!("{prefix}{number}")));
        Ok(first..first + count)
    }

    pub(super) fn rename(&mut self, vertex: usize, name: &str) {
        self.graph.names[vertex] = name.to_owned();
    }

    /// Fills the graph up to `count` vertices, with the numbers that it has not used.
    pub(super) fn fill_to(&mut self, line: usize, count: usize) -> Result<(), Remark> {
        check_size(line, count)?;
        let mut number = usize::from(!self.vertices.contains_key("0"));
        while self.num_vertices() < count {
            self.vertex(&number.to_string());
            number += 1;
        }
        Ok(())
    }

    pub(super) fn edge(
        &mut self,
        line: usize,
        [u, v]: [usize; 2],
        weight: Option<&str>,
    ) -> Result<(), Remark> {
        let weight = weight.filter(|_| !self.ignores_weights);
        let weight = weight.map(|text| match text.trim().parse::<f64>() {
            Ok(weight) if weight.is_finite() && weight >= 0.0 => Ok(weight),
            // The diagonal of a matrix may have any sign.
            Ok(weight) if u == v => Ok(weight),
            _ => Err((line, format!(
                "the weight `{}` is not a number of 0 or more, such as 2.5; --unweighted ignores the weights",
                excerpt(text)
            ))),
        });
        let weight = weight.transpose()?;
        if u == v {
            self.loops.push(line);
        } else if !self.pairs.insert((u.min(v), u.max(v))) {
            self.repeats.push(line);
        } else {
            self.bare.extend(weight.is_none().then_some(line));
            self.graph.edges.push((u, v, weight.unwrap_or(1.0)));
        }
        Ok(())
    }

    /// Warns once of all the `lines`, if there are any.
    pub(super) fn warn_of(&mut self, lines: &[usize], what: &str) {
        let warning = |&line| (line, format!("{what} ({} in all)", lines.len()));
        self.warnings.extend(lines.first().map(warning));
    }

    pub(super) fn finish(mut self, format: &str) -> Result<Parsed, Remark> {
        let (vertices, edges) = (self.num_vertices(), self.graph.edges.len());
        if vertices < 2 {
            let message = "a split needs two vertices or more; list one edge on each line";
            return Err((0, message.into()));
        }
        let is_weighted = self.bare.len() < edges;
        let [repeats, loops, bare] =
            [&mut self.repeats, &mut self.loops, &mut self.bare].map(std::mem::take);
        self.warn_of(
            &repeats,
            "a repeated or reversed edge counts once, as first given",
        );
        self.warn_of(&loops, "an edge from a vertex to itself is ignored");
        if is_weighted {
            self.warn_of(&bare, "an edge without a weight counts 1");
        }
        self.warnings.extend(look_alikes(&self.graph.names));
        self.warnings.extend(odd_one_out(&self.graph.names));
        let kind = if is_weighted {
            "weighted"
        } else {
            "unweighted"
        };
        Ok(Parsed {
            assumed: format!("read as {format}: {vertices} vertices, {edges} {kind} edges"),
            graph: self.graph,
            warnings: self.warnings,
        })
    }
}

/// The vertex that `field` counts to, from 1, among `vertices`.
pub(super) fn numbered(line: usize, field: &str, vertices: &Range<usize>) -> Result<usize, Remark> {
    let place = field.parse().ok().and_then(|n: usize| n.checked_sub(1));
    (place.and_then(|place| vertices.clone().nth(place))).ok_or_else(|| {
        expected(
            line,
            &format!("a vertex from 1 to {}", vertices.len()),
            field,
        )
    })
}

fn check_size(line: usize, count: usize) -> Result<(), Remark> {
    if count > MOST_VERTICES {
        let message = format!("{count} vertices are too many; the limit is {MOST_VERTICES}");
        return Err((line, message));
    }
    Ok(())
}

/// One spelling for a name: in composed Unicode, and an integer without the `.0` or the
/// exponent that it gets in a column of floats.
fn key(name: &str) -> String {
    let is_float = name.ends_with(".0") || name.contains("e+") || name.contains("E+");
    match name.parse::<f64>() {
        Ok(number) if is_float && number.fract() == 0.0 && number.abs() < 1e15 => {
            number.to_string()
        }
        _ => name
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
            .nfc()
            .collect(),
    }
}

/// A warning about the first two names that differ only in case, width, leading zeros or the
/// punctuation around them.
fn look_alikes(names: &[String]) -> Option<Remark> {
    let mut seen = HashMap::new();
    names.iter().find_map(|name| {
        let core = name
            .trim_matches(['.', ',', ';', '*', '\''])
            .trim_start_matches('0');
        let core: String = core.nfkc().collect();
        let other = seen.insert(core.to_lowercase(), name)?;
        Some((0, format!("`{other}` and `{name}` count as two vertices")))
    })
}

/// A warning about a lone word among numbers, such as `NA`.
fn odd_one_out(names: &[String]) -> Option<Remark> {
    let mut words = names.iter().filter(|name| !is_number(name));
    let word = words
        .next()
        .filter(|_| names.len() > 3 && words.next().is_none())?;
    Some((
        0,
        format!(
            "`{}` counts as a vertex, although all others are numbers",
            excerpt(word)
        ),
    ))
}
