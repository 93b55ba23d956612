//! What valid codewords imply about products of bits: two bits of a one-hot number are never both
//! on, and a later bit of a domain wall implies the earlier ones.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::encoder::Encoder;
use super::layout::Layout;
use crate::qubo::{Bit, Code};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Free,
    OneHot(Bit),
    DomainWall(Bit),
}

#[derive(Debug)]
pub(super) struct Classes {
    /// Empty when every bit is free.
    of_bit: Vec<Class>,
}

pub(super) type ClassMonomial = SmallVec<[Bit; 8]>;

impl Classes {
    pub(super) fn new(layout: &Layout) -> Self {
        let mut of_bit = Vec::new();
        for encoder in &layout.encoders {
            let Encoder::Number(number) = encoder else {
                continue;
            };
            let class = match number.code {
                Code::Weighted(_) => continue,
                Code::OneHot { .. } => Class::OneHot(number.first),
                Code::DomainWall { .. } => Class::DomainWall(number.first),
            };
            of_bit.resize(layout.num_bits, Class::Free);
            of_bit[number.bits()].fill(class);
        }
        Self { of_bit }
    }

    #[inline]
    fn class(&self, bit: Bit) -> Class {
        self.of_bit.get(bit.index()).copied().unwrap_or(Class::Free)
    }

    /// Whether flipping `bit` keeps every codeword valid.
    pub(super) fn is_free(&self, bit: Bit) -> bool {
        self.class(bit) == Class::Free
    }

    /// The first of the bits of which only one can be on, `bit` among them.
    #[inline]
    pub(super) fn leader(&self, bit: Bit) -> Bit {
        match self.class(bit) {
            Class::OneHot(first) => first,
            _ => bit,
        }
    }

    /// Whether `bits` all belong to one one-hot number.
    pub(super) fn exclude_each_other(&self, bits: &[Bit]) -> bool {
        bits.first().is_some_and(|&first| {
            let class = self.class(first);
            matches!(class, Class::OneHot(_)) && bits.iter().all(|&bit| self.class(bit) == class)
        })
    }

    /// The product of two monomials; false if it is 0 at every valid assignment.
    #[inline]
    pub(super) fn multiply<'a>(
        &self,
        mut a: &'a [Bit],
        mut b: &'a [Bit],
        product: &mut ClassMonomial,
    ) -> bool {
        product.clear();
        loop {
            let source = match (a.first(), b.first()) {
                (Some(x), Some(y)) if y < x => &mut b,
                (Some(_), _) => &mut a,
                (None, Some(_)) => &mut b,
                (None, None) => return true,
            };
            let bit = source[0];
            *source = &source[1..];
            match (product.last_mut(), self.class(bit)) {
                (Some(last), _) if *last == bit => {}
                (Some(last), Class::OneHot(first)) if *last >= first => return false,
                (Some(last), Class::DomainWall(first)) if *last >= first => *last = bit,
                _ => product.push(bit),
            }
        }
    }
}

/// Bounds a sum of distinct monomials, wherever no one-hot number has two bits on. Of the terms
/// that draw their bits from the same numbers, at most one is then on.
pub(super) struct Bounds<'a> {
    classes: &'a Classes,
    total: (f64, f64),
    rivals: HashMap<ClassMonomial, (f64, f64)>,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(classes: &'a Classes, constant: f64) -> Self {
        Self {
            classes,
            total: (constant, constant),
            rivals: HashMap::default(),
        }
    }

    pub(super) fn add(&mut self, coefficient: f64, bits: &[Bit]) {
        let (low, high) = if bits
            .iter()
            .any(|&bit| matches!(self.classes.class(bit), Class::OneHot(_)))
        {
            let leaders = bits.iter().map(|&bit| self.classes.leader(bit)).collect();
            let (low, high) = self.rivals.entry(leaders).or_default();
            let before = (*low, *high);
            (*low, *high) = (low.min(coefficient), high.max(coefficient));
            (*low - before.0, *high - before.1)
        } else {
            (coefficient.min(0.0), coefficient.max(0.0))
        };
        self.total = (self.total.0 + low, self.total.1 + high);
    }

    pub(super) fn of(classes: &'a Classes, polynomial: &crate::qubo::Polynomial) -> (f64, f64) {
        let mut bounds = Self::new(classes, polynomial.constant);
        polynomial
            .terms()
            .for_each(|(coefficient, bits)| bounds.add(coefficient, bits));
        bounds.total
    }

    pub(super) fn total(&self) -> (f64, f64) {
        self.total
    }
}
