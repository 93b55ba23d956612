//! Back ends that minimise a [`Qubo`](crate::Qubo).

mod adjacency;
mod annealer;
mod auto;
mod batches;
mod bifurcation;
mod decisions;
mod decompose;
#[cfg(feature = "formats")]
mod dimod;
mod exact;
mod flat;
mod kernels;
mod qaoa;
mod quantum_annealer;
mod route;
mod sampler;
mod samples;
mod tabu;
mod tempering;

pub use crate::run::{Controls, Progress};
pub use annealer::Annealer;
pub use auto::Auto;
pub use bifurcation::Bifurcation;
pub use decompose::Decompose;
#[cfg(feature = "formats")]
pub use dimod::Dimod;
pub use exact::Exact;
pub(crate) use flat::pilot::pilot;
pub use qaoa::{Circuit, Qaoa};
pub use quantum_annealer::QuantumAnnealer;
pub use sampler::{Sampler, Sight};
pub use samples::{Sample, Samples};
pub use tabu::Tabu;
pub use tempering::Tempering;
