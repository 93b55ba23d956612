//! Any dimod sampler, in a Python subprocess.

mod process;
mod sampler;

pub use sampler::Dimod;
