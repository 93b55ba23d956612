//! The linear relaxation of a system.

use crate::model::{Interval, VariableId};
use crate::search::lp::{LinearRow, LpStatus, Simplex};
use crate::search::meter::Meter;
use crate::search::presolve::{ColumnId, ColumnKind, Literal, OBJECTIVE, System, column_of};

/// A guarded row whose big M would exceed its coefficients by more is switched on and off instead.
const LARGEST_BIG_M: f64 = 1e6;

/// A value this close to an integer needs no branching.
pub(super) const INTEGRALITY: f64 = 1e-6;

const FIXED: u32 = u32::MAX;

/// The rows of a relaxation while they are being written, over the system's columns.
pub(super) struct RowWriter<'a> {
    pub(super) system: &'a System<'a>,
    places: Vec<u32>,
    rows: Vec<LinearRow>,
    switches: Vec<Switch>,
    strict_rows: Vec<usize>,
}

/// A row that has bounds only while its guard holds.
#[derive(Clone, Copy, Debug)]
struct Switch {
    row: usize,
    guard: Literal,
    bounds: Interval,
}

impl RowWriter<'_> {
    /// Adds a row that was derived in floating point. A column may come twice, or be fixed.
    pub(super) fn derive(
        &mut self,
        terms: &[(ColumnId, f64)],
        bounds: Interval,
        guard: Option<Literal>,
    ) {
        let sizes = terms
            .iter()
            .map(|&(column, a)| a.abs() * self.system.magnitude(column));
        let size = sizes.sum::<f64>() + bounds.low.abs().min(bounds.high.abs());
        let mut merged: Vec<(ColumnId, f64)> = Vec::with_capacity(terms.len());
        for &(column, a) in terms {
            match merged.iter_mut().find(|known| known.0 == column) {
                Some(known) => known.1 += a,
                None => merged.push((column, a)),
            }
        }
        let is_exact = size < 1e15
            && [bounds.low, bounds.high]
                .iter()
                .all(|end| end.is_infinite() || end.fract() == 0.0)
            && merged.iter().all(|&(column, a)| {
                a.fract() == 0.0 && self.system.kind(column) == ColumnKind::Integer
            });
        if size.is_finite() {
            self.add(
                &merged,
                bounds,
                if is_exact { 0.0 } else { 1e-13 * size },
                guard,
            );
        }
    }

    /// Adds the equation that the terms add up to 0, which may be off by `error`.
    pub(super) fn derive_within(&mut self, terms: &[(ColumnId, f64)], error: f64) {
        let first = self.rows.len();
        self.derive(terms, 0.0.into(), None);
        self.rows[first..]
            .iter_mut()
            .for_each(|row| row.tolerance += error);
    }

    fn add(
        &mut self,
        terms: &[(ColumnId, f64)],
        bounds: Interval,
        tolerance: f64,
        guard: Option<Literal>,
    ) {
        match guard.map(|guard| (guard, guard.truth(&self.system.bounds))) {
            Some((_, Some(false))) => {}
            Some((guard, None)) => {
                for (sign, limit) in [(1.0, bounds.high), (-1.0, -bounds.low)] {
                    if limit.is_finite() {
                        self.add_guarded(signed(terms, sign), limit, tolerance, guard);
                    }
                }
            }
            _ if bounds.low.is_infinite() => {
                self.add_tightened(terms.to_vec(), bounds.high, tolerance)
            }
            _ if bounds.high.is_infinite() => {
                self.add_tightened(signed(terms, -1.0), -bounds.low, tolerance)
            }
            _ => self.push(terms, bounds, tolerance),
        }
    }

    /// By how much the terms can exceed `limit`, at most.
    fn excess(&self, terms: &[(ColumnId, f64)], limit: f64, tolerance: f64) -> f64 {
        let highest = terms
            .iter()
            .map(|&(column, a)| (self.system.bounds[column as usize] * a).high);
        let (sum, size) = highest.fold((-limit, limit.abs()), |(sum, size), term| {
            (sum + term, size + term.abs())
        });
        let is_exact = tolerance == 0.0 && size < 1e15;
        sum + if is_exact {
            0.0
        } else {
            (terms.len() + 2) as f64 * f64::EPSILON * size
        }
    }

    fn add_guarded(
        &mut self,
        mut terms: Vec<(ColumnId, f64)>,
        limit: f64,
        tolerance: f64,
        guard: Literal,
    ) {
        let excess = self.excess(&terms, limit, tolerance);
        let largest = terms.iter().fold(0.0, |most, term| term.1.abs().max(most));
        if excess > LARGEST_BIG_M * largest {
            self.push(&terms, at_most(limit), tolerance);
            let row = self.rows.len() - 1;
            let bounds = std::mem::replace(&mut self.rows[row].bounds, Interval::WHOLE);
            self.switches.push(Switch { row, guard, bounds });
        } else if excess > 0.0 {
            let (scale, offset) = guard.affine();
            match terms.iter_mut().find(|term| term.0 == guard.column) {
                Some(term) => term.1 += excess * scale,
                None => terms.push((guard.column, excess * scale)),
            }
            let error = if tolerance > 0.0 {
                4.0 * f64::EPSILON * excess
            } else {
                0.0
            };
            self.push(
                &terms,
                at_most(limit + excess * (1.0 - offset)),
                tolerance + error,
            );
        }
    }

    /// Where one step of an integer satisfies the row whatever the others do, its coefficient
    /// shrinks to what is needed for that.
    fn add_tightened(
        &mut self,
        mut terms: Vec<(ColumnId, f64)>,
        mut limit: f64,
        mut tolerance: f64,
    ) {
        let excess = self.excess(&terms, limit, tolerance);
        for (column, a) in &mut terms {
            let bounds = self.system.bounds[*column as usize];
            if excess > 0.0
                && a.abs() > 1.001 * excess
                && self.system.kind(*column) == ColumnKind::Integer
            {
                let highest = if *a > 0.0 { bounds.high } else { bounds.low };
                if tolerance > 0.0 {
                    tolerance += 4.0 * f64::EPSILON * (*a * highest).abs();
                }
                limit -= (*a - excess.copysign(*a)) * highest;
                *a = excess.copysign(*a);
            }
        }
        self.push(&terms, at_most(limit), tolerance);
    }

    fn push(&mut self, terms: &[(ColumnId, f64)], bounds: Interval, tolerance: f64) {
        let mut row = LinearRow {
            terms: Vec::with_capacity(terms.len()),
            bounds,
            tolerance,
        };
        for &(column, a) in terms {
            match self.places[column as usize] {
                FIXED => row.bounds = row.bounds - a * self.system.stated[column as usize].low,
                place => row.terms.push((place, a)),
            }
        }
        self.rows.push(row);
    }
}

