//! Weights, and the steps by which a batch of reads moves them.

use std::mem::discriminant;

use super::observation::{Observation, Ranking};
use super::penalties::{PenaltyShape, PenaltyTerm, Weight};
use super::settings::{
    CLIMB, ELITE_PULL, FIRST_WEIGHT, MULTIPLIER_RATE, OWN_CLIMB, PERTURBATION, WEIGHT_STEPS,
};
use super::template::Template;
use crate::compile::flip_bounds::FlipBounds;
use crate::error::Result;
use crate::qubo::{Origin, Qubo};
use crate::random::Random;

/// A template with a weight and a multiplier for each of its penalties.
pub(crate) struct Tuner {
    template: Template,
    pub(super) weights: Vec<Weight>,
    /// For each penalty, a number that it shares with those of its kind. A few hundred runs can
    /// find a scale for each class, but not for each penalty.
    pub(super) classes: Vec<usize>,
    pub(super) num_classes: usize,
    pub(super) ranking: Ranking,
    /// The mean of each penalty's form over recent reads of the best cost.
    elite: Vec<f64>,
    pub(super) random: Random,
    /// The shares of the last pilot reads that were feasible, and that had the best cost.
    pub(super) forecast: (f64, f64),
}

impl Tuner {
    pub(super) fn new(template: Template, seed: u64) -> Self {
        let constraints = &template.proven().structure().constraints;
        let mut kinds = Vec::new();
        let class = |penalty: &PenaltyTerm| {
            let is_inequality =
                matches!(penalty.origin, Origin::Constraint(k) if constraints[k as usize].top > 0);
            let counts = penalty.form.has_unit_coefficients();
            let kind = (
                discriminant(&penalty.origin),
                penalty.shape,
                counts,
                is_inequality,
            );
            kinds
                .iter()
                .position(|known| *known == kind)
                .unwrap_or_else(|| {
                    kinds.push(kind);
                    kinds.len() - 1
                })
        };
        let classes: Vec<usize> = template.penalties.iter().map(class).collect();
        Self {
            weights: first_weights(&template),
            elite: vec![0.0; classes.len()],
            template,
            classes,
            num_classes: kinds.len(),
            ranking: Ranking::default(),
            random: Random::seeded(seed),
            forecast: (0.0, 0.0),
        }
    }

    pub(crate) fn template(&self) -> &Template {
        &self.template
    }

    /// The table with the present weights.
    pub(crate) fn table(&self) -> Result<Qubo> {
        self.table_with(&self.weights)
    }

    pub(super) fn table_with(&self, weights: &[Weight]) -> Result<Qubo> {
        self.template
            .fill(&weights.iter().map(rounded).collect::<Vec<_>>())
    }

    /// The weights in that table, by what they enforce.
    pub(crate) fn weights(&self) -> impl Iterator<Item = (Origin, Weight)> {
        let origins = self.template.penalties.iter().map(|penalty| penalty.origin);
        origins.zip(self.weights.iter().map(rounded))
    }

    /// The lowest cost of a feasible read so far.
    pub(crate) fn best_cost(&self) -> Option<f64> {
        self.ranking.best()
    }

    /// The shares of the last pilot reads that were feasible, and that had the best cost.
    pub(crate) fn forecast(&self) -> (f64, f64) {
        self.forecast
    }

    /// Adapts the weights to what a sampler made of [`Tuner::table`].
    pub(crate) fn learn(&mut self, reads: &[Vec<bool>]) {
        let seen = self.observe(reads);
        self.step_multipliers(&seen, 0.5);
        let (feasible, expected) = (seen.feasible_share(), self.forecast.0);
        if feasible <= expected / 2.0 {
            return self.raise_broken(&seen);
        }
        // Weights that nothing breaks are needlessly high. Others wander, to vary the reads.
        let drift = if feasible > expected.midpoint(1.0) {
            -0.5
        } else {
            0.0
        };
        let step = PERTURBATION * (drift + 2.0 * self.random.unit() - 1.0);
        self.scale(step);
    }

