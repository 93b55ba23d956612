//! The vector kernels. Each picks its instructions at run time, and gives the same result, bit for
//! bit, at every vector width: lanes never mix, and no sum is reordered or fused.

mod lane;
mod replicas;
mod sweep;

pub(super) use replicas::{LANES, Replicas};
pub(super) use sweep::{Heat, Kernel};
