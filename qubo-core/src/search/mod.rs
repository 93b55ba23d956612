//! Search on the model's own variables, with no QUBO in between.
//!
//! A [`portfolio`] of [`worker`]s shares the best points found, and the best bound.

mod exact;
pub(crate) mod lists;
mod local;
pub(crate) mod lp;
pub(crate) mod meter;
mod network;
mod pool;
mod portfolio;
pub(crate) mod presolve;
mod reals;
mod scheduler;
mod sparse_set;
mod worker;

pub(crate) use portfolio::{Outcome, Request, search, with_anneals};
