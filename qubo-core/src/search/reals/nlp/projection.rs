//! Moves an interior point onto its active rows and bounds, as exactly as an `f64` can.

use super::barrier::{BarrierSolver, Optimum};
use super::kkt::largest;

/// Enough for the linear convergence at a double root.
const MOST_STEPS: usize = 30;

/// The diagonal entry of an active row, which lets rows be dependent, and of one that is not.
const RIGID: f64 = 1e-11;
const SLACK: f64 = 1e30;

/// A value this many units from a bound or from 0 is rounding noise, and goes there.
const NOISE: f64 = 1e-14;

impl BarrierSolver<'_, '_, '_> {
    /// Ever more cautious projections of `optimum`, from `attempt` 0 on.
    pub(crate) fn project(&mut self, optimum: &Optimum, attempt: usize) -> Option<Vec<f64>> {
        // First onto all that is active; then a hair inside; then onto no more than is violated.
        let (margin, is_eager) = *[(0.0, true), (1e-13, true), (1e-11, false)].get(attempt)?;
        let (mut x, mut scales) = (optimum.x.clone(), optimum.scales.clone());
        let mut active: Vec<bool> = optimum
            .active_rows
            .iter()
            .map(|&on| on && is_eager)
            .collect();
        for &(column, bound) in optimum.active_bounds.iter().filter(|_| is_eager) {
            (x[column], scales.columns[column]) = (bound, 0.0);
        }
        let (mut last, mut chances) = (f64::INFINITY, 2);
        for _ in 0..MOST_STEPS {
            if self.evaluate(&x).is_none() {
                return Some(optimum.x.clone());
            }
            let (mut right, mut diagonal) = (vec![0.0; x.len()], vec![1.0; x.len()]);
            for (index, row) in self.program.rows.iter().enumerate() {
                let value = scales.rows[index] * self.program.tape.value(row.slot);
                let miss = if row.is_equality {
                    value
                } else {
                    value + margin
                };
                active[index] |= row.is_equality || miss > 0.0;
                right.push(if active[index] { -miss } else { 0.0 });
                diagonal.push(if active[index] { RIGID } else { SLACK });
            }
            let miss = largest(&right);
            chances -= usize::from(miss > 0.7 * last || miss < 1e-15);
            last = miss;
            if miss == 0.0 || chances == 0 {
                break;
            }
            self.differentiate(&scales);
            if !self.kkt.factor(&diagonal, self.meter)? {
                break;
            }
            let step = self.kkt.solve(&right, self.meter);
            for (index, column) in self.program.columns.iter().enumerate() {
                let unit = &mut scales.columns[index];
                x[index] = column.bounds.clamp(x[index] + *unit * step[index]);
                let marks = [
                    column.bounds.low,
                    column.bounds.high,
                    column.bounds.clamp(0.0),
                ];
                if let Some(mark) = marks
                    .into_iter()
                    .find(|mark| (x[index] - mark).abs() < NOISE * *unit)
                {
                    (x[index], *unit) = (mark, 0.0);
                }
            }
        }
        Some(x)
    }
}
