//! What each node depends on, and what it is a function of.

mod compositions;
mod support;

pub(super) use compositions::{Composition, Compositions};
pub(crate) use support::can_multiply_out;
pub(super) use support::{Kinds, Support, Supports, count_operations, levels_of};
