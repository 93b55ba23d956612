//! The quantum approximate optimisation algorithm: its circuit, a simulator and an export.

mod circuit;
mod qasm;
mod rotations;
mod sampler;
mod simplex;
mod simulator;

pub use circuit::Circuit;
pub use sampler::Qaoa;
