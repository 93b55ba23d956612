//! The model builder, compiler passes and samplers behind the `qubo` crate, which re-exports them.

mod builder;
mod compile;
mod digits;
mod error;
#[doc(hidden)]
pub mod expansion;
#[cfg(feature = "formats")]
pub mod formats;
mod index;
mod limits;
mod model;
mod order;
mod qubo;
mod random;
mod run;
pub mod samplers;
mod search;
mod solve;
mod union_find;

pub use builder::Builder;
pub use compile::{CompileOptions, Report, RequirementReport, Weights};
pub use error::{Error, ErrorKind, Site};
pub use expansion::{Choice, Keyed, require};
pub use model::{Assignment, Condition, Domain, Encoding, Expr, Number, all_different};
pub use nalgebra;
pub use qubo::{Ising, Qubo, Rounded};
pub use solve::{Compiled, Model, Solution, Solver, Source, Status, Values, Violation};
