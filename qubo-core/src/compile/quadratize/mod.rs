//! Any degree to degree two.
//!
//! Terms that share no bits are reduced apart, as `clusters`. For each, `targets` lists the products
//! to shorten, `search` picks the `cover` of them that takes the fewest bits, and `emit` writes the
//! helper bits with their weights.

mod classes;
mod clusters;
mod cover;
mod emit;
mod greedy;
mod identities;
mod monomials;
mod prune;
mod search;
mod targets;
#[cfg(test)]
mod tests;

pub(crate) use search::{quadratize, quadratize_apart};
