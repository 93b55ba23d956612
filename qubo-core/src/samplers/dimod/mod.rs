//! Any dimod sampler, in a Python subprocess.

mod process;
mod reply;
mod sampler;

pub use sampler::Dimod;
