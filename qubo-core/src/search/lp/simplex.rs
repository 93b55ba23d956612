//! A linear program with its basis, and the phases of a solve.

use super::factor::Factor;
use super::matrix::{LinearRow, ScaledMatrix, column_units, power_of_two};
use super::pivot::Scratch;
use crate::model::Interval;
use crate::search::meter::Meter;

/// A reduced cost of the wrong sign counts as 0 up to here, in scaled units.
pub(super) const DUAL_TOLERANCE: f64 = 5e-10;

/// How often a solve takes back its changes to the costs before it settles for them.
const CLEAN_UPS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LpStatus {
    Optimal,
    /// Proven by a checked Farkas ray.
    Infeasible,
    /// It is proven that no point costs less than the cutoff.
    CutOff,
    /// The cost falls without end along [`Simplex::value`], if there is a feasible point at all.
    Unbounded,
    /// The work ran out. Another call goes on from here.
    Stopped,
    /// Rounding errors left the question open.
    Failed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BasisStatus {
    Basic,
    Low,
    High,
    /// A variable without bounds, held at 0.
    Zero,
}

/// All that a pivot changes. The vectors are by variable, except `basic`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Basis {
    pub(super) basic: Vec<u32>,
    pub(super) places: Vec<BasisStatus>,
    pub(super) values: Vec<f64>,
    /// The costs, perturbed or shifted if `is_shifted`.
    pub(super) costs: Vec<f64>,
    pub(super) is_shifted: bool,
    pub(super) reduced: Vec<f64>,
    /// Dual steepest-edge weights.
    pub(super) weights: Vec<f64>,
    pub(super) factor: Factor,
}

/// Minimises `costs·x` within bounds on columns and rows. Each solve starts from the last basis.
#[derive(Clone, Debug)]
pub(crate) struct Simplex {
    rows: Vec<LinearRow>,
    pub(super) width: usize,
    pub(super) matrix: ScaledMatrix,
    pub(super) bounds: Vec<Interval>,
    pub(super) costs: Vec<f64>,
    pub(super) cost_unit: f64,
    pub(super) basis: Basis,
    pub(super) scratch: Scratch,
    is_factorised: bool,
}

impl Simplex {
    pub(crate) fn new(costs: &[f64], bounds: &[Interval], rows: Vec<LinearRow>) -> Self {
        let (width, units) = (costs.len(), column_units(costs.len(), &rows));
        let mut simplex = Self {
            rows: Vec::new(),
            width,
            bounds: (bounds.iter().zip(&units))
                .map(|(&bounds, unit)| bounds * unit.recip())
                .collect(),
            matrix: ScaledMatrix {
                units,
                ..ScaledMatrix::default()
            },
            costs: Vec::new(),
            cost_unit: 1.0,
            basis: Basis {
                places: vec![BasisStatus::Low; width],
                weights: vec![1.0; width],
                ..Basis::default()
            },
            scratch: Scratch::default(),
            is_factorised: false,
        };
        simplex.add_rows(rows);
        simplex.set_costs(costs);
        simplex
    }

    pub(crate) fn set_costs(&mut self, costs: &[f64]) {
        let scaled = costs.iter().zip(&self.matrix.units).map(|(c, u)| c * u);
        let sizes = scaled.clone().filter(|&cost| cost != 0.0).map(f64::abs);
        let (least, most) = sizes.fold((f64::INFINITY, 0.0), |(a, b), c| (c.min(a), c.max(b)));
        self.cost_unit = power_of_two(least.sqrt() * most.sqrt());
        self.costs = scaled.map(|cost| cost / self.cost_unit).collect();
        self.costs.resize(self.bounds.len(), 0.0);
        self.is_factorised = false;
    }

    /// Appends rows, and keeps the basis.
    pub(crate) fn add_rows(&mut self, rows: Vec<LinearRow>) {
        self.rows.extend(rows);
        self.reshape();
    }

    /// Drops the rows from `first` on, except those that bind if it `keeps_binding`.
    pub(crate) fn drop_rows(&mut self, first: usize, keeps_binding: bool) {
        let mut kept = first;
        for i in first..self.rows.len() {
            if keeps_binding && self.basis.places[self.width + i] != BasisStatus::Basic {
                self.rows.swap(kept, i);
                self.basis.places.swap(self.width + kept, self.width + i);
                self.basis.weights.swap(self.width + kept, self.width + i);
                kept += 1;
            }
        }
        self.rows.truncate(kept);
        self.reshape();
    }

