//! Path-integral simulated quantum annealing.

use super::adjacency::Adjacency;
use super::batches::{Batches, reads_method, require_some};
use super::sampler::impl_sampler;
use super::samples::Samples;
use crate::error::{Error, Result};
use crate::limits;
use crate::qubo::Qubo;
use crate::random::Random;
use crate::run::{Controls, control_methods};
use crate::run::{Pace, Run};

const READS: usize = 32;

/// `tanh(Γ·τ)` at the start, for the transverse field Γ and the thickness τ of a slice.
const FIRST_TUNNELLING: f64 = 0.5;

/// τ times the largest field at the start, and times the smallest coefficient at the end.
const FIRST_WEIGHT: f64 = 0.5;
const LAST_WEIGHT: f64 = 2.0;

/// A simulation of quantum annealing by path-integral Monte Carlo. It runs on the CPU; real
/// annealers are reached through `Dimod`.
///
/// As on such hardware, the QUBO is turned up while a transverse field is turned down. Each read
/// is one measurement at the end, with no classical polish.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{QuantumAnnealer, Sampler};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// let samples = QuantumAnnealer::new().slices(16).sweeps(100).sample(&qubo)?;
/// assert_eq!(samples.best().bits(), [false, true]);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct QuantumAnnealer {
    controls: Controls,
    sweeps: usize,
    slices: usize,
    reads: Option<usize>,
}

impl Default for QuantumAnnealer {
    fn default() -> Self {
        Self::new()
    }
}

impl QuantumAnnealer {
    /// Makes 32 reads of 500 sweeps over 16 slices.
    pub fn new() -> Self {
        Self {
            controls: Controls::default(),
            sweeps: 500,
            slices: 16,
            reads: None,
        }
    }

    /// Sets the length of a read. A sweep updates every bit in every slice.
    #[must_use]
    pub fn sweeps(mut self, sweeps: usize) -> Self {
        self.sweeps = sweeps;
        self
    }

    /// Sets the number of Trotter slices: coupled copies of the bits along imaginary time.
    #[must_use]
    pub fn slices(mut self, slices: usize) -> Self {
        self.slices = slices;
        self
    }

    reads_method!();
    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        require_some(self.sweeps, "sweeps")?;
        require_some(self.slices, "slices")?;
        let (bits, slices) = (qubo.num_bits(), self.slices);
        let most = limits::SLICES.min(limits::TERMS / bits.max(1));
        if slices > most {
            return Err(Error::too_large(format!(
                "{slices} slices of {bits} bits are too many; ask for at most {most}"
            )));
        }
        let batches = Batches::new(qubo, run, self.reads, READS, 1)?;
        let graph = Adjacency::new(&*qubo.flat()?);
        let (first, last) = thickness_range(&graph);
        Ok(batches.run(qubo, run, |number, _| {
            let mut paths = Paths::new(&graph, slices, Random(run.stream(number as u64)));
            for progress in Pace::new(run, self.sweeps, graph.sweep_work() * slices) {
                let thickness = (first + (last - first) * progress).exp();
                paths.sweep(thickness, FIRST_TUNNELLING * (1.0 - progress));
            }
            std::iter::once(paths.measure())
        }))
    }
}

impl_sampler!(QuantumAnnealer);

/// The logarithms of the first and the last τ.
fn thickness_range(graph: &Adjacency) -> (f64, f64) {
    let magnitudes = graph
        .coefficients()
        .map(f64::abs)
        .filter(|weight| weight.is_normal());
    let Some(smallest) = magnitudes.reduce(f64::min) else {
        return (0.0, 0.0);
    };
    (
        (FIRST_WEIGHT / graph.field_bound()).ln(),
        (LAST_WEIGHT / smallest).ln(),
    )
}

/// Each bit's values around a ring of slices.
struct Paths<'a> {
    graph: &'a Adjacency,
    slices: usize,
    /// Bit by bit, as 0 or 1, so that a field is a sum of whole rows.
    values: Vec<f32>,
    random: Random,
}

impl<'a> Paths<'a> {
    fn new(graph: &'a Adjacency, slices: usize, mut random: Random) -> Self {
        let values = (0..graph.num_bits() * slices).map(|_| f32::from(random.unit() < 0.5));
        Self {
            graph,
            slices,
            values: values.collect(),
            random,
        }
    }

    /// Cuts each ring into runs of equal values, and draws every run afresh from its heat bath
    /// (Swendsen and Wang's update along imaginary time). Two equal neighbours are cut apart with
    /// chance `tunnelling`, which is `tanh(Γ·τ)`.
    fn sweep(&mut self, thickness: f64, tunnelling: f64) {
        let slices = self.slices;
        let (mut fields, mut cuts) = (vec![0.0; slices], Vec::with_capacity(slices + 1));
        for bit in 0..self.graph.num_bits() {
            fields.fill(self.graph.linear[bit]);
            for (other, weight) in self.graph.neighbours(bit) {
                for (field, &value) in fields.iter_mut().zip(&self.values[other * slices..]) {
                    *field += weight * f64::from(value);
                }
            }
            let ring = &mut self.values[bit * slices..][..slices];
            let mut before = ring[slices - 1];
            cuts.clear();
            cuts.extend((0..slices).filter(|&slice| {
                let differs = std::mem::replace(&mut before, ring[slice]) != ring[slice];
                differs || self.random.unit() < tunnelling
            }));
            if cuts.is_empty() {
                cuts.push(0);
            }
            cuts.push(cuts[0] + slices);
            for ends in cuts.windows(2) {
                let run = (ends[0]..ends[1]).map(|slice| {
                    if slice < slices {
                        slice
                    } else {
                        slice - slices
                    }
                });
                let cost = thickness * run.clone().map(|slice| fields[slice]).sum::<f64>();
                let on = self.random.unit() * (1.0 + cost.exp()) < 1.0;
                run.for_each(|slice| ring[slice] = f32::from(on));
            }
        }
    }

    fn measure(&self) -> Vec<bool> {
        self.values
            .iter()
            .step_by(self.slices)
            .map(|&value| value > 0.0)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rand_xoshiro::rand_core::SeedableRng;

    use super::*;
    use crate::samplers::adjacency::direction;

    #[test]
    fn one_qubit_has_the_thermal_magnetisation_of_a_transverse_field() {
        let (weight, gamma, beta, slices) = (1.2, 0.8, 2.0, 32);
        let qubo = Qubo::new(1, 0.0, [(0, 0, weight)]).unwrap();
        let graph = Adjacency::new(&qubo.flat().unwrap());
        let mut paths = Paths::new(&graph, slices, Random(Xoshiro256PlusPlus::seed_from_u64(1)));
        let thickness = beta / slices as f64;
        let sweeps = 40_000;
        let spins = (0..sweeps).map(|_| {
            paths.sweep(thickness, f64::tanh(gamma * thickness));
            direction(paths.measure()[0])
        });
        let mean = spins.sum::<f64>() / f64::from(sweeps);
        // 0.578, where a classical bit at this temperature has 0.834.
        let gap = f64::hypot(weight / 2.0, gamma);
        let expected = weight / 2.0 / gap * (beta * gap).tanh();
        assert!((mean - expected).abs() < 0.015, "{mean} against {expected}");
    }
}
