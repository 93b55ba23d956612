//! Evenly spaced numbers among which all values of an expression lie.

use super::interval::Interval;
use super::levels::Levels;
use super::number::is_integer;
use super::operation::rounding;
use super::unit::unit;

/// The numbers `anchor + step·k` for whole `k`. A constant has the step 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Congruence {
    pub(crate) anchor: f64,
    pub(crate) step: f64,
}

/// The largest number of which both are whole multiples, to within rounding error.
pub(crate) fn common_step(a: f64, b: f64) -> Option<f64> {
    let (large, small) = (a.abs().max(b.abs()), a.abs().min(b.abs()));
    if !large.is_finite() {
        return None;
    }
    if small == 0.0 || small == large {
        return Some(large);
    }
    // The commonest case by far, once a table of whole numbers has shown its step.
    if small == 1.0 && large == f64::from(large as u32) {
        return Some(small);
    }
    unit([large, small].into_iter())
}

/// `anchor + step·index`, or 0 where the two cancel to within rounding error. A long step must not
/// hide a small distance from 0.
pub(crate) fn grid_point(anchor: f64, step: f64, index: f64) -> f64 {
    let point = anchor + step * index;
    let noise = (1e-11 * step.min(1.0)).max(rounding(anchor.abs()));
    if point.abs() < noise { 0.0 } else { point }
}

impl Congruence {
    pub(crate) const INTEGERS: Self = Self {
        anchor: 0.0,
        step: 1.0,
    };

    pub(crate) fn constant(anchor: f64) -> Self {
        Self { anchor, step: 0.0 }
    }

    pub(crate) fn of_levels(levels: &Levels) -> Option<Self> {
        let anchor = levels.low();
        match levels.step() {
            _ if levels.top() == 0 => Some(Self::constant(anchor)),
            Some(step) => Some(Self { anchor, step }),
            None => Self::through(levels.values()),
        }
    }

    /// The coarsest congruence that holds the finite ones among `values`.
    pub(crate) fn through(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut finite = values.into_iter().filter(|value| value.is_finite());
        let first = Self::constant(finite.next()?);
        finite.try_fold(first, |congruence, value| {
            congruence.union(Self::constant(value))
        })
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self {
            anchor: self.anchor * factor,
            step: self.step * factor.abs(),
        }
    }

    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        Some(Self {
            anchor: self.anchor + other.anchor,
            step: common_step(self.step, other.step)?,
        })
    }

    pub(crate) fn times(self, other: Self) -> Option<Self> {
        let mixed = common_step(self.anchor * other.step, other.anchor * self.step)?;
        Some(Self {
            anchor: self.anchor * other.anchor,
            step: common_step(mixed, self.step * other.step)?,
        })
    }

    pub(crate) fn union(self, other: Self) -> Option<Self> {
        let step = common_step(self.step, other.step)?;
        let step = common_step(step, self.anchor - other.anchor)?;
        Some(Self { step, ..self })
    }

    /// Whether all its members are whole numbers.
    pub(crate) fn is_integer(self) -> bool {
        let whole = |x: f64| (x - x.round()).abs() <= 1e-13 * x.abs();
        whole(self.anchor) && whole(self.step)
    }

    /// As [`Congruence::is_integer`], with no allowance for rounding.
    pub(crate) fn is_exactly_integer(self) -> bool {
        is_integer(self.anchor) && is_integer(self.step)
    }

    /// `range`, with its ends moved inwards onto members.
    pub(crate) fn snap(self, range: Interval) -> Interval {
        let snapped = Interval::new(
            self.member(range.low, f64::ceil),
            self.member(range.high, f64::floor),
        );
        snapped.meet(range).unwrap_or(range)
    }

    /// Whether `value` is a member, but for rounding.
    pub(crate) fn contains(self, value: f64) -> bool {
        let member = self.anchor + self.step * ((value - self.anchor) / self.step).round();
        (member - value).abs() <= rounding(value.abs() + self.anchor.abs())
    }

    /// The member nearest to `value`; `value` itself if that is one but for rounding.
    pub(crate) fn nearest(self, value: f64) -> f64 {
        self.member(value, f64::round)
    }

    fn member(self, x: f64, round: fn(f64) -> f64) -> f64 {
        let steps = (x - self.anchor) / self.step;
        let noise = 1e-7 + 1e-13 * (x.abs() + self.anchor.abs()) / self.step;
        if !steps.is_finite() || (steps - steps.round()).abs() <= noise {
            return x;
        }
        grid_point(self.anchor, self.step, round(steps))
    }

    /// The number of members in `range`, whose ends are members.
    pub(crate) fn count(self, range: Interval) -> f64 {
        if self.step == 0.0 {
            return 1.0;
        }
        (range.width() / self.step).round() + 1.0
    }
}
