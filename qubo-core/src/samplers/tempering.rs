//! Parallel tempering.

use super::adjacency::Adjacency;
use super::batches::{Batches, require_some};
use super::decisions;
use super::flat::anneal::LaneAnnealer;
use super::flat::temper::temper;
use super::kernels::LANES;
use super::route::prefers_flat;
use super::sampler::{Sight, impl_sampler};
use super::samples::Samples;
use crate::error::Result;
use crate::qubo::Qubo;
use crate::run::Run;
use crate::run::{Controls, control_methods};

const SWEEPS: usize = 2000;

/// Parallel tempering: 64 copies at fixed temperatures, one to a vector lane, trade places so that
/// cold copies can thaw and freeze again. It suits long runs on small, rugged tables.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Sampler, Tempering};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// assert_eq!(Tempering::new().sweeps(100).sample(&qubo)?.best().energy(), -2.0);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Tempering {
    controls: Controls,
    sweeps: Option<usize>,
    reads: Option<usize>,
}

impl Tempering {
    /// One ladder of 2,000 sweeps; or, under a time limit, one to a thread for all of that time.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the length of a ladder's run. A sweep offers every bit of every copy one flip.
    #[must_use]
    pub fn sweeps(mut self, sweeps: usize) -> Self {
        self.sweeps = Some(sweeps);
        self
    }

    /// Sets the number of reads. A ladder gives up to 64: its best state, and its other copies
    /// taken down to local minima.
    #[must_use]
    pub fn reads(mut self, reads: usize) -> Self {
        self.reads = Some(reads);
        self
    }

    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        let endless = run.fills_time() && self.reads.is_none() && qubo.num_bits() > 0;
        let sweeps = (self.sweeps).unwrap_or(if endless { usize::MAX } else { SWEEPS });
        require_some(sweeps, "sweeps")?;
        let batches = Batches::new(qubo, run, self.reads, LANES, LANES)?;
        if !prefers_flat(qubo) {
            return decisions::search(qubo, run, self.reads.unwrap_or(1));
        }
        let graph = Adjacency::new(&*qubo.flat()?);
        let annealer = &LaneAnnealer::new(&graph);
        Ok(batches.run(qubo, run, |number, wanted| {
            let mut random = run.stream(number as u64);
            let enough = |best: &[bool]| run.offer(qubo, best);
            temper(annealer, sweeps, &mut random, run, enough).into_reads(wanted)
        }))
    }
}

impl_sampler!(
    Tempering,
    fn sight(&self) -> Sight {
        Sight::Structure
    }
);
