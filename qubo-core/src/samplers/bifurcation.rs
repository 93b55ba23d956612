//! Simulated bifurcation.

use super::adjacency::Adjacency;
use super::batches::{Batches, reads_method, require_some};
use super::decisions;
use super::flat::anneal::LaneAnnealer;
use super::flat::bifurcate::{bifurcate, drive};
use super::kernels::LANES;
use super::sampler::impl_sampler;
use super::samples::Samples;
use crate::error::{Error, Result};
use crate::limits;
use crate::qubo::Qubo;
use crate::run::Run;
use crate::run::{Controls, control_methods};

/// On a table with structure, each read ends with this many sweeps of its decision bits.
const MENDING_SWEEPS: usize = 20;

/// Discrete simulated bifurcation (Goto et al. 2021): each bit is a particle that swings between
/// two walls and settles at one. It suits tables whose couplings are of one size, such as cuts.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Sampler, Bifurcation};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// assert_eq!(Bifurcation::new().steps(100).sample(&qubo)?.best().energy(), -2.0);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bifurcation {
    controls: Controls,
    steps: usize,
    reads: Option<usize>,
}

impl Default for Bifurcation {
    fn default() -> Self {
        Self::new()
    }
}

impl Bifurcation {
    /// A sampler that makes 64 reads of 1,000 steps.
    pub fn new() -> Self {
        Self {
            controls: Controls::default(),
            steps: 1000,
            reads: None,
        }
    }

    /// Sets the length of a read. A step moves every particle once.
    #[must_use]
    pub fn steps(mut self, steps: usize) -> Self {
        self.steps = steps;
        self
    }

    reads_method!();
    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        require_some(self.steps, "steps")?;
        if qubo.num_bits() > limits::BIFURCATION_BITS {
            return Err(Error::too_large(format!(
                "`Bifurcation` takes at most {} bits, and this QUBO has {}; use `Auto` or `Annealer`",
                limits::BIFURCATION_BITS,
                qubo.num_bits()
            )));
        }
        let batches = Batches::new(qubo, run, self.reads, LANES, LANES)?;
        let graph = Adjacency::new(&*qubo.flat()?);
        let (annealer, drive) = (&LaneAnnealer::new(&graph), drive(&graph));
        let samples = batches.run(qubo, run, |number, wanted| {
            let mut random = run.stream(number as u64);
            bifurcate(annealer, drive, self.steps, &mut random, run).into_reads(wanted)
        });
        if qubo.structure().is_plain() {
            return Ok(samples);
        }
        let reads = samples
            .iter()
            .flat_map(|sample| std::iter::repeat_n(sample.bits(), sample.count()));
        let reads: Vec<&[bool]> = reads.collect();
        let batches = Batches::new(qubo, run, Some(reads.len()), LANES, 1)?;
        let start = |read: usize| Some(reads[read].to_vec());
        let mended = decisions::anneal(qubo, run, batches, MENDING_SWEEPS, &start);
        Ok(mended.or_start(qubo, Some(samples.best().bits())))
    }
}

impl_sampler!(Bifurcation);
