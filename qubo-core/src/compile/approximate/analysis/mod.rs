//! What each node depends on, and what it is a function of.

mod compositions;
mod support;

pub(super) use compositions::{Composition, Compositions};
pub(super) use support::{Kinds, Support, Supports, levels_of};
