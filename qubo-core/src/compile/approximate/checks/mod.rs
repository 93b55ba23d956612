//! Refuses a model with a term that can be undefined, or a wrapper with senseless arguments.

mod arguments;
mod calls;
mod cells;
mod guards;
mod messages;
mod search;
mod terms;

pub(crate) use terms::{check, exclude_undefined};
