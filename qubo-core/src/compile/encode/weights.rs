//! Penalty weights, each with the argument for why it is enough.
//!
//! Every argument shows that an assignment which incurs the penalty is worse than another one. The
//! blunt one needs only the *spread*: the most by which the costs of two validly encoded assignments
//! differ. A penalty above it lifts any assignment over every feasible one. The sharper ones name a
//! repair that costs less than it saves.

use std::cell::LazyCell;
use std::ops::Range;

use super::classes::Classes;
use super::cost::is_linear;
use super::sensitivity::{FlipBounds, spreads};
use crate::qubo::{Bit, Code, Constraint, Group, Number, Structure};

/// Sets the weight of every group, channel and constraint.
pub(super) fn derive(structure: &mut Structure, classes: &Classes) {
    let has_penalty = |group: &Group| {
        !matches!(
            group,
            Group::Number(Number {
                code: Code::Weighted(_),
                ..
            })
        )
    };
    if structure.constraints.is_empty()
        && structure.channels.is_empty()
        && !structure.groups.iter().any(has_penalty)
    {
        return;
    }
    let (constraints, channels, groups) = Proofs::new(structure, classes).weights();
    for (constraint, weight) in structure.constraints.iter_mut().zip(constraints) {
        constraint.weight = weight;
    }
    for (channel, [weight, quotient, remainder]) in structure.channels.iter_mut().zip(channels) {
        (
            channel.weight,
            channel.quotient.penalty,
            channel.remainder.penalty,
        ) = (weight, quotient, remainder);
    }
    for (group, weight) in structure.groups.iter_mut().zip(groups) {
        match group {
            Group::Number(number) => number.penalty = weight,
            Group::Permutation(permutation) => permutation.penalty = weight,
        }
    }
}

/// How the penalties other than groups read one bit.
#[derive(Clone, Copy, Default)]
struct Readers {
    constraints: u32,
    in_channel: bool,
    /// Whether turning the bit on, or off, can raise a penalty.
    on_hurts: bool,
    off_hurts: bool,
}

struct Proofs<'a> {
    structure: &'a Structure,
    classes: &'a Classes,
    flips: FlipBounds,
    readers: Vec<Readers>,
}

impl<'a> Proofs<'a> {
    fn new(structure: &'a Structure, classes: &'a Classes) -> Self {
        let mut readers = vec![Readers::default(); structure.num_bits()];
        for constraint in &structure.constraints {
            let (rise_hurts, fall_hurts) = sides(constraint);
            for (coefficient, bits) in constraint.form.terms() {
                for &bit in bits {
                    let (on, off) = if coefficient > 0.0 {
                        (rise_hurts, fall_hurts)
                    } else {
                        (fall_hurts, rise_hurts)
                    };
                    let reader = &mut readers[bit as usize];
                    reader.constraints = reader.constraints.saturating_add(1);
                    reader.on_hurts |= on;
                    reader.off_hurts |= off;
                }
            }
        }
        for &bit in structure
            .channels
            .iter()
            .flat_map(|channel| channel.form.bits())
        {
            readers[bit as usize].in_channel = true;
        }
        Self {
            structure,
            classes,
            flips: FlipBounds::new(structure, classes),
            readers,
        }
    }

    fn weights(&self) -> (Vec<f64>, Vec<[f64; 3]>, Vec<f64>) {
        let spread = LazyCell::new(|| spreads(self.structure, self.classes, 1, |_| Some(0))[0]);
        // Coefficients that cancel leave a bound this small, and rounding would drown its weight.
        let linear = self.structure.table.linear.iter();
        let flips = linear.chain(&self.flips.on).chain(&self.flips.off);
        let noise = 1e-13 * flips.fold(0.0, |size: f64, cost| size.max(cost.abs()));
        // Any weight beats a repair that is free; this one is in scale with the cost.
        let above = |bound: f64| {
            if bound > noise {
                just_above(bound)
            } else {
                just_above(*spread).min(1.0).max(4.0 * noise)
            }
        };
        let constraints = (self.structure.constraints.iter())
            .map(|constraint| above(self.repair_of_constraint(constraint).min(*spread)));
        let channels = self
            .structure
            .channels
            .iter()
            .zip(self.sensitivities_of_channels())
            .map(|(channel, sensitivity)| {
                let sensitivity = sensitivity.min(*spread);
                let number = |number| {
                    self.repair_of_number(number)
                        .map_or(0.0, |repair| above(repair + sensitivity))
                };
                [
                    above(sensitivity),
                    number(&channel.quotient),
                    number(&channel.remainder),
                ]
            });
        let groups = self.structure.groups.iter().map(|group| {
            // A repair may break whatever else reads the group, so it must also outweigh that.
            let sensitivity = || {
                if self.is_read(group.bits()) {
                    *spread
                } else {
                    0.0
                }
            };
            self.repair_of_group(group)
                .map_or(0.0, |repair| above(repair + sensitivity()))
        });
        (constraints.collect(), channels.collect(), groups.collect())
    }

    fn is_read(&self, bits: Range<usize>) -> bool {
        self.readers[bits]
            .iter()
            .any(|reader| reader.in_channel || reader.constraints > 0)
    }

