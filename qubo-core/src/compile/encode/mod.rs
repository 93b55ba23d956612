//! Domains to bits, and requirements to penalties.

mod assignment_rows;
mod base;
mod classes;
mod cost;
mod duality;
mod encoder;
mod expand;
mod layout;
mod pairs;
mod pass;
mod penalty;
mod plain;
mod ranged_row;
mod repair;
mod requirements;
mod sensitivity;
mod truth_table;
mod walls;
mod weights;

pub(crate) use encoder::Encoder;
pub(crate) use layout::{Layout, Reading, substitute};
pub(crate) use pass::{Encoded, Legend, check, encode};
pub(crate) use requirements::ConstraintSource;
