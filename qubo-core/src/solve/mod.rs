//! The short list of passes, the refinement loop, and decoding.

mod axis;
mod compile;
mod dinkelbach;
mod faults;
mod fraction;
mod intervals;
mod model;
mod names;
mod polish;
mod pool;
mod projection;
mod report;
mod round;
mod search;
mod session;
mod solution;
mod tighten;
mod values;
mod viewport;
mod zoom;

pub use model::Model;
pub use report::Report;
pub use solution::{Solution, Violation};
pub use values::Values;
