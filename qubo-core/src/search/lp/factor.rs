//! The inverse of the basis as a product of elementary matrices: a sparse LU factorisation, then
//! one more for each pivot.

use super::matrix::ScaledMatrix;
use crate::order::Order;
use crate::search::lists::Lists;
use crate::search::meter::Meter;

/// A pivot is at least this share of the largest entry that it was chosen among.
const PIVOT_THRESHOLD: f64 = 0.1;

/// A column with no larger entry left depends on those before it.
const SINGULAR: f64 = 1e-11;

/// Smaller entries are rounding noise, and would only fill the factors.
pub(super) const NOISE: f64 = 1e-14;

const VACANT: u32 = u32::MAX;

/// Elementary matrices: each divides one entry by its pivot and subtracts multiples of the result.
#[derive(Clone, Debug, Default)]
struct Etas {
    /// The row and the reciprocal of each pivot.
    pivots: Vec<(u32, f64)>,
    entries: Lists<(u32, f64)>,
}

impl Etas {
    fn push(&mut self, row: u32, pivot: f64, entries: impl IntoIterator<Item = (u32, f64)>) {
        self.pivots.push((row, pivot.recip()));
        self.entries.push(entries);
    }

    fn size(&self) -> usize {
        self.entries.total() + 4 * self.pivots.len()
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factor {
    etas: Etas,
    /// The size of the factorisation without updates.
    fresh_size: usize,
    pub(super) updates: usize,
}

impl Factor {
    /// Whether the updates cost more than a new factorisation would, or lose too many digits.
    pub(super) fn is_stale(&self, rows: usize) -> bool {
        self.updates >= 100
            || (self.updates >= 12 && self.etas.size() > 3 * self.fresh_size + 8 * rows)
    }

    /// Solves `B·x = dense` in place, and returns the work.
    pub(super) fn solve(&self, dense: &mut [f64]) -> usize {
        let mut work = 2 * self.etas.pivots.len();
        for (k, &(row, reciprocal)) in self.etas.pivots.iter().enumerate() {
            if dense[row as usize] != 0.0 {
                let value = dense[row as usize] * reciprocal;
                dense[row as usize] = value;
                let entries = &self.etas.entries[k];
                for &(i, entry) in entries {
                    dense[i as usize] -= entry * value;
                }
                work += entries.len() + 6;
            }
        }
        work
    }

    /// Solves `y·B = dense` in place, and returns the work.
    pub(super) fn solve_transposed(&self, dense: &mut [f64]) -> usize {
        for (k, &(row, reciprocal)) in self.etas.pivots.iter().enumerate().rev() {
            let mut value = dense[row as usize];
            for &(i, entry) in &self.etas.entries[k] {
                value -= entry * dense[i as usize];
            }
            dense[row as usize] = value * reciprocal;
        }
        self.etas.size()
    }

    /// Replaces the basic variable of `row` by one whose solved column is `column`.
    pub(super) fn update(&mut self, row: usize, column: &[f64]) {
        let entries = (0..).zip(column.iter().copied());
        let entries = entries.filter(|&(i, entry)| entry.abs() > NOISE && i as usize != row);
        self.etas.push(row as u32, column[row], entries);
        self.updates += 1;
    }

    /// Factorises the columns of `variables`, and returns the basic variable of each row. Logical
    /// variables take the place of dependent or missing columns.
    pub(super) fn rebuild(
        &mut self,
        matrix: &ScaledMatrix,
        variables: &[u32],
        meter: &mut Meter,
    ) -> Vec<u32> {
        let height = matrix.rows.len();
        let first_logical = (matrix.columns.len() - height) as u32;
        self.etas.pivots.clear();
        self.etas.entries.clear();
        let mut elimination = GaussianElimination {
            matrix,
            basic: vec![VACANT; height],
            lower: &mut self.etas,
            upper: Etas::default(),
        };
        let mut columns = Vec::new();
        for &variable in variables {
            match variable.checked_sub(first_logical) {
                Some(row) => elimination.basic[row as usize] = variable,
                None => columns.push(variable),
            }
        }
        let (nucleus, row_counts) = elimination.take_singletons(&columns);
        elimination.eliminate(&nucleus, &row_counts, meter);
        let GaussianElimination {
            mut basic, upper, ..
        } = elimination;
        for (k, &pivot) in upper.pivots.iter().enumerate().rev() {
            self.etas.pivots.push(pivot);
            self.etas.entries.push(upper.entries[k].iter().copied());
        }
        for (variable, logical) in basic.iter_mut().zip(first_logical..) {
            if *variable == VACANT {
                *variable = logical;
            }
        }
        (self.fresh_size, self.updates) = (self.etas.size(), 0);
        meter.charge(20 * self.fresh_size + 10 * height + 500);
        basic
    }
}

struct GaussianElimination<'a> {
    matrix: &'a ScaledMatrix,
    /// The variable that has its pivot in each row.
    basic: Vec<u32>,
    lower: &'a mut Etas,
    upper: Etas,
}

impl GaussianElimination<'_> {
    fn is_open(&self, row: u32) -> bool {
        self.basic[row as usize] == VACANT
    }

