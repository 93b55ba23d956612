//! QUBO.

pub use qubo_core::*;
