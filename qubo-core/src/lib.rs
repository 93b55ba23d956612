//! The model builder, compiler passes and samplers behind the `qubo` crate, which re-exports them.

mod error;
#[cfg(feature = "formats")]
pub mod formats;
mod limits;
mod presolve;
mod quadratize;
mod qubo;
pub mod samplers;

pub use error::{Error, ErrorKind, Site};
pub use qubo::Qubo;