    fn reshape(&mut self) {
        self.matrix = ScaledMatrix::new(&self.matrix.units[..self.width], &self.rows);
        let units = &self.matrix.units;
        self.bounds.truncate(self.width);
        let rows = self.rows.iter().zip(&units[self.width..]);
        (self.bounds).extend(rows.map(|(row, unit)| row.bounds * unit.recip()));
        self.costs.resize(units.len(), 0.0);
        self.basis.places.resize(units.len(), BasisStatus::Basic);
        self.basis.weights.resize(units.len(), 1.0);
        self.basis.values.resize(units.len(), 0.0);
        self.basis.reduced.resize(units.len(), 0.0);
        self.scratch.resize(self.rows.len(), units.len());
        self.is_factorised = false;
    }

    pub(crate) fn rows(&self) -> &[LinearRow] {
        &self.rows
    }

    /// The number of columns, rows and entries.
    pub(crate) fn size(&self) -> usize {
        self.bounds.len() + self.matrix.rows.total()
    }

    #[inline]
    pub(crate) fn set_bounds(&mut self, column: usize, bounds: Interval) {
        self.bounds[column] = bounds * self.matrix.units[column].recip();
    }

    pub(crate) fn set_row_bounds(&mut self, row: usize, bounds: Interval) {
        self.rows[row].bounds = bounds;
        self.set_bounds(self.width + row, bounds);
    }

    /// The value of a column; past the last column, that of a row.
    #[inline]
    pub(crate) fn value(&self, column: usize) -> f64 {
        self.basis.values[column] * self.matrix.units[column]
    }

    /// The cost of the current point. [`Simplex::proven_bound`] allows for rounding.
    pub(crate) fn objective(&self) -> f64 {
        let terms = self.costs[..self.width].iter().zip(&self.basis.values);
        self.cost_unit * terms.map(|(cost, value)| cost * value).sum::<f64>()
    }

    /// The state to come back to with [`Simplex::restore`], while rows and costs stay the same.
    pub(crate) fn basis(&self) -> Basis {
        self.basis.clone()
    }

    pub(crate) fn restore(&mut self, basis: Basis) {
        self.basis = basis;
    }

    /// The multipliers of the rows whose sum is the tableau row of `column`, if that is basic.
    pub(crate) fn tableau_row(&self, column: usize, meter: &mut Meter) -> Option<Vec<f64>> {
        let row = (self.basis.basic.iter()).position(|&basic| basic as usize == column)?;
        let mut multipliers = vec![0.0; self.rows.len()];
        multipliers[row] = self.matrix.units[column];
        meter.charge(self.basis.factor.solve_transposed(&mut multipliers) + 3 * self.rows.len());
        let units = &self.matrix.units[self.width..];
        (multipliers.iter_mut().zip(units)).for_each(|(multiplier, unit)| *multiplier /= -unit);
        Some(multipliers)
    }

    /// Solves, but stops once the cost is proven to reach `cutoff`, which may be infinite.
    pub(crate) fn solve(&mut self, cutoff: f64, meter: &mut Meter) -> LpStatus {
        if !self.is_factorised {
            self.factorise(meter);
            self.restore_costs(meter);
        }
        for attempt in 0..=CLEAN_UPS {
            if !self.place_nonbasic(attempt == CLEAN_UPS) {
                let status = self.seek_dual_feasibility(meter);
                if status != LpStatus::Optimal {
                    return status;
                }
                self.place_nonbasic(true);
            }
            self.compute_values(meter);
            let status = self.iterate(cutoff, meter);
            if status != LpStatus::Optimal || !self.basis.is_shifted || attempt == CLEAN_UPS {
                return status;
            }
            self.restore_costs(meter);
        }
        LpStatus::Failed
    }

