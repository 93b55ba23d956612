//! Builds the structure of each part, with the fixed bits put in.

use super::dominance::dominated_bits;
use super::partition::{Destination, Partition, channel_bits};
use crate::qubo::{
    Bit, Channel, Constraint, EncodedInteger, Group, Penalty, Permutation, Polynomial, Square,
    Structure, TableBuilder,
};

/// What is left to solve. `offset` plus the parts' energies is the energy of the whole.
#[derive(Debug)]
pub(crate) struct Presolved {
    /// One value per decision bit; meaningful for those in no part.
    pub(crate) fixed: Vec<bool>,
    pub(crate) offset: f64,
    /// Empty when every bit is fixed.
    pub(crate) parts: Vec<Part>,
}

impl Presolved {
    /// `structure` as one part, with no bit fixed.
    pub(crate) fn whole(structure: Structure) -> Self {
        Self {
            fixed: vec![false; structure.decision_bits],
            offset: 0.0,
            parts: vec![Part {
                decision_bits: Bit::range(0..structure.decision_bits).collect(),
                structure,
            }],
        }
    }
}

/// Bits that share no term with the others.
#[derive(Debug, Default)]
pub(crate) struct Part {
    pub(crate) structure: Structure,
    /// The original index of each of the part's decision bits, ascending.
    pub(crate) decision_bits: Vec<Bit>,
}

/// Fixes dominated bits and splits the rest into independent parts.
pub(crate) fn presolve(structure: Structure) -> Presolved {
    let Partition { places, sizes } = Partition::new(&structure, dominated_bits(&structure));
    if sizes == [structure.num_bits()] {
        return Presolved::whole(structure);
    }
    let decisions = &places[..structure.decision_bits];
    let fixed = decisions
        .iter()
        .map(|&p| p == Destination::Fixed(true))
        .collect();
    let mut split = Splitting {
        places: &places,
        offset: structure.table.offset + structure.higher.constant,
        parts: sizes.iter().map(|_| Part::default()).collect(),
        tables: vec![TableBuilder::default(); sizes.len()],
        factors: Vec::new(),
    };
    split.add_cost(&structure);
    structure
        .groups
        .into_iter()
        .for_each(|g| split.add_group(g));
    structure
        .channels
        .into_iter()
        .for_each(|channel| split.add_channel(channel));
    (structure.constraints.into_iter()).for_each(|c| split.add_constraint(c));
    Presolved {
        fixed,
        offset: split.offset,
        parts: split.finish(&sizes, structure.decision_bits),
    }
}

/// How many bits [`presolve`] fixes, and how many parts it leaves.
pub(crate) fn summary(structure: &Structure) -> (usize, usize) {
    let values = dominated_bits(structure);
    let fixed = values.iter().flatten().count();
    (fixed, Partition::new(structure, values).sizes.len())
}

struct Splitting<'a> {
    places: &'a [Destination],
    offset: f64,
    parts: Vec<Part>,
    tables: Vec<TableBuilder>,
    /// What [`Splitting::reduce`] left of a product.
    factors: Vec<Bit>,
}

/// What the fixed bits make of a product.
enum Reduced {
    Zero,
    One,
    In(usize),
}

