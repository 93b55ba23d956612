//! The encoding by any list of weights.

use std::ops::Range;

use super::truth_table;
use crate::digits::number;
use crate::error::{Error, Result};
use crate::model::{Levels, rounding};
use crate::order::Order;
use crate::qubo::{Bit, Code, Polynomial};

/// Weights whose sums skip values, or hit some outside the domain. Each sum is tabulated.
#[derive(Clone, Debug)]
pub(crate) struct Base {
    first: Bit,
    weights: Vec<f64>,
    /// The value with all bits off.
    offset: f64,
    /// For each assignment, the nearest level, and whether the sum hits it.
    readings: Vec<(u64, bool)>,
}

impl Base {
    /// The code for `weights`, if they reach every step of a grid without a gap.
    pub(super) fn regular(weights: &[f64], levels: &Levels) -> Option<Code> {
        let step = levels.step()?;
        let in_steps = |weight: &f64| {
            let (steps, whole) = (weight / step, (weight / step).round());
            let fits = (steps - whole).abs() < 1e-9 && (1.0..1e15).contains(&whole.abs());
            fits.then_some(whole as i64)
        };
        let mut steps: Vec<i64> = weights.iter().map(in_steps).collect::<Option<_>>()?;
        steps.order_by_key(|weight| weight.abs());
        let reach = steps.iter().try_fold(0u64, |reach, weight| {
            let weight = weight.unsigned_abs();
            (weight <= reach + 1 && reach < 1 << 52).then_some(reach + weight)
        })?;
        (reach >= levels.top()).then_some(Code::Weighted(steps))
    }

    pub(super) fn new(first: Bit, weights: &[f64], levels: &Levels) -> Result<Self> {
        if let Some(weight) = weights.iter().find(|w| **w == 0.0 || !w.is_finite()) {
            return Err(Error::invalid(format!(
                "this base holds {weight}; list finite weights other than 0"
            )));
        }
        if weights.len() > truth_table::MOST_BITS {
            return Err(Error::too_large(format!(
                "a base with gaps may have {} weights, and this one has {}; make each weight at most one step more than the sum of the smaller ones",
                truth_table::MOST_BITS,
                weights.len()
            )));
        }
        let offset = levels.low() - weights.iter().map(|w| w.min(0.0)).sum::<f64>();
        let slack = rounding(offset.abs() + weights.iter().map(|w| w.abs()).sum::<f64>());
        let mut sums = vec![offset];
        for weight in weights {
            sums.extend_from_within(..);
            let half = sums.len() / 2;
            sums[half..].iter_mut().for_each(|sum| *sum += weight);
        }
        let reading = |&sum: &f64| {
            let level = levels.nearest(sum);
            (level, (levels.value(level) - sum).abs() <= slack)
        };
        let readings: Vec<_> = sums.iter().map(reading).collect();
        let mut reached: Vec<u64> = readings.iter().filter(|r| r.1).map(|r| r.0).collect();
        reached.sort_unstable();
        reached.dedup();
        if let Some(missed) =
            (0..=levels.top()).find(|&level| reached.get(level as usize) != Some(&level))
        {
            return Err(Error::invalid(format!(
                "this base cannot represent {}, since no choice of its weights adds up to that; add a weight, or use the `binary` encoding",
                number(levels.value(missed))
            )));
        }
        Ok(Self {
            first,
            weights: weights.to_vec(),
            offset,
            readings,
        })
    }

    pub(super) fn bits(&self) -> Range<usize> {
        self.first.index()..self.first.index() + self.weights.len()
    }

    pub(super) fn read(&self, state: &[bool]) -> (u64, bool) {
        let bits = state[self.bits()].iter().rev();
        self.readings[bits.fold(0, |mask, &on| mask << 1 | usize::from(on))]
    }

    pub(super) fn write(&self, level: u64, state: &mut [bool]) {
        let mask = self
            .readings
            .iter()
            .position(|&reading| reading == (level, true));
        truth_table::write_mask(mask.unwrap_or(0), &mut state[self.bits()]);
    }

    pub(super) fn add_value(&self, scale: f64, sum: &mut Polynomial) {
        sum.constant += scale * self.offset;
        for (bit, weight) in self.first.onward().zip(&self.weights) {
            sum.push(scale * weight, &[bit]);
        }
    }

    /// 1 where the sum is no value of the domain, and 0 elsewhere.
    pub(super) fn misses(&self) -> Polynomial {
        let values = self.readings.iter().map(|&(_, hits)| f64::from(!hits));
        let mut misses = Polynomial::default();
        truth_table::add_polynomial(values.collect(), self.first, &mut misses);
        misses.merge();
        misses
    }
}