fn signed(terms: &[(ColumnId, f64)], sign: f64) -> Vec<(ColumnId, f64)> {
    terms
        .iter()
        .map(|&(column, a)| (column, sign * a))
        .collect()
}

pub(super) fn at_most(limit: f64) -> Interval {
    Interval::new(f64::NEG_INFINITY, limit)
}

pub(super) struct Relaxation {
    pub(super) simplex: Simplex,
    /// The system's column for each of the simplex's, and the other way round.
    pub(super) columns: Vec<ColumnId>,
    places: Vec<u32>,
    /// The simplex's columns that are worth branching on.
    branchable: Vec<usize>,
    switches: Vec<Switch>,
    pub(super) strict_rows: Vec<usize>,
    /// The rows after these are cuts.
    pub(super) model_rows: usize,
    /// The least that a point's cost exceeds the simplex's objective by.
    offset: f64,
}

impl Relaxation {
    /// The relaxation of a system that has been restricted to its bounds.
    pub(super) fn new(system: &System, meter: &mut Meter) -> Self {
        let is_open = |&column: &ColumnId| system.stated[column as usize].width() > 0.0;
        let columns: Vec<ColumnId> = (0..system.bounds.len() as ColumnId)
            .filter(is_open)
            .collect();
        let mut places = vec![FIXED; system.bounds.len()];
        (0..)
            .zip(&columns)
            .for_each(|(place, &column)| places[column as usize] = place);
        let mut writer = RowWriter {
            system,
            places,
            rows: Vec::new(),
            switches: Vec::new(),
            strict_rows: Vec::new(),
        };
        for (index, row) in system.rows.iter().enumerate().skip(OBJECTIVE + 1) {
            let first = writer.rows.len();
            writer.add(
                &system.terms[index],
                row.bounds,
                system.tolerance(index),
                row.guard,
            );
            writer
                .strict_rows
                .extend((first..writer.rows.len()).filter(|_| row.is_strict));
        }
        (0..system.operations.len()).for_each(|index| writer.add_envelope(index));
        let RowWriter {
            places,
            rows,
            switches,
            strict_rows,
            ..
        } = writer;

        let (mut costs, mut offset) = (
            vec![0.0; columns.len()],
            system.offset - system.tolerance(OBJECTIVE),
        );
        for &(column, cost) in &system.terms[OBJECTIVE] {
            match places[column as usize] {
                FIXED => offset += cost * system.stated[column as usize].low,
                place => costs[place as usize] = cost,
            }
        }
        let mut is_branchable = vec![false; places.len()];
        let bits = system
            .columns
            .one_hots
            .values()
            .flat_map(|bits| bits.values().map(|bit| bit.1));
        (system.columns.decisions.iter().copied().chain(bits))
            .for_each(|column| is_branchable[column as usize] = true);
        let bounds: Vec<Interval> = columns
            .iter()
            .map(|&column| system.stated[column as usize])
            .collect();
        let simplex = Simplex::new(&costs, &bounds, rows);
        meter.charge(60 * simplex.size() + 3 * places.len());
        Self {
            branchable: (0..columns.len())
                .filter(|&place| is_branchable[columns[place] as usize])
                .collect(),
            model_rows: simplex.rows().len(),
            simplex,
            columns,
            places,
            switches,
            strict_rows,
            offset,
        }
    }

