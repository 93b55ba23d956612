//! What each node depends on, and what it is a function of.

mod readings;
mod support;

pub(super) use readings::{Reading, Readings};
pub(super) use support::{Kinds, Support, Supports, levels_of};
