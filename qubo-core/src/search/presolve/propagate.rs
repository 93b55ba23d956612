//! Bounds that can be narrowed, propagated through the rows, and taken back.

use std::collections::VecDeque;

use super::system::{
    ColumnId, ColumnKind, EXACT_BELOW, Literal, NO_REQUIREMENT, OBJECTIVE, System, SystemRow,
    relative_error,
};
use crate::model::Interval;
use crate::search::lists::Lists;
use crate::search::meter::Meter;

/// A fraction's bound moves only by at least this share of its range, so that loops end.
const LEAST_GAIN: f64 = 0.01;

/// One call does at most this much work for each entry of the system. Wide integers could
/// otherwise push each other along one step at a time.
const WORK_PER_ENTRY: u64 = 60;
const LEAST_WORK: u64 = 500_000;

/// No point within the bounds meets the constraints.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict;

pub(super) type Narrowed = Result<(), Conflict>;

/// One side of a row, as `Σ a·x <= limit`: `2·row` for the lower bound, and the next for the upper.
#[derive(Clone, Copy, Debug)]
struct Side {
    /// The least value of the sum. It drifts, so it only decides when to look at the row.
    least: f64,
    /// While the sum's least value stays below this, the row narrows nothing.
    threshold: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Propagator {
    pub(super) bounds: Vec<Interval>,
    /// Each change, with the bounds before it.
    trail: Vec<(ColumnId, Interval)>,
    sides: Vec<Side>,
    /// The sides whose least value rises, and at what rate, with the lower bound of each column
    /// (`2·column`) or against its upper bound (the next).
    watchers: Lists<(u32, f64)>,
    readers: Lists<u32>,
    /// The sides, and after them the operations.
    is_waiting: Vec<bool>,
    waiting_sides: VecDeque<u32>,
    waiting_operations: VecDeque<u32>,
    /// The most that the objective's row may be, and its largest term's range.
    ceiling: f64,
    objective_reach: f64,
    /// The constraint that was propagated last, and the last requirement that narrowed a bound.
    current: SystemRow,
    last_origin: u32,
    pub(super) work: usize,
}

fn sign(side: usize) -> f64 {
    if side % 2 == 1 { 1.0 } else { -1.0 }
}

fn limit(system: &System, side: usize) -> f64 {
    let bounds = system.rows[side / 2].bounds;
    if side % 2 == 1 {
        bounds.high
    } else {
        -bounds.low
    }
}

impl Propagator {
    /// At the system's bounds, with every constraint waiting.
    pub(crate) fn new(system: &System, meter: &mut Meter) -> Self {
        let (bounds, count) = (&system.bounds, 2 * system.rows.len());
        let used =
            (0..count).filter(|&side| limit(system, side).is_finite() || side == 2 * OBJECTIVE + 1);
        let watchers = Lists::grouped(2 * bounds.len(), &|add| {
            for side in used.clone() {
                for &(column, a) in &system.terms[side / 2] {
                    add(
                        2 * column as usize + usize::from(sign(side) * a < 0.0),
                        (side as u32, a.abs()),
                    );
                }
                if let Some(guard) = system.rows[side / 2].guard {
                    add(
                        2 * guard.column as usize + usize::from(!guard.value),
                        (side as u32, 0.0),
                    );
                }
            }
        });
        let readers = Lists::grouped(bounds.len(), &|add| {
            for index in 0..system.operations.len() {
                (system.operands[index].iter())
                    .for_each(|&column| add(column as usize, index as u32));
            }
        });
        let reach = |row: usize| {
            let ranges = system.terms[row]
                .iter()
                .map(|&(column, a)| a.abs() * bounds[column as usize].width());
            ranges.fold(0.0, f64::max)
        };
        let mut sides = vec![
            Side {
                least: 0.0,
                threshold: f64::INFINITY
            };
            count
        ];
        let mut is_waiting = vec![false; count];
        for side in used.clone() {
            let least = (System::activity(&system.terms[side / 2], bounds).0 * sign(side)).low;
            // A strict row has something to say even where its sum only touches the limit.
            let is_strict = system.rows[side / 2].is_strict;
            let threshold = if is_strict {
                f64::NAN
            } else {
                limit(system, side) - reach(side / 2)
            };
            (sides[side], is_waiting[side]) = (Side { least, threshold }, true);
        }
        is_waiting.resize(count + system.operations.len(), true);
        meter.charge(20 * system.size());
        Self {
            bounds: bounds.clone(),
            trail: Vec::new(),
            sides,
            watchers,
            readers,
            is_waiting,
            // There and back, so that a chain of rows settles both its ends in two passes.
            waiting_sides: (used.clone().chain(used.rev()))
                .map(|side| side as u32)
                .collect(),
            waiting_operations: (0..system.operations.len() as u32).collect(),
            ceiling: f64::INFINITY,
            objective_reach: reach(OBJECTIVE),
            current: SystemRow::Row(OBJECTIVE as u32),
            last_origin: NO_REQUIREMENT,
            work: 0,
        }
    }

