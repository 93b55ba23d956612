//! Back ends that minimise a [`Qubo`](crate::Qubo).

mod annealer;
mod auto;
mod batches;
mod bifurcation;
mod controls;
mod decompose;
#[cfg(feature = "formats")]
mod dimod;
mod exact;
mod flat;
mod graph;
mod kernels;
mod qaoa;
mod quantum_annealer;
mod route;
mod run;
mod sampler;
mod samples;
mod structured;
mod tabu;
mod tempering;

pub use annealer::Annealer;
pub use auto::Auto;
pub use bifurcation::Bifurcation;
#[doc(hidden)]
pub use controls::Controls;
pub(crate) use controls::Observer;
pub use controls::Progress;
pub use decompose::Decompose;
#[cfg(feature = "formats")]
pub use dimod::Dimod;
pub use exact::Exact;
pub use qaoa::{Circuit, Qaoa};
pub use quantum_annealer::QuantumAnnealer;
pub use sampler::Sampler;
pub use samples::{Sample, Samples};
pub use tabu::Tabu;
pub use tempering::Tempering;
