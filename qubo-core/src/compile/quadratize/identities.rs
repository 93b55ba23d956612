//! Identities whose minimum over a few helper bits is a long term, with no weight to choose.

use std::borrow::Cow;

use crate::qubo::{Bit, Helper, Origin, Parabola, Polynomial, Quadratization, QuboTerm};

/// The helpers that a positive product of three or more `factors` takes: ⌈log₂ factors⌉ − 1.
pub(super) fn positive_bits(factors: usize) -> usize {
    factors.next_power_of_two().ilog2() as usize - 1
}

/// Appends to a quadratization.
pub(super) struct Writer {
    pub(super) quadratization: Quadratization,
    /// The bit of the first helper.
    pub(super) first: Bit,
}

impl Writer {
    pub(super) fn helper(&mut self, helper: Helper) -> Bit {
        self.quadratization.helpers.push(helper);
        self.first + self.quadratization.helpers.len() - 1
    }

    /// Adds `weight` times the product of `factors`, which are distinct and in any order.
    #[inline]
    pub(super) fn term(&mut self, weight: f64, factors: &[Bit], origin: Origin) {
        match *factors {
            [] => self.quadratization.offset += weight,
            [i] => self.pair(weight, i, i, origin),
            [i, j] => self.pair(weight, i, j, origin),
            _ if weight < 0.0 => self.negative(weight, factors, origin),
            [a, b, c] => self.positive_cubic(weight, [a, b, c], origin),
            _ => self.positive(weight, factors, origin),
        }
    }

    fn pair(&mut self, weight: f64, i: Bit, j: Bit, origin: Origin) {
        self.quadratization.terms.push(QuboTerm {
            i,
            j,
            weight,
            origin,
        });
    }

    /// A new bit that is on where the linear form with this constant and these slopes is negative.
    fn switch(&mut self, constant: f64, slopes: impl Iterator<Item = (Bit, f64)>) -> Bit {
        let start = self.quadratization.slopes.len();
        self.quadratization.slopes.extend(slopes);
        self.helper(Helper::Switch(
            constant,
            start..self.quadratization.slopes.len(),
        ))
    }

    /// Adds `min(0, form)` as a new bit times the linear form.
    fn negative_part(
        &mut self,
        constant: f64,
        bits: &[Bit],
        slope: impl Fn(usize) -> f64,
        origin: Origin,
    ) {
        let slopes = bits.iter().enumerate().map(|(k, &bit)| (bit, slope(k)));
        let switch = self.switch(constant, slopes.clone());
        self.pair(constant, switch, switch, origin);
        slopes.for_each(|(bit, slope)| self.pair(slope, bit, switch, origin));
    }

    /// `−Πx = min(0, k − 1 − Σx)` for k factors (Freedman and Drineas).
    fn negative(&mut self, weight: f64, factors: &[Bit], origin: Origin) {
        let constant = -weight * (factors.len() - 1) as f64;
        self.negative_part(constant, factors, |_| weight, origin);
    }

    /// `abc = ab + min(0, 1 − a − b + c)`.
    fn positive_cubic(&mut self, weight: f64, factors: [Bit; 3], origin: Origin) {
        self.pair(weight, factors[0], factors[1], origin);
        self.negative_part(weight, &factors, |k| [-weight, -weight, weight][k], origin);
    }

    /// `Πx` is the least `t(t − 1)/2`, where `t` is `Σx`, raised so that its top is a power of two,
    /// less an even number below that top (Boros, Crama and Rodríguez-Heck). Only at the top can
    /// `t` not be brought down to 0 or 1.
    fn positive(&mut self, weight: f64, factors: &[Bit], origin: Origin) {
        let raise = factors.len().next_power_of_two() - factors.len();
        let mut rest = Polynomial::constant(raise as f64);
        factors.iter().for_each(|&bit| rest.push(1.0, &[bit]));
        for place in (1..=positive_bits(factors.len())).rev() {
            let size = f64::from(1 << place);
            let slopes = rest.terms().map(|(slope, bits)| (bits[0], -slope));
            let fits = self.switch(size - 1.0 - rest.constant, slopes);
            rest.push(-size, &[fits]);
        }
        rest.merge();
        self.quadratization.identities.push(Parabola {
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
        self.negative_part(constant, &bits, |k| slopes[k], origin);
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
