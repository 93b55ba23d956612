//! The settings, the clock and the threads of one solve or one call of a sampler.

mod clock;
mod controls;

pub(crate) use clock::{Pace, Run};
pub use controls::{Controls, Progress};
pub(crate) use controls::{Observer, control_methods};
