//! The size and the minimum of QUBOs whose models are not quadratic.

mod bits;
#[path = "../../benches/build/workloads.rs"]
mod workloads;
