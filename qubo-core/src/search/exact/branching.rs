//! Where to split a node: by pseudocosts where there is an LP solution (Achterberg, Koch and
//! Martin, "Branching rules revisited", 2005), and otherwise by domain size over past conflicts.

use super::relaxation::Relaxation;
use crate::model::Interval;
use crate::order::Order;
use crate::search::lp::LpStatus;
use crate::search::meter::Meter;
use crate::search::presolve::{ColumnId, OBJECTIVE, System, SystemRow};

/// A pseudocost is trusted after this many observations each way.
const RELIABLE: u32 = 2;

/// The columns that one node may try by strong branching.
const TRIALS: usize = 8;

/// The work of one such try for each entry of the LP: some ten pivots.
const TRIAL_WORK: u64 = 25;

/// Each conflict weighs this much more than the one before.
const RECENCY: f64 = 1.02;

/// A domain with more values is halved; a smaller one loses its best value.
const ENUMERATED: f64 = 12.0;

/// One child has `column <= last`, and the other `column > last`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Split {
    pub(super) column: ColumnId,
    pub(super) last: f64,
    pub(super) goes_up: bool,
    /// The column's value in the LP solution, if that is a fraction.
    pub(super) value: Option<f64>,
}

impl Split {
    pub(super) fn at_fraction(column: ColumnId, value: f64, goes_up: bool) -> Self {
        Self {
            column,
            last: value.floor(),
            goes_up,
            value: Some(value),
        }
    }

    /// Goes first to the side of `value`, which it makes a bound.
    pub(super) fn at_integer(column: ColumnId, value: f64, bounds: Interval) -> Self {
        let value = bounds.clamp(value.round());
        let goes_up = value == bounds.high;
        Self {
            column,
            last: value - f64::from(goes_up),
            goes_up,
            value: None,
        }
    }

    pub(super) fn other(self) -> Self {
        Self {
            goes_up: !self.goes_up,
            ..self
        }
    }

    pub(super) fn allowed(self) -> Interval {
        match self.goes_up {
            true => Interval::new(self.last + 1.0, f64::INFINITY),
            false => Interval::new(f64::NEG_INFINITY, self.last),
        }
    }
}

/// The mean rise of the bound for each unit that a column was moved.
#[derive(Clone, Copy, Debug, Default)]
struct Pseudocost {
    sum: f64,
    count: u32,
}

/// What earlier nodes have shown about each column.
#[derive(Clone, Debug, Default)]
pub(super) struct History {
    /// Down and up.
    pseudocosts: Vec<[Pseudocost; 2]>,
    overall: Pseudocost,
    conflicts: Vec<f64>,
    conflict_weight: f64,
    prefers_high: Vec<bool>,
    /// The work that strong branching has taken.
    pub(super) trial_work: u64,
}

impl History {
    pub(super) fn new(system: &System) -> Self {
        let count = system.bounds.len();
        let mut prefers_high = vec![false; count];
        (system.terms[OBJECTIVE].iter())
            .for_each(|&(column, cost)| prefers_high[column as usize] = cost < 0.0);
        Self {
            pseudocosts: vec![Default::default(); count],
            conflicts: vec![1.0; count],
            conflict_weight: 1.0,
            prefers_high,
            ..Self::default()
        }
    }

    pub(super) fn note_rise(&mut self, split: Split, rise: f64) {
        if let Some(value) = split.value.filter(|_| rise.is_finite()) {
            let rate = rise.max(0.0) / (split.allowed().clamp(value) - value).abs();
            let own = &mut self.pseudocosts[split.column as usize][usize::from(split.goes_up)];
            for pseudocost in [own, &mut self.overall] {
                (pseudocost.sum, pseudocost.count) =
                    (pseudocost.sum + rate, pseudocost.count.saturating_add(1));
            }
        }
    }

    pub(super) fn note_conflict(
        &mut self,
        system: &System,
        decided: Option<ColumnId>,
        constraint: SystemRow,
    ) {
        let mut blame = |column: ColumnId| self.conflicts[column as usize] += self.conflict_weight;
        decided.into_iter().for_each(&mut blame);
        match constraint {
            SystemRow::Row(row) if row as usize == OBJECTIVE => {}
            SystemRow::Row(row) => {
                system.terms[row as usize]
                    .iter()
                    .for_each(|term| blame(term.0));
                system.rows[row as usize]
                    .guard
                    .into_iter()
                    .for_each(|guard| blame(guard.column));
            }
            SystemRow::Operation(index) => system.operands[index as usize]
                .iter()
                .copied()
                .for_each(blame),
        }
        self.conflict_weight *= RECENCY;
        if self.conflict_weight > 1e50 {
            (self.conflicts.iter_mut()).for_each(|weight| *weight = (*weight / 1e50).max(1e-50));
            self.conflict_weight /= 1e50;
        }
    }

