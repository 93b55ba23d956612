//! Simulated annealing.

use super::adjacency::Adjacency;
use super::batches::{Batches, reads_method, require_some};
use super::decisions;
use super::flat::anneal::LaneAnnealer;
use super::kernels::{LANES, Replicas};
use super::route::prefers_flat;
use super::sampler::{Sight, impl_sampler};
use super::samples::Samples;
use crate::error::Result;
use crate::qubo::Qubo;
use crate::run::Run;
use crate::run::{Controls, control_methods};

/// Simulated annealing, 64 reads at a time in vector lanes, at temperatures derived from the QUBO.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Annealer, Sampler};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// let samples = Annealer::new().sweeps(100).reads(10).seed(7).sample(&qubo)?;
/// assert_eq!(samples.best().bits(), [false, true]);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Annealer {
    controls: Controls,
    sweeps: usize,
    reads: Option<usize>,
}

impl Default for Annealer {
    fn default() -> Self {
        Self::new()
    }
}

impl Annealer {
    /// An annealer that makes 64 reads of 1,000 sweeps.
    pub fn new() -> Self {
        Self {
            controls: Controls::default(),
            sweeps: 1000,
            reads: None,
        }
    }

    /// Sets the length of a read. A sweep offers every bit one flip.
    #[must_use]
    pub fn sweeps(mut self, sweeps: usize) -> Self {
        self.sweeps = sweeps;
        self
    }

    reads_method!();
    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        require_some(self.sweeps, "sweeps")?;
        let batches = Batches::new(qubo, run, self.reads, LANES, LANES)?;
        if !prefers_flat(qubo) {
            let batches = Batches::new(qubo, run, self.reads, LANES, 1)?;
            let start = |read| run.controls.start.clone().filter(|_| read == 0);
            return Ok(decisions::anneal(qubo, run, batches, self.sweeps, &start));
        }
        let graph = Adjacency::new(&*qubo.flat()?);
        let annealer = &LaneAnnealer::new(&graph);
        Ok(batches.run(qubo, run, |number, wanted| {
            let mut random = run.stream(number as u64);
            let start = run.controls.start.as_deref();
            let replicas = Replicas::new(graph.num_bits(), start, &mut random);
            let minima = annealer.anneal(replicas, 0.0, self.sweeps, &mut random, run);
            minima.into_reads(wanted)
        }))
    }
}

impl_sampler!(
    Annealer,
    fn sight(&self) -> Sight {
        Sight::Structure
    }
);
