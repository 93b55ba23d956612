//! qbsolv's `.qubo`: `p qubo 0 n diagonals couplers`, then `i j w` from 0.

use std::io::{self, Write};

use foldhash::HashSet;

use super::fault::malformed;
use super::instance::{Instance, Style, Terms};
use super::numbers::{Numbers, Short, looks_numeric, note_offset};
use super::rows::{TextRow, check_count, noted, rows};
use crate::error::Result;
use crate::qubo::Qubo;

const HEADER: &str = "p qubo 0 variables diagonals couplers";

pub(super) fn is_header(row: &TextRow) -> bool {
    let mut words = row.fields.iter().flat_map(|field| field.split_whitespace());
    let mut next_is = |word| words.next().is_some_and(|w| w.eq_ignore_ascii_case(word));
    next_is("p") && next_is("qubo")
}

pub(super) fn parse(text: &str) -> Result<Instance> {
    let mut rows = rows(text).filter(|row| !row.fields[0].starts_with(['c', 'C']));
    let header = rows.find(|row| is_header(row) || looks_numeric(row.fields[0]));
    let header = header.ok_or_else(|| malformed(format!("the header `{HEADER}` is missing")))?;
    let words: Vec<_> = header
        .fields
        .iter()
        .flat_map(|field| field.split_whitespace())
        .collect();
    let (true, &[_, _, _, bits, diagonals, couplers]) = (is_header(&header), &words[..]) else {
        return Err(header.line.error(format!("expected the header `{HEADER}`")));
    };
    let bits = header.num_bits(bits)?;
    let diagonals = header.whole(diagonals, "the number of diagonal terms")?;
    let couplers = header.whole(couplers, "the number of couplers")?;

    // bqpjson's exports keep these in comments, and the scale covers the offset.
    let scale = noted(text, 'c', "scale")?.unwrap_or(1.0);
    let mut terms = Terms::new(Style::default());
    terms.add_constant(scale * noted(text, 'c', "offset")?.unwrap_or(0.0));

    let mut numbers = Numbers::default();
    let mut seen = HashSet::default();
    let mut found_diagonals = 0;
    for row in rows {
        let (i, j, weight) = row.term(&mut numbers)?;
        terms.add(row.bit(i, 0, bits)?, row.bit(j, 0, bits)?, scale * weight);
        // Tools disagree on whether a repeat adds to the first or replaces it.
        if !seen.insert((i as u32, j as u32)) {
            return Err(row.line.error(format!(
                "the term {i} {j} stands twice; merge the two lines"
            )));
        }
        found_diagonals += u64::from(i == j);
    }
    numbers.finish()?;
    check_count(header.line, "diagonal terms", diagonals, found_diagonals)?;
    check_count(
        header.line,
        "couplers",
        couplers,
        seen.len() as u64 - found_diagonals,
    )?;
    terms.finish(bits as usize, Vec::new())
}

pub(super) fn write(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    let diagonals = || qubo.terms().filter(|(i, j, _)| i == j);
    let couplers = || qubo.terms().filter(|(i, j, _)| i != j);
    note_offset('c', qubo.offset(), out)?;
    let bits = qubo.num_bits();
    writeln!(
        out,
        "p qubo 0 {bits} {} {}",
        diagonals().count(),
        couplers().count()
    )?;
    (diagonals().chain(couplers())).try_for_each(|(i, j, w)| writeln!(out, "{i} {j} {}", Short(w)))
}
