//! Enumeration.

use super::adjacency::Adjacency;
use super::batches::require_some;
use super::flat::descent::descend;
use super::flat::enumerate::lowest_states;
use super::sampler::{Sight, impl_sampler};
use super::samples::{Read, Samples};
use crate::error::{Error, Result};
use crate::limits;
use crate::order::Order;
use crate::qubo::Qubo;
use crate::run::Run;
use crate::run::{Controls, control_methods};

/// Visits every assignment of up to 32 bits, and returns the lowest.
///
/// The first sample is a proven minimum, unless a time limit, a target or the observer ends the
/// run early.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Exact, Sampler};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// let samples = Exact::new().sample(&qubo)?;
/// let energies: Vec<f64> = samples.iter().map(|sample| sample.energy()).collect();
/// assert_eq!(energies, [-2.0, -1.0, 0.0, 1.0]);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Exact {
    controls: Controls,
    keep: usize,
}

impl Default for Exact {
    fn default() -> Self {
        Self::new()
    }
}

impl Exact {
    /// A sampler that returns the 16 lowest assignments.
    pub fn new() -> Self {
        Self {
            controls: Controls::default(),
            keep: 16,
        }
    }

    /// Sets how many of the lowest assignments are returned.
    #[must_use]
    pub fn keep(mut self, count: usize) -> Self {
        self.keep = count;
        self
    }

    control_methods!();

    pub(super) fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        let keep = self.states_to_keep(qubo.num_bits())?;
        let graph = Adjacency::new(&*qubo.flat()?);
        let mut states = lowest_states(&graph, keep, run, |best, done| {
            run.advance(done);
            run.offer(qubo, best)
        });
        // A descent sees terms that are too small to show in any sum with the others.
        let mut polished = states[0].clone();
        descend(&graph, &mut polished);
        states.retain(|state| *state != polished);
        states.insert(0, polished);
        let start = run.controls.start.clone();
        states.extend(start.filter(|start| !states.contains(start)));
        let mut reads: Vec<Read> = (states.into_iter().map(|bits| Read::new(qubo, bits))).collect();
        reads.order_by(|a, b| a.energy.total_cmp(&b.energy));
        reads.truncate(keep);
        Ok(Samples::scored(reads))
    }

    fn states_to_keep(&self, bits: usize) -> Result<usize> {
        require_some(self.keep, "assignments to keep")?;
        if bits > limits::EXACT_BITS {
            return Err(Error::too_large(format!(
                "`Exact` visits every assignment of at most {} bits, and this QUBO has {bits}; \
                 use `Auto` or `Annealer`",
                limits::EXACT_BITS
            )));
        }
        let keep = (self.keep as u64).min(1 << bits) as usize;
        if keep > limits::EXACT_STATES {
            return Err(Error::too_large(format!(
                "`Exact` keeps at most {} assignments, not {keep}",
                limits::EXACT_STATES
            )));
        }
        Ok(keep)
    }
}

impl_sampler!(
    Exact,
    fn sight(&self) -> Sight {
        Sight::EveryState
    },
    fn capacity(&self) -> Option<usize> {
        Some(limits::EXACT_BITS)
    }
);
