//! Rounds several integers at once, along the valleys of the cost and within the active rows.
//!
//! Where integers are strongly coupled, rounding each alone climbs a wall. The points that climb
//! least are the closest ones of the lattice of levels, with distance measured by the curvature.

use super::analysis::Analysis;
use super::lattice::Lattice;
use super::restriction::{Restriction, SmoothRegion};
use crate::model::{Candidate, Interval, VariableId};
use crate::search::meter::Meter;

/// The most variables that are rounded together; the reduction takes their fourth power.
const BLOCK: usize = 48;

/// The close points that are scored.
const TRIALS: usize = 64;

/// How much more it counts to leave an active row than to climb the cost.
const STIFFNESS: f64 = 1e3;

impl Analysis<'_> {
    /// The best of the lattice points near `relaxed`, an optimum within `bounds` in a model
    /// without reals.
    pub(super) fn round_jointly(
        &self,
        relaxed: &[f64],
        bounds: &[Interval],
        meter: &mut Meter,
    ) -> Option<Candidate> {
        let problem = self.problem;
        let levels = |id: usize| &problem.variable(VariableId::new(id)).levels;
        let step = |id: usize| levels(id).step().filter(|_| levels(id).top() > 2);
        // A variable at its bound is likely to stay there.
        let is_inside = |&id: &usize| {
            step(id).is_some_and(|step| bounds[id].widened(-0.01 * step).contains(relaxed[id]))
        };
        let rounded: Vec<f64> = VariableId::all()
            .zip(relaxed)
            .map(|(id, &value)| problem.nearest_value(id, value))
            .collect();
        let mut free: Vec<Interval> = rounded.iter().map(|&value| value.into()).collect();
        for id in (0..relaxed.len()).filter(is_inside).take(BLOCK) {
            free[id] = bounds[id];
        }
        let region = SmoothRegion {
            bounds: &free,
            open: &[],
            start: relaxed,
            pieces: &[],
            is_fenced: false,
        };
        let Restriction {
            mut program,
            variables,
            ..
        } = Restriction::new(self, region, meter)?;
        let steps: Vec<f64> = variables.iter().filter_map(|&id| step(id)).collect();
        if steps.len() < 2 {
            return None;
        }
        let (mut gram, rows) = program.expansion(&steps, meter);
        let steepest = (0..steps.len())
            .map(|a| gram[a][a].abs())
            .fold(0.0, f64::max);
        let scale = if steepest > 0.0 {
            steepest.recip()
        } else {
            0.0
        };
        gram.iter_mut().flatten().for_each(|entry| *entry *= scale);
        // A ridge keeps steps short of the variables' ranges, and grows until the form is definite.
        let ridge = |a: usize| match scale {
            0.0 => 1.0,
            _ => (gram[a][a].abs() * (steps[a] / bounds[variables[a]].width()).powi(2)).max(1e-13),
        };
        let ridges: Vec<f64> = (0..steps.len()).map(ridge).collect();
        for row in rows {
            let steepest = row
                .slopes
                .iter()
                .fold(0.0, |most, slope| slope.1.abs().max(most));
            // An equation must hold to the unit; a bound need only be followed roughly.
            let weight = match row.is_equality {
                true => STIFFNESS * (1e3 / steepest).min(1.0).powi(2),
                false if row.value + steepest > 0.0 => 1.0 / (steepest * steepest),
                false => continue,
            };
            for &(a, slope) in row.slopes.iter().filter(|_| steepest > 0.0) {
                row.slopes
                    .iter()
                    .for_each(|&(b, other)| gram[a][b] += weight * slope * other);
            }
        }
        let target: Vec<f64> = variables
            .iter()
            .zip(&steps)
            .map(|(&id, step)| (relaxed[id] - rounded[id]) / step)
            .collect();
        let mut lattice = (0..12).find_map(|attempt| {
            (0..steps.len()).for_each(|a| gram[a][a] += ridges[a] * 8f64.powi(attempt));
            Lattice::new(&gram, target.clone())
        })?;
        lattice.reduce(meter);
        let mut best: Option<Candidate> = None;
        for moves in lattice.close_points(TRIALS, meter) {
            let mut point = rounded.clone();
            for ((&id, step), moved) in variables.iter().zip(&steps).zip(moves) {
                point[id] = problem.nearest_value(
                    VariableId::new(id),
                    bounds[id].clamp(rounded[id] + moved * step),
                );
            }
            meter.spend(0)?;
            let is_better = |new: &Candidate| best.as_ref().is_none_or(|old| new.score < old.score);
            best = self.score(point, meter).filter(is_better).or(best);
        }
        best
    }
}
