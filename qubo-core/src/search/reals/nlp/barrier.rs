//! A primal-dual interior-point method with a filter line search (Wächter and Biegler 2006).
//!
//! Every row is elastic: `c(x) = excess − lack`, both positive, and a violation costs a penalty
//! weight. So degenerate rows need no care, and an infeasible program ends at its least violation.

use super::iterate::{Iterate, Merit};
use super::kkt::{Kkt, Scales, largest};
use super::program::NonlinearProgram;
use crate::search::meter::Meter;

const MOST_ITERATIONS: usize = 200;

/// The penalty weight starts low, where infeasibility shows soonest, and grows while that pays.
const PENALTY_GROWTH: f64 = 100.0;
const MOST_PENALTY: f64 = 1e9;

/// Below this barrier weight an iterate tells whether the rows can hold, and what that costs.
const TELLING_BARRIER: f64 = 2e-4;

/// A program is solved again from its optimum while its scales there differ by this factor.
const RESCALING_FACTOR: f64 = 100.0;
const RESCALINGS: usize = 4;

/// After this many steps in a row that bounds cut short, the elastics take up the residuals.
const JAMMED_STEPS: usize = 4;
const SHORT_STEP: f64 = 0.05;
const RESTORATIONS: usize = 3;

/// Past this many units from 0 the program counts as unbounded.
const DIVERGED: f64 = 1e16;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Accuracy {
    /// Enough to branch on.
    Rough,
    /// Enough to tell which rows and bounds are active.
    Full,
}

/// A local minimum, or else a point of locally least violation.
pub(crate) struct Optimum {
    pub(crate) x: Vec<f64>,
    pub(crate) cost: f64,
    /// Whether the rows hold to the solver's accuracy, which is less than the model's.
    pub(crate) is_feasible: bool,
    pub(super) active_rows: Vec<bool>,
    pub(super) active_bounds: Vec<(usize, f64)>,
    pub(super) scales: Scales,
}

pub(crate) struct BarrierSolver<'a, 'b, 'c> {
    pub(super) program: &'b mut NonlinearProgram<'a>,
    pub(super) kkt: Kkt,
    pub(crate) meter: &'b mut Meter<'c>,
    /// What was last added to the Hessian's diagonal to make the step a descent.
    convexification: f64,
}

/// How far a step went, as shares of the Newton step.
struct Stride {
    allowed: f64,
    taken: f64,
    gain: f64,
}

impl<'a, 'b, 'c> BarrierSolver<'a, 'b, 'c> {
    /// `None`, here and below, if the program is too large or undefined, or the run is over.
    pub(crate) fn new(
        program: &'b mut NonlinearProgram<'a>,
        meter: &'b mut Meter<'c>,
    ) -> Option<Self> {
        Some(Self {
            kkt: Kkt::new(program, meter)?,
            program,
            meter,
            convexification: 0.0,
        })
    }

    /// Descends from the columns' starts. Gives up once the cost cannot fall below `cutoff`.
    pub(crate) fn minimize(&mut self, accuracy: Accuracy, cutoff: f64) -> Option<Optimum> {
        let (first, last) = match accuracy {
            Accuracy::Rough => (1e-2, 1e-8),
            Accuracy::Full => (1e-3, 1e-11),
        };
        let start: Vec<f64> = self
            .program
            .columns
            .iter()
            .map(|column| column.start)
            .collect();
        let mut optimum = self.follow_path(start, first, last, cutoff)?;
        for _ in 0..RESCALINGS {
            let (old, new) = (&optimum.scales, self.scales_at(&optimum.x)?);
            let has_grown = |(new, old): (&f64, &f64)| *new > RESCALING_FACTOR * old;
            let is_finer = optimum.is_feasible && has_grown((&new.objective, &old.objective))
                || new.rows.iter().zip(&old.rows).any(has_grown) && !optimum.is_feasible
                || new
                    .rows
                    .iter()
                    .zip(&old.rows)
                    .any(|(new, old)| *new > 1e4 * old)
                || old.columns.iter().zip(&new.columns).any(has_grown)
                || new
                    .columns
                    .iter()
                    .zip(&old.columns)
                    .any(|(new, old)| *new > 1e6 * old);
            if !is_finer {
                break;
            }
            match self.follow_path(optimum.x.clone(), 1e-6, last, cutoff) {
                Some(next) if next.is_feasible || !optimum.is_feasible => optimum = next,
                _ => break,
            }
        }
        Some(optimum)
    }

