//! Any expression to a polynomial.
//!
//! `analysis` tells what each node is a function of, `numerics` evaluates and bounds such
//! functions, `methods` fits polynomials to them, and `lowering` rewrites the graph with the fits.

mod analysis;
mod approximation;
mod checks;
mod differences;
mod equalities;
mod grids;
mod local;
mod lowering;
mod methods;
mod numerics;
mod pass;
mod products;
mod quadratic;
mod settings;
mod substitute;
#[cfg(test)]
mod tests;
mod tolerance;
mod walls;

pub(crate) use analysis::can_multiply_out;
pub(crate) use approximation::{Approximation, Purpose, Treatment};
pub(crate) use checks::{check, exclude_undefined};
pub(crate) use pass::approximate;
