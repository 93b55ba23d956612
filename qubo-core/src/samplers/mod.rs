//! Back ends that minimise a [`Qubo`](crate::Qubo).

mod controls;
mod run;
mod sampler;
mod samples;

#[doc(hidden)]
pub use controls::Controls;
pub use controls::Progress;
pub use sampler::Sampler;
pub use samples::{Sample, Samples};
