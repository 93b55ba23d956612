//! Tokens to statements, declarations and attributes.

mod attributes;
mod body;
mod domain;
mod nesting;
mod repair;
mod syntax;

pub(crate) use attributes::{Attributes, Encoding, Owner};
pub(crate) use body::{Body, Statement, body};
pub(crate) use domain::{Declaration, Domain, is_domain_name};
pub(crate) use repair::UNFINISHED;
pub(crate) use syntax::{MacroArguments, bare, is_comparison, literal, name_of};
