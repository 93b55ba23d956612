//! The constraint matrix, scaled by powers of two so that scaling rounds nothing.

use crate::model::Interval;
use crate::search::lists::Lists;

/// Rounds of geometric scaling; more change little.
const SCALING_ROUNDS: usize = 3;

/// `Σ coefficient·column` lies within `bounds`. No column comes twice.
#[derive(Clone, Debug)]
pub(crate) struct LinearRow {
    pub(crate) terms: Vec<(u32, f64)>,
    pub(crate) bounds: Interval,
    /// Proofs also cover the points that miss the bounds by this much.
    pub(crate) tolerance: f64,
}

/// `[A I]`: the columns, then a logical variable for each row, which is minus the row's value.
#[derive(Clone, Debug, Default)]
pub(super) struct ScaledMatrix {
    /// The rows of `A`.
    pub(super) rows: Lists<(u32, f64)>,
    /// The columns of `A`, then those of `I`.
    pub(super) columns: Lists<(u32, f64)>,
    /// A column's or a row's value is its variable's times this.
    pub(super) units: Vec<f64>,
}

impl ScaledMatrix {
    pub(super) fn new(column_units: &[f64], rows: &[LinearRow]) -> Self {
        let (mut units, mut scaled) = (column_units.to_vec(), Lists::default());
        for row in rows {
            let terms = row.terms.iter().filter(|term| term.1 != 0.0);
            let terms = terms.map(|&(j, a)| (j, a * column_units[j as usize]));
            let unit = power_of_two(terms.clone().fold(0.0, |most, term| term.1.abs().max(most)));
            scaled.push(terms.map(|(j, a)| (j, a / unit)));
            units.push(-unit);
        }
        let columns = Lists::grouped(units.len(), &|add| {
            for i in 0..rows.len() {
                (scaled[i].iter()).for_each(|&(j, a)| add(j as usize, (i as u32, a)));
                add(column_units.len() + i, (i as u32, 1.0));
            }
        });
        Self {
            rows: scaled,
            columns,
            units,
        }
    }

    /// Adds `factor` times a variable's column to `dense`, and returns the work.
    #[inline]
    pub(super) fn add_column(&self, variable: usize, factor: f64, dense: &mut [f64]) -> usize {
        let column = &self.columns[variable];
        for &(i, a) in column {
            dense[i as usize] += factor * a;
        }
        column.len() + 2
    }

    /// Adds `multipliers·[A I]` to `dense`, and returns the work.
    pub(super) fn add_rows(&self, multipliers: &[f64], dense: &mut [f64]) -> usize {
        let (first_logical, mut work) = (dense.len() - multipliers.len(), multipliers.len());
        for (i, &factor) in multipliers.iter().enumerate() {
            if factor != 0.0 {
                for &(j, a) in &self.rows[i] {
                    dense[j as usize] += factor * a;
                }
                dense[first_logical + i] += factor;
                work += self.rows[i].len() + 8;
            }
        }
        work
    }
}

/// Units for the columns that bring the entries of each row and column close to 1.
pub(super) fn column_units(count: usize, rows: &[LinearRow]) -> Vec<f64> {
    const NONE: (f64, f64) = (f64::INFINITY, 0.0);
    let widen = |(least, most): (f64, f64), size: f64| (least.min(size), most.max(size));
    let middle = |(least, most): (f64, f64)| power_of_two(least.sqrt() * most.sqrt());
    let mut units = vec![1.0; count];
    for _ in 0..SCALING_ROUNDS {
        let mut extremes = vec![NONE; count];
        for row in rows {
            let terms = row.terms.iter().filter(|term| term.1 != 0.0);
            let sizes = terms.map(|&(j, a)| (j as usize, a.abs() * units[j as usize]));
            let unit = middle(sizes.clone().map(|term| term.1).fold(NONE, widen));
            sizes.for_each(|(j, size)| extremes[j] = widen(extremes[j], size / unit));
        }
        (units.iter_mut().zip(extremes)).for_each(|(unit, extremes)| *unit /= middle(extremes));
    }
    units
}

/// The power of two nearest to `size`, or 1 if there is none.
pub(super) fn power_of_two(size: f64) -> f64 {
    const EXPONENT: u64 = 0x7FF << 52;
    let raised = size * std::f64::consts::SQRT_2;
    if raised.is_normal() {
        f64::from_bits(raised.to_bits() & EXPONENT)
    } else {
        1.0
    }
}