    /// The cost of one flip that brings a broken linear constraint closer and hurts no other
    /// penalty, or infinity if there may be none. There is one if every bit can only hurt in one
    /// direction, as in packing and covering, or if the constraint counts bits that it alone reads.
    fn repair_of_constraint(&self, constraint: &Constraint) -> f64 {
        let bits = constraint.form.bits();
        let reader = |&bit: &Bit| self.readers[bit as usize];
        let movable = |bit: &Bit| {
            self.classes.is_free(*bit)
                && !reader(bit).in_channel
                && (*bit as usize) < self.structure.decision_bits
        };
        let one_way = bits
            .iter()
            .map(reader)
            .all(|reader| !(reader.on_hurts && reader.off_hurts));
        let counts = || {
            (constraint.form.terms())
                .all(|(c, bits)| c.abs() == 1.0 && reader(&bits[0]).constraints == 1)
        };
        if !(is_linear(&constraint.form) && bits.iter().all(movable) && (one_way || counts())) {
            return f64::INFINITY;
        }
        let repair = |bit: &Bit| {
            let undo = |hurts: bool, costs: &[f64]| if hurts { costs[*bit as usize] } else { 0.0 };
            undo(reader(bit).on_hurts, &self.flips.off)
                .max(undo(reader(bit).off_hurts, &self.flips.on))
        };
        bits.iter().map(repair).fold(0.0, f64::max)
    }

    /// What wrong auxiliary bits could gain: the spread of the terms that read them or the auxiliary bits
    /// of later channels that depend on them. If they reach a constraint, they could fake feasibility.
    fn sensitivities_of_channels(&self) -> Vec<f64> {
        let channels = &self.structure.channels;
        if channels.is_empty() {
            return Vec::new();
        }
        let mut owner = vec![None; self.structure.num_bits()];
        for (index, channel) in channels.iter().enumerate() {
            owner[channel.quotient.bits()].fill(Some(index));
            owner[channel.remainder.bits()].fill(Some(index));
        }
        let mut sensitivities = spreads(self.structure, self.classes, channels.len(), |bit| {
            owner[bit as usize]
        });
        for (index, reader) in owner.iter().zip(&self.readers) {
            if let (Some(index), 1..) = (index, reader.constraints) {
                sensitivities[*index] = f64::INFINITY;
            }
        }
        for (index, channel) in channels.iter().enumerate().rev() {
            let mut inputs: Vec<usize> = channel
                .form
                .bits()
                .iter()
                .filter_map(|&bit| owner[bit as usize])
                .collect();
            inputs.sort_unstable();
            inputs.dedup();
            inputs
                .into_iter()
                .for_each(|input| sensitivities[input] += sensitivities[index]);
        }
        sensitivities
    }

    /// The cost of repair for each time that the penalty is incurred. All spare bits of one-hot
    /// numbers are turned off first, as [`FlipBounds::on`] assumes.
    fn repair_of_number(&self, number: &Number) -> Option<f64> {
        let (on, off) = (
            &self.flips.on[number.bits()],
            &self.flips.off[number.bits()],
        );
        match number.code {
            Code::Weighted(_) => None,
            // With k bits on the penalty counts (k − 1)² and the repair turns off k − 1. With
            // none on it turns on the cheapest.
            Code::OneHot { .. } => {
                Some(largest(off).max(on.iter().copied().fold(f64::INFINITY, f64::min)))
            }
            // Turning all bits off is a repair, and so is turning all on.
            Code::DomainWall { .. } => {
                let total = |costs: &[f64]| costs.iter().map(|cost| cost.max(0.0)).sum::<f64>();
                Some(total(on).min(total(off)))
            }
        }
    }

    fn repair_of_group(&self, group: &Group) -> Option<f64> {
        match group {
            Group::Number(number) => self.repair_of_number(number),
            // Keep a largest matching among the bits that are on; say it leaves m positions empty
            // and e bits over. By König's theorem the penalty counts P >= 2m, and by the row and
            // column totals P >= 2(e − m). So the repair turns off at most P and on at most P/2.
            Group::Permutation(_) => Some(
                largest(&self.flips.off[group.bits()])
                    + largest(&self.flips.on[group.bits()]) / 2.0,
            ),
        }
    }
}

/// Whether a rise, and a fall, of the form can raise the penalty.
fn sides(constraint: &Constraint) -> (bool, bool) {
    let (low, high) = constraint.form.bounds();
    let is_linear = is_linear(&constraint.form);
    (
        !is_linear || high > constraint.top as f64,
        !is_linear || low < 0.0,
    )
}

fn largest(costs: &[f64]) -> f64 {
    costs.iter().copied().fold(0.0, f64::max)
}

/// A round number 3 to 12 percent above `bound`, or the next whole one above a small whole bound.
/// The gap keeps wrong assignments from tying with right ones, rounding errors included.
fn just_above(bound: f64) -> f64 {
    if bound <= 0.0 {
        return 1.0;
    }
    let grain = (bound / 16.0).log2().floor().exp2();
    let grain = if bound.fract() == 0.0 {
        grain.max(1.0)
    } else {
        grain
    };
    ((bound / grain).ceil() + 1.0) * grain
}