    pub(crate) fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// A point to come back to with [`Propagator::undo`].
    pub(crate) fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The columns that have changed since `mark`, each time with the bounds before the change.
    pub(crate) fn changes(&self, mark: usize) -> &[(ColumnId, Interval)] {
        &self.trail[mark..]
    }

    pub(crate) fn undo(&mut self, mark: usize) {
        while self.trail.len() > mark
            && let Some((column, before)) = self.trail.pop()
        {
            let now = std::mem::replace(&mut self.bounds[column as usize], before);
            for (end, gain) in gains(column, before, now) {
                for &(side, rate) in &self.watchers[end] {
                    self.sides[side as usize].least -= rate * gain;
                }
                self.work += 2 * self.watchers[end].len() + 10;
            }
        }
    }

    /// Allows only points whose cost is at most `ceiling`, from the next propagation on.
    pub(crate) fn limit_cost(&mut self, system: &System, ceiling: f64) {
        let side = 2 * OBJECTIVE + 1;
        self.ceiling =
            ceiling - system.offset + f64::EPSILON * (ceiling.abs() + system.offset.abs());
        self.sides[side].threshold = self.ceiling - self.objective_reach;
        if !self.sides[side].is_slack() && !std::mem::replace(&mut self.is_waiting[side], true) {
            self.waiting_sides.push_back(side as u32);
        }
    }

    /// The constraint that ended the last propagation.
    pub(crate) fn last_constraint(&self) -> SystemRow {
        self.current
    }

    /// The index of a requirement that had a part in the last conflict, or one past them all.
    pub(super) fn culprit(&self, system: &System) -> usize {
        let origin = self.origin(system);
        (if origin == NO_REQUIREMENT {
            self.last_origin
        } else {
            origin
        }) as usize
    }

    fn origin(&self, system: &System) -> u32 {
        match self.current {
            SystemRow::Row(row) => system.rows[row as usize].origin,
            SystemRow::Operation(index) => system.operations[index as usize].origin,
        }
    }

    pub(super) fn assign(&mut self, system: &System, literal: Literal) -> Narrowed {
        self.narrow(system, literal.column, f64::from(literal.value).into())
    }

    /// Keeps `column` within `allowed`, which must allow for rounding.
    #[inline]
    pub(crate) fn narrow(
        &mut self,
        system: &System,
        column: ColumnId,
        allowed: Interval,
    ) -> Narrowed {
        let before = self.bounds[column as usize];
        if allowed.low <= before.low && allowed.high >= before.high {
            return Ok(());
        }
        self.shrink(system, column, allowed)
    }

    fn shrink(&mut self, system: &System, column: ColumnId, allowed: Interval) -> Narrowed {
        let before = self.bounds[column as usize];
        // An overflow says nothing.
        let low = if allowed.low < f64::INFINITY {
            allowed.low.max(before.low)
        } else {
            before.low
        };
        let high = if allowed.high > f64::NEG_INFINITY {
            allowed.high.min(before.high)
        } else {
            before.high
        };
        let is_integer = system.kind(column) == ColumnKind::Integer;
        let now = if is_integer {
            Interval::new(low.ceil(), high.floor())
        } else {
            Interval::new(low, high)
        };
        if now.low > now.high {
            return Err(Conflict);
        }
        let scale = before.width().min(1.0 + now.low.abs().min(now.high.abs()));
        let is_worthwhile = |(_, gain): (usize, f64)| is_integer || gain > LEAST_GAIN * scale;
        if !gains(column, before, now).any(is_worthwhile) {
            return Ok(());
        }
        self.trail.push((column, before));
        self.bounds[column as usize] = now;
        for (end, gain) in gains(column, before, now) {
            for &(index, rate) in &self.watchers[end] {
                let side = &mut self.sides[index as usize];
                side.least += rate * gain;
                if !side.is_slack()
                    && !std::mem::replace(&mut self.is_waiting[index as usize], true)
                {
                    self.waiting_sides.push_back(index);
                }
            }
            self.work += 3 * self.watchers[end].len() + 30;
        }
        for &index in &self.readers[column as usize] {
            if !std::mem::replace(
                &mut self.is_waiting[self.sides.len() + index as usize],
                true,
            ) {
                self.waiting_operations.push_back(index);
            }
        }
        self.work += 2 * self.readers[column as usize].len();
        Ok(())
    }

