//! Sums of products of bits.

use std::cmp::Ordering;
use std::ops::Range;

use super::bit::Bit;

/// A constant plus weighted products of distinct bits, stored flat so that a term costs no
/// allocation. The bits of a term ascend. After [`Polynomial::merge`] each product stands once,
/// with a coefficient other than 0, ordered by degree and then by bits.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Polynomial {
    pub(crate) constant: f64,
    coefficients: Vec<f64>,
    ends: Vec<u32>,
    bits: Vec<Bit>,
}

impl Polynomial {
    pub(crate) fn constant(constant: f64) -> Self {
        Self {
            constant,
            ..Self::default()
        }
    }

    /// `Σx − 1` over `bits`.
    pub(crate) fn one_hot(bits: impl Iterator<Item = usize>) -> Self {
        let mut form = Self::constant(-1.0);
        bits.for_each(|bit| form.push(1.0, &[Bit::new(bit)]));
        form
    }

    /// The number of 1s after a 0 among consecutive `bits`, which is 0 for a domain wall.
    pub(crate) fn disorder(bits: Range<usize>) -> Self {
        let mut form = Self::default();
        for bit in Bit::range(bits).skip(1) {
            form.push(1.0, &[bit]);
            form.push(-1.0, &[bit - 1, bit]);
        }
        form
    }

    /// Adds a term. `bits` must ascend strictly; without any, the term is a constant.
    #[inline]
    pub(crate) fn push(&mut self, coefficient: f64, bits: &[Bit]) {
        if bits.is_empty() {
            self.constant += coefficient;
        } else if coefficient != 0.0 {
            self.coefficients.push(coefficient);
            self.bits.extend_from_slice(bits);
            self.ends.push(self.bits.len() as u32);
        }
    }

    /// Adds `scale * other`.
    pub(crate) fn add(&mut self, scale: f64, other: &Self) {
        self.constant += scale * other.constant;
        for (coefficient, bits) in other.terms() {
            self.push(scale * coefficient, bits);
        }
    }

    /// The number of terms, not counting the constant.
    pub(crate) fn len(&self) -> usize {
        self.coefficients.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.coefficients.is_empty()
    }

    #[inline]
    pub(crate) fn term(&self, index: usize) -> (f64, &[Bit]) {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        let bits = &self.bits[start as usize..self.ends[index] as usize];
        (self.coefficients[index], bits)
    }

    pub(crate) fn terms(&self) -> impl ExactSizeIterator<Item = (f64, &[Bit])> + Clone {
        (0..self.len()).map(|index| self.term(index))
    }

    /// Whether every coefficient is 1 or −1.
    pub(crate) fn has_unit_coefficients(&self) -> bool {
        self.coefficients.iter().all(|c| c.abs() == 1.0)
    }

    pub(crate) fn coefficients_mut(&mut self) -> &mut [f64] {
        &mut self.coefficients
    }

    /// The bits of all terms, each as often as it occurs.
    pub(crate) fn bits(&self) -> &[Bit] {
        &self.bits
    }

    /// Replaces each bit. `rename` must keep the bits of every term in their order.
    pub(crate) fn rename(&mut self, rename: impl Fn(Bit) -> Bit) {
        self.bits.iter_mut().for_each(|bit| *bit = rename(*bit));
    }

    pub(crate) fn degree(&self) -> usize {
        if self.bits.len() == self.len() {
            return self.len().min(1);
        }
        self.terms().map(|(_, bits)| bits.len()).max().unwrap_or(0)
    }

    pub(crate) fn value(&self, state: &[bool]) -> f64 {
        let on = |bits: &[Bit]| bits.iter().all(|&bit| state[bit.index()]);
        self.terms()
            .filter(|(_, bits)| on(bits))
            .fold(self.constant, |sum, (coefficient, _)| sum + coefficient)
    }

    /// Bounds on the value over all assignments; exact for a merged linear polynomial.
    pub(crate) fn bounds(&self) -> (f64, f64) {
        let start = (self.constant, self.constant);
        self.coefficients.iter().fold(start, |(low, high), &c| {
            (low + c.min(0.0), high + c.max(0.0))
        })
    }

    /// Adds up equal products and drops those that cancel.
    pub(crate) fn merge(&mut self) {
        let compare = |a: usize, b: usize| {
            let (a, b) = (self.term(a).1, self.term(b).1);
            a.len().cmp(&b.len()).then_with(|| a.cmp(b))
        };
        if (1..self.len()).all(|index| compare(index - 1, index) == Ordering::Less) {
            return;
        }
        let mut order = self.keys();
        // The index comes last, so that equal products are added in the order of their making.
        let exact = order.iter().all(|&(key, _)| key != u64::MAX);
        if exact {
            order.sort_unstable();
        } else {
            order.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| compare(a.1, b.1)));
        }
        let mut merged = Self {
            constant: self.constant,
            coefficients: Vec::with_capacity(self.len()),
            ends: Vec::with_capacity(self.len()),
            bits: Vec::with_capacity(self.bits.len()),
        };
        let alike = |a: &(u64, usize), b: &(u64, usize)| {
            a.0 == b.0 && (exact || self.term(a.1).1 == self.term(b.1).1)
        };
        for equal in order.chunk_by(alike) {
            let sum = equal.iter().map(|&(_, k)| self.coefficients[k]).sum();
            merged.push(sum, self.term(equal[0].1).1);
        }
        if merged.len() < self.len() / 2 {
            // A copy gives back the room that was not needed.
            merged = merged.clone();
        }
        *self = merged;
    }

    /// For each term, its index and a number that sorts as its product does: the bits side by
    /// side, or `u64::MAX` if they do not fit.
    fn keys(&self) -> Vec<(u64, usize)> {
        let highest = self
            .bits
            .iter()
            .fold(0u64, |highest, &bit| highest.max(bit.index() as u64));
        let width = (highest + 1).ilog2() + 1;
        let key = |bits: &[Bit]| match bits.len() * width as usize {
            ..64 => (bits.iter()).fold(0, |key, &bit| key << width | (bit.index() as u64 + 1)),
            _ => u64::MAX,
        };
        self.terms().map(|(_, bits)| key(bits)).zip(0..).collect()
    }
}
