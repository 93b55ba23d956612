//! Tokens to statements, declarations and attributes.

mod attributes;
mod body;
mod domain;
mod nesting;
mod repair;
mod syntax;

pub(crate) use attributes::{Attributes, Encoding, Family, Owner};
pub(crate) use body::{Body, Statement, body, function};
pub(crate) use domain::{Declaration, Domain, is_domain_name, map_of_domains};
pub(crate) use repair::UNFINISHED;
pub(crate) use syntax::{
    MacroArguments, bare, is_comparison, is_float, literal, name_of, place_root,
};
