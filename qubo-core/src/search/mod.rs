//! Search on the model's own variables, with no QUBO in between.
//!
//! A [`portfolio`] of [`worker`]s shares the best points found, and the best bound.

mod pool;
mod portfolio;
mod scheduler;
mod worker;

pub(crate) use portfolio::{Outcome, Request, search};
