//! `Solver` and `Solution`, the choice of road, and the rounds that a sampler is handed.

mod calls;
mod compiled;
mod decoded;
mod dinkelbach;
mod display;
mod faults;
mod fraction;
mod grid;
mod model;
mod pool;
mod road;
mod round;
mod rounds;
mod series;
mod session;
mod shape;
mod solution;
mod solver;
mod start;
mod values;

pub use compiled::Compiled;
pub use model::Model;
pub use solution::{Solution, Source, Status, Violation};
pub use solver::Solver;
pub use values::Values;
