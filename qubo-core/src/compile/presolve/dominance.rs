//! Finds the bits for which one value is never worse than the other.

use std::ops::Range;

use crate::compile::flip_bounds::FlipBounds;
use crate::qubo::{Code, Constraint, EncodedInteger, Group, Penalty, Structure, Table};

/// Bounds on what a bit adds to the energy by being on rather than off.
#[derive(Clone, Copy, Default)]
struct Effect {
    least: f64,
    most: f64,
}

impl Effect {
    fn all(flips: &FlipBounds) -> Vec<Self> {
        let bounds = flips.off.iter().zip(&flips.on);
        bounds
            .map(|(&off, &most)| Self { least: -off, most })
            .collect()
    }

    /// Includes an amount that is added for some values of the other bits only.
    fn may_add(&mut self, amount: f64) {
        self.least += amount.min(0.0);
        self.most += amount.max(0.0);
    }

    fn add(&mut self, least: f64, most: f64) {
        self.least += least;
        self.most += most;
    }

    fn best_value(self) -> Option<bool> {
        if self.least >= 0.0 {
            Some(false)
        } else {
            (self.most <= 0.0).then_some(true)
        }
    }
}

/// A value for each bit that can be fixed. The bits of a group are fixed all together or not at all.
pub(super) fn dominated_bits(structure: &Structure) -> Vec<Option<bool>> {
    let table = &structure.table;
    let mut flips = flip_bounds(structure);
    let base = Effect::all(&flips);
    flips.add_couplings(table, |bit| bit);
    let effects = Effect::all(&flips);
    let pending: Vec<usize> = (0..structure.decision_bits)
        .filter(|&bit| effects[bit].best_value().is_some())
        .collect();
    let values = vec![None; structure.num_bits()];
    if pending.is_empty() {
        return values;
    }
    let fixing = Fixing {
        structure,
        earlier: table.transposed(),
        base,
        effects,
        values,
        pending,
    };
    fixing.run()
}

/// The bounds through everything but the table's couplings.
fn flip_bounds(structure: &Structure) -> FlipBounds {
    let mut flips = FlipBounds::without_couplings(structure);
    for constraint in &structure.constraints {
        add_constraint(constraint, &mut flips);
    }
    let channelled = structure.channels.iter().flat_map(|c| c.form.bits());
    let grouped = structure.groups.iter().filter(|group| !can_be_fixed(group));
    let unknown = (channelled.map(|&bit| bit.index()))
        .chain(grouped.flat_map(Group::bits))
        .chain(structure.decision_bits..structure.num_bits());
    unknown.for_each(|bit| (flips.on[bit], flips.off[bit]) = (f64::INFINITY, f64::INFINITY));
    flips
}

/// A group is checked whole for each of its bits, so a long unary one would take quadratic time.
fn can_be_fixed(group: &Group) -> bool {
    matches!(group, Group::Number(EncodedInteger { code: Code::Weighted(weights), .. }) if weights.len() <= 128)
}

/// A bit is only fixed to a value that cannot bring the constraint nearer to breaking.
fn add_constraint(constraint: &Constraint, flips: &mut FlipBounds) {
    let (low, high) = constraint.form.bounds();
    let can_be_low = low < 0.0 && !matches!(constraint.penalty, Penalty::Direct);
    let can_be_high = high > constraint.top as f64;
    for (coefficient, bits) in constraint.form.terms() {
        let (on_can_harm, off_can_harm) = if coefficient > 0.0 {
            (can_be_high, can_be_low)
        } else {
            (can_be_low, can_be_high)
        };
        for &bit in bits {
            if on_can_harm {
                flips.on[bit.index()] = f64::INFINITY;
            }
            if off_can_harm {
                flips.off[bit.index()] = f64::INFINITY;
            }
        }
    }
}

/// Fixes bits one after another; each narrows the effects of its neighbours in the table.
struct Fixing<'a> {
    structure: &'a Structure,
    /// The couplings of each bit to earlier bits.
    earlier: Table,
    base: Vec<Effect>,
    effects: Vec<Effect>,
    values: Vec<Option<bool>>,
    pending: Vec<usize>,
}

impl Fixing<'_> {
    fn run(mut self) -> Vec<Option<bool>> {
        while let Some(bit) = self.pending.pop() {
            let unit = self.unit(bit);
            let is_decided = |fixing: &Self| {
                (unit.clone()).all(|bit| fixing.effects[bit].best_value().is_some())
            };
            if self.values[bit].is_some() || !is_decided(&self) {
                continue;
            }
            // Running bounds lose small terms beside large ones that have since been taken out.
            (unit.clone()).for_each(|bit| self.effects[bit] = self.fresh_effect(bit));
            if is_decided(&self) {
                (unit.clone()).for_each(|bit| self.values[bit] = self.effects[bit].best_value());
                unit.for_each(|bit| self.tell_neighbours(bit));
            }
        }
        self.values
    }

    /// The bits that are fixed together with `bit`.
    fn unit(&self, bit: usize) -> Range<usize> {
        let groups = &self.structure.groups;
        let next = groups.partition_point(|group| group.bits().end <= bit);
        let group = groups.get(next).map(Group::bits);
        (group.filter(|bits| bits.contains(&bit))).unwrap_or(bit..bit + 1)
    }

    fn fresh_effect(&self, bit: usize) -> Effect {
        let mut effect = self.base[bit];
        for (other, weight) in self.structure.table.neighbours(&self.earlier, bit) {
            match self.values[other.index()] {
                None => effect.may_add(weight),
                Some(true) => effect.add(weight, weight),
                Some(false) => {}
            }
        }
        effect
    }

    fn tell_neighbours(&mut self, bit: usize) {
        let on = self.values[bit] == Some(true);
        for (other, weight) in self.structure.table.neighbours(&self.earlier, bit) {
            let effect = &mut self.effects[other.index()];
            let was_open = effect.best_value().is_none();
            let certain = if on { weight } else { 0.0 };
            effect.add(certain - weight.min(0.0), certain - weight.max(0.0));
            if was_open && effect.best_value().is_some() {
                self.pending.push(other.index());
            }
        }
    }
}
