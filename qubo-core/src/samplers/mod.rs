//! Back ends that minimise a [`Qubo`](crate::Qubo).

mod annealer;
mod auto;
mod batches;
mod controls;
mod exact;
mod flat;
mod graph;
mod kernels;
mod run;
mod sampler;
mod samples;
mod structured;

pub use annealer::Annealer;
pub use auto::Auto;
#[doc(hidden)]
pub use controls::Controls;
pub use controls::Progress;
pub use exact::Exact;
pub use sampler::Sampler;
pub use samples::{Sample, Samples};
