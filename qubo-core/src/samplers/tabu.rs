//! Tabu search.

use super::adjacency::Adjacency;
use super::batches::{Batches, reads_method, require_some};
use super::decisions;
use super::flat::tabu::TabuTable;
use super::route::prefers_flat;
use super::sampler::{Sight, impl_sampler};
use super::samples::Samples;
use crate::error::Result;
use crate::qubo::Qubo;
use crate::run::Run;
use crate::run::{Controls, control_methods};

const READS: usize = 4;

/// Iterated tabu search: takes the cheapest flip even when it is uphill, and bars undoing it for a
/// while. It needs no temperature, and is at its best on dense tables.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Sampler, Tabu};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// assert_eq!(Tabu::new().moves(100).sample(&qubo)?.best().energy(), -2.0);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Tabu {
    controls: Controls,
    moves: Option<usize>,
    reads: Option<usize>,
}

impl Tabu {
    /// A search that makes 4 reads, whose length grows with the QUBO.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of flips in a read.
    #[must_use]
    pub fn moves(mut self, moves: usize) -> Self {
        self.moves = Some(moves);
        self
    }

    reads_method!();
    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        let bits = qubo.num_bits();
        let usual = if run.fills_time() { 2000 } else { 200 } * bits.clamp(10, 2000);
        let moves = self.moves.unwrap_or(usual.max(20 * bits));
        require_some(moves, "moves")?;
        let batches = Batches::new(qubo, run, self.reads, READS, 1)?;
        if !prefers_flat(qubo) {
            return decisions::search(qubo, run, self.reads.unwrap_or(1));
        }
        let graph = Adjacency::new(&*qubo.flat()?);
        let tabu = TabuTable::new(&graph);
        Ok(batches.run(qubo, run, |number, _| {
            let mut random = run.stream(number as u64);
            let enough = |best: &[bool]| run.offer(qubo, best);
            std::iter::once(tabu.search(moves, &mut random, run, enough))
        }))
    }
}

impl_sampler!(
    Tabu,
    fn sight(&self) -> Sight {
        Sight::Structure
    }
);
