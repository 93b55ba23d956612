//! Domains to bits, and requirements to penalties.

mod base;
mod classes;
mod cost;
mod expand;
mod layout;
mod pairs;
mod pass;
mod penalty;
mod plain;
mod requirements;
mod spelling;
mod swings;
mod truth_table;
mod weights;
mod window;

pub(crate) use layout::Reading;
pub(crate) use pass::{Encoded, Legend, check, encode};
pub(crate) use requirements::Source;
pub(crate) use spelling::Spelling;
