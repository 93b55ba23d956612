//! Bounds on how far the cost can move, from which the penalty weights follow.

use super::classes::{Bounds, Classes};
use super::repair::Readers;
use crate::qubo::{Bit, Polynomial, Square, Structure};

/// Bounds on the cost's terms other than linear ones, over valid codewords. Multipliers leave those
/// terms as they are.
pub(super) struct CostBounds {
    nonlinear: (f64, f64),
}

impl CostBounds {
    pub(super) fn new(structure: &Structure, classes: &Classes) -> Self {
        let mut bounds = Bounds::new(classes, structure.higher.constant);
        (structure.table.couplings())
            .for_each(|(i, j, w)| bounds.add(w, &[Bit::new(i), Bit::new(j)]));
        (structure.higher.terms()).for_each(|(weight, bits)| bounds.add(weight, bits));
        let (mut low, mut high) = bounds.total();
        for Square { weight, form } in &structure.squares {
            let [a, b] = nearest_and_farthest(form, classes).map(|value| weight * value * value);
            (low, high) = (low + a.min(b), high + a.max(b));
        }
        Self {
            nonlinear: (low, high),
        }
    }

    pub(super) fn least_nonlinear(&self) -> f64 {
        self.nonlinear.0
    }

    /// The bounds on the whole cost, widened by their own rounding error.
    pub(super) fn range(&self, structure: &Structure, classes: &Classes) -> (f64, f64) {
        let mut linear = Bounds::new(classes, structure.table.offset);
        Bit::all()
            .zip(&structure.table.linear)
            .for_each(|(bit, &cost)| linear.add(cost, &[bit]));
        let (low, high) = (
            linear.total().0 + self.nonlinear.0,
            linear.total().1 + self.nonlinear.1,
        );
        let is_exact = low.fract() == 0.0 && high.fract() == 0.0 && high.max(-low) < 1e15;
        let error = if is_exact {
            0.0
        } else {
            4.0 * f64::EPSILON * high.max(-low)
        };
        (low - error, high + error)
    }
}

/// What wrong auxiliary bits could gain: the spread of the terms that read them, or read the bits
/// of later channels that depend on them. If they reach a constraint, they could fake feasibility.
pub(super) fn sensitivities_of_channels(
    structure: &Structure,
    classes: &Classes,
    readers: &Readers,
) -> Vec<f64> {
    let channels = &structure.channels;
    let mut owner = vec![None; structure.num_bits()];
    for (index, channel) in channels.iter().enumerate() {
        owner[channel.quotient.bits()].fill(Some(index));
        owner[channel.remainder.bits()].fill(Some(index));
    }
    let mut sensitivities = spreads(structure, classes, channels.len(), |bit| owner[bit.index()]);
    for (bit, index) in Bit::all().zip(&owner) {
        if let (Some(index), 1..) = (index, readers.constraints(bit)) {
            sensitivities[*index] = f64::INFINITY;
        }
    }
    for (index, channel) in channels.iter().enumerate().rev() {
        let bits = channel.form.bits().iter();
        let mut inputs: Vec<usize> = bits.filter_map(|&bit| owner[bit.index()]).collect();
        inputs.sort_unstable();
        inputs.dedup();
        (inputs.into_iter()).for_each(|input| sensitivities[input] += sensitivities[index]);
    }
    sensitivities
}

/// For each of `count` sets of bits, how far apart the terms that read it can be at two valid
/// assignments. `set_of` names the set of a bit, if it is in one.
fn spreads(
    structure: &Structure,
    classes: &Classes,
    count: usize,
    set_of: impl Fn(Bit) -> Option<usize>,
) -> Vec<f64> {
    let sets_in = |bits: &[Bit]| {
        let mut sets: smallvec::SmallVec<[usize; 4]> =
            bits.iter().filter_map(|&bit| set_of(bit)).collect();
        sets.sort_unstable();
        sets.dedup();
        sets
    };
    let mut bounds: Vec<_> = (0..count).map(|_| Bounds::new(classes, 0.0)).collect();
    let mut add = |coefficient: f64, bits: &[Bit]| {
        sets_in(bits)
            .into_iter()
            .for_each(|set| bounds[set].add(coefficient, bits));
    };
    Bit::all()
        .zip(&structure.table.linear)
        .for_each(|(bit, &coefficient)| add(coefficient, &[bit]));
    (structure.table.couplings())
        .for_each(|(i, j, weight)| add(weight, &[Bit::new(i), Bit::new(j)]));
    structure
        .higher
        .terms()
        .for_each(|(coefficient, bits)| add(coefficient, bits));
    let mut spreads: Vec<f64> = bounds.iter().map(|b| b.total().1 - b.total().0).collect();
    for Square { weight, form } in &structure.squares {
        let [nearest, farthest] = nearest_and_farthest(form, classes);
        let spread = weight.abs() * (farthest - nearest) * (farthest + nearest);
        sets_in(form.bits())
            .into_iter()
            .for_each(|set| spreads[set] += spread);
    }
    spreads
}

/// Bounds on the magnitude of `form`.
fn nearest_and_farthest(form: &Polynomial, classes: &Classes) -> [f64; 2] {
    let (low, high) = Bounds::of(classes, form);
    [low.max(-high).max(0.0), low.abs().max(high.abs())]
}
