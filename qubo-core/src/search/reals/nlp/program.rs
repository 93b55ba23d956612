//! A smooth objective to minimise, over bounded columns and under smooth rows.

use super::tape::{Slot, Tape};
use crate::model::{Affine, Graph, Interval, ONE};
use crate::search::meter::Meter;

/// The passes over the linear rows in which bounds are tightened.
const TIGHTENING_PASSES: usize = 8;

/// A row may be broken by this share of its terms' sizes before it counts as impossible.
const ROW_TOLERANCE: f64 = 1e-11;

pub(crate) struct NonlinearProgram<'a> {
    pub(crate) tape: Tape<'a>,
    pub(crate) columns: Vec<NlpColumn>,
    pub(crate) rows: Vec<NlpRow>,
    pub(crate) objective: Slot,
}

#[derive(Clone, Copy)]
pub(crate) struct NlpColumn {
    pub(crate) bounds: Interval,
    pub(crate) start: f64,
    /// Whether it relaxes an integer, so that its bounds may be rounded inwards.
    pub(crate) is_integer: bool,
}

/// A step that must be at most 0, or else equal to 0.
#[derive(Clone, Copy)]
pub(crate) struct NlpRow {
    pub(crate) slot: Slot,
    pub(crate) is_equality: bool,
}

/// A row's value at the start, and its slopes by some columns.
pub(crate) struct Tangent {
    pub(crate) value: f64,
    pub(crate) slopes: Vec<(usize, f64)>,
    pub(crate) is_equality: bool,
}

impl NlpColumn {
    /// The size of a large step from `x`; 0 if the column is fixed.
    pub(super) fn unit(&self, x: f64) -> f64 {
        self.bounds.clamp(x).abs().max(1.0).min(self.bounds.width())
    }
}

impl<'a> NonlinearProgram<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Self {
        Self {
            tape: Tape::new(graph),
            columns: Vec::new(),
            rows: Vec::new(),
            objective: ONE,
        }
    }

    pub(crate) fn add_column(&mut self, column: NlpColumn) -> Affine {
        self.columns.push(column);
        self.tape.column(column.start).into()
    }

    pub(crate) fn add_row(&mut self, term: Affine, is_equality: bool) {
        let slot = self.tape.slot(term);
        self.rows.push(NlpRow { slot, is_equality });
    }

    /// The objective's Hessian and the rows' tangents at the start, per unit of the first columns.
    pub(crate) fn expansion(
        &mut self,
        units: &[f64],
        meter: &mut Meter,
    ) -> (Vec<Vec<f64>>, Vec<Tangent>) {
        let tape = &mut self.tape;
        meter.charge(tape.derivative_work() * units.len());
        tape.evaluate(
            &self
                .columns
                .iter()
                .map(|column| column.start)
                .collect::<Vec<_>>(),
        );
        tape.differentiate();
        let slopes = |slot| {
            tape.gradient(slot)
                .filter_map(|(column, slope)| Some((column, slope * units.get(column)?)))
        };
        let mut hessian = vec![vec![0.0; units.len()]; units.len()];
        let curvatures = tape.curvatures(&mut [(self.objective, 1.0)].into_iter());
        for (bend, curvature) in tape.bends.iter().zip(curvatures) {
            for (a, slope) in slopes(bend.by[0]) {
                slopes(bend.by[1])
                    .for_each(|(b, other)| hessian[a][b] += curvature * slope * other);
            }
        }
        let tangent = |row: &NlpRow| Tangent {
            value: tape.value(row.slot),
            slopes: slopes(row.slot).collect(),
            is_equality: row.is_equality,
        };
        (hessian, self.rows.iter().map(tangent).collect())
    }

    /// Fixes the columns that the linear rows leave no room, turns rows of one free column into
    /// bounds, and drops rows that always hold. `None` if a row cannot hold.
    ///
    /// A barrier needs an interior, and holding the discrete variables leaves many rows without.
    pub(crate) fn presolve(&mut self, meter: &mut Meter) -> Option<()> {
        self.tape.evaluate(&vec![0.0; self.columns.len()]);
        // Implied bounds of reals only serve to find more: beside their rows they are degenerate.
        let mut implied: Vec<Interval> = self.columns.iter().map(|column| column.bounds).collect();
        for _ in 0..TIGHTENING_PASSES {
            let mut has_changed = false;
            for row in std::mem::take(&mut self.rows) {
                meter.spend(20 + 15 * self.tape.support(row.slot).len())?;
                let is_linear = self.tape.is_linear(row.slot);
                if !is_linear || self.tighten(row, &mut implied, &mut has_changed)? {
                    self.rows.push(row);
                }
            }
            if !has_changed {
                break;
            }
        }
        Some(())
    }

    /// Tightens the bounds by one linear row, and says whether the row is still needed.
    fn tighten(
        &mut self,
        row: NlpRow,
        implied: &mut [Interval],
        has_changed: &mut bool,
    ) -> Option<bool> {
        let terms = self.tape.gradient(row.slot).filter(|term| term.1 != 0.0);
        let constant = self.tape.value(row.slot);
        let is_free = |&(column, _): &(usize, f64)| implied[column].width() > 0.0;
        let is_singleton = terms.clone().filter(is_free).count() <= 1;
        let signs: &[f64] = if row.is_equality {
            &[1.0, -1.0]
        } else {
            &[1.0]
        };
        for &sign in signs {
            let (mut least, mut size, mut unbounded) = (sign * constant, constant.abs(), 0);
            for (column, weight) in terms.clone() {
                match (implied[column] * (sign * weight)).low {
                    f64::NEG_INFINITY => unbounded += 1,
                    low => (least, size) = (least + low, size + low.abs()),
                }
            }
            let noise = ROW_TOLERANCE * size;
            if unbounded == 0 && (least > noise || least.is_nan()) {
                return None;
            }
            for (index, weight) in terms.clone().filter(|_| unbounded <= 1) {
                let (old, weight) = (implied[index], sign * weight);
                let others = match (old * weight).low {
                    f64::NEG_INFINITY => least,
                    low if unbounded == 0 => least - low,
                    _ => continue,
                };
                let column = &mut self.columns[index];
                // In the direction of `weight`, so that it is an upper bound.
                let (mut bound, noise) = (-others / weight.abs(), noise / weight.abs());
                let range = old * weight.signum();
                if column.is_integer {
                    bound = (bound + noise + 1e-9).floor();
                } else if bound <= range.low + 1e-3 * noise {
                    bound = range.low;
                }
                let allowed = Interval::new(f64::NEG_INFINITY, bound) * weight.signum();
                let new = old.within(allowed);
                *has_changed |= new.width() < 0.9 * old.width();
                implied[index] = new;
                if column.is_integer || new.width() == 0.0 {
                    column.bounds = new;
                } else if is_singleton {
                    column.bounds = column.bounds.within(allowed);
                }
            }
        }
        let highs = terms.map(|(column, weight)| (self.columns[column].bounds * weight).high);
        let can_fail = row.is_equality || constant + highs.sum::<f64>() > 0.0;
        Some(can_fail && !is_singleton)
    }
}
