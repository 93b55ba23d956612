//! From a model to a QUBO. `pipeline` lists the passes.

pub(crate) mod approximate;
mod bounds;
mod budget;
pub(crate) mod encode;
mod flip_bounds;
mod impossible;
mod names;
mod options;
mod pipeline;
pub(crate) mod presolve;
pub(crate) mod quadratize;
mod released;
mod report;
mod rounding;
pub(crate) mod tune;

pub(crate) use bounds::with_finite_bounds;
pub(crate) use impossible::check_possible;
pub use options::{CompileOptions, Weights};
pub(crate) use pipeline::{Compilation, compile};
pub use report::{Report, RequirementReport};
