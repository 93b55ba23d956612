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
    let support: Vec<Bit> = first.onward().take(width as usize).collect();
    add_terms(&values, &support, dust, sum);
}

/// Adds the terms larger than `dust`, from coefficients that are indexed by masks of `support`.
fn add_terms(coefficients: &[f64], support: &[Bit], dust: f64, sum: &mut Polynomial) {
    let mut bits = Vec::new();
    for (mask, &coefficient) in coefficients.iter().enumerate() {
        if mask == 0 || coefficient.abs() > dust || coefficient.is_nan() {
            let on = support
                .iter()
                .enumerate()
                .filter(|(place, _)| mask >> place & 1 == 1);
            bits.clear();
            bits.extend(on.map(|(_, &bit)| bit));
            sum.push(coefficient, &bits);
        }
    }
}

/// The distinct bits among `bits` in order, if there are at most `most`.
fn support<'a>(bits: impl IntoIterator<Item = &'a Bit>, most: usize) -> Option<Vec<Bit>> {
    let mut support = Vec::new();
    for &bit in bits {
        match support.binary_search(&bit) {
            Err(_) if support.len() == most => return None,
            Err(place) => support.insert(place, bit),
            Ok(_) => {}
        }
    }
    Some(support)
}

/// The terms of `polynomial`, the constant first, with their bits as masks of `support`.
fn masked(polynomial: &Polynomial, support: &[Bit]) -> Vec<(usize, f64)> {
    let mask = |bits: &[Bit]| {
        bits.iter()
            .map(|bit| 1 << support.partition_point(|known| known < bit))
            .sum()
    };
    let terms = polynomial
        .terms()
        .map(|(coefficient, bits)| (mask(bits), coefficient));
    [(0, polynomial.constant)]
        .into_iter()
        .chain(terms)
        .collect()
}

/// The unmerged product, if the factors have more pairs of terms than their bits have subsets.
/// Each pair is then added straight into its place, and nothing is stored or sorted for it.
pub(super) fn dense_product(a: &Polynomial, b: &Polynomial) -> Option<Polynomial> {
    let most = (a.len() * b.len()).checked_ilog2()? as usize;
    let support = support(a.bits().iter().chain(b.bits()), most.min(MOST_BITS))?;
    let (mut coefficients, right) = (vec![0.0; 1 << support.len()], masked(b, &support));
    for (mask, c) in masked(a, &support) {
        right
            .iter()
            .for_each(|(other, d)| coefficients[mask | other] += c * d);
    }
    let mut product = Polynomial::default();
    add_terms(&coefficients, &support, 0.0, &mut product);
    Some(product)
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
    let support = support(polynomial.bits(), most)?;
    let mut values = vec![0.0; 1 << support.len()];
    for (mask, coefficient) in masked(polynomial, &support) {
        values[mask] += if mask == 0 {
            coefficient
        } else {
            map(coefficient)
        };
    }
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
