//! The best values of the reals near a point, with the discrete variables held.

use super::analysis::{Analysis, Role};
use super::nlp::{Accuracy, BarrierSolver};
use super::restriction::{Restriction, SmoothPiece, SmoothRegion};
use crate::model::{Candidate, Score};
use crate::search::meter::Meter;

/// The most solves that run across pieces, and that step from one piece to the next.
const LEAPS: usize = 12;
const CROSSINGS: usize = 24;

/// A fence is tight where its term is this close to 0, relative to its constant and 1.
const TIGHT: f64 = 1e-7;

/// A smaller relative gain is rounding, or the solver's tolerance.
const NEGLIGIBLE: f64 = 1e-9;

/// The result of one solve.
struct Landing {
    candidate: Candidate,
    is_piecewise: bool,
    /// The pieces that begin where it ended.
    exits: Vec<SmoothPiece>,
}

/// Whether `new` is better than `old` by more than the solver's tolerance.
pub(super) fn gains(new: Score, old: Score) -> bool {
    match (new.is_feasible(), old.is_feasible()) {
        (true, true) => new.cost < old.cost - NEGLIGIBLE * old.cost.abs() - 1e-14,
        (false, false) => new.violation < 0.99 * old.violation,
        (is_feasible, _) => is_feasible,
    }
}

impl Analysis<'_> {
    /// `point` with its true score, unless the objective is undefined there.
    pub(super) fn score(&self, point: Vec<f64>, meter: &mut Meter) -> Option<Candidate> {
        meter.charge(self.work);
        let score = Score::at(self.problem, &point).ok()?;
        Some(Candidate { point, score })
    }

    /// A local optimum near `start`, whose discrete values are in their domains. The first solve
    /// takes these `pieces`.
    pub(super) fn descend(
        &self,
        start: &[f64],
        pieces: &[SmoothPiece],
        meter: &mut Meter,
    ) -> Option<Candidate> {
        let mut best = self.score(start.to_vec(), meter);
        if !self.has_reals {
            return best;
        }
        let mut keep = |new: &Candidate| {
            let is_gain = best.as_ref().is_none_or(|old| gains(new.score, old.score));
            if best.as_ref().is_none_or(|old| new.score <= old.score) {
                best = Some(new.clone());
            }
            is_gain
        };
        let (mut point, mut pieces) = (start.to_vec(), pieces);
        // Without fences one solve can cross many pieces, but it may also be misled.
        for _ in 0..LEAPS {
            let Some(landing) = self.solve(&point, pieces, false, meter) else {
                break;
            };
            let is_gain = keep(&landing.candidate);
            if !landing.is_piecewise {
                return best.map(|best| self.tidy(best, meter));
            }
            if !is_gain {
                break;
            }
            (point, pieces) = (landing.candidate.point, &[]);
        }
        let mut trials = vec![pieces.to_vec()];
        let mut reached: Option<Score> = None;
        for _ in 0..CROSSINGS {
            let Some(pieces) = trials.pop() else { break };
            let Some(Landing {
                candidate, exits, ..
            }) = self.solve(&point, &pieces, true, meter)
            else {
                continue;
            };
            keep(&candidate);
            if reached.is_none_or(|old| gains(candidate.score, old)) {
                trials = exits.iter().map(|&exit| vec![exit]).collect();
                trials.extend((exits.len() > 1).then_some(exits));
                (point, reached) = (candidate.point, Some(candidate.score));
            }
        }
        best.map(|best| self.tidy(best, meter))
    }

    fn solve(
        &self,
        start: &[f64],
        pieces: &[SmoothPiece],
        is_fenced: bool,
        meter: &mut Meter,
    ) -> Option<Landing> {
        let bounds = &self.holding(start);
        let region = SmoothRegion {
            bounds,
            open: &[],
            start,
            pieces,
            is_fenced,
        };
        let mut restriction = Restriction::new(self, region, meter)?;
        let (variables, base) = (restriction.variables.clone(), restriction.point(&[]));
        let mut solver = BarrierSolver::new(&mut restriction.program, meter)?;
        let optimum = solver.minimize(Accuracy::Full, f64::INFINITY)?;
        let score = |x: &[f64], meter: &mut Meter| {
            let mut point = base.clone();
            (variables.iter().zip(x)).for_each(|(&variable, &value)| point[variable] = value + 0.0);
            self.score(point, meter)
        };
        let mut best = score(&optimum.x, solver.meter);
        for attempt in (0..).take_while(|_| optimum.is_feasible) {
            let Some(x) = solver.project(&optimum, attempt) else {
                break;
            };
            let Some(new) = score(&x, solver.meter) else {
                continue;
            };
            let is_done = new.score.is_feasible();
            if best
                .as_ref()
                .is_none_or(|old| new.score <= old.score || is_done && !gains(old.score, new.score))
            {
                best = Some(new);
            }
            if is_done {
                break;
            }
        }
        let tape = &restriction.program.tape;
        let fences = restriction.fences.iter();
        let tight = fences.filter(|fence| {
            tape.affine(fence.term).abs() <= TIGHT * (1.0 + fence.term.offset.abs())
        });
        Some(Landing {
            candidate: best?,
            is_piecewise: restriction.is_piecewise,
            exits: tight.map(|fence| fence.beyond).collect(),
        })
    }

    /// Prefers values with few digits, such as 7.5, where they are as good.
    fn tidy(&self, best: Candidate, meter: &mut Meter) -> Candidate {
        for unit in [1e3, 1e6].into_iter().filter(|_| best.score.is_feasible()) {
            let mut point = best.point.clone();
            for (index, value) in point.iter_mut().enumerate() {
                if self.roles[index] == Role::Real {
                    *value = self.bounds[index].clamp((*value * unit).round() / unit) + 0.0;
                }
            }
            let is_as_good = |new: &Candidate| {
                new.score.is_feasible()
                    && new.score.cost <= best.score.cost + 1e-14 * best.score.cost.abs()
            };
            if let Some(tidy) = self.score(point, meter).filter(is_as_good) {
                return tidy;
            }
        }
        best
    }
}
