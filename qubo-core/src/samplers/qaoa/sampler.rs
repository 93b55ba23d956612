//! Choosing the angles, and measuring.

use std::time::{Duration, Instant};

use super::circuit::Circuit;
use super::qasm::z_fields;
use super::simplex::{self, Vertex};
use super::simulator::{Simulator, check_qubits};
use crate::error::{Error, Result};
use crate::limits;
use crate::qubo::{Qubo, Table};
use crate::random::Random;
use crate::run::Run;
use crate::run::{Controls, control_methods};
use crate::samplers::batches::require_some;
use crate::samplers::sampler::impl_sampler;
use crate::samplers::samples::Samples;

/// The heights of the ramps that are tried first, for γ in units of the typical field, and for β.
const GAMMA_HEIGHTS: [f64; 6] = [0.7, 0.35, 1.4, 0.15, 2.8, 5.6];
const BETA_HEIGHTS: [f64; 2] = [0.7, 0.35];
const FIRST_STEP: f64 = 0.15;

/// QAOA on a state-vector simulator without noise, for up to 26 qubits.
///
/// It chooses the angles with the lowest mean energy, and returns measurements of that state.
///
/// ```
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Qaoa, Sampler};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// let samples = Qaoa::new().layers(3).shots(100).sample(&qubo)?;
/// assert_eq!(samples.best().bits(), [false, true]);
/// assert!(samples.best().count() > 50);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Qaoa {
    controls: Controls,
    layers: usize,
    shots: usize,
    evaluations: usize,
}

impl Default for Qaoa {
    fn default() -> Self {
        Self::new()
    }
}

impl Qaoa {
    /// Three layers, at most 300 evaluations, and 4,096 shots.
    pub fn new() -> Self {
        Self {
            controls: Controls::default(),
            layers: 3,
            shots: 4096,
            evaluations: 300,
        }
    }

    /// Sets the depth of the circuit.
    #[must_use]
    pub fn layers(mut self, layers: usize) -> Self {
        self.layers = layers;
        self
    }

    /// Sets the number of measurements.
    #[must_use]
    pub fn shots(mut self, shots: usize) -> Self {
        self.shots = shots;
        self
    }

    /// Sets how many simulations the search for angles may take.
    #[must_use]
    pub fn evaluations(mut self, evaluations: usize) -> Self {
        self.evaluations = evaluations;
        self
    }

    control_methods!();

    /// The circuit with the best angles found, to inspect or to export.
    pub fn circuit(&self, qubo: &Qubo) -> Result<Circuit> {
        let run = Run::begin(qubo, &self.controls)?;
        self.check(qubo)?;
        let table = qubo.flat()?;
        let mut simulator = Simulator::new(&table, run.threads())?;
        Circuit::new(qubo, &self.tune(&table, &mut simulator, &run))
    }

    fn check(&self, qubo: &Qubo) -> Result<()> {
        require_some(self.evaluations, "evaluations")?;
        for (count, what, limit) in [
            (self.layers, "layers", limits::QAOA_LAYERS),
            (self.shots, "shots", limits::SHOTS),
        ] {
            require_some(count, what)?;
            if count > limit {
                return Err(Error::too_large(format!(
                    "{count} {what} are past the limit of {limit}"
                )));
            }
        }
        check_qubits(qubo.num_bits())
    }

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        self.check(qubo)?;
        let table = qubo.flat()?;
        let mut simulator = Simulator::new(&table, run.threads())?;
        self.tune(&table, &mut simulator, run);
        let bits = |index: usize| {
            (0..qubo.num_bits())
                .map(|bit| index >> bit & 1 == 1)
                .collect()
        };
        let counts = self.measure(&simulator, run).into_iter();
        let samples = Samples::counted(qubo, counts.map(|(index, count)| (bits(index), count)))?;
        Ok(samples.or_start(qubo, run.controls.start.as_deref()))
    }

    /// Tries ramps that imitate annealing, and refines the best of them. The simulator is left in
    /// the state of the angles that are returned.
    fn tune(&self, table: &Table, simulator: &mut Simulator, run: &Run) -> Vec<(f64, f64)> {
        let field = typical_field(table);
        let angles = |point: &Vertex| -> Vec<_> {
            point
                .as_slice()
                .chunks(2)
                .map(|pair| (pair[0] / field, pair[1]))
                .collect()
        };
        let mut best = (f64::INFINITY, self.ramp(GAMMA_HEIGHTS[0], BETA_HEIGHTS[0]));
        let (mut spent, mut duration, mut holds_best) = (0, Duration::ZERO, false);
        let mut evaluate = |point: &Vertex, best: &mut (f64, Vertex)| {
            // This simulation and the one that is measured must both fit in.
            let late = run.remaining().is_some_and(|left| left < 3 * duration);
            if spent == self.evaluations || late || run.is_over() {
                return None;
            }
            let began = Instant::now();
            simulator.run(&angles(point));
            let mean = simulator.expectation();
            (spent, duration) = (spent + 1, began.elapsed());
            run.advance(spent as f64 / self.evaluations as f64);
            holds_best = mean < best.0;
            if holds_best {
                *best = (mean, point.clone());
            }
            Some(mean)
        };
        for beta in BETA_HEIGHTS {
            for gamma in GAMMA_HEIGHTS {
                evaluate(&self.ramp(gamma, beta), &mut best);
            }
        }
        simplex::minimize(best.1.clone(), FIRST_STEP, |point| {
            evaluate(point, &mut best)
        });
        let angles = angles(&best.1);
        if !holds_best {
            simulator.run(&angles);
        }
        angles
    }

    /// γ rises while β fades. The start state is the lowest of −ΣX, which makes β negative.
    fn ramp(&self, gamma: f64, beta: f64) -> Vertex {
        Vertex::from_fn(2 * self.layers, |index, _| {
            let share = ((index / 2) as f64 + 0.5) / self.layers as f64;
            if index % 2 == 0 {
                gamma * share
            } else {
                beta * (share - 1.0)
            }
        })
    }

    /// The assignments that the shots hit, each with its count.
    fn measure(&self, simulator: &Simulator, run: &Run) -> Vec<(usize, usize)> {
        let mut random = Random(run.stream(0));
        let total = simulator
            .probabilities()
            .fold(0.0, |sum, probability| sum + probability);
        let mut draws: Vec<f64> = (0..self.shots).map(|_| total * random.unit()).collect();
        draws.sort_by(f64::total_cmp);
        let (mut left, mut below) = (&draws[..], 0.0);
        let mut counts = Vec::new();
        simulator
            .probabilities()
            .enumerate()
            .for_each(|(index, probability)| {
                below += probability;
                let hits = left.iter().take_while(|&&draw| draw < below).count();
                if hits > 0 {
                    counts.push((index, hits));
                    left = &left[hits..];
                }
            });
        counts
    }
}

/// The root mean square of the Ising field on a qubit, over all assignments; 1 without terms.
fn typical_field(table: &Table) -> f64 {
    let couplings = table
        .couplings()
        .flat_map(|(_, _, weight)| [weight / 4.0; 2]);
    let norm = z_fields(table)
        .into_iter()
        .chain(couplings)
        .fold(0.0, f64::hypot);
    if norm > 1e-300 {
        norm / (table.num_bits() as f64).sqrt()
    } else {
        1.0
    }
}

impl_sampler!(
    Qaoa,
    fn capacity(&self) -> Option<usize> {
        Some(limits::QUBITS)
    }
);
