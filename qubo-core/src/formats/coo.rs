//! dimod's coordinate text: `i j w` lines under an optional `# vartype=`.

use std::io::{self, Write};

use super::fault::{Line, malformed};
use super::instance::{Instance, Style, Terms};
use super::labels;
use super::numbers::{Numbers, note_offset};
use super::rows::{noted, rows_below_titles};
use crate::error::Result;
use crate::qubo::Qubo;

/// The word after `vartype=` in a comment, with its line.
pub(super) fn vartype(text: &str) -> Option<(&str, Line<'_>)> {
    Line::all(text).find_map(|line| {
        let comment = line
            .text
            .trim_start()
            .trim_start_matches('"')
            .strip_prefix('#')?;
        let start = comment.to_ascii_lowercase().find("vartype")? + "vartype".len();
        let value = comment[start..].trim_start().strip_prefix(['=', ':'])?;
        Some((value.trim_matches(|c: char| !c.is_alphanumeric()), line))
    })
}

pub(super) fn parse(text: &str) -> Result<Instance> {
    let vartype = vartype(text);
    let spins = match vartype {
        None => false,
        Some((word, _)) if word.eq_ignore_ascii_case("binary") => false,
        Some((word, _)) if word.eq_ignore_ascii_case("spin") => true,
        Some((_, line)) => return Err(line.error("the vartype must be BINARY or SPIN")),
    };
    let mut numbers = Numbers::default();
    let entries = rows_below_titles(text).map(|row| row.term(&mut numbers));
    let entries = entries.collect::<Result<Vec<_>>>()?;
    numbers.finish()?;
    if entries.is_empty() && vartype.is_none() {
        return Err(malformed("the file has no `i j weight` line"));
    }

    // The numbers are labels, so gaps between them cost nothing.
    let mut ids: Vec<u64> = entries.iter().flat_map(|&(i, j, _)| [i, j]).collect();
    ids.sort_unstable();
    ids.dedup();
    let bit = |id: u64| ids.partition_point(|&other| other < id);
    let mut terms = Terms::new(Style {
        spins,
        ..Style::default()
    });
    terms.add_constant(noted(text, '#', "offset")?.unwrap_or(0.0));
    for (i, j, weight) in entries {
        terms.add(bit(i), bit(j), weight);
    }
    terms.finish(ids.len(), ids.iter().map(u64::to_string).collect())
}

pub(super) fn write(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# vartype=BINARY")?;
    note_offset('#', qubo.offset(), out)?;
    let ids = labels::ids(qubo);
    let mut used = vec![false; ids.len()];
    for (i, j, weight) in qubo.terms() {
        (used[i], used[j]) = (true, true);
        // dimod skips a line whose number has an exponent, which `Display` never writes.
        writeln!(out, "{} {} {weight}", ids[i], ids[j])?;
    }
    let mut unused = ids.iter().zip(used).filter(|&(_, used)| !used);
    unused.try_for_each(|(id, _)| writeln!(out, "{id} {id} 0"))
}