    /// Dual phase 1: solves over the directions in which the variables have no bound, each cut
    /// off at 1. Either no such direction lowers the cost, or the solution is a ray.
    fn seek_dual_feasibility(&mut self, meter: &mut Meter) -> LpStatus {
        let open = |end: f64| if end.is_finite() { 0.0 } else { end.signum() };
        let directions = (self.bounds.iter()).map(|b| Interval::new(open(b.low), open(b.high)));
        let directions = directions.collect();
        let bounds = std::mem::replace(&mut self.bounds, directions);
        self.place_nonbasic(true);
        self.compute_values(meter);
        let status = self.iterate(f64::INFINITY, meter);
        self.bounds = bounds;
        match status {
            LpStatus::Optimal if self.objective() < -1e-7 * self.cost_unit => LpStatus::Unbounded,
            LpStatus::Optimal | LpStatus::Stopped => status,
            _ => LpStatus::Failed,
        }
    }

    /// Puts each nonbasic variable on the bound that its reduced cost asks for. Where that bound
    /// is infinite, it shifts the cost if it `may_shift`, and otherwise returns false.
    pub(super) fn place_nonbasic(&mut self, may_shift: bool) -> bool {
        let basis = &mut self.basis;
        let mut is_feasible = true;
        for (j, bounds) in self.bounds.iter().enumerate() {
            let (place, reduced) = (basis.places[j], basis.reduced[j]);
            if place == BasisStatus::Basic {
                continue;
            }
            let (has_low, has_high) = (bounds.low.is_finite(), bounds.high.is_finite());
            let (falls, rises) = (reduced > DUAL_TOLERANCE, reduced < -DUAL_TOLERANCE);
            let prefers_high = rises || (!falls && place == BasisStatus::High);
            (basis.places[j], basis.values[j]) = match (has_low, has_high) {
                (false, false) => (BasisStatus::Zero, 0.0),
                (_, true) if prefers_high || !has_low => (BasisStatus::High, bounds.high),
                _ => (BasisStatus::Low, bounds.low),
            };
            if (falls && !has_low) || (rises && !has_high) {
                is_feasible = may_shift;
                if may_shift {
                    basis.costs[j] -= std::mem::take(&mut basis.reduced[j]);
                    basis.is_shifted = true;
                }
            }
        }
        is_feasible
    }

    pub(super) fn factorise(&mut self, meter: &mut Meter) {
        let basis = &mut self.basis;
        let mut variables = Vec::with_capacity(self.rows.len());
        for (j, place) in (0..).zip(&mut basis.places) {
            if *place == BasisStatus::Basic {
                *place = BasisStatus::Low;
                variables.push(j);
            }
        }
        basis.basic = basis.factor.rebuild(&self.matrix, &variables, meter);
        (basis.basic.iter()).for_each(|&j| basis.places[j as usize] = BasisStatus::Basic);
        self.is_factorised = true;
    }

    fn restore_costs(&mut self, meter: &mut Meter) {
        self.basis.costs.clone_from(&self.costs);
        self.basis.is_shifted = false;
        self.compute_reduced_costs(meter);
    }

    pub(super) fn compute_reduced_costs(&mut self, meter: &mut Meter) {
        let (basis, duals) = (&mut self.basis, &mut self.scratch.multipliers);
        (duals.iter_mut().zip(&basis.basic)).for_each(|(y, &j)| *y = -basis.costs[j as usize]);
        meter.charge(basis.factor.solve_transposed(duals));
        basis.reduced.copy_from_slice(&basis.costs);
        meter.charge(self.matrix.add_rows(duals, &mut basis.reduced) + basis.costs.len());
        (basis.basic.iter()).for_each(|&j| basis.reduced[j as usize] = 0.0);
    }

    pub(super) fn compute_values(&mut self, meter: &mut Meter) {
        (self.basis.basic.iter()).for_each(|&j| self.basis.values[j as usize] = 0.0);
        self.refine(meter);
    }

    /// Corrects the basic variables by the residual of the rows: a step of iterative refinement.
    pub(crate) fn refine(&mut self, meter: &mut Meter) {
        let (basis, residual) = (&mut self.basis, &mut self.scratch.column);
        residual.fill(0.0);
        for (j, &value) in basis.values.iter().enumerate() {
            if value != 0.0 {
                meter.charge(self.matrix.add_column(j, -value, residual));
            }
        }
        meter.charge(basis.factor.solve(residual) + 6 * basis.values.len());
        (basis.basic.iter().zip(residual)).for_each(|(&j, step)| basis.values[j as usize] += *step);
    }
}
