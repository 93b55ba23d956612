//! Between a polynomial in a few bits and its value at every assignment.

use crate::qubo::{Bit, Polynomial};

/// The most bits that are ever tabulated.
pub(super) const MOST_BITS: usize = 16;

pub(super) fn write_mask(mask: usize, bits: &mut [bool]) {
    for (place, on) in bits.iter_mut().enumerate() {
        *on = mask >> place & 1 == 1;
    }
}

/// Adds the polynomial that takes `values`, indexed by the mask of the bits from `first` on.
pub(super) fn add_polynomial(mut values: Vec<f64>, first: Bit, sum: &mut Polynomial) {
    let width = values.len().ilog2();
    let largest = values
        .iter()
        .fold(0f64, |largest, value| largest.max(value.abs()));
    let is_whole = values.iter().all(|value| value.fract() == 0.0);
    // Differences of rounded values leave dust, which would cost helper bits.
    let dust = if is_whole {
        0.0
    } else {
        8.0 * f64::EPSILON * largest
    };
    transform(&mut values, -1.0);
    let mut bits = Vec::new();
    for (mask, &coefficient) in values.iter().enumerate() {
        if mask == 0 || coefficient.abs() > dust {
            bits.clear();
            bits.extend(
                (0..width)
                    .filter(|place| mask >> place & 1 == 1)
                    .map(|place| first + place),
            );
            sum.push(coefficient, &bits);
        }
    }
}

/// The value at every assignment of the polynomial's bits, if there are at most `most` of them.
pub(super) fn values(polynomial: &Polynomial, most: usize) -> Option<Vec<f64>> {
    values_with(polynomial, most, |coefficient| coefficient)
}

/// As [`values`], with each coefficient other than the constant put through `map`.
pub(super) fn values_with(
    polynomial: &Polynomial,
    most: usize,
    map: impl Fn(f64) -> f64,
) -> Option<Vec<f64>> {
    let mut support = Vec::new();
    let mut terms = Vec::new();
    for (coefficient, bits) in polynomial.terms() {
        let mut mask = 0;
        for bit in bits {
            let place = support
                .iter()
                .position(|known| known == bit)
                .unwrap_or(support.len());
            if place == most {
                return None;
            } else if place == support.len() {
                support.push(*bit);
            }
            mask |= 1 << place;
        }
        terms.push((mask, map(coefficient)));
    }
    let mut values = vec![0.0; 1 << support.len()];
    values[0] = polynomial.constant;
    terms
        .into_iter()
        .for_each(|(mask, coefficient)| values[mask] += coefficient);
    transform(&mut values, 1.0);
    Some(values)
}

/// With `sign` 1, sums each entry's subsets (coefficients to values); −1 undoes that.
fn transform(values: &mut [f64], sign: f64) {
    for place in 0..values.len().ilog2() {
        for block in values.chunks_mut(2 << place) {
            let (off, on) = block.split_at_mut(1 << place);
            on.iter_mut()
                .zip(off)
                .for_each(|(on, off)| *on += sign * *off);
        }
    }
}