impl Splitting<'_> {
    #[inline]
    fn reduce(&mut self, bits: &[Bit]) -> Reduced {
        self.factors.clear();
        let mut reduced = Reduced::One;
        for &bit in bits {
            match self.places[bit.index()] {
                Destination::Fixed(false) => return Reduced::Zero,
                Destination::Fixed(true) => {}
                Destination::Free { part, bit } => {
                    self.factors.push(bit);
                    reduced = Reduced::In(part as usize);
                }
            }
        }
        reduced
    }

    /// The part and new index of the first of `bits`, unless there is none or it is fixed.
    fn locate(&self, mut bits: impl Iterator<Item = usize>) -> Option<(usize, Bit)> {
        match self.places[bits.next()?] {
            Destination::Free { part, bit } => Some((part as usize, bit)),
            Destination::Fixed(_) => None,
        }
    }

    /// The form in the bits of its part, and that part unless the form has become constant.
    fn form(&mut self, form: &Polynomial) -> (Polynomial, Option<usize>) {
        let (mut reduced, mut home) = (Polynomial::constant(form.constant), None);
        for (coefficient, bits) in form.terms() {
            match self.reduce(bits) {
                Reduced::Zero => continue,
                Reduced::One => {}
                Reduced::In(part) => home = Some(part),
            }
            reduced.push(coefficient, &self.factors);
        }
        reduced.merge();
        (reduced, home)
    }

    #[inline]
    fn add_term(&mut self, weight: f64, bits: &[Bit]) {
        match (self.reduce(bits), &self.factors[..]) {
            (Reduced::Zero, _) => {}
            (Reduced::One, _) => self.offset += weight,
            (Reduced::In(part), &[i]) => self.tables[part].add(i, i, weight),
            (Reduced::In(part), &[i, j]) => self.tables[part].add(i, j, weight),
            (Reduced::In(part), long) => self.parts[part].structure.higher.push(weight, long),
        }
    }

    fn add_cost(&mut self, structure: &Structure) {
        let table = &structure.table;
        (table.linear.iter().zip(Bit::all()))
            .for_each(|(&weight, bit)| self.add_term(weight, &[bit]));
        (table.couplings())
            .for_each(|(i, j, weight)| self.add_term(weight, &[Bit::new(i), Bit::new(j)]));
        (structure.higher.terms()).for_each(|(weight, bits)| self.add_term(weight, bits));
        for &Square { weight, ref form } in &structure.squares {
            match self.form(form) {
                (form, None) => self.offset += weight * form.constant.powi(2),
                (form, Some(part)) => {
                    (self.parts[part].structure.squares).push(Square { weight, form });
                }
            }
        }
    }

    fn number(&self, number: EncodedInteger) -> EncodedInteger {
        let first = self
            .locate(number.bits())
            .map_or(Bit::FIRST, |(_, first)| first);
        EncodedInteger { first, ..number }
    }

    fn add_group(&mut self, group: Group) {
        if let Some((part, first)) = self.locate(group.bits()) {
            self.parts[part].structure.groups.push(match group {
                Group::Number(number) => Group::Number(EncodedInteger { first, ..number }),
                Group::Permutation(p) => Group::Permutation(Permutation { first, ..p }),
            });
        }
    }

    fn add_channel(&mut self, channel: Channel) {
        let (form, home) = self.form(&channel.form);
        let own = self.locate(channel_bits(&channel).map(|bit| bit.index()));
        let Some(part) = home.or(own.map(|(part, _)| part)) else {
            return self.offset += channel.weight * form.constant.powi(2);
        };
        let channel = Channel {
            form,
            quotient: self.number(channel.quotient),
            remainder: self.number(channel.remainder),
            ..channel
        };
        self.parts[part].structure.channels.push(channel);
    }

    fn add_constraint(&mut self, mut constraint: Constraint) {
        let (form, home) = self.form(&constraint.form);
        let Some(part) = home else {
            return self.offset += constraint.weight * constraint.excess(form.constant);
        };
        let slack = constraint.slack_bits();
        if let Penalty::Slack { first, .. } = &mut constraint.penalty {
            *first = self.locate(slack).map_or(Bit::FIRST, |(_, first)| first);
        }
        (self.parts[part].structure.constraints).push(Constraint { form, ..constraint });
    }

    fn finish(mut self, sizes: &[usize], decision_bits: usize) -> Vec<Part> {
        for (place, original) in self.places[..decision_bits].iter().zip(Bit::all()) {
            if let Destination::Free { part, .. } = *place {
                self.parts[part as usize].decision_bits.push(original);
            }
        }
        for ((part, table), &size) in self.parts.iter_mut().zip(self.tables).zip(sizes) {
            part.structure.table = table.finish(size);
            part.structure.decision_bits = part.decision_bits.len();
            part.structure.higher.merge();
        }
        self.parts
    }
}
