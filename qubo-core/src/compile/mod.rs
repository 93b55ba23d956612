//! From a model to a QUBO. `pipeline` lists the passes.

pub(crate) mod approximate;
pub(crate) mod encode;
mod impossible;
mod names;
mod pipeline;
pub(crate) mod presolve;
pub(crate) mod quadratize;
mod report;

pub(crate) use impossible::check_possible;
pub(crate) use pipeline::{Compiled, compile};
pub use report::Report;
