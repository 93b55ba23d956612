//! Linear programming: a bounded dual simplex with warm starts, whose bounds are proofs.

mod factor;
mod matrix;
mod pivot;
mod proof;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use matrix::LinearRow;
pub(crate) use simplex::{Basis, LpStatus, Simplex};
