//! Finds the bits for which one value is never worse than the other.

use std::ops::Range;

use crate::qubo::{Bit, Code, Constraint, Group, Number, Penalty, Structure, Table};

/// Bounds on what a bit adds to the energy by being on rather than off.
#[derive(Clone, Copy, Default)]
struct Effect {
    least: f64,
    most: f64,
}

impl Effect {
    const UNKNOWN: Self = Self {
        least: f64::NEG_INFINITY,
        most: f64::INFINITY,
    };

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
    let base = base_effects(structure);
    let mut effects = base.clone();
    for i in 0..table.num_bits() {
        let (columns, weights) = table.row(i);
        let mut own = Effect::default();
        for (&j, &weight) in columns.iter().zip(weights) {
            own.may_add(weight);
            effects[j as usize].may_add(weight);
        }
        effects[i].add(own.least, own.most);
    }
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

/// The effects through everything but the table's couplings.
fn base_effects(structure: &Structure) -> Vec<Effect> {
    let linear = structure.table.linear.iter();
    let mut effects: Vec<_> = linear.map(|&w| Effect { least: w, most: w }).collect();
    for (weight, bits) in structure.higher.terms() {
        (bits.iter()).for_each(|&bit| effects[bit as usize].may_add(weight));
    }
    for square in &structure.squares {
        let (low, high) = square.form.bounds();
        for (c, bits) in square.form.terms() {
            let rests = [low - c.min(0.0), high - c.max(0.0)];
            let [a, b] = rests.map(|rest| square.weight * c * (c + 2.0 * rest));
            // A longer term changes only while its other bits are on.
            let idle = if bits.len() > 1 { 0.0 } else { a };
            let (least, most) = (a.min(b).min(idle), a.max(b).max(idle));
            (bits.iter()).for_each(|&bit| effects[bit as usize].add(least, most));
        }
    }
    for constraint in &structure.constraints {
        add_constraint(constraint, &mut effects);
    }
    for &bit in structure
        .channels
        .iter()
        .flat_map(|channel| channel.form.bits())
    {
        effects[bit as usize] = Effect::UNKNOWN;
    }
    for group in structure.groups.iter().filter(|group| !can_be_fixed(group)) {
        effects[group.bits()].fill(Effect::UNKNOWN);
    }
    effects[structure.decision_bits..].fill(Effect::UNKNOWN);
    effects
}

/// A group is checked whole for each of its bits, so a long unary one would take quadratic time.
fn can_be_fixed(group: &Group) -> bool {
    matches!(group, Group::Number(Number { code: Code::Weighted(weights), .. }) if weights.len() <= 128)
}

/// A bit is only fixed to a value that cannot bring the constraint nearer to breaking.
fn add_constraint(constraint: &Constraint, effects: &mut [Effect]) {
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
                effects[bit as usize].most = f64::INFINITY;
            }
            if off_can_harm {
                effects[bit as usize].least = f64::NEG_INFINITY;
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
        for (other, weight) in neighbours([&self.structure.table, &self.earlier], bit) {
            match self.values[other as usize] {
                None => effect.may_add(weight),
                Some(true) => effect.add(weight, weight),
                Some(false) => {}
            }
        }
        effect
    }

    fn tell_neighbours(&mut self, bit: usize) {
        let on = self.values[bit] == Some(true);
        for (other, weight) in neighbours([&self.structure.table, &self.earlier], bit) {
            let effect = &mut self.effects[other as usize];
            let was_open = effect.best_value().is_none();
            let certain = if on { weight } else { 0.0 };
            effect.add(certain - weight.min(0.0), certain - weight.max(0.0));
            if was_open && effect.best_value().is_some() {
                self.pending.push(other as usize);
            }
        }
    }
}

fn neighbours(tables: [&Table; 2], bit: usize) -> impl Iterator<Item = (Bit, f64)> {
    tables.into_iter().flat_map(move |table| {
        let (columns, weights) = table.row(bit);
        columns.iter().copied().zip(weights.iter().copied())
    })
}
