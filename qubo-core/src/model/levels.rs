//! The finite, ascending list of values that a variable can take.

use std::sync::Arc;

/// The values of a variable. A value's place in the list is its *level*.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Levels {
    /// `(base + stride·level) / unit`. Decimal grids keep whole numerators, so that three steps of
    /// 0.1 give 0.3 and not 0.30000000000000004.
    Grid {
        base: f64,
        stride: f64,
        unit: f64,
        top: u64,
    },
    /// Values with uneven gaps.
    Listed(Arc<[f64]>),
}

impl Levels {
    /// `low`, `low + step`, ... up to `low + top·step`.
    pub(crate) fn grid(low: f64, step: f64, top: u64) -> Self {
        let whole = |x: f64, unit: f64| (x * unit).round() / unit == x;
        let reach = low.abs() + step * top as f64;
        let decimal = (0..=12)
            .map(|digits| 10f64.powi(digits))
            .find(|&unit| whole(low, unit) && whole(step, unit) && reach * unit < 9e15);
        let (base, stride, unit) = match decimal {
            Some(unit) => ((low * unit).round(), (step * unit).round(), unit),
            None => (low, step, 1.0),
        };
        Self::Grid {
            base,
            stride,
            unit,
            top,
        }
    }

    /// `top` equal steps from `low` to `high`.
    pub(crate) fn spanning(low: f64, high: f64, top: u64) -> Self {
        if low < high {
            Self::grid(low, (high - low) / top as f64, top)
        } else {
            Self::grid(low, 1.0, 0)
        }
    }

    /// These ascending, distinct values; as a grid if their gaps are even.
    pub(crate) fn listed(values: Vec<f64>) -> Self {
        let step = values.get(1).map_or(1.0, |second| second - values[0]);
        let grid = Self::grid(values[0], step, values.len() as u64 - 1);
        if grid.values().eq(values.iter().copied()) {
            grid
        } else {
            Self::Listed(values.into())
        }
    }

    /// The highest level.
    pub(crate) fn top(&self) -> u64 {
        match self {
            Self::Grid { top, .. } => *top,
            Self::Listed(values) => values.len() as u64 - 1,
        }
    }

    pub(crate) fn value(&self, level: u64) -> f64 {
        match self {
            Self::Grid {
                base, stride, unit, ..
            } => (base + stride * level as f64) / unit,
            Self::Listed(values) => values[level as usize],
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> + Clone {
        (0..=self.top()).map(|level| self.value(level))
    }

    pub(crate) fn low(&self) -> f64 {
        self.value(0)
    }

    pub(crate) fn high(&self) -> f64 {
        self.value(self.top())
    }

    /// Whether the values are 0 and 1.
    #[inline]
    pub(crate) fn is_binary(&self) -> bool {
        matches!(
            self,
            Self::Grid {
                base: 0.0,
                stride: 1.0,
                unit: 1.0,
                top: 1
            }
        )
    }

    /// The gap between neighbours, if it is always the same.
    pub(crate) fn step(&self) -> Option<f64> {
        match self {
            Self::Grid { stride, unit, .. } => Some(stride / unit),
            Self::Listed(_) => None,
        }
    }

    /// The level whose value is closest to `value`.
    pub(crate) fn nearest(&self, value: f64) -> u64 {
        match self {
            Self::Grid {
                base, stride, unit, ..
            } => (((value * unit - base) / stride).round() as u64).min(self.top()),
            Self::Listed(values) => {
                let above = values.partition_point(|&v| v < value).min(values.len() - 1);
                let below = above.saturating_sub(1);
                let closer_below = value - values[below] < values[above] - value;
                (if closer_below { below } else { above }) as u64
            }
        }
    }
}
