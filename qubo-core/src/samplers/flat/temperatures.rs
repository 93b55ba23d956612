//! The range of temperatures in which a table freezes.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use crate::samplers::adjacency::{Adjacency, direction};

/// Gaps below this share of the largest field are rounding error, or are left to the final descent.
const RESOLUTION: f64 = 1e-14;

/// At the cold end, this share of the bits is excited.
const EXCITED: f64 = 0.002;

#[derive(Clone, Copy, Debug)]
pub(in crate::samplers) struct TemperatureRange {
    pub(in crate::samplers) hot: f64,
    pub(in crate::samplers) cold: f64,
}

impl TemperatureRange {
    pub(in crate::samplers) fn of(graph: &Adjacency) -> Self {
        let scale = graph.field_bound().clamp(f64::MIN_POSITIVE, f64::MAX);
        let cold = frozen(&gaps(graph, scale));
        let hot = 0.9 * glass_transition(graph, scale);
        let hot = if hot > RESOLUTION { hot } else { 1.0 };
        Self {
            hot: scale * hot,
            cold: scale * cold.min(hot / 3.0),
        }
    }

    /// The temperature at `progress` from 0 (hot) to 1 (cold). Each scale gets the same time.
    pub(in crate::samplers) fn at(self, progress: f64) -> f64 {
        self.hot * (self.cold / self.hot).powf(progress)
    }
}

/// A spin glass orders near the root mean square of its fields. Each coupling votes, by its square,
/// for the softer of its ends: strong parts of a table outvote weak ones, but a lone hub does not.
fn glass_transition(graph: &Adjacency, scale: f64) -> f64 {
    let square = |weight: f64| (weight / scale / 4.0).powi(2);
    let variances: Vec<f64> = (0..graph.num_bits())
        .map(|bit| {
            graph
                .neighbours(bit)
                .map(|(_, weight)| square(weight))
                .sum()
        })
        .collect();
    let votes = variances.iter().enumerate().map(|(bit, &own)| {
        let vote = |(other, weight): (usize, f64)| square(weight) * own.min(variances[other]);
        graph.neighbours(bit).map(vote).sum::<f64>()
    });
    (votes.sum::<f64>() / variances.iter().sum::<f64>()).sqrt()
}

/// What single flips cost near a local minimum, for a sample of the bits.
fn gaps(graph: &Adjacency, scale: f64) -> Vec<f64> {
    let bits = graph.num_bits();
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut state: Vec<bool> = (0..bits).map(|_| random.next_u32() & 1 == 1).collect();
    for bit in (0..3).flat_map(|_| 0..bits) {
        state[bit] = graph.field(bit, &state) < 0.0;
    }
    (0..bits)
        .step_by((bits / 1024) | 1)
        .map(|bit| (direction(state[bit]) * graph.field(bit, &state) / scale).abs())
        .filter(|&gap| gap > RESOLUTION)
        .collect()
}

/// The temperature at which hardly any of these gaps is crossed.
fn frozen(gaps: &[f64]) -> f64 {
    let wanted = (EXCITED * gaps.len() as f64).max(0.05);
    let (mut low, mut high) = (RESOLUTION / 8.0, 1.0);
    for _ in 0..10 {
        let middle = f64::sqrt(low * high);
        let near = gaps.iter().filter(|&&gap| gap < 16.0 * middle);
        if near.map(|gap| (-gap / middle).exp()).sum::<f64>() > wanted {
            high = middle;
        } else {
            low = middle;
        }
    }
    low
}
