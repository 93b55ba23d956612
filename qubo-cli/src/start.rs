//! The file of `--start`.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use qubo_core::Assignment;
use qubo_core::formats::reader::{Line, excerpt, in_file, malformed};
use qubo_core::formats::{Instance, read_text};
use serde_json::Value;

use crate::read::Problem;
use crate::{Result, invalid};

/// Reads the values, of which at least one must be for a variable of `problem`.
pub(crate) fn read(path: &Path, problem: &Problem) -> Result<Assignment> {
    let text = read_text(path)?;
    let values = match text.trim_start().starts_with('{') {
        true => from_json(&text),
        false => from_lines(&text),
    };
    (values.and_then(|values| check_names(values, problem))).map_err(in_file(path))
}

fn from_json(text: &str) -> Result<Assignment> {
    let json: Value = serde_json::from_str(text)
        .map_err(|error| malformed(format!("unexpected JSON: {error}")))?;
    let values = json["assignment"].as_object().or(json.as_object());
    let number = |(name, value): (&String, &Value)| match value
        .as_f64()
        .or(value.as_bool().map(f64::from))
    {
        Some(value) => Ok((name.clone(), value)),
        None => Err(malformed(format!(
            "the value of `{}` is not a number",
            excerpt(name)
        ))),
    };
    values.into_iter().flatten().map(number).collect()
}

fn from_lines(text: &str) -> Result<Assignment> {
    let is_separator = |c: char| c.is_whitespace() || "=,;".contains(c);
    let pair = |line: Line| {
        let text = line.text.trim();
        let (name, value) = text.rsplit_once(is_separator)?;
        let value = value.parse().ok().filter(|value: &f64| value.is_finite())?;
        Some((
            name.trim_end_matches(is_separator)
                .trim_matches('"')
                .to_owned(),
            value,
        ))
    };
    Line::all(text)
        .filter(|line| !line.text.trim().is_empty() && !line.text.starts_with('#'))
        .map(|line| pair(line).ok_or_else(|| line.error("expected a name and a finite number")))
        .collect()
}

fn check_names(values: Assignment, problem: &Problem) -> Result<Assignment> {
    let names: HashSet<String> = match problem {
        Problem::Model(program) => program.names().iter().cloned().collect(),
        Problem::Table(table) => labels(table).collect(),
    };
    let unknown: Vec<_> = values
        .iter()
        .filter(|pair| !names.contains(pair.0))
        .collect();
    if unknown.len() == values.len() {
        return Err(malformed(
            "the start names no variable of the problem; write names as --json does",
        ));
    }
    if let Some(first) = unknown.first() {
        let (first, count) = (excerpt(first.0), unknown.len());
        eprintln!(
            "note: the start's `{first}` is no variable, and is passed over ({count} in all)"
        );
    }
    Ok(values)
}

fn labels(table: &Instance) -> impl Iterator<Item = String> {
    let pairs = table.assignment(&vec![false; table.qubo().num_bits()]);
    pairs.into_iter().map(|(label, _)| label)
}

/// The values as bits of `table`. A bit without one is off.
pub(crate) fn bits(start: &Assignment, table: &Instance) -> Result<Vec<bool>> {
    let values: HashMap<_, _> = start.iter().collect();
    let off = if table.has_spins() { -1.0 } else { 0.0 };
    let bit = |label: String| match values.get(label.as_str()).copied().unwrap_or(off) {
        value if value == 1.0 || value == off => Ok(value == 1.0),
        value => Err(invalid(format!(
            "the start gives `{}` the value {value}; give it {off} or 1",
            excerpt(&label)
        ))),
    };
    labels(table).map(bit).collect()
}
