//! A QUBO as an LP file.

use std::io::{self, Write};

use foldhash::HashSet;

use super::headings::section;
use crate::formats::numbers::Short;
use crate::qubo::Qubo;

/// Leaves room for a suffix within the 255 characters that LP allows.
const NAME_LENGTH: usize = 200;

/// Words beside our own headings that some reader takes for a keyword, or for the start of one.
const RESERVED: [&str; 13] = [
    "", "free", "g.c.", "gencons", "gens", "int", "ints", "lazy", "pwl", "scenario", "subject",
    "such", "user",
];

/// The name of the variable that carries the offset, which is none of `names`.
pub(in crate::formats) fn constant_name(names: &[String]) -> String {
    let mut name = String::from("Constant");
    while names.contains(&name) {
        name.push('_');
    }
    name
}

/// A distinct name for each bit that every LP reader accepts: `side[3]` becomes `side(3)`.
pub(in crate::formats) fn names(qubo: &Qubo) -> Vec<String> {
    let mut taken = HashSet::default();
    let distinct = |bit: usize| {
        let mut name = legal(&qubo.name(bit));
        while !taken.insert(name.clone()) {
            name += &format!("#{bit}");
        }
        name
    };
    (0..qubo.num_bits()).map(distinct).collect()
}

fn legal(name: &str) -> String {
    let spell = |c: char| match c {
        '[' => '(',
        ']' => ')',
        c if c.is_ascii_alphanumeric() || "!#$%&(),.?@{}~".contains(c) => c,
        _ => '_',
    };
    let name: String = name.chars().take(NAME_LENGTH).map(spell).collect();
    let lower = name.to_ascii_lowercase();
    // Readers take these for the start of a number, or for a keyword.
    let numeric = ["e", ".", "inf", "nan"]
        .iter()
        .any(|start| lower.starts_with(start));
    let reserved = section(&name).is_some() || RESERVED.contains(&lower.as_str());
    if name.starts_with(|c: char| c.is_ascii_digit()) {
        format!("x{name}")
    } else if numeric || reserved {
        format!("_{name}")
    } else {
        name
    }
}

pub(in crate::formats) fn write(qubo: &Qubo, out: &mut dyn Write) -> io::Result<()> {
    let names = names(qubo);
    let signed = |weight: f64| {
        format!(
            "{} {}",
            if weight < 0.0 { '-' } else { '+' },
            Short(weight.abs())
        )
    };
    writeln!(out, "Minimize\n obj:")?;
    // Every bit is listed, in order, since readers number variables by their first use.
    let mut linear = qubo.terms().filter(|(i, j, _)| i == j).peekable();
    for (bit, name) in names.iter().enumerate() {
        let weight = linear
            .next_if(|term| term.0 == bit)
            .map_or(0.0, |term| term.2);
        writeln!(out, "  {} {name}", signed(weight))?;
    }
    // Gurobi takes a bare number for a variable, so the offset is the cost of one fixed at 1.
    let constant = (qubo.offset() != 0.0).then(|| constant_name(&names));
    if let Some(name) = &constant {
        writeln!(out, "  {} {name}", signed(qubo.offset()))?;
    }
    let mut couplings = qubo.terms().filter(|(i, j, _)| i != j).peekable();
    if couplings.peek().is_some() {
        writeln!(out, "  + [")?;
        for (i, j, weight) in couplings {
            writeln!(
                out,
                "  {} {} * {}",
                signed(2.0 * weight),
                names[i],
                names[j]
            )?;
        }
        writeln!(out, "  ]/2")?;
    }
    writeln!(out, "Subject To")?;
    if let Some(name) = &constant {
        writeln!(out, "Bounds\n {name} = 1")?;
    }
    writeln!(out, "Binary")?;
    names.iter().try_for_each(|name| writeln!(out, " {name}"))?;
    writeln!(out, "End")
}
