//! The slack of an inequality in a tuned table.
//!
//! The proven table saves a bit by allowing two values of `form − slack`. A multiplier term is 0 at
//! one value only, so here the slack counts in ones. Its heaviest bits would also make the table's
//! largest couplings, and so set a device's noise; they are split into several lighter ones.

use super::penalties::{PenaltyShape, PenaltyTerm};
use super::settings::SLACK_PIECES;
use crate::qubo::{Bit, Code, Origin, Polynomial, Qubo};

#[derive(Clone, Debug)]
pub(super) struct Slack {
    /// The index of its constraint in the structure.
    constraint: usize,
    /// Each weight is at most one more than the sum of those before it.
    bits: Vec<(Bit, u64)>,
}

impl Slack {
    /// The index of its constraint, and how many of its bits the `proven` table lacks.
    pub(super) fn added(&self, proven: &Qubo) -> (usize, usize) {
        let own = proven.structure().constraints[self.constraint].slack_bits();
        (self.constraint, self.bits.len() - own.len())
    }

    /// Sets the bits to the value of the constraint's form, or as near as they come.
    pub(super) fn write(&self, proven: &Qubo, state: &mut [bool]) {
        let constraint = &proven.structure().constraints[self.constraint];
        constraint.write_slack(self.bits.iter().copied(), state);
    }
}

/// Turns the inequalities among `penalties` into equalities with slack, as far as `most_bits`
/// allows. Returns their slacks, and the number of bits in all.
pub(super) fn rewrite(
    proven: &Qubo,
    penalties: &mut [PenaltyTerm],
    most_bits: usize,
) -> (Vec<Slack>, usize) {
    let constraints = &proven.structure().constraints;
    let mut inequalities: Vec<_> = (penalties.iter_mut())
        .filter(|penalty| penalty.shape == PenaltyShape::TwoValued && !penalty.is_fixed)
        .filter_map(|penalty| match penalty.origin {
            Origin::Constraint(index) => Some((index as usize, penalty)),
            _ => None,
        })
        // Two values need no slack at all, which beats any multiplier.
        .filter(|(index, _)| constraints[*index].top > 1)
        .collect();
    let mut num_bits = proven.num_bits();
    inequalities.truncate(most_bits.saturating_sub(num_bits));
    // Each takes one more bit in plain binary.
    let mut spare = most_bits.saturating_sub(num_bits + inequalities.len());
    let mut slacks = Vec::new();
    for (index, penalty) in inequalities {
        let (constraint, own) = (&constraints[index], constraints[index].slack_bits());
        let mut form = Polynomial::constant(penalty.form.constant);
        (penalty
            .form
            .terms()
            .filter(|term| !own.contains(&term.1[0].index())))
        .for_each(|(coefficient, bits)| form.push(coefficient, bits));
        let heaviest = form.terms().fold(1f64, |most, term| most.max(term.0.abs()));
        let mut weights = bounded_weights(constraint.top, heaviest as u64);
        match spare.checked_sub(weights.len() - own.len() - 1) {
            Some(left) => spare = left,
            None => weights = bounded_weights(constraint.top, constraint.top),
        }
        let added = weights.len() - own.len();
        let bits: Vec<_> = own.chain(num_bits..).map(Bit::new).zip(weights).collect();
        num_bits += added;
        (bits.iter()).for_each(|&(bit, weight)| form.push(-(weight as f64), &[bit]));
        form.merge();
        (penalty.shape, penalty.form) = (PenaltyShape::Equality, form);
        slacks.push(Slack {
            constraint: index,
            bits,
        });
    }
    (slacks, num_bits)
}

/// Ascending weights whose subsets add up to each of `0..=top`. None is above `cap`, unless that
/// would take more than [`SLACK_PIECES`] of the largest.
fn bounded_weights(top: u64, cap: u64) -> Vec<u64> {
    let cap = cap.max(top.div_ceil(SLACK_PIECES));
    let binary = top.min((cap + 1).next_power_of_two() - 1);
    let weights = Code::binary_weights(binary).into_iter();
    let mut weights: Vec<u64> = weights.map(i64::unsigned_abs).collect();
    let (rest, pieces) = (top - binary, (top - binary).div_ceil(cap));
    weights.extend((0..pieces).map(|piece| (rest + piece) / pieces));
    weights.sort_unstable();
    weights
}
