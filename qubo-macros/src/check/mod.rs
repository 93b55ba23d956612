//! The rules of the language that can be decided before the program runs.

mod domains;
mod form;
mod functions;
mod undefined;
mod wrappers;

pub(crate) use domains::{Values, domain, encoding, indices};
pub(crate) use form::Form;
pub(crate) use functions::{arity, is_typed, misspelt_directive, unknown_method};
pub(crate) use undefined::{Claim, Claimed, Claims, Variable};
pub(crate) use wrappers::{Setting, Wrapper, is_wrapper, unknown_wrapper};