    pub(super) fn evaluate(&mut self, x: &[f64]) -> Option<()> {
        let NonlinearProgram {
            tape,
            rows,
            objective,
            ..
        } = &mut *self.program;
        self.meter.spend(tape.value_work())?;
        tape.evaluate(x);
        let mut slots = rows.iter().map(|row| row.slot).chain([*objective]);
        slots.all(|slot| tape.value(slot).is_finite()).then_some(())
    }

    pub(super) fn differentiate(&mut self, scales: &Scales) {
        self.meter.charge(self.program.tape.derivative_work());
        self.program.tape.differentiate();
        self.kkt.set_jacobian(self.program, scales, self.meter);
    }

    fn scales_at(&mut self, x: &[f64]) -> Option<Scales> {
        self.evaluate(x)?;
        let units = self
            .program
            .columns
            .iter()
            .zip(x)
            .map(|(column, &x)| column.unit(x));
        let scales = Scales {
            columns: units.collect(),
            rows: vec![1.0; self.program.rows.len()],
            objective: 1.0,
        };
        self.differentiate(&scales);
        self.kkt.set_hessian(self.program, &scales, &[], self.meter);
        let tape = &self.program.tape;
        let steepest = |slot| {
            let slopes = tape
                .gradient(slot)
                .map(|(column, slope)| (slope * scales.columns[column]).abs());
            slopes.fold(0.0, f64::max)
        };
        let inverse = |size: f64| if size > 1e-100 { 1.0 / size } else { 1.0 };
        // At a stationary point the slopes vanish, and the value or the curvature gives the size.
        let size = |slot| steepest(slot).max(1e-4 * tape.value(slot).abs());
        let rows = self
            .program
            .rows
            .iter()
            .map(|row| inverse(size(row.slot)))
            .collect();
        let objective = self.program.objective;
        let size = steepest(objective).max(1e-2 * largest(&self.kkt.hessian_diagonal));
        let objective = inverse(size.max(1e-6 * tape.value(objective).abs()));
        Some(Scales {
            rows,
            objective,
            ..scales
        })
    }

