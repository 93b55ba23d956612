//! The visit of one node: propagation, the LP, and then a point or a split.

use super::branching::Split;
use super::completion::{complete, meets, offer_solution};
use super::harvest::Harvest;
use super::has_reals;
use super::relaxation::{INTEGRALITY, Relaxation};
use super::root::within_reach;
use super::tree::{Strategy, Tree, Verdict};
use crate::error::Result;
use crate::model::VariableId;
use crate::search::lp::LpStatus;
use crate::search::meter::Meter;
use crate::search::presolve::{ColumnKind, OBJECTIVE, System};

/// Strong branching may take this share of a tree's work.
const TRIAL_SHARE: f64 = 0.3;

/// Past this, integers are too sparse among the floats to be split.
const LARGEST_SPLIT: f64 = 4e15;

impl Tree<'_> {
    pub(super) fn visit(&mut self, harvest: &mut Harvest, meter: &mut Meter) -> Result<Verdict> {
        let ceiling = self.resolution.ceiling(harvest.cutoff());
        self.propagator.limit_cost(&self.system, ceiling);
        if self.propagator.propagate(&self.system, meter).is_err() {
            let decided = self.path.last().map(|step| step.0);
            self.history
                .note_conflict(&self.system, decided, self.propagator.last_constraint());
            return Ok(Verdict::Closed);
        }
        if self.path.is_empty() {
            self.node.bound = self.node.bound.max(self.interval_bound());
        }
        if self.node.bound > ceiling {
            return Ok(Verdict::Closed);
        }
        let Some(mut relaxation) = self.relaxation.take() else {
            return self.split_domain(None, harvest, meter);
        };
        let verdict = self.relax(&mut relaxation, harvest, meter);
        self.relaxation = Some(relaxation);
        verdict
    }

    fn interval_bound(&self) -> f64 {
        let (range, size) =
            System::activity(&self.system.terms[OBJECTIVE], self.propagator.bounds());
        let is_exact = self.system.rows[OBJECTIVE].is_exact && size < 1e15;
        let error = self.system.tolerance(OBJECTIVE) + if is_exact { 0.0 } else { 1e-13 * size };
        range.low + self.system.offset - error
    }

    fn relax(
        &mut self,
        relaxation: &mut Relaxation,
        harvest: &mut Harvest,
        meter: &mut Meter,
    ) -> Result<Verdict> {
        let ceiling = self.resolution.ceiling(harvest.cutoff());
        // Without its costs the LP still finds points, but bounds nothing.
        let lp_ceiling = if self.root.is_unbounded {
            f64::INFINITY
        } else {
            ceiling
        };
        match relaxation.solve(&self.system, self.propagator.bounds(), lp_ceiling, meter) {
            LpStatus::Optimal => {}
            LpStatus::Stopped => return Ok(Verdict::Again),
            LpStatus::Infeasible | LpStatus::CutOff => {
                if let Some(split) = self.node.split {
                    self.history.note_rise(split, ceiling - self.node.bound);
                }
                return Ok(Verdict::Closed);
            }
            LpStatus::Unbounded if self.path.is_empty() && self.is_all_linear() => {
                self.root.is_unbounded = true;
                relaxation
                    .simplex
                    .set_costs(&vec![0.0; relaxation.columns.len()]);
                return Ok(Verdict::Again);
            }
            LpStatus::Unbounded | LpStatus::Failed => {
                return self.split_domain(None, harvest, meter);
            }
        }
        let bound = if self.root.is_unbounded {
            f64::NEG_INFINITY
        } else {
            relaxation.proven_bound(meter)
        };
        if let Some(split) = self.node.split.take() {
            self.history.note_rise(split, bound - self.node.bound);
        }
        self.node.bound = self.node.bound.max(bound);
        if self.node.bound > ceiling {
            return Ok(Verdict::Closed);
        }
        if self.path.is_empty() && self.cut(relaxation, bound, ceiling, meter) {
            return Ok(Verdict::Again);
        }
        if let Some(verdict) = self.fix_by_reduced_costs(relaxation, ceiling - bound, meter) {
            return Ok(verdict);
        }
        if let Some(split) = self.split_fraction(relaxation, ceiling, meter) {
            return Ok(Verdict::Branch(split));
        }
        if let Some(guard) = relaxation.ignored_guard(&self.system, self.propagator.bounds()) {
            let value = relaxation.value(&self.system, guard);
            return Ok(Verdict::Branch(Split::at_integer(
                guard,
                value,
                self.propagator.bounds()[guard as usize],
            )));
        }
        let cost = self.take_solution(relaxation, harvest, meter)?;
        let is_leaf = self
            .system
            .open_decisions(self.propagator.bounds())
            .next()
            .is_none();
        let is_settled = is_leaf && cost.is_some_and(|cost| meets(cost, bound));
        if is_settled || self.node.bound > self.resolution.ceiling(harvest.cutoff()) {
            return Ok(Verdict::Closed);
        }
        self.split_domain(Some(relaxation), harvest, meter)
    }

    /// If so, an unbounded relaxation and one feasible point prove the model unbounded.
    fn is_all_linear(&self) -> bool {
        let system = &self.system;
        let is_stated = |column: u32| {
            (column as usize) < system.problem.variables.len()
                || system.kind(column) != ColumnKind::Discrete
        };
        system.operations.is_empty()
            && system.rows.iter().all(|row| row.guard.is_none())
            && system.terms[OBJECTIVE].iter().all(|term| is_stated(term.0))
            && !system.columns.is_curved
    }

    /// Keeps each integer as near to its bound as the `room` for costs demands. Returns a verdict
    /// if that, with what follows from it, rules out the LP's solution.
    fn fix_by_reduced_costs(
        &mut self,
        relaxation: &Relaxation,
        room: f64,
        meter: &mut Meter,
    ) -> Option<Verdict> {
        let (system, mark) = (&*self.system, self.propagator.mark());
        if !room.is_finite() {
            return None;
        }
        meter.charge(5 * relaxation.columns.len());
        for (place, &column) in relaxation.columns.iter().enumerate() {
            let bounds = self.propagator.bounds()[column as usize];
            if bounds.width() > 0.0 && system.kind(column) == ColumnKind::Integer {
                let allowed = within_reach(bounds, relaxation.simplex.proven_rate(place), room);
                if self.propagator.narrow(system, column, allowed).is_err() {
                    return Some(Verdict::Closed);
                }
            }
        }
        if self.propagator.propagate(system, meter).is_err() {
            return Some(Verdict::Closed);
        }
        let is_cut_off = |&(column, _): &(u32, _)| {
            let bounds = self.propagator.bounds()[column as usize];
            system.kind(column) == ColumnKind::Integer
                && !bounds
                    .widened(INTEGRALITY)
                    .contains(relaxation.value(system, column))
        };
        self.propagator
            .changes(mark)
            .iter()
            .any(is_cut_off)
            .then_some(Verdict::Again)
    }

    fn split_fraction(
        &mut self,
        relaxation: &mut Relaxation,
        ceiling: f64,
        meter: &mut Meter,
    ) -> Option<Split> {
        let bounds = self.propagator.bounds();
        let Strategy::Dive(random) = &mut self.strategy else {
            let may_try = self.history.trial_work as f64 <= TRIAL_SHARE * self.work as f64;
            return self.history.strongest(
                relaxation,
                bounds,
                (self.node.bound, ceiling),
                may_try,
                meter,
            );
        };
        let fractions = relaxation
            .fractions()
            .filter(|&(column, value)| bounds[column as usize].contains(value));
        let rated = fractions.map(|(column, value)| {
            (
                (value.ceil() - value) * (0.5 + random.unit()),
                column,
                value,
            )
        });
        let (_, column, value) = rated.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(Split::at_fraction(column, value, true))
    }

    /// Offers an integral solution of the LP. Reals that share the LP with integers are solved for
    /// again, free of big Ms and cuts. Returns the solution's cost if it passed as it is.
    fn take_solution(
        &mut self,
        relaxation: &mut Relaxation,
        harvest: &mut Harvest,
        meter: &mut Meter,
    ) -> Result<Option<f64>> {
        let system = &*self.system;
        if !has_reals(system)
            || system.columns.is_curved
            || system.open_decisions(&system.bounds).next().is_none()
        {
            return offer_solution(system, relaxation, harvest, meter);
        }
        let mark = self.propagator.mark();
        let fix = |&column: &u32| {
            self.propagator.narrow(
                system,
                column,
                relaxation.value(system, column).round().into(),
            )
        };
        let outcome = system.columns.decisions.iter().try_for_each(fix);
        if outcome
            .and(self.propagator.propagate(system, meter))
            .is_ok()
        {
            complete(
                &system.restricted(self.propagator.bounds(), meter),
                harvest,
                meter,
            )?;
        }
        self.propagator.undo(mark);
        Ok(None)
    }

    /// Splits an open decision, towards the LP's solution if there is one, or settles a leaf.
    fn split_domain(
        &mut self,
        guide: Option<&Relaxation>,
        harvest: &mut Harvest,
        meter: &mut Meter,
    ) -> Result<Verdict> {
        let (system, bounds) = (&*self.system, self.propagator.bounds());
        let variables = VariableId::range(0..system.problem.variables.len());
        let is_point = variables
            .clone()
            .all(|id| bounds[id.index()].width() == 0.0);
        let missed = match self.history.tightest(system, bounds, meter) {
            _ if is_point && !has_reals(system) => {
                let point = variables.map(|id| system.value_of(id, bounds[id.index()].low));
                harvest.offer(system, point.collect(), meter)?;
                f64::INFINITY
            }
            Some(split) => {
                let column = split.column;
                let split = guide.map_or(split, |guide| {
                    Split::at_integer(column, guide.value(system, column), bounds[column as usize])
                });
                if split.last.abs() < LARGEST_SPLIT {
                    return Ok(Verdict::Branch(split));
                }
                self.interval_bound()
            }
            None if system.columns.is_curved => self.interval_bound(),
            None => complete(&system.restricted(bounds, meter), harvest, meter)?,
        };
        self.unresolved = self.unresolved.min(missed.max(self.node.bound));
        Ok(Verdict::Closed)
    }
}
