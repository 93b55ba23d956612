//! The formats of `n m`, then `i j w`. Gset's is a graph to cut, MQLib's and Biq Mac's a symmetric
//! matrix, and Qubist's an Ising model.

use std::io::{self, Write};

use foldhash::HashMap;

use super::fault::malformed;
use super::instance::{Instance, Style, Terms};
use super::numbers::{Numbers, Short, note_offset};
use super::rows::{check_count, noted, rows_below_titles};
use crate::error::Result;
use crate::qubo::Qubo;

const MAXIMIZED: Style = Style {
    maximized: true,
    spins: false,
    counts_from_one: true,
};

pub(super) fn parse_graph(text: &str) -> Result<Instance> {
    // An edge is cut where x + y − 2xy is 1, which a loop never is.
    parse(text, MAXIMIZED, |terms, i, j, weight| {
        if i != j {
            terms.add(i, i, weight);
            terms.add(j, j, weight);
            terms.add(i, j, -2.0 * weight);
        }
    })
}

pub(super) fn parse_mqlib(text: &str) -> Result<Instance> {
    // MQLib adds up repeats off the diagonal, and keeps the last on it.
    let mut diagonal = HashMap::default();
    parse(text, MAXIMIZED, |terms, i, j, weight| {
        if let Some(earlier) = (i == j).then(|| diagonal.insert(i, weight)).flatten() {
            terms.add(i, i, -earlier);
        }
        add_symmetric(terms, i, j, weight);
    })
}

pub(super) fn parse_biq_mac(text: &str) -> Result<Instance> {
    let style = Style {
        maximized: false,
        ..MAXIMIZED
    };
    parse(text, style, add_symmetric)
}

pub(super) fn parse_qubist(text: &str) -> Result<Instance> {
    let style = Style {
        spins: true,
        ..Style::default()
    };
    parse(text, style, Terms::add)
}

fn add_symmetric(terms: &mut Terms, i: usize, j: usize, weight: f64) {
    terms.add(i, j, if i == j { weight } else { 2.0 * weight });
}

fn parse(
    text: &str,
    style: Style,
    mut add: impl FnMut(&mut Terms, usize, usize, f64),
) -> Result<Instance> {
    let mut rows = rows_below_titles(text);
    let header = rows
        .next()
        .ok_or_else(|| malformed("the header `vertices edges` is missing"))?;
    let [bits, claimed] = header.fields[..] else {
        return Err(header.line.error("expected the header `vertices edges`"));
    };
    let bits = header.num_bits(bits)?;
    let claimed = header.whole(claimed, "the number of edges")?;

    let first = u64::from(style.counts_from_one);
    let mut terms = Terms::new(style);
    terms.add_constant(noted(text, '#', "offset")?.unwrap_or(0.0));
    let mut numbers = Numbers::default();
    let mut found = 0;
    for row in rows {
        let (i, j, weight) = row.term(&mut numbers)?;
        add(
            &mut terms,
            row.bit(i, first, bits)?,
            row.bit(j, first, bits)?,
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
