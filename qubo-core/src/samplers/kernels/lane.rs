//! The number types that a lane can hold, and the choice among them.

use std::ops::AddAssign;

use fearless_simd::{Simd, SimdBase, SimdElement, f32x16, f64x8, i8x64, i16x32};

use crate::samplers::adjacency::Adjacency;

pub(super) trait Lane: SimdElement + From<i8> + Send + Sync + 'static {
    /// 512 bits of lanes; narrower machines split it.
    type Vector<S: Simd>: SimdBase<S, Element = Self>;
    /// Holds the sum of some thousands of lanes.
    type Sum: Copy + Default + AddAssign + From<Self> + Into<f64>;
    /// The highest change of energy that is still a gain.
    const GAIN: Self;

    /// Integers wrap: a weight may overflow, as long as the fields that it joins do not.
    fn nearest(value: f64) -> Self;

    /// The highest lane value that does not exceed `value`, which is not negative.
    fn at_most(value: f32) -> Self;

    fn to_f32(self) -> f32;

    /// The value must fit.
    fn to_byte(self) -> i8;
}

macro_rules! integer_lane {
    ($lane:ty, $vector:ident) => {
        impl Lane for $lane {
            type Vector<S: Simd> = $vector<S>;
            type Sum = i32;
            const GAIN: Self = -1;

            fn nearest(value: f64) -> Self {
                nearest_integer(value) as i32 as Self
            }

            #[inline(always)]
            fn at_most(value: f32) -> Self {
                nearest_short(value.min(Self::MAX.into()) - 0.499) as Self
            }

            #[inline(always)]
            fn to_f32(self) -> f32 {
                self.into()
            }

            #[inline(always)]
            fn to_byte(self) -> i8 {
                self as i8
            }
        }
    };
}
integer_lane!(i8, i8x64);
integer_lane!(i16, i16x32);

macro_rules! float_lane {
    ($lane:ty, $vector:ident) => {
        impl Lane for $lane {
            type Vector<S: Simd> = $vector<S>;
            type Sum = f64;
            const GAIN: Self = -Self::MIN_POSITIVE;

            fn nearest(value: f64) -> Self {
                // Subnormal numbers are slow, and far below what a lane resolves.
                if value.abs() < 1e-30 {
                    0.0
                } else {
                    value as Self
                }
            }

            #[inline(always)]
            fn at_most(value: f32) -> Self {
                value.into()
            }

            #[inline(always)]
            fn to_f32(self) -> f32 {
                self as f32
            }

            fn to_byte(self) -> i8 {
                self as i8
            }
        }
    };
}
float_lane!(f32, f32x16);
float_lane!(f64, f64x8);

/// Adding 1.5·2²³ rounds into the low bits. Unlike a cast, this vectorises.
#[inline(always)]
pub(super) fn nearest_short(value: f32) -> i16 {
    (value + 12_582_912.0).to_bits() as i16
}

/// `f64::round` is a library call on the x86 baseline.
fn nearest_integer(value: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (value + SHIFT) - SHIFT
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Width {
    I8,
    I16,
    F32,
    F64,
}

impl Width {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::I8 => 1,
            Self::I16 => 2,
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

/// How a table's coefficients are held in lanes.
#[derive(Clone, Copy, Debug)]
pub(super) struct LaneFormat {
    pub(super) width: Width,
    /// The energy that a lane value of 1 stands for.
    pub(super) unit: f64,
    /// Whether no coefficient is rounded.
    pub(super) exact: bool,
}

impl LaneFormat {
    /// The narrowest lanes that hold every field, and tell energies `resolution` apart.
    pub(super) fn of(graph: &Adjacency, resolution: f64) -> Self {
        let bound = graph.field_bound().clamp(f64::MIN_POSITIVE, f64::MAX);
        let Some(unit) = common_unit(graph, bound / f64::from(i16::MAX)) else {
            let fine = resolution < bound * 64.0 * f64::from(f32::EPSILON);
            return Self {
                width: if fine { Width::F64 } else { Width::F32 },
                unit: bound,
                exact: false,
            };
        };
        let small = bound / unit < f64::from(i8::MAX) + 0.5;
        Self {
            width: if small { Width::I8 } else { Width::I16 },
            unit,
            exact: (graph.coefficients()).all(|c| nearest_integer(c / unit) * unit == c),
        }
    }
}

/// The largest number, of at least `least`, that divides every coefficient up to rounding error.
fn common_unit(graph: &Adjacency, least: f64) -> Option<f64> {
    let noise = least * 1e-7;
    let rest = |a: f64, b: f64| (a - nearest_integer(a / b) * b).abs();
    let mut coefficients = graph.coefficients().map(f64::abs).filter(|&c| c > noise);
    let first = coefficients.next()?;
    let mut unit = first;
    for coefficient in coefficients {
        let mut next = rest(coefficient, unit);
        while next > noise && unit >= least {
            (unit, next) = (next, rest(unit, next));
        }
        if unit < least {
            return None;
        }
        // Euclid's steps magnify rounding error; one division does not.
        if unit != first {
            unit = first / nearest_integer(first / unit);
        }
    }
    let divides = |c: f64| rest(c, unit) <= noise;
    (unit >= least && graph.coefficients().all(divides)).then_some(unit)
}
