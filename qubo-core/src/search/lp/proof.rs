//! Bounds that hold however inexact the simplex was (Neumaier and Shcherbina, "Safe bounds in linear
//! and mixed-integer linear programming", 2004).
//!
//! For any multipliers `y`, `c·x = (c − y·[A I])·(x, s)` wherever the rows hold, and interval
//! arithmetic bounds the right side. One step is not rigorous: on a side where a variable has no
//! bound, a reduced cost that is 0 to nine digits counts as 0.

use super::simplex::Simplex;
use crate::model::Interval;
use crate::search::meter::Meter;

/// The share of its terms below which a reduced cost towards an infinite bound counts as 0.
const NEGLIGIBLE: f64 = 1e-9;

impl Simplex {
    /// No point within the bounds costs less. It holds after a solve of any outcome.
    pub(crate) fn proven_bound(&mut self, meter: &mut Meter) -> f64 {
        let (basis, width) = (&self.basis, self.width);
        for (i, multiplier) in self.scratch.multipliers.iter_mut().enumerate() {
            *multiplier = basis.reduced[width + i] - basis.costs.get(width + i).unwrap_or(&0.0);
        }
        self.cost_unit * self.least_value(true, meter)
    }

    /// How much the last [`Simplex::proven_bound`] rises, at least, for each unit that `column`
    /// moves up from its lower bound. If negative: down from its upper bound.
    #[inline]
    pub(crate) fn proven_rate(&self, column: usize) -> f64 {
        let (reduced, size) = self.scratch.proof[column];
        let rate = (reduced.abs() - NEGLIGIBLE * size)
            .max(0.0)
            .copysign(reduced);
        rate * self.cost_unit / self.matrix.units[column]
    }

    /// Whether the multipliers of the pivot row add the rows up to something that cannot be 0.
    pub(super) fn proves_infeasibility(&mut self, sign: f64, meter: &mut Meter) -> bool {
        (self.scratch.multipliers.iter_mut()).for_each(|multiplier| *multiplier *= -sign);
        self.least_value(false, meter) > 0.0
    }

    /// A lower bound on `multipliers·[A I]·(x, s)` within the bounds, plus the cost if `with_costs`.
    fn least_value(&mut self, with_costs: bool, meter: &mut Meter) -> f64 {
        let mut proof = std::mem::take(&mut self.scratch.proof);
        let weight = f64::from(with_costs);
        proof.clear();
        proof.extend((self.costs[..self.width].iter()).map(|c| (weight * c, weight * c.abs())));
        // `size` adds up the terms of `total`, and `doubt` the errors within them.
        let (mut total, mut size, mut doubt, mut count) = (0.0, 0.0, 0.0, 2.0);
        for (i, &multiplier) in self.scratch.multipliers.iter().enumerate() {
            let bound = cheaper_end(self.bounds[self.width + i], multiplier);
            if multiplier == 0.0 || bound.is_infinite() {
                continue;
            }
            for &(j, a) in &self.matrix.rows[i] {
                let (term, (reduced, size)) = (multiplier * a, &mut proof[j as usize]);
                (*reduced, *size) = (*reduced + term, *size + term.abs());
            }
            meter.charge(2 * self.matrix.rows[i].len() + 8);
            total += multiplier * bound;
            size += (multiplier * bound).abs();
            doubt +=
                (multiplier * self.rows()[i].tolerance / self.matrix.units[self.width + i]).abs();
            count += 1.0;
        }
        let relative_error = count * f64::EPSILON;
        for (j, &(reduced, terms)) in proof.iter().enumerate() {
            let (bounds, error) = (self.bounds[j], relative_error * terms);
            let (mut end, mut reach) = (cheaper_end(bounds, reduced), 0.0);
            if end.is_infinite() && reduced.abs() <= NEGLIGIBLE * (terms + weight) {
                end = bounds.clamp(self.basis.values[j]);
            } else if reduced.abs() <= error && bounds.width().is_finite() {
                // The sign is in doubt, so either end may be the cheaper one.
                reach = 2.0 * bounds.magnitude();
            }
            doubt += error * (end.abs() + reach);
            if end != 0.0 {
                total += reduced * end;
                size += (reduced * end).abs();
                count += 1.0;
            }
        }
        meter.charge(5 * self.bounds.len());
        self.scratch.proof = proof;
        let least = total - doubt - count * f64::EPSILON * size;
        if least.is_nan() {
            f64::NEG_INFINITY
        } else {
            least
        }
    }
}

#[inline]
fn cheaper_end(bounds: Interval, cost: f64) -> f64 {
    if cost >= 0.0 { bounds.low } else { bounds.high }
}