    /// Narrows the bounds until nothing changes, or the work for one call is spent.
    pub(crate) fn propagate(&mut self, system: &System, meter: &mut Meter) -> Narrowed {
        let end = meter.spent() + LEAST_WORK + WORK_PER_ENTRY * system.size() as u64;
        let mut outcome = Ok(());
        loop {
            meter.charge(std::mem::take(&mut self.work));
            let goes_on = outcome.is_ok() && meter.spent() < end && !meter.is_interrupted();
            let mark = self.mark();
            if let Some(side) = self.waiting_sides.pop_front() {
                if goes_on && !self.sides[side as usize].is_slack() {
                    self.current = SystemRow::Row(side / 2);
                    outcome = self.propagate_side(system, side as usize);
                }
                self.is_waiting[side as usize] = false;
            } else if let Some(index) = self.waiting_operations.pop_front() {
                self.is_waiting[self.sides.len() + index as usize] = false;
                if goes_on {
                    self.current = SystemRow::Operation(index);
                    outcome = self.propagate_operation(system, index as usize);
                }
            } else {
                return outcome;
            }
            if self.mark() > mark && self.origin(system) != NO_REQUIREMENT {
                self.last_origin = self.origin(system);
            }
        }
    }

    fn propagate_side(&mut self, system: &System, side: usize) -> Narrowed {
        let (row, terms, sign) = (&system.rows[side / 2], &system.terms[side / 2], sign(side));
        let limit = if side / 2 == OBJECTIVE {
            self.ceiling
        } else {
            limit(system, side)
        };
        let truth = row
            .guard
            .map_or(Some(true), |guard| guard.truth(&self.bounds));
        self.work += 15;
        if truth == Some(false) || limit == f64::INFINITY {
            return Ok(());
        }
        self.work += 6 * terms.len() + 15;
        let cheapest =
            |bounds: Interval, a: f64| a * if a > 0.0 { bounds.low } else { bounds.high };
        let (mut least, mut size, mut unbounded) = (0.0, limit.abs(), 0);
        for &(column, a) in terms {
            let term = cheapest(self.bounds[column as usize], sign * a);
            match term.is_finite() {
                true => (least, size) = (least + term, size + term.abs()),
                false => unbounded += 1,
            }
        }
        let relative = if row.is_exact && size < EXACT_BELOW {
            0.0
        } else {
            relative_error(terms.len())
        };
        let slack = limit - least + row.error + relative * size;
        let touches = row.is_strict && least >= limit && slack < 1e-9;
        if unbounded == 0 && (slack < 0.0 || touches) {
            return row
                .guard
                .map_or(Err(Conflict), |guard| self.assign(system, !guard));
        }
        if truth.is_none() || unbounded > 1 {
            return Ok(());
        }
        for &(column, a) in terms {
            let (a, bounds) = (sign * a, self.bounds[column as usize]);
            if a.abs() * bounds.width() <= slack {
                continue;
            }
            let room = match cheapest(bounds, a) {
                term if !term.is_finite() => slack,
                term if unbounded == 0 => slack + term,
                _ => continue,
            };
            let end = (room + relative * room.abs()) / a;
            let allowed = if a > 0.0 {
                Interval::new(f64::NEG_INFINITY, end)
            } else {
                Interval::new(end, f64::INFINITY)
            };
            self.narrow(system, column, allowed)?;
        }
        Ok(())
    }
}

impl Side {
    /// False also where an infinite bound has left a NaN.
    #[inline]
    fn is_slack(self) -> bool {
        self.least <= self.threshold
    }
}

/// The ends of `column` that have moved, as indices of their watchers, and how far.
#[inline]
fn gains(column: ColumnId, before: Interval, now: Interval) -> impl Iterator<Item = (usize, f64)> {
    let gains = [now.low - before.low, before.high - now.high];
    (2 * column as usize..)
        .zip(gains)
        .filter(|&(_, gain)| gain > 0.0)
}