    /// The open decision with the fewest values for its conflicts.
    pub(super) fn tightest(
        &self,
        system: &System,
        bounds: &[Interval],
        meter: &mut Meter,
    ) -> Option<Split> {
        let mut best: Option<(f64, ColumnId)> = None;
        meter.charge(2 * system.columns.decisions.len());
        for column in system.open_decisions(bounds) {
            let (mut count, mut weight) = (
                bounds[column as usize].width().min(1e18) + 1.0,
                self.conflicts[column as usize],
            );
            if count > 2.0
                && let Some(bits) = system.one_hot(column)
            {
                count = 0.0;
                for (_, bit) in bits
                    .values()
                    .filter(|bit| bounds[bit.1 as usize].high > 0.0)
                {
                    (count, weight) = (count + 1.0, weight.max(self.conflicts[bit as usize]));
                }
                meter.charge(10 + 2 * bits.len as usize);
            }
            meter.charge(4);
            if best.is_none_or(|best| count / weight < best.0) {
                best = Some((count / weight, column));
            }
        }
        let column = best?.1;
        let (Interval { low, high }, prefers_high) =
            (bounds[column as usize], self.prefers_high[column as usize]);
        // An endless side is explored in doubling steps, from near 0 outwards.
        let (last, goes_up) = match (low.is_finite(), high.is_finite()) {
            (false, false) => (-1.0, true),
            (true, false) => (low + low.abs().max(ENUMERATED), false),
            (false, true) => (high - high.abs().max(ENUMERATED), true),
            _ if high - low > ENUMERATED => ((low / 2.0 + high / 2.0).floor(), prefers_high),
            _ => (if prefers_high { high - 1.0 } else { low }, prefers_high),
        };
        Some(Split {
            column,
            last,
            goes_up,
            value: None,
        })
    }

    /// The estimated rises of the bound on the way down and up.
    fn rises(&self, column: ColumnId, value: f64) -> [f64; 2] {
        let distances = [value - value.floor(), value.ceil() - value];
        [0, 1].map(|side| {
            let own = self.pseudocosts[column as usize][side];
            let known = if own.count > 0 { own } else { self.overall };
            distances[side] * (known.sum + 1e-9) / f64::from(known.count.max(1))
        })
    }

    /// The fractional column that promises the largest rise on both sides. If it `may_try`, those
    /// without a record are tried in the LP first.
    pub(super) fn strongest(
        &mut self,
        relaxation: &mut Relaxation,
        bounds: &[Interval],
        (bound, ceiling): (f64, f64),
        may_try: bool,
        meter: &mut Meter,
    ) -> Option<Split> {
        let floor = 1e-6 * (self.overall.sum / f64::from(self.overall.count.max(1))) + 1e-15;
        let score = |[down, up]: [f64; 2]| (down + floor) * (up + floor);
        let fractions = relaxation
            .fractions()
            .filter(|&(column, value)| bounds[column as usize].contains(value));
        let mut candidates: Vec<_> = fractions
            .map(|(column, value)| (column, value, self.rises(column, value)))
            .collect();
        meter.charge(3 * relaxation.columns.len() + 40 * candidates.len());
        let is_unknown = |history: &Self, column: ColumnId| {
            history.pseudocosts[column as usize]
                .iter()
                .any(|side| side.count < RELIABLE)
        };
        if may_try
            && candidates.len() > 1
            && candidates
                .iter()
                .any(|candidate| is_unknown(self, candidate.0))
        {
            candidates.order_by(|a, b| score(b.2).total_cmp(&score(a.2)));
            let (began, basis, mut trials) = (meter.spent(), relaxation.simplex.basis(), 0);
            let (objective, size) = (relaxation.simplex.objective(), relaxation.simplex.size());
            for (column, value, rises) in &mut candidates {
                let place = relaxation
                    .place(*column)
                    .filter(|_| is_unknown(self, *column));
                let Some(place) = place.filter(|_| trials < TRIALS && !meter.is_interrupted())
                else {
                    continue;
                };
                trials += 1;
                for goes_up in [false, true] {
                    let (split, own) = (
                        Split::at_fraction(*column, *value, goes_up),
                        bounds[*column as usize],
                    );
                    relaxation
                        .simplex
                        .set_bounds(place, own.within(split.allowed()));
                    let status = meter.within(TRIAL_WORK * size as u64, |meter| {
                        relaxation.resolve(ceiling, meter)
                    });
                    let rise = match status {
                        LpStatus::Infeasible | LpStatus::CutOff => 2.0 * (ceiling - bound),
                        _ => (relaxation.simplex.objective() - objective).max(0.0),
                    };
                    self.note_rise(split, rise);
                    rises[usize::from(goes_up)] = rise;
                    relaxation.simplex.set_bounds(place, own);
                    relaxation.simplex.restore(basis.clone());
                    meter.charge(size);
                }
            }
            self.trial_work += meter.spent() - began;
        }
        let (column, value, [down, up]) = candidates
            .into_iter()
            .max_by(|a, b| score(a.2).total_cmp(&score(b.2)))?;
        // Setting a bit decides more than clearing it, and so leads to a point sooner.
        let goes_up = if down.max(up).is_finite() {
            value - value.floor() > 0.3
        } else {
            up <= down
        };
        Some(Split::at_fraction(column, value, goes_up))
    }
}
