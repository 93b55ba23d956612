//! The model builder, compiler passes and samplers behind the `qubo` crate, which re-exports them.

mod approximate;
mod builder;
mod digits;
mod encode;
mod error;
#[doc(hidden)]
pub mod expansion;
#[cfg(feature = "formats")]
pub mod formats;
mod limits;
mod model;
mod order;
mod presolve;
mod quadratize;
mod qubo;
mod random;
pub mod samplers;
mod solve;

pub use builder::Builder;
pub use error::{Error, ErrorKind, Site};
pub use model::{Condition, Domain, Encoding, Expr, Number};
pub use nalgebra;
pub use qubo::{Ising, Qubo, Rounded};
pub use solve::{Model, Report, Solution, Values, Violation};
