//! Search on a QUBO's structure: only decision bits move, and all others follow.
//!
//! A [`landscape`] arranges the structure for quick look-ups. A [`state`] is a point in it, on
//! which moves are tried and then kept or undone. A [`walker`] makes one read out of such moves,
//! and [`campaign`] decides how many reads to make, how long and of which kind.

mod anneal;
mod backtrack;
mod campaign;
mod chain;
mod clusters;
mod couplings;
mod demand;
mod descent;
mod directions;
mod enumerate;
mod forms;
mod grid;
mod landscape;
mod lattice;
mod moves;
mod narrow;
mod order;
mod packed;
mod pool;
mod portfolio;
mod repair;
mod search;
mod state;
mod tabu;
#[cfg(test)]
mod tests;
mod variables;
mod walker;

pub(crate) use search::{Strategy, polish, search};
