//! Objectives and requirements that are not polynomials.

mod bad_input;
mod bounds;
mod conditions;
mod definedness;
mod known_answers;
mod profile;
mod scale;
#[path = "../models/support.rs"]
mod support;
mod worked_values;
mod wrappers;
