//! The labels under which files hold bits.

use foldhash::HashSet;

use super::fault::{excerpt, malformed};
use crate::error::Result;
use crate::qubo::Qubo;

/// The names of the bits as numbers, if all of them are.
pub(super) fn numeric(qubo: &Qubo) -> Option<Vec<u64>> {
    let number = |name: String| name.parse().ok().filter(|n: &u64| n.to_string() == name);
    (0..qubo.num_bits())
        .map(|bit| number(qubo.name(bit)))
        .collect()
}

/// A number for each bit: its name where names are numbers, and otherwise its index.
pub(super) fn ids(qubo: &Qubo) -> Vec<u64> {
    numeric(qubo).unwrap_or_else(|| (0..qubo.num_bits() as u64).collect())
}

/// Fails if a name comes twice.
pub fn check_distinct(names: &[String]) -> Result<()> {
    let mut seen = HashSet::default();
    match names.iter().find(|&name| !seen.insert(name)) {
        Some(name) => Err(malformed(format!(
            "two variables have the label `{}`",
            excerpt(name)
        ))),
        None => Ok(()),
    }
}
