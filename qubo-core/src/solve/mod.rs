//! The short list of passes, the refinement loop, and decoding.

mod axis;
mod calls;
mod compiled;
mod decoded;
mod dinkelbach;
mod display;
mod faults;
mod fraction;
mod intervals;
mod model;
mod polish;
mod pool;
mod projection;
mod road;
mod round;
mod search;
mod session;
mod shape;
mod solution;
mod solver;
mod start;
mod tighten;
mod values;
mod viewport;
mod zoom;

pub use compiled::Compiled;
pub use model::Model;
pub use solution::{Solution, Source, Status, Violation};
pub use solver::Solver;
pub use values::Values;
