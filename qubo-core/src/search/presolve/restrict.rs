//! What is left of a system within tighter bounds.

use super::system::{
    ColumnId, ColumnKind, EXACT_BELOW, GuardedRow, OBJECTIVE, Operator, System, relative_error,
};
use crate::model::Interval;
use crate::search::lists::Lists;
use crate::search::meter::Meter;

/// A row on one real becomes its bound if that is this accurate, relative to 1 plus its size.
const BOUND_ACCURACY: f64 = 1e-10;

impl System<'_> {
    /// The system within `bounds`, which propagation has left: without fixed columns in its rows,
    /// and without constraints that are sure to hold. The columns keep their numbers.
    pub(crate) fn restricted(&self, bounds: &[Interval], meter: &mut Meter) -> Self {
        let stated = (0..)
            .zip(bounds)
            .map(|(column, &bounds)| match self.kind(column) {
                ColumnKind::Continuous => self.stated[column as usize],
                _ => bounds,
            });
        let mut rest = Self {
            problem: self.problem,
            columns: self.columns.clone(),
            bounds: bounds.to_vec(),
            stated: stated.collect(),
            rows: Vec::new(),
            terms: Lists::default(),
            operations: Vec::new(),
            operands: Lists::default(),
            offset: self.offset,
        };
        let mut terms = Vec::new();
        let has_reals = self.columns.kinds.contains(&ColumnKind::Continuous);
        for index in (OBJECTIVE + 1..self.rows.len()).filter(|_| has_reals) {
            if let Some((row, _)) = rest.fold(self.rows[index], &self.terms[index], &mut terms)
                && let [(column, a)] = terms[..]
                && rest.kind(column) == ColumnKind::Continuous
                && row.guard.is_none()
                && !row.is_strict
            {
                rest.state_bound(column as usize, row.bounds / a.into(), row.error / a.abs());
            }
        }
        for index in 0..self.rows.len() {
            let Some((row, constant)) = rest.fold(self.rows[index], &self.terms[index], &mut terms)
            else {
                continue;
            };
            if index == OBJECTIVE {
                rest.offset += constant;
            } else if rest.is_redundant(row, &terms) {
                continue;
            }
            rest.rows.push(row);
            rest.terms.push(terms.iter().copied());
        }
        for (index, &operation) in self.operations.iter().enumerate() {
            let operands = &self.operands[index];
            let is_open = |&column: &ColumnId| rest.stated[column as usize].width() > 0.0;
            if operands.iter().any(is_open) || matches!(operation.operator, Operator::AllDifferent)
            {
                rest.operations.push(operation);
                rest.operands.push(operands.iter().copied());
            }
        }
        meter.charge(10 * self.size());
        rest
    }

    /// The row with its fixed columns moved into the bounds, and their sum, unless its guard is
    /// false. The other terms are left in `open`.
    fn fold(
        &self,
        mut row: GuardedRow,
        terms: &[(ColumnId, f64)],
        open: &mut Vec<(ColumnId, f64)>,
    ) -> Option<(GuardedRow, f64)> {
        match row.guard.and_then(|guard| guard.truth(&self.bounds)) {
            Some(false) => return None,
            Some(true) => row.guard = None,
            None => {}
        }
        open.clear();
        let (mut constant, mut size) = (0.0, 0.0);
        for &(column, a) in terms {
            match self.stated[column as usize].as_point() {
                Some(value) => (constant, size) = (constant + a * value, size + (a * value).abs()),
                None => open.push((column, a)),
            }
        }
        row.is_exact &= size < EXACT_BELOW / 2.0;
        if !row.is_exact {
            row.error += relative_error(terms.len()) * size;
        }
        row.bounds = row.bounds - constant;
        Some((row, constant))
    }

    fn state_bound(&mut self, column: usize, bounds: Interval, error: f64) {
        let size = bounds.low.abs().min(bounds.high.abs());
        if error <= BOUND_ACCURACY * (1.0 + size) {
            self.stated[column] = self.stated[column].within(bounds);
            self.bounds[column] = self.stated[column].within(self.bounds[column]);
        }
    }

    fn is_redundant(&self, row: GuardedRow, terms: &[(ColumnId, f64)]) -> bool {
        let (range, size) = Self::activity(terms, &self.stated);
        if row.is_strict && !terms.is_empty() {
            return row.bounds.low < range.low && range.high < row.bounds.high;
        }
        let allowed = row
            .bounds
            .widened(if terms.is_empty() { row.error } else { 0.0 });
        let allowed = allowed.widened(if terms.len() == 1 && !row.is_exact {
            f64::EPSILON * size
        } else {
            0.0
        });
        allowed.low <= range.low && range.high <= allowed.high
    }
}
