//! Makes a structure smaller while keeping an optimum: fixes dominated bits, and splits the rest
//! into parts that can be solved apart.

mod dominance;
mod partition;
mod parts;
#[cfg(test)]
mod tests;

pub(crate) use parts::{Part, Presolved, presolve, summary};
