//! Small random structures for tests. Their numbers are whole, so that every sum is exact.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::{
    Bit, Channel, Code, Constraint, EncodedInteger, Group, Penalty, Permutation, Polynomial,
    Square, Structure, TableBuilder,
};

/// Every assignment of so many bits.
pub(crate) fn assignments(bits: usize) -> impl Iterator<Item = Vec<bool>> {
    (0..1u32 << bits).map(move |mask| (0..bits).map(|bit| mask >> bit & 1 == 1).collect())
}

pub(crate) fn bits(indices: &[usize]) -> Vec<Bit> {
    indices.iter().copied().map(Bit::new).collect()
}

pub(crate) fn polynomial(constant: f64, terms: &[(f64, &[usize])]) -> Polynomial {
    let mut sum = Polynomial::constant(constant);
    (terms.iter()).for_each(|(weight, indices)| sum.push(*weight, &bits(indices)));
    sum.merge();
    sum
}

/// The structure whose cost is `cost` and nothing else.
pub(crate) fn unconstrained(bits: usize, cost: &Polynomial) -> Structure {
    let mut table = TableBuilder::default();
    table.offset = cost.constant;
    let mut higher = Polynomial::default();
    for (weight, bits) in cost.terms() {
        match *bits {
            [i] => table.add(i, i, weight),
            [i, j] => table.add(i, j, weight),
            _ => higher.push(weight, bits),
        }
    }
    let table = table.finish(bits);
    Structure {
        higher,
        ..Structure::plain(table)
    }
}

pub(crate) struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(crate) fn below(&mut self, end: usize) -> usize {
        (self.0.next_u64() % end as u64) as usize
    }

    /// A whole number from `-most` to `most`.
    pub(crate) fn signed(&mut self, most: usize) -> f64 {
        self.below(2 * most + 1) as f64 - most as f64
    }

    fn weight(&mut self) -> f64 {
        1.0 + self.below(30) as f64
    }

    /// Up to `terms` terms of up to `degree` among the first `bits` bits.
    pub(crate) fn form(
        &mut self,
        bits: usize,
        terms: usize,
        degree: usize,
        most: usize,
    ) -> Polynomial {
        let mut sum = Polynomial::constant(self.signed(most));
        for _ in 0..terms {
            let length = 1 + self.below(degree);
            let mut factors: Vec<_> = (0..length).map(|_| Bit::new(self.below(bits))).collect();
            factors.sort_unstable();
            factors.dedup();
            sum.push(self.signed(most), &factors);
        }
        sum.merge();
        sum
    }

    /// A structure with every kind of piece, whose forms have up to `terms` terms.
    pub(crate) fn structure(&mut self, decision_bits: usize, terms: usize) -> Structure {
        let (mut groups, mut bits) = (Vec::new(), 0);
        while bits + 4 <= decision_bits {
            let group = (self.below(3) == 0).then(|| self.group(bits));
            bits = group.as_ref().map_or(bits + 1, |group| group.bits().end);
            groups.extend(group);
        }
        bits = decision_bits;
        let channels: Vec<_> = (0..self.below(5).saturating_sub(2))
            .map(|_| self.channel(&mut bits, terms))
            .collect();
        let readable = bits;
        let constraints = (0..self.below(3))
            .map(|_| self.constraint(readable, &mut bits, terms))
            .collect();
        let squares = (0..self.below(3)).map(|_| Square {
            weight: self.signed(3),
            form: self.short_form(readable, terms),
        });
        Structure {
            squares: squares.collect(),
            decision_bits,
            groups,
            channels,
            constraints,
            ..unconstrained(bits, &self.form(readable, 2 * terms, 4, 9))
        }
    }

    fn short_form(&mut self, bits: usize, terms: usize) -> Polynomial {
        let (terms, degree) = (1 + self.below(terms), 1 + self.below(3));
        self.form(bits, terms, degree, 2)
    }

    fn number(&mut self, first: usize, levels: u32) -> EncodedInteger {
        let (code, penalty) = match self.below(3) {
            0 if levels > 1 => (Code::OneHot { levels }, self.weight()),
            1 => (Code::DomainWall { levels }, self.weight()),
            _ => (Code::binary(u64::from(levels) - 1), 0.0),
        };
        EncodedInteger {
            first: Bit::new(first),
            code,
            penalty,
        }
    }

    fn group(&mut self, first: usize) -> Group {
        if self.below(4) > 0 {
            return Group::Number(self.number(first, 3));
        }
        Group::Permutation(Permutation {
            first: Bit::new(first),
            size: 2,
            penalty: self.weight(),
        })
    }

    fn channel(&mut self, bits: &mut usize, terms: usize) -> Channel {
        let form = self.short_form(*bits, terms);
        let divisor = 1 + self.below(2) as u32;
        let quotient = self.number(*bits, 2);
        let remainder = self.number(quotient.bits().end, divisor);
        *bits = remainder.bits().end;
        Channel {
            form,
            divisor: u64::from(divisor),
            quotient,
            remainder,
            weight: self.weight(),
        }
    }

    fn constraint(&mut self, readable: usize, bits: &mut usize, terms: usize) -> Constraint {
        let mut form = self.short_form(readable, terms);
        let first = Bit::new(*bits);
        let slack = |weights| Penalty::Slack { first, weights };
        let (top, penalty) = match self.below(4) {
            0 => (0, Penalty::Squared),
            1 => (1, slack(vec![])),
            2 => {
                *bits += 1;
                (3, slack(vec![2]))
            }
            _ => {
                form.constant -= form.bounds().0;
                (0, Penalty::Direct)
            }
        };
        Constraint {
            form,
            top,
            penalty,
            weight: self.weight(),
            is_proven: false,
            is_given: false,
        }
    }
}