    /// Follows the central path as the barrier weight falls from `first` to `last`.
    fn follow_path(
        &mut self,
        mut x: Vec<f64>,
        first: f64,
        last: f64,
        cutoff: f64,
    ) -> Option<Optimum> {
        // The start keeps this many units away from its bounds.
        let push = 10.0 * first;
        for (x, column) in x.iter_mut().zip(&self.program.columns) {
            *x = column.bounds.widened(-push * column.unit(*x)).clamp(*x);
        }
        let scales = self.scales_at(&x)?;
        let mut at = Iterate::new(self.program, x, scales, first, push);
        let ceiling = 100.0 * at.merit(self.program).residual.max(1.0);
        let (mut filter, mut last_violation) = (Vec::new(), f64::INFINITY);
        let (mut short_steps, mut restorations, mut has_stalled) = (0, 0, false);
        self.convexification = 0.0;
        'path: for _ in 0..MOST_ITERATIONS {
            self.differentiate(&at.scales);
            self.meter.charge(at.work());
            at.set_gradient(self.program, &self.kkt);
            while std::mem::take(&mut has_stalled) || at.error(self.program) <= 10.0 * at.barrier {
                filter.clear();
                if at.barrier <= TELLING_BARRIER {
                    if at.cost_bound(self.program) > cutoff {
                        return None;
                    }
                    if let Some(violation) = at.paid_violation() {
                        if at.penalty >= MOST_PENALTY || violation > 0.9 * last_violation {
                            break 'path;
                        }
                        last_violation = violation;
                        at.raise_penalty(self.program, PENALTY_GROWTH);
                        at.set_gradient(self.program, &self.kkt);
                        break;
                    }
                }
                if at.barrier <= last {
                    break 'path;
                }
                at.barrier = (0.2 * at.barrier).min(at.barrier.powf(1.5)).max(last);
            }
            self.find_step(&mut at)?;
            let stride = self.search_line(&mut at, &mut filter, ceiling)?;
            let is_feasible = at.largest_residual(self.program) <= 10.0 * at.barrier;
            let is_short = stride.taken < SHORT_STEP && !is_feasible;
            short_steps = if is_short { short_steps + 1 } else { 0 };
            if !is_feasible && (stride.taken == 0.0 || short_steps >= JAMMED_STEPS) {
                if restorations == RESTORATIONS {
                    break;
                }
                (short_steps, restorations) = (0, restorations + 1);
                at.absorb_residuals(self.program);
                filter.clear();
            } else {
                // At a kink, or under noise, the gradient never vanishes, but the gains do.
                let is_telling = stride.taken < 0.2 * stride.allowed || stride.taken == 1.0;
                has_stalled = is_feasible && is_telling && stride.gain.abs() <= 1e-2 * at.barrier;
            }
            if at.reach() > DIVERGED {
                break;
            }
        }
        Some(at.into_optimum(self.program))
    }

    /// The Newton step, with as little added to the Hessian as makes it a descent.
    fn find_step(&mut self, at: &mut Iterate) -> Option<()> {
        self.kkt
            .set_hessian(self.program, &at.scales, &at.multipliers, self.meter);
        let mut added = 0.0;
        while !self.kkt.factor(&at.diagonal(added), self.meter)? {
            added = match (added, self.convexification) {
                (0.0, 0.0) => 1e-6,
                (0.0, last) => (last / 4.0).max(1e-10),
                (_, 0.0) => 30.0 * added,
                _ => 6.0 * added,
            };
            if added > 1e30 {
                return None;
            }
        }
        if added > 0.0 {
            self.convexification = added;
        }
        let step = self.kkt.solve(&at.right_side(self.program), self.meter);
        at.set_step(step);
        Some(())
    }

    /// Backtracks to a point that lowers the cost or the residual against the iterate, and against
    /// each earlier one in `filter`.
    fn search_line(
        &mut self,
        at: &mut Iterate,
        filter: &mut Vec<Merit>,
        ceiling: f64,
    ) -> Option<Stride> {
        let (here, slope, allowed) = (at.merit(self.program), at.slope(), at.longest_step());
        let noise = 1e-14 * here.cost.abs();
        let length = at.step_length();
        let mut taken = allowed;
        while taken * length > 1e-15 || taken == allowed {
            let mut trial = at.advanced(self.program, taken);
            self.meter.spend(at.work() / 2)?;
            if self.evaluate(&trial.x).is_some() {
                trial.settle_slacks(self.program);
                let there = trial.merit(self.program);
                let seeks_cost = here.residual < 1e-12
                    || here.residual < 1e-4 && taken * (-slope).powf(2.3) > here.residual.powf(1.1);
                let improves = if seeks_cost {
                    there.cost <= here.cost + 1e-4 * taken * slope.min(0.0) + noise
                } else {
                    there.residual <= (1.0 - 1e-5) * here.residual
                        || there.cost <= here.cost - 1e-5 * here.residual
                };
                let beats = |old: &Merit| there.residual < old.residual || there.cost < old.cost;
                if improves && there.residual < ceiling && filter.iter().all(beats) {
                    filter.extend((!seeks_cost).then_some(here));
                    *at = trial;
                    at.advance_duals();
                    let gain = here.cost - there.cost;
                    return Some(Stride {
                        allowed,
                        taken,
                        gain,
                    });
                }
            }
            if taken < 1e-6 * allowed && here.residual > 1e-12 || taken == 0.0 {
                break;
            }
            taken *= if taken < 0.1 * allowed { 0.25 } else { 0.5 };
        }
        self.evaluate(&at.x)?;
        Some(Stride {
            allowed,
            taken: 0.0,
            gain: 0.0,
        })
    }
}
