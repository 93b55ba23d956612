//! What one batch of reads says about the weights that it was drawn with.

use super::penalties::PenaltyShape;
use super::settings::{RANKED, RUNNER_UP_REWARD};
use super::template::Template;
use crate::order::Order;
use crate::qubo::{Origin, Structure};

/// Costs that differ by less than this share of their size count as equal.
const SAME_COST: f64 = 1e-10;

pub(super) struct Observation {
    /// The true cost of each read, or infinity if it is infeasible.
    pub(super) costs: Vec<f64>,
    /// For each penalty, the share of the reads that break what it stands for.
    pub(super) broken: Vec<f64>,
    /// For each penalty, the value of its form in each read.
    pub(super) values: Vec<Vec<f64>>,
}

impl Observation {
    pub(super) fn new(template: &Template, reads: &[Vec<bool>]) -> Self {
        let structure = template.proven().structure();
        let mut misses = vec![0.0; structure.constraints.len()];
        let mut state = Vec::new();
        let cost = |read: &Vec<bool>| {
            // A read counts by its decision bits, whatever its helpers say.
            state.clone_from(read);
            structure.set_auxiliaries(&mut state);
            for (constraint, misses) in structure.constraints.iter().zip(&mut misses) {
                *misses += f64::from(!constraint.holds(&state));
            }
            feasible_cost(structure, &state)
        };
        let costs = reads.iter().map(cost).collect();
        let penalties = template.penalties.iter();
        let values: Vec<Vec<f64>> = (penalties.clone())
            .map(|penalty| reads.iter().map(|read| penalty.form.value(read)).collect())
            .collect();
        let broken = penalties.zip(&values).map(|(penalty, values)| {
            let count = match (penalty.origin, penalty.shape) {
                (Origin::Constraint(index), PenaltyShape::Equality | PenaltyShape::TwoValued) => {
                    misses[index as usize]
                }
                _ => values.iter().filter(|&&value| value != 0.0).count() as f64,
            };
            count / reads.len() as f64
        });
        Self {
            costs,
            broken: broken.collect(),
            values,
        }
    }

    pub(super) fn feasible_share(&self) -> f64 {
        let feasible = self.costs.iter().filter(|cost| cost.is_finite());
        feasible.count() as f64 / self.costs.len() as f64
    }
}

/// The cost of `state`, whose auxiliary bits are set; or infinity if it is infeasible.
pub(crate) fn feasible_cost(structure: &Structure, state: &[bool]) -> f64 {
    if structure.is_feasible(state) {
        structure.cost(state)
    } else {
        f64::INFINITY
    }
}

/// The lowest distinct costs of all reads so far, in ascending order.
#[derive(Default)]
pub(super) struct Ranking(Vec<f64>);

impl Ranking {
    /// Returns whether one of `costs` is a new best.
    pub(super) fn add(&mut self, costs: &[f64]) -> bool {
        let before = self.best().unwrap_or(f64::INFINITY);
        self.0.extend(costs.iter().filter(|cost| cost.is_finite()));
        self.0.order_by(f64::total_cmp);
        self.0
            .dedup_by(|later, earlier| !is_below(*earlier, *later));
        self.0.truncate(RANKED);
        self.best().is_some_and(|best| is_below(best, before))
    }

    pub(super) fn best(&self) -> Option<f64> {
        self.0.first().copied()
    }

    pub(super) fn is_best(&self, cost: f64) -> bool {
        self.best().is_some_and(|best| !is_below(best, cost))
    }

    pub(super) fn best_share(&self, costs: &[f64]) -> f64 {
        costs.iter().filter(|&&cost| self.is_best(cost)).count() as f64 / costs.len() as f64
    }

    /// How good the weights behind a batch of reads with these `costs` are.
    pub(super) fn score(&self, costs: &[f64]) -> f64 {
        let mut counts = [0.0; RANKED];
        for &cost in costs {
            let rank = self.0.partition_point(|&known| is_below(known, cost));
            if rank < self.0.len() {
                counts[rank] += 1.0;
            }
        }
        let met = (1..RANKED).filter(|&rank| counts[rank] > 0.0);
        counts[0] + met.map(|rank| RUNNER_UP_REWARD / rank as f64).sum::<f64>()
    }
}

/// Whether the cost `a` is lower than `b` by more than rounding.
pub(crate) fn is_below(a: f64, b: f64) -> bool {
    a + SAME_COST * a.abs() < b
}
