//! Objectives and requirements that are not polynomials.

mod bad_input;
mod bounds;
mod conditions;
#[path = "../../benches/tables/curve_models.rs"]
mod curve_models;
mod definedness;
mod known_answers;
mod max_bits;
mod profile;
mod scale;
#[path = "../models/support.rs"]
mod support;
mod walls;
mod worked_values;
mod wrappers;
