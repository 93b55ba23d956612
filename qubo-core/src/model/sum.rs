//! Sums in which a small summand survives large ones that cancel.

use super::node::NodeId;
use super::noise::{NOISE, denoised};
use super::number::is_integer;

/// Compensated summation: the error of each addition is kept and added at the end.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CompensatedSum {
    sum: f64,
    lost: f64,
    /// The sizes of the summands that are no integers.
    fractions: f64,
}

impl CompensatedSum {
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut sum = Self::default();
        values.into_iter().for_each(|value| sum.add(value));
        sum
    }

    #[inline]
    pub(crate) fn add(&mut self, value: f64) {
        if value == 0.0 {
            return;
        }
        let next = self.sum + value;
        let added = next - self.sum;
        self.lost += (self.sum - (next - added)) + (value - added);
        self.sum = next;
        self.fractions += if is_integer(value) { 0.0 } else { value.abs() };
    }

    /// The sum, [`denoised`].
    pub(crate) fn value(self) -> f64 {
        let sum = if self.sum.is_finite() {
            self.sum + self.lost
        } else {
            self.sum
        };
        denoised(sum, self.fractions)
    }

    /// The error that the summands bring with them.
    pub(crate) fn noise(self) -> f64 {
        NOISE * self.fractions
    }
}

/// Terms of one node as a single term, unless they cancel.
pub(super) fn collected(like: &[(NodeId, f64)]) -> Option<(NodeId, f64)> {
    let weight = match like {
        [only] => only.1,
        _ => CompensatedSum::of(like.iter().map(|term| term.1)).value(),
    };
    (weight != 0.0).then(|| (like[0].0, weight))
}
