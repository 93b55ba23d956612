//! A whole number from 0 to some top level, held in consecutive bits.

use std::ops::Range;

use super::{Bit, Polynomial};

/// How the bits of a [`EncodedInteger`] encode its level.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Code {
    /// The level is the sum of the weights of the bits that are on; a bit with a negative weight
    /// counts its magnitude while it is off. Magnitudes ascend, each at most one more than the sum
    /// of those before, so every level can be encoded and every assignment encodes one.
    Weighted(Vec<i64>),
    /// One bit per level, exactly one of them on. Otherwise it costs `penalty·(Σx − 1)²`.
    OneHot { levels: u32 },
    /// The first `level` of `levels − 1` bits are on. Each 1 after a 0 costs `penalty`.
    DomainWall { levels: u32 },
}

impl Code {
    pub(crate) fn binary(top: u64) -> Self {
        Self::Weighted(Self::binary_weights(top))
    }

    /// Powers of two, and a last weight that makes them add up to exactly `top`.
    pub(crate) fn binary_weights(top: u64) -> Vec<i64> {
        let mut weights = Vec::new();
        let mut covered = 0;
        while covered < top {
            let weight = (covered + 1).min(top - covered);
            weights.push(weight as i64);
            covered += weight;
        }
        weights.sort_unstable();
        weights
    }

    pub(crate) fn num_bits(&self) -> usize {
        match *self {
            Self::Weighted(ref weights) => weights.len(),
            Self::OneHot { levels } => levels as usize,
            Self::DomainWall { levels } => levels as usize - 1,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct EncodedInteger {
    pub(crate) first: Bit,
    pub(crate) code: Code,
    /// The weight on assignments that encode no level; 0 for a weighted code, which has none.
    pub(crate) penalty: f64,
}

impl EncodedInteger {
    pub(crate) fn bits(&self) -> Range<usize> {
        self.first.index()..self.first.index() + self.code.num_bits()
    }

    /// The highest level.
    pub(crate) fn top(&self) -> u64 {
        match self.code {
            Code::Weighted(ref weights) => weights.iter().map(|w| w.unsigned_abs()).sum(),
            Code::OneHot { levels } | Code::DomainWall { levels } => u64::from(levels) - 1,
        }
    }

    /// The level that `state` encodes, or a nearby one when it encodes none.
    pub(crate) fn read(&self, state: &[bool]) -> u64 {
        let bits = &state[self.bits()];
        match &self.code {
            Code::Weighted(weights) => (weights.iter().zip(bits))
                .filter(|&(&weight, &on)| on == (weight > 0))
                .map(|(weight, _)| weight.unsigned_abs())
                .sum(),
            Code::OneHot { .. } => bits.iter().position(|&on| on).unwrap_or(0) as u64,
            Code::DomainWall { .. } => bits.iter().filter(|&&on| on).count() as u64,
        }
    }

    /// Encodes `level`, or the top level if that is lower.
    pub(crate) fn write(&self, level: u64, state: &mut [bool]) {
        let mut rest = level.min(self.top());
        let bits = &mut state[self.bits()];
        match &self.code {
            Code::Weighted(weights) => {
                for (&weight, on) in weights.iter().zip(bits).rev() {
                    let counts = weight.unsigned_abs() <= rest;
                    rest -= u64::from(counts) * weight.unsigned_abs();
                    *on = counts == (weight > 0);
                }
            }
            Code::OneHot { .. } => {
                bits.fill(false);
                bits[rest as usize] = true;
            }
            Code::DomainWall { .. } => {
                bits.fill(false);
                bits[..rest as usize].fill(true);
            }
        }
    }

    /// How many times `state` incurs the penalty.
    pub(crate) fn faults(&self, state: &[bool]) -> f64 {
        let bits = &state[self.bits()];
        match self.code {
            Code::Weighted(_) => 0.0,
            Code::OneHot { .. } => (bits.iter().filter(|&&on| on).count() as f64 - 1.0).powi(2),
            Code::DomainWall { .. } => bits.windows(2).filter(|w| !w[0] && w[1]).count() as f64,
        }
    }

    /// Adds `scale * level` to `sum`, as a linear function of the bits.
    pub(crate) fn add_level(&self, scale: f64, sum: &mut Polynomial) {
        for (place, bit) in self.bits().enumerate() {
            let weight = match &self.code {
                Code::Weighted(weights) => weights[place] as f64,
                Code::OneHot { .. } => place as f64,
                Code::DomainWall { .. } => 1.0,
            };
            sum.constant -= scale * weight.min(0.0);
            sum.push(scale * weight, &[Bit::new(bit)]);
        }
    }
}
