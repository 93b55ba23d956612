//! Search on the model's own variables, with no QUBO in between.
//!
//! A [`portfolio`] of [`worker`]s shares the best points found, and the best bound.

#[allow(dead_code)] // Until branch and bound lands.
pub(crate) mod lists;
#[allow(dead_code, unused_imports)] // Until branch and bound lands.
pub(crate) mod lp;
#[allow(dead_code)] // Until branch and bound lands.
pub(crate) mod meter;
mod pool;
mod portfolio;
mod reals;
mod scheduler;
mod worker;

pub(crate) use portfolio::{Outcome, Request, search};
