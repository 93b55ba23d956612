//! Identities whose minimum over a few helper bits is a long term, with no weight to choose.

use std::borrow::Cow;
use std::iter::repeat;

use crate::qubo::{Bit, Flattening, Helper, Origin, Parabola, Polynomial, Term};

/// The helpers that a positive product of three or more `factors` takes: ⌈log₂ factors⌉ − 1.
pub(super) fn positive_bits(factors: usize) -> usize {
    factors.next_power_of_two().ilog2() as usize - 1
}

/// Appends to a flattening.
pub(super) struct Writer {
    pub(super) flattening: Flattening,
    /// The bit of the first helper.
    pub(super) first: Bit,
}

impl Writer {
    pub(super) fn helper(&mut self, helper: Helper) -> Bit {
        self.flattening.helpers.push(helper);
        self.first + self.flattening.helpers.len() as Bit - 1
    }

    /// Adds `weight` times the product of `factors`, which are distinct and in any order.
    #[inline]
    pub(super) fn term(&mut self, weight: f64, factors: &[Bit], origin: Origin) {
        let (i, j) = match *factors {
            [] => return self.flattening.offset += weight,
            [i] => (i, i),
            [i, j] => (i, j),
            _ if weight < 0.0 => return self.negative(weight, factors, origin),
            [a, b, c] => return self.positive_cubic(weight, [a, b, c], origin),
            _ => return self.positive(weight, factors, origin),
        };
        self.flattening.terms.push(Term {
            i,
            j,
            weight,
            origin,
        });
    }

    /// Adds `scale·min(0, form)` for a positive scale, as a new bit times the linear `form`.
    fn switch(&mut self, scale: f64, form: Polynomial, origin: Origin) {
        let bit = self.first + self.flattening.helpers.len() as Bit;
        self.term(scale * form.constant, &[bit], origin);
        for (coefficient, bits) in form.terms() {
            self.term(scale * coefficient, &[bits[0], bit], origin);
        }
        self.helper(Helper::Switch(Box::new(form)));
    }

    /// `−Πx = min(0, k − 1 − Σx)` for k factors (Freedman and Drineas).
    fn negative(&mut self, weight: f64, factors: &[Bit], origin: Origin) {
        let form = linear(factors.len() as f64 - 1.0, factors, repeat(-1.0));
        self.switch(-weight, form, origin);
    }

    /// `abc = ab + min(0, 1 − a − b + c)`.
    fn positive_cubic(&mut self, weight: f64, factors: [Bit; 3], origin: Origin) {
        self.term(weight, &factors[..2], origin);
        self.switch(weight, linear(1.0, &factors, [-1.0, -1.0, 1.0]), origin);
    }

    /// `Πx` is the least `t(t − 1)/2`, where `t` is `Σx`, raised so that its top is a power of two,
    /// less an even number below that top (Boros, Crama and Rodríguez-Heck). Only at the top can
    /// `t` not be brought down to 0 or 1.
    fn positive(&mut self, weight: f64, factors: &[Bit], origin: Origin) {
        let raise = factors.len().next_power_of_two() - factors.len();
        let mut rest = linear(raise as f64, factors, repeat(1.0));
        for place in (1..=positive_bits(factors.len())).rev() {
            let size = f64::from(1 << place);
            let mut lacking = Polynomial::constant(size - 1.0);
            lacking.add(-1.0, &rest);
            rest.push(-size, &[self.helper(Helper::Switch(Box::new(lacking)))]);
        }
        rest.merge();
        self.flattening.parabolas.push(Parabola {
            weight: weight / 2.0,
            form: Cow::Owned(rest),
            root: 1.0,
            origin,
        });
    }

    /// Adds the cubic terms that lack each of four `bits`, and last the quartic, with these
    /// `weights`. One helper is enough for any function of four bits (Dattani and Chau).
    pub(super) fn block(&mut self, bits: [Bit; 4], weights: [f64; 5], origin: Origin) {
        let (constant, slopes) = matching_switch(weights);
        let value = |on: &[usize]| on.iter().fold(constant, |sum, &k| sum + slopes[k]).min(0.0);
        // The switch brings terms of lower degree along, which are taken out again.
        self.term(-value(&[]), &[], origin);
        for i in 0..4 {
            self.term(value(&[]) - value(&[i]), &[bits[i]], origin);
            for j in 0..i {
                let coupling = (value(&[i, j]) - value(&[i])) - (value(&[j]) - value(&[]));
                self.term(-coupling, &[bits[j], bits[i]], origin);
            }
        }
        self.switch(1.0, linear(constant, &bits, slopes), origin);
    }
}

/// The constant and slopes of a form whose `min(0, form)` has the `weights` of a block as its
/// cubic and quartic coefficients.
///
/// Written in spins, with a fifth spin for the constant, those are the coefficients `F` of the five
/// products of four spins. Flip an even number of spins so that any two `F` add up to at least 0.
/// Then the form `Σ 4(ΣF − Fᵢ)·sᵢ` has the sign of the majority of its spins, and multiplying out
/// gives back `F`.
fn matching_switch(weights: [f64; 5]) -> (f64, [f64; 4]) {
    let mut spin = weights.map(|cubic| cubic / 8.0 + weights[4] / 16.0);
    spin[4] = weights[4] / 16.0;
    let mut signs = spin.map(f64::signum);
    let weakest = (0..5).min_by(|&a, &b| spin[a].abs().total_cmp(&spin[b].abs()));
    signs[weakest.unwrap_or(0)] *= signs.iter().product::<f64>();
    let total: f64 = (0..5).map(|k| signs[k] * spin[k]).sum();
    let form: [f64; 5] = std::array::from_fn(|k| 4.0 * (signs[k] * total - spin[k]));
    let constant = form[4] - form[..4].iter().sum::<f64>();
    (constant, std::array::from_fn(|k| 2.0 * form[k]))
}

fn linear(constant: f64, bits: &[Bit], slopes: impl IntoIterator<Item = f64>) -> Polynomial {
    let mut form = Polynomial::constant(constant);
    (bits.iter().zip(slopes)).for_each(|(&bit, slope)| form.push(slope, &[bit]));
    form
}