    pub(super) fn observe(&mut self, reads: &[Vec<bool>]) -> Observation {
        let seen = Observation::new(&self.template, reads);
        let is_record = self.ranking.add(&seen.costs);
        let best: Vec<usize> = (0..reads.len())
            .filter(|&read| self.ranking.is_best(seen.costs[read]))
            .collect();
        if !best.is_empty() {
            let count = best.len() as f64;
            let share = if is_record {
                1.0
            } else {
                count / (count + 8.0)
            };
            for (elite, values) in self.elite.iter_mut().zip(&seen.values) {
                let mean = best.iter().map(|&read| values[read]).sum::<f64>() / count;
                *elite += share * (mean - *elite);
            }
        }
        seen
    }

    /// The method of multipliers, aimed at the residuals of the best reads. For reads that follow a
    /// Boltzmann distribution, this ascends the likelihood of those.
    pub(super) fn step_multipliers(&mut self, seen: &Observation, pace: f64) {
        for (k, penalty) in self.template.penalties.iter().enumerate() {
            if penalty.shape == PenaltyShape::Equality {
                let mean = seen.values[k].iter().sum::<f64>() / seen.costs.len() as f64;
                let Weight { weight, multiplier } = &mut self.weights[k];
                let excess = mean - ELITE_PULL * self.elite[k];
                *multiplier += pace * MULTIPLIER_RATE * 2.0 * *weight * excess;
            }
        }
    }

    /// Raises each weight by how often its penalty, and the worst of its class, was incurred.
    pub(super) fn raise_broken(&mut self, seen: &Observation) {
        let mut worst = vec![0f64; self.num_classes];
        for (&class, &broken) in self.classes.iter().zip(&seen.broken) {
            worst[class] = worst[class].max(broken);
        }
        for (k, weight) in self.weights.iter_mut().enumerate() {
            let (own, shared) = (seen.broken[k].sqrt(), worst[self.classes[k]].sqrt());
            weight.weight *= (CLIMB * (OWN_CLIMB * own + (1.0 - OWN_CLIMB) * shared)).exp();
        }
    }

    pub(super) fn scale(&mut self, step: f64) {
        (self.weights.iter_mut()).for_each(|weight| weight.weight *= step.exp());
    }

    /// The weights, with those of each class scaled by its step.
    pub(super) fn scaled(&self, step: impl Fn(usize) -> f64) -> Vec<Weight> {
        let scaled = |(weight, &class): (&Weight, &usize)| Weight {
            weight: weight.weight * step(class).exp(),
            ..*weight
        };
        self.weights.iter().zip(&self.classes).map(scaled).collect()
    }
}

impl std::fmt::Debug for Tuner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.weights()).finish()
    }
}

/// Weights at which flipping a bit costs each penalty a small share of what it may change the cost.
fn first_weights(template: &Template) -> Vec<Weight> {
    let structure = template.proven().structure();
    let (table, flips) = (&structure.table, FlipBounds::without_couplings(structure));
    // Couplings add up like a random walk, and not to their bound.
    let bounds = flips.on.iter().zip(&flips.off);
    let mut sizes: Vec<f64> = bounds.map(|(on, off)| on.abs().max(off.abs())).collect();
    for (i, j, weight) in table.couplings() {
        (sizes[i], sizes[j]) = (sizes[i].hypot(weight), sizes[j].hypot(weight));
    }
    sizes.retain(|&size| size > 0.0);
    let typical = match sizes.len() {
        0 => 1.0,
        count => sizes.iter().sum::<f64>() / count as f64,
    };
    let first = |penalty: &PenaltyTerm| {
        let squares = penalty.form.terms().map(|term| term.0 * term.0);
        let size = squares.sum::<f64>() / penalty.form.len() as f64;
        Weight {
            weight: (FIRST_WEIGHT * typical / size).min(penalty.proven),
            multiplier: 0.0,
        }
    };
    template.penalties.iter().map(first).collect()
}

fn rounded(&Weight { weight, multiplier }: &Weight) -> Weight {
    let grain = (weight / WEIGHT_STEPS)
        .log2()
        .floor()
        .exp2()
        .max(f64::MIN_POSITIVE);
    Weight {
        weight: (weight / grain).round() * grain,
        multiplier: (multiplier / grain).round() * grain,
    }
}
