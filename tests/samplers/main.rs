//! The samplers: one suite that all of them pass, and then what is particular to each.

mod auto;
#[macro_use]
mod conformance;
mod decompose;
mod exact;
mod heuristics;
mod qaoa;
mod structured;
mod tables;

use qubo::samplers::{
    Annealer, Auto, Bifurcation, Decompose, Exact, Qaoa, QuantumAnnealer, Tabu, Tempering,
};

// The number is the size of the tables: the sampler must find their minimum.
conforms!(annealer_conforms, Annealer::new().sweeps(200), 20);
conforms!(auto_conforms, Auto::new(), 20);
conforms!(bifurcation_conforms, Bifurcation::new().steps(200), 20);
conforms!(decompose_conforms, Decompose::new(Exact::new(), 6), 18);
conforms!(exact_conforms, Exact::new(), 20);
conforms!(qaoa_conforms, Qaoa::new().evaluations(60), 8);
conforms!(
    quantum_annealer_conforms,
    QuantumAnnealer::new().sweeps(100),
    16
);
conforms!(tabu_conforms, Tabu::new().moves(2000), 20);
conforms!(tempering_conforms, Tempering::new().sweeps(200), 20);
