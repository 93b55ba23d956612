//! The work at the root: rounds of cuts, and what its LP says about each column.

use super::cuts::separate;
use super::relaxation::Relaxation;
use super::tree::{Strategy, Tree};
use crate::model::Interval;
use crate::search::meter::Meter;
use crate::search::presolve::{ColumnId, ColumnKind, Conflict, Propagator, System};

/// Cutting ends once a round adds less than this share to what the cuts have gained.
const TAILING_OFF: f64 = 0.02;

/// Cuts slow every node, so they are dropped unless they close this share of the gap.
const WORTHWHILE: f64 = 0.1;

/// The relative gap that is assumed until there is a point.
const ASSUMED_GAP: f64 = 0.02;

/// An integer column in the root's LP solution.
#[derive(Clone, Copy, Debug)]
pub(super) struct Priced {
    pub(super) column: ColumnId,
    pub(super) value: f64,
    /// The proven reduced cost, which counts from an end of `bounds`.
    pub(super) rate: f64,
    bounds: Interval,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Root {
    /// The propagator's state at the first split; `None` until then.
    pub(super) mark: Option<usize>,
    pub(super) is_unbounded: bool,
    /// The LP's bound before each round of cuts.
    cut_bounds: Vec<f64>,
    has_finished_cutting: bool,
    bound: f64,
    pub(super) solution: Vec<Priced>,
}

/// Where a column can be if the cost rises at `rate` away from an end, and may rise by `room`.
#[inline]
pub(super) fn within_reach(bounds: Interval, rate: f64, room: f64) -> Interval {
    let reach = room / rate.abs() + 1e-9;
    match rate {
        _ if reach >= bounds.width() || reach.is_nan() => bounds,
        0.0.. => Interval::new(
            bounds.low,
            if bounds.low.is_finite() {
                bounds.low + reach
            } else {
                bounds.high
            },
        ),
        _ => Interval::new(
            if bounds.high.is_finite() {
                bounds.high - reach
            } else {
                bounds.low
            },
            bounds.high,
        ),
    }
}

impl Root {
    /// Rules out the values whose reduced costs would take the cost above `ceiling`.
    pub(super) fn fix(
        &self,
        system: &System,
        propagator: &mut Propagator,
        ceiling: f64,
    ) -> Result<(), Conflict> {
        let allowed = |priced: &Priced| {
            within_reach(priced.bounds, priced.rate, (ceiling - self.bound).max(0.0))
        };
        (self.solution.iter())
            .try_for_each(|priced| propagator.narrow(system, priced.column, allowed(priced)))
    }

    /// The share of the integer columns that [`Root::fix`] leaves one value.
    pub(super) fn fixed_share(&self, ceiling: f64) -> f64 {
        let is_fixed = |priced: &&Priced| {
            within_reach(priced.bounds, priced.rate, ceiling - self.bound).width() < 1.0
        };
        self.solution.iter().filter(is_fixed).count() as f64 / self.solution.len().max(1) as f64
    }
}

impl Tree<'_> {
    /// Notes the root's solution, and makes a round of cuts. Returns whether the rows have changed.
    pub(super) fn cut(
        &mut self,
        relaxation: &mut Relaxation,
        bound: f64,
        ceiling: f64,
        meter: &mut Meter,
    ) -> bool {
        let (root, bounds) = (&mut self.root, self.propagator.bounds());
        let columns = relaxation
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| self.system.kind(**column) == ColumnKind::Integer);
        let price = |(place, &column): (usize, &ColumnId)| Priced {
            column,
            value: relaxation.simplex.value(place),
            rate: if bound.is_finite() {
                relaxation.simplex.proven_rate(place)
            } else {
                0.0
            },
            bounds: bounds[column as usize],
        };
        (root.bound, root.solution) = (bound, columns.map(price).collect());
        let Strategy::Relax { cut_rounds } = self.strategy else {
            return false;
        };
        if root.has_finished_cutting
            || !bound.is_finite()
            || relaxation.fractions().next().is_none()
        {
            return false;
        }
        root.cut_bounds.push(bound);
        let (first, rounds) = (root.cut_bounds[0], root.cut_bounds.len() - 1);
        let gap = if ceiling.is_finite() {
            ceiling - first
        } else {
            f64::INFINITY
        }
        .min(ASSUMED_GAP * first.abs());
        let is_worthwhile = bound - first > WORTHWHILE * gap;
        let has_stalled = rounds >= 3
            && (!is_worthwhile
                || bound - root.cut_bounds[rounds - 2] <= TAILING_OFF * (bound - first));
        let cuts = match rounds < cut_rounds && !has_stalled {
            true => separate(&self.system, relaxation, &mut self.propagator, meter),
            false => Vec::new(),
        };
        root.has_finished_cutting = cuts.is_empty();
        if cuts.is_empty() && rounds == 0 {
            return false;
        }
        relaxation
            .simplex
            .drop_rows(relaxation.model_rows, !cuts.is_empty() || is_worthwhile);
        relaxation.simplex.add_rows(cuts);
        meter.charge(30 * relaxation.simplex.size());
        true
    }
}
