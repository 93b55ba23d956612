//! The samplers: one suite that all of them pass, and then what is particular to each.

mod auto;
#[macro_use]
mod conformance;
mod exact;
mod tables;

use qubo::samplers::{Annealer, Auto, Exact};

// The number is the size of the tables: the sampler must find their minimum.
conforms!(annealer_conforms, Annealer::new().sweeps(200), 20);
conforms!(auto_conforms, Auto::new(), 20);
conforms!(exact_conforms, Exact::new(), 20);
