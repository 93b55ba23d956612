//! Chooses the variables that are encoded as domain walls, and the grids of the real ones.
//!
//! Any function of one or two walls is exactly quadratic in their bits, and one flip moves a value
//! by one step. So a sampler meets no barrier that the function itself does not have.

mod knots;
mod parts;
mod selection;

pub(super) use knots::coarsen;
pub(super) use parts::{Gathered, is_over_walls};
pub(super) use selection::{Walls, suits_walls};
