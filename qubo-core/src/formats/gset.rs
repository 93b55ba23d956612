//! Gset and MQLib: `n m`, then `i j w` from 1. Both are maximised, one as a graph to cut and the
//! other as a symmetric matrix.

use std::io::{self, Write};

use super::fault::malformed;
use super::instance::{Instance, Style, Terms};
use super::numbers::{Numbers, Short, note_offset};
use super::rows::{check_count, noted, rows_below_titles};
use crate::error::Result;
use crate::qubo::Qubo;

pub(super) fn parse_graph(text: &str) -> Result<Instance> {
    // An edge is cut where x + y − 2xy is 1, which a loop never is.
    parse(text, |terms, i, j, weight| {
        if i != j {
            terms.add(i, i, weight);
            terms.add(j, j, weight);
            terms.add(i, j, -2.0 * weight);
        }
    })
}

pub(super) fn parse_matrix(text: &str) -> Result<Instance> {
    parse(text, |terms, i, j, weight| {
        terms.add(i, j, if i == j { weight } else { 2.0 * weight });
    })
}

fn parse(text: &str, add: impl Fn(&mut Terms, usize, usize, f64)) -> Result<Instance> {
    let mut rows = rows_below_titles(text);
    let header = rows
        .next()
        .ok_or_else(|| malformed("the header `vertices edges` is missing"))?;
    let [bits, claimed] = header.fields[..] else {
        return Err(header.line.error("expected the header `vertices edges`"));
    };
    let bits = header.num_bits(bits)?;
    let claimed = header.whole(claimed, "the number of edges")?;

    let mut terms = Terms::new(Style {
        maximized: true,
        counts_from_one: true,
        ..Style::default()
    });
    terms.add_constant(noted(text, '#', "offset")?.unwrap_or(0.0));
    let mut numbers = Numbers::default();
    let mut found = 0;
    for row in rows {
        let (i, j, weight) = row.term(&mut numbers)?;
        add(
            &mut terms,
            row.bit(i, 1, bits)?,
            row.bit(j, 1, bits)?,
            weight,
        );
        found += 1;
    }
    numbers.finish()?;
    check_count(header.line, "edges", claimed, found)?;
    terms.finish(bits as usize, Vec::new())
}

/// Writes the graph whose cut is the negated energy. Linear terms that the couplings do not
/// explain become edges to one more vertex, whose side stands for 0.
pub(super) fn write_graph(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    let bits = qubo.num_bits();
    let mut to_extra = vec![0.0; bits];
    for (i, j, weight) in qubo.terms() {
        to_extra[i] -= weight / 2.0;
        to_extra[j] -= weight / 2.0;
    }
    let extra = || {
        (to_extra.iter().enumerate())
            .filter(|(_, w)| **w != 0.0)
            .map(|(i, &w)| (i, bits, w))
    };
    let edges = || {
        let couplings = qubo.terms().filter(|(i, j, _)| i != j);
        couplings.map(|(i, j, w)| (i, j, w / 2.0)).chain(extra())
    };
    let vertices = bits + usize::from(extra().next().is_some());
    write(qubo, vertices, edges, out)
}

pub(super) fn write_matrix(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    let entries = || (qubo.terms()).map(|(i, j, w)| (i, j, if i == j { -w } else { -w / 2.0 }));
    write(qubo, qubo.num_bits(), entries, out)
}

fn write<I: Iterator<Item = (usize, usize, f64)>>(
    qubo: &Qubo,
    size: usize,
    entries: impl Fn() -> I,
    out: &mut dyn Write,
) -> io::Result<()> {
    note_offset('#', -qubo.offset(), out)?;
    writeln!(out, "{size} {}", entries().count())?;
    entries().try_for_each(|(i, j, w)| writeln!(out, "{} {} {}", i + 1, j + 1, Short(w)))
}
