//! Interval arithmetic: where a value lies, given where its operands lie.
//!
//! Points at which a function is undefined are left out of its image. Ends are rounded to nearest,
//! so a bound that is proven with them needs a margin for rounding.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::operation::{Binary, Relation, Unary};

/// The numbers from `low` to `high`, both included. Either may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        Self::new(value, value)
    }
}

impl Interval {
    pub(crate) const WHOLE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    /// An end that is NaN counts as unbounded.
    pub(crate) const fn new(low: f64, high: f64) -> Self {
        Self {
            low: if low.is_nan() { f64::NEG_INFINITY } else { low },
            high: if high.is_nan() { f64::INFINITY } else { high },
        }
    }

    /// The least interval that holds the finite ones among `values`.
    pub(crate) fn around(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let finite = values.into_iter().filter(|value| value.is_finite());
        finite.map(Self::from).reduce(Self::hull)
    }

    pub(crate) fn width(self) -> f64 {
        self.high - self.low
    }

    pub(crate) fn middle(self) -> f64 {
        self.low / 2.0 + self.high / 2.0
    }

    /// The largest absolute value.
    pub(crate) fn magnitude(self) -> f64 {
        self.low.abs().max(self.high.abs())
    }

    pub(crate) fn as_point(self) -> Option<f64> {
        (self.low == self.high).then_some(self.low)
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// The nearest member to `value`.
    pub(crate) fn clamp(self, value: f64) -> f64 {
        value.max(self.low).min(self.high)
    }

    pub(crate) fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    pub(crate) fn meet(self, other: Self) -> Option<Self> {
        let common = Self::new(self.low.max(other.low), self.high.min(other.high));
        (common.low <= common.high).then_some(common)
    }

    /// The part within `other`, or else the end nearest to it.
    pub(crate) fn within(self, other: Self) -> Self {
        Self::new(self.clamp(other.low), self.clamp(other.high))
    }

    pub(crate) fn widened(self, margin: f64) -> Self {
        Self::new(self.low - margin, self.high + margin)
    }

    /// `Σ weight·term`. An end that cancels to within its rounding error is 0.
    pub(crate) fn weighted_sum(terms: impl IntoIterator<Item = (Self, f64)>) -> Self {
        let (mut ends, mut sizes) = ([0.0; 2], [0.0; 2]);
        for (term, weight) in terms {
            let term = term * weight;
            ends = [ends[0] + term.low, ends[1] + term.high];
            sizes = [sizes[0] + term.low.abs(), sizes[1] + term.high.abs()];
        }
        let is_noise = |end: usize| ends[end].abs() <= (1e-14 * sizes[end]).min(1e-3);
        let [low, high] = [0, 1].map(|end| if is_noise(end) { 0.0 } else { ends[end] });
        Self::new(low, high)
    }

    pub(crate) fn powi(self, exponent: u32) -> Self {
        let even = exponent.is_multiple_of(2);
        let base = if even { self.abs() } else { self };
        base.rising(|x| x.powi(exponent as i32))
    }

    pub(crate) fn recip(self) -> Self {
        if self.low >= 0.0 && self.high > 0.0 {
            Self::new(1.0 / self.high, 1.0 / self.low.abs())
        } else if self.high <= 0.0 && self.low < 0.0 {
            -(-self).recip()
        } else {
            Self::WHOLE
        }
    }

    fn abs(self) -> Self {
        Self::new(self.clamp(0.0).abs(), self.magnitude())
    }

    fn rising(self, function: impl Fn(f64) -> f64) -> Self {
        Self::new(function(self.low), function(self.high))
    }

    fn at_least(self, least: f64) -> Self {
        self.rising(|x| x.max(least))
    }

    /// Whether it holds `phase` plus some multiple of `period`.
    pub(crate) fn meets_phase(self, phase: f64, period: f64) -> bool {
        let turns = |x: f64| (x - phase) / period;
        (turns(self.low) - 1e-14).ceil() <= turns(self.high) + 1e-14
    }

    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Self {
        let ends = Self::from(function(self.low)).hull(function(self.high).into());
        let reaches = |phase| self.meets_phase(phase, TAU);
        Self::new(
            if reaches(crest + PI) { -1.0 } else { ends.low },
            if reaches(crest) { 1.0 } else { ends.high },
        )
    }

    pub(crate) fn unary(self, function: Unary) -> Self {
        let value = |x| function.value(x);
        match function {
            Unary::Sqrt | Unary::Ln | Unary::Log2 | Unary::Log10 => {
                self.at_least(0.0).rising(value)
            }
            Unary::Ln1p => self.at_least(-1.0).rising(value),
            Unary::Sin => self.wave(f64::sin, FRAC_PI_2),
            Unary::Cos => self.wave(f64::cos, 0.0),
            Unary::Tan if self.meets_phase(FRAC_PI_2, PI) => Self::WHOLE,
            Unary::Abs => self.abs(),
            _ => self.rising(value),
        }
    }

    pub(crate) fn binary(self, function: Binary, other: Self) -> Self {
        if let (Some(x), Some(y)) = (self.as_point(), other.as_point()) {
            return function.value(x, y).into();
        }
        match function {
            Binary::Min => Self::new(self.low.min(other.low), self.high.min(other.high)),
            Binary::Max => Self::new(self.low.max(other.low), self.high.max(other.high)),
            Binary::Powf => self.powf(other),
            Binary::RemEuclid => self.rem_euclid(other),
            Binary::Rem if self.low >= 0.0 => self.rem_euclid(other),
            Binary::Rem if self.high <= 0.0 => -(-self).rem_euclid(other),
            Binary::Rem => self.within(Self::from(0.0).widened(other.magnitude())),
        }
    }

    fn powf(self, exponent: Self) -> Self {
        let corners = |base: Self| {
            let along =
                |x: f64| Self::from(x.powf(exponent.low)).hull(x.powf(exponent.high).into());
            along(base.low.abs()).hull(along(base.high.abs()))
        };
        // A negative base has a power only where the exponent is whole, and then of either sign.
        if self.low < 0.0 && exponent.meets_phase(0.0, 1.0) {
            return Self::from(0.0).widened(corners(self.abs()).high);
        }
        corners(self.at_least(0.0))
    }

    fn rem_euclid(self, divisor: Self) -> Self {
        let size = divisor.magnitude();
        if divisor.as_point().is_some() && self.width() < size / 2.0 {
            let ends = self.rising(|x| Binary::RemEuclid.value(x, size));
            if ends.low <= ends.high {
                return ends;
            }
        }
        let high = if self.low >= 0.0 { self.high } else { size };
        Self::new(0.0, high.min(size))
    }

    /// The truth of `self relation 0`: the point 1, the point 0, or both.
    pub(crate) fn compare(self, relation: Relation) -> Self {
        let truth = |x: f64| Self::from(f64::from(relation.holds(x, 0.0)));
        (truth(self.low).hull(truth(self.high))).hull(truth(self.clamp(0.0)))
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.high, -self.low)
    }
}

impl<T: Into<Interval>> Add<T> for Interval {
    type Output = Self;

    fn add(self, other: T) -> Self {
        let other = other.into();
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl<T: Into<Interval>> Sub<T> for Interval {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        let other = other.into();
        Self::new(self.low - other.high, self.high - other.low)
    }
}

/// `a·b`, where 0 times anything is 0.
pub(crate) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Mul<f64> for Interval {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let (a, b) = (times(self.low, factor), times(self.high, factor));
        if factor < 0.0 {
            Self::new(b, a)
        } else {
            Self::new(a, b)
        }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        (self * other.low).hull(self * other.high)
    }
}

impl Div for Interval {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        if divisor.contains(0.0) {
            return self.mul(divisor.recip());
        }
        let along = |x: f64| Self::from(x / divisor.low).hull((x / divisor.high).into());
        along(self.low).hull(along(self.high))
    }
}