    fn pivot(&mut self, variable: u32, (row, pivot): (u32, f64), column: &[(u32, f64)]) {
        let is_open = |entry: &&(u32, f64)| self.basic[entry.0 as usize] == VACANT;
        let above = column.iter().filter(|entry| !is_open(entry));
        self.upper.push(row, pivot, above.copied());
        let below = column.iter().filter(is_open).filter(|entry| entry.0 != row);
        if below.clone().next().is_some() {
            (self.lower).push(row, 1.0, below.map(|&(i, entry)| (i, entry / pivot)));
        }
        self.basic[row as usize] = variable;
    }

    /// Pivots on entries that are alone in their column or row, which causes no fill. Returns the
    /// other columns, sparsest first, and how many of them meet each row.
    fn take_singletons(&mut self, variables: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let (matrix, height) = (self.matrix, self.basic.len());
        let column = |k: usize| &matrix.columns[variables[k] as usize];
        let by_row = Lists::grouped(height, &|add| {
            for k in 0..variables.len() {
                let open = column(k).iter().filter(|entry| self.is_open(entry.0));
                open.for_each(|entry| add(entry.0 as usize, k as u32));
            }
        });
        let mut row_counts: Vec<u32> = (0..height).map(|i| by_row[i].len() as u32).collect();
        let mut counts = vec![0u32; variables.len()];
        (0..height).for_each(|i| by_row[i].iter().for_each(|&k| counts[k as usize] += 1));
        let mut is_done = vec![false; variables.len()];

        let mut waiting: Vec<usize> = (0..counts.len()).filter(|&k| counts[k] == 1).collect();
        while let Some(k) = waiting.pop() {
            let entry = column(k).iter().find(|entry| self.is_open(entry.0));
            let Some(&entry) = entry else { continue };
            self.pivot(variables[k], entry, column(k));
            is_done[k] = true;
            for &other in &by_row[entry.0 as usize] {
                counts[other as usize] -= 1;
                waiting.extend((counts[other as usize] == 1).then_some(other as usize));
            }
        }

        waiting.extend((0..height).filter(|&i| row_counts[i] == 1 && self.is_open(i as u32)));
        while let Some(i) = waiting.pop() {
            let k = by_row[i].iter().map(|&k| k as usize).find(|&k| !is_done[k]);
            let Some(k) = k else { continue };
            let entry = column(k).iter().find(|entry| entry.0 as usize == i);
            let Some(&entry) = entry else { continue };
            self.pivot(variables[k], entry, column(k));
            is_done[k] = true;
            for &(other, _) in column(k).iter().filter(|entry| self.is_open(entry.0)) {
                row_counts[other as usize] -= 1;
                waiting.extend((row_counts[other as usize] == 1).then_some(other as usize));
            }
        }

        let mut nucleus: Vec<usize> = (0..variables.len()).filter(|&k| !is_done[k]).collect();
        nucleus.order_by_key(|&k| counts[k]);
        (nucleus.iter().map(|&k| variables[k]).collect(), row_counts)
    }

    /// Left-looking elimination, with the pivot in the sparsest row that is stable.
    fn eliminate(&mut self, variables: &[u32], row_counts: &[u32], meter: &mut Meter) {
        // The rows of singletons have no entries here, so their eliminations do not apply.
        let first = self.lower.pivots.len();
        let mut dense = vec![0.0; self.basic.len()];
        let (mut touched, mut column) = (Vec::new(), Vec::new());
        for &variable in variables {
            for &(i, entry) in &self.matrix.columns[variable as usize] {
                dense[i as usize] = entry;
                touched.push(i);
            }
            for k in first..self.lower.pivots.len() {
                let value = dense[self.lower.pivots[k].0 as usize];
                if value != 0.0 {
                    for &(i, entry) in &self.lower.entries[k] {
                        if dense[i as usize] == 0.0 {
                            touched.push(i);
                        }
                        dense[i as usize] -= entry * value;
                    }
                    meter.charge(2 * self.lower.entries[k].len());
                }
            }
            meter.charge(self.lower.pivots.len() - first);
            column.clear();
            for i in touched.drain(..) {
                let entry = std::mem::take(&mut dense[i as usize]);
                column.extend((entry.abs() > NOISE).then_some((i, entry)));
            }
            let open = column.iter().filter(|entry| self.is_open(entry.0));
            let largest = open.clone().fold(0.0, |most, e| e.1.abs().max(most));
            let stable = open.filter(|e| e.1.abs() >= (PIVOT_THRESHOLD * largest).max(SINGULAR));
            if let Some(&entry) = stable.min_by_key(|entry| row_counts[entry.0 as usize]) {
                self.pivot(variable, entry, &column);
            }
            if meter.is_interrupted() {
                return;
            }
        }
    }
}
