//! The sampler that picks its own methods.

use super::adjacency::Adjacency;
use super::decisions;
use super::exact::Exact;
use super::flat::descent::descend;
use super::flat::eliminate::EliminatedTable;
use super::flat::rounds;
use super::route::prefers_flat;
use super::sampler::{Sight, impl_sampler};
use super::samples::{Read, Samples};
use crate::error::Result;
use crate::qubo::Qubo;
use crate::run::Run;
use crate::run::{Controls, control_methods};

/// Up to this many bits, listing the lowest states costs less than any preparation.
const TINY: usize = 14;

/// Samples besides the best are scored after the time is up, so they may cost only this much.
const RUNNER_UP_WORK: usize = 1 << 19;

/// Picks and combines methods from the QUBO's shape and the time allowed. `solve` uses it.
///
/// Without a time limit it stops once independent reads agree, or after about a second's work. With
/// one it uses the time, unless it proves the minimum sooner.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Auto, Sampler};
///
/// // As many bits as possible, but no two neighbours.
/// let terms = (0..1000).flat_map(|i| [(i, i, -1.0), (i, (i + 1) % 1000, 2.0)]);
/// let samples = Auto::new().sample(&Qubo::new(1000, 0.0, terms)?)?;
/// assert_eq!(samples.best().energy(), -500.0);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Auto {
    controls: Controls,
}

impl Auto {
    /// A sampler with the default seed, every core and no time limit.
    pub fn new() -> Self {
        Self::default()
    }

    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        if !prefers_flat(qubo) {
            return decisions::search(qubo, run, 1);
        }
        if qubo.num_bits() <= TINY {
            return Exact::new().search(qubo, run);
        }
        let start = run.controls.start.as_deref();
        let graph = Adjacency::new(&*qubo.flat()?);
        let reduction = EliminatedTable::of(&graph, run);
        let finish = |core: &[bool]| {
            let mut bits = (reduction.as_ref()).map_or_else(|| core.to_vec(), |r| r.extend(core));
            descend(&graph, &mut bits);
            bits
        };
        let core_start = start.map(|start| match &reduction {
            Some(reduction) => reduction.restrict(start),
            None => start.to_vec(),
        });
        let core = reduction.as_ref().map_or(&graph, |r| &r.core);
        let found = rounds::search(core, core_start, run, |best, done| {
            run.advance(done);
            run.is_watched() && run.offer(qubo, &finish(best))
        });
        let affordable = found.iter().take(1 + RUNNER_UP_WORK / graph.sweep_work());
        let reads = affordable.map(|core| Read::new(qubo, finish(core)));
        Ok(Samples::scored(reads.collect()).or_start(qubo, start))
    }
}

impl_sampler!(
    Auto,
    fn is_auto(&self) -> bool {
        true
    },
    fn sight(&self) -> Sight {
        Sight::Structure
    }
);
