//! The vector kernels. Each picks its instructions at run time, and gives the same result, bit for
//! bit, at every vector width: lanes never mix, and no sum is reordered or fused.

mod dense;
mod dispatch;
mod fields;
mod kernel;
mod lane;
mod oscillators;
mod replicas;
mod scan;
mod sparse;
mod sweep;
#[cfg(test)]
mod tests;
mod thresholds;

pub(super) use kernel::Kernel;
pub(super) use oscillators::{Drive, Oscillators};
pub(super) use replicas::{LANES, Replicas};
pub(super) use scan::Scanner;
pub(super) use sweep::Sweeper;
pub(super) use thresholds::Temperature;
