//! Constraints and encodings as bounds on sums, which a partial assignment can be held to.

use crate::qubo::{Bit, Code, Group, Penalty, Polynomial, Structure};

/// Forms are whole, so this margin absorbs any rounding.
const MARGIN: f64 = 0.25;

/// `least <= form <= most`.
pub(super) struct Demand {
    pub(super) form: Polynomial,
    pub(super) least: f64,
    pub(super) most: f64,
    /// The work of one pass over the form.
    pub(super) size: usize,
}

/// What a partial assignment leaves of a form.
pub(super) struct Tally {
    /// Its value if all open bits stay off.
    pub(super) settled: f64,
    pub(super) low: f64,
    pub(super) high: f64,
    /// The number of terms that are not yet decided.
    pub(super) open: usize,
}

impl Demand {
    /// Those on decision bits alone; `None` if an encoding is no such bound.
    pub(super) fn all(structure: &Structure) -> Option<Vec<Self>> {
        let mut all = Vec::new();
        for group in &structure.groups {
            match group {
                Group::Permutation(p) => (0..p.size).for_each(|k| {
                    all.push(Self::one_of(&mut (0..p.size).map(|item| p.bit(k, item))));
                    all.push(Self::one_of(&mut (0..p.size).map(|place| p.bit(place, k))));
                }),
                Group::Number(number) => match number.code {
                    Code::OneHot { .. } => all.push(Self::one_of(&mut number.bits())),
                    Code::Weighted(_) => {}
                    _ => return None,
                },
            }
        }
        for constraint in &structure.constraints {
            let is_decision = |&bit: &Bit| (bit as usize) < structure.decision_bits;
            if constraint.form.bits().iter().all(is_decision) {
                let least = match constraint.penalty {
                    Penalty::Direct => f64::NEG_INFINITY,
                    _ => 0.0,
                };
                all.push(Self::new(
                    constraint.form.clone(),
                    least,
                    constraint.top as f64,
                ));
            }
        }
        Some(all)
    }

    fn new(form: Polynomial, least: f64, most: f64) -> Self {
        Self {
            size: 4 + 2 * form.bits().len(),
            form,
            least: least - MARGIN,
            most: most + MARGIN,
        }
    }

    fn one_of(bits: &mut dyn Iterator<Item = usize>) -> Self {
        let mut form = Polynomial::constant(0.0);
        bits.for_each(|bit| form.push(1.0, &[bit as Bit]));
        Self::new(form, 1.0, 1.0)
    }

    /// How many bits of a product are open, unless its value is decided.
    pub(super) fn open_bits(bits: &[Bit], values: &[Option<bool>]) -> Option<usize> {
        Self::factors_left(bits, values).filter(|&open| open > 0)
    }

    /// The same, but 0 for a product that is on.
    fn factors_left(bits: &[Bit], values: &[Option<bool>]) -> Option<usize> {
        bits.iter()
            .try_fold(0, |open, &bit| match values[bit as usize] {
                Some(on) => on.then_some(open),
                None => Some(open + 1),
            })
    }

    pub(super) fn tally(&self, values: &[Option<bool>]) -> Tally {
        let (mut settled, mut fall, mut rise, mut open) = (self.form.constant, 0.0, 0.0, 0);
        for (weight, bits) in self.form.terms() {
            match Self::factors_left(bits, values) {
                None => {}
                Some(0) => settled += weight,
                Some(_) => {
                    fall += weight.min(0.0);
                    rise += weight.max(0.0);
                    open += 1;
                }
            }
        }
        Tally {
            settled,
            low: settled + fall,
            high: settled + rise,
            open,
        }
    }
}