    /// Solves within `bounds`, and gives up on costs above `ceiling`.
    pub(super) fn solve(
        &mut self,
        system: &System,
        bounds: &[Interval],
        ceiling: f64,
        meter: &mut Meter,
    ) -> LpStatus {
        for (place, &column) in self.columns.iter().enumerate() {
            if system.kind(column) != ColumnKind::Continuous || system.columns.is_curved {
                self.simplex.set_bounds(place, bounds[column as usize]);
            }
        }
        for switch in &self.switches {
            let is_on = switch.guard.truth(bounds) == Some(true);
            self.simplex.set_row_bounds(
                switch.row,
                if is_on {
                    switch.bounds
                } else {
                    Interval::WHOLE
                },
            );
        }
        meter.charge(12 * self.columns.len() + 200);
        self.resolve(ceiling, meter)
    }

    /// Solves again after a change to the simplex.
    pub(super) fn resolve(&mut self, ceiling: f64, meter: &mut Meter) -> LpStatus {
        let cutoff =
            ceiling - self.offset + 4.0 * f64::EPSILON * (ceiling.abs() + self.offset.abs());
        self.simplex.solve(cutoff.next_up(), meter)
    }

    pub(super) fn proven_bound(&mut self, meter: &mut Meter) -> f64 {
        let bound = self.simplex.proven_bound(meter);
        bound + self.offset - 2.0 * f64::EPSILON * (bound.abs() + self.offset.abs())
    }

    pub(super) fn place(&self, column: ColumnId) -> Option<usize> {
        Some(self.places[column as usize])
            .filter(|&place| place != FIXED)
            .map(|place| place as usize)
    }

    pub(super) fn value(&self, system: &System, column: ColumnId) -> f64 {
        self.place(column)
            .map_or(system.stated[column as usize].low, |place| {
                self.simplex.value(place)
            })
    }

    /// The columns to branch on that are not integers in the solution, with their values.
    pub(super) fn fractions(&self) -> impl Iterator<Item = (ColumnId, f64)> {
        let values = self
            .branchable
            .iter()
            .map(|&place| (self.columns[place], self.simplex.value(place)));
        values.filter(|&(_, value)| {
            (value - (value as i64) as f64).abs() > INTEGRALITY
                && (value - value.round()).abs() > INTEGRALITY
        })
    }

    /// The open guard of a switched row that the solution sets but does not honour.
    pub(super) fn ignored_guard(&self, system: &System, bounds: &[Interval]) -> Option<ColumnId> {
        let is_ignored = |switch: &&Switch| {
            switch.guard.truth(bounds).is_none()
                && (self.value(system, switch.guard.column) > 0.5) == switch.guard.value
                && self.simplex.value(self.columns.len() + switch.row) > switch.bounds.high + 1e-9
        };
        self.switches
            .iter()
            .find(is_ignored)
            .map(|switch| switch.guard.column)
    }

    /// The solution as a point of the model. A real within `snap` of an integer becomes it.
    pub(super) fn point(&self, system: &System, snap: f64) -> Vec<f64> {
        let value = |id: VariableId| {
            let value = self.value(system, column_of(id));
            let is_whole = system.kind(column_of(id)) == ColumnKind::Integer
                || (value - value.round()).abs() <= snap * (1.0 + value.abs());
            system.value_of(
                id,
                system.stated[id.index()].clamp(if is_whole { value.round() } else { value }),
            )
        };
        VariableId::range(0..system.problem.variables.len())
            .map(value)
            .collect()
    }
}
