//! The LDLᵀ factors of a sparse symmetric matrix, row by row, in a fixed minimum-degree order.
//!
//! No pivoting is needed, since the matrices are quasi-definite (Vanderbei 1995).

use super::MOST_ENTRIES;
use crate::search::lists::Lists;
use crate::search::meter::Meter;

/// A matrix that takes more multiplications than this to factor is refused: some seconds' worth.
const MOST_PRODUCTS: usize = 1 << 32;

pub(super) struct Ldl {
    /// The index in the matrix of each pivot.
    order: Vec<u32>,
    /// For each pivot, the places of the matrix's entries that lie in its row.
    entries: Lists<u32>,
    /// The pivot in whose column each entry of the matrix lies.
    entry_columns: Vec<u32>,
    rows: Lists<u32>,
    columns: Lists<u32>,
    lower: Vec<f64>,
    pivots: Vec<f64>,
    scratch: Vec<f64>,
}

impl Ldl {
    /// Lays out the factors of a matrix with this upper triangle, unless they are too large.
    pub(super) fn new(upper: &Lists<u32>, meter: &mut Meter) -> Option<Self> {
        let size = upper.len();
        meter.spend(2000 + 100 * size + 40 * upper.items.len())?;
        let control = amd::Control::default();
        let (order, rank, _) =
            amd::order(size as u32, &upper.starts, &upper.items, &control).ok()?;
        let (mut in_rows, mut entry_columns) = (Vec::new(), Vec::new());
        for column in 0..size {
            for place in upper.places(column) {
                let (a, b) = (rank[upper.items[place] as usize], rank[column]);
                in_rows.push((a.max(b), place as u32));
                entry_columns.push(a.min(b));
            }
        }
        let entries = Lists::of_pairs(size, &in_rows);

        // A row of the factor is the paths from the row's entries up the elimination tree.
        let (mut rows, mut in_columns, mut products) = (Lists::default(), Vec::new(), 0);
        let (mut parents, mut seen) = (vec![u32::MAX; size], vec![u32::MAX; size]);
        let mut heights = vec![0; size];
        for row in 0..size as u32 {
            seen[row as usize] = row;
            for &place in &entries[row as usize] {
                let mut column = entry_columns[place as usize] as usize;
                while std::mem::replace(&mut seen[column], row) != row {
                    rows.items.push(column as u32);
                    in_columns.push((column as u32, row));
                    heights[column] += 1;
                    products += heights[column];
                    parents[column] = parents[column].min(row);
                    column = parents[column] as usize;
                }
            }
            rows.close_sorted();
            meter.spend(15 * rows[row as usize].len())?;
            if in_columns.len() > MOST_ENTRIES || products > MOST_PRODUCTS {
                return None;
            }
        }
        Some(Self {
            order,
            entries,
            entry_columns,
            rows,
            columns: Lists::of_pairs(size, &in_columns),
            lower: vec![0.0; in_columns.len()],
            pivots: vec![0.0; size],
            scratch: vec![0.0; size],
        })
    }

    /// Factors the matrix with these `values`, and says whether it has just `positive` eigenvalues
    /// above 0 and all others below. `None` if the run is over.
    pub(super) fn factor(
        &mut self,
        values: &[f64],
        positive: usize,
        meter: &mut Meter,
    ) -> Option<bool> {
        let mut ends = self.columns.starts.clone();
        let row_values = &mut self.scratch[..];
        row_values.fill(0.0);
        let mut left = [positive, self.order.len() - positive];
        for row in 0..self.order.len() {
            for &place in &self.entries[row] {
                row_values[self.entry_columns[place as usize] as usize] = values[place as usize];
            }
            let mut pivot = std::mem::take(&mut row_values[row]);
            let mut work = 10;
            for &column in &self.rows[row] {
                let column = column as usize;
                let value = std::mem::take(&mut row_values[column]);
                let filled = self.columns.starts[column] as usize..ends[column] as usize;
                work += 6 + filled.len();
                let below = self.columns.items[filled.clone()].iter();
                for (&index, &entry) in below.zip(&self.lower[filled.clone()]) {
                    row_values[index as usize] -= entry * value;
                }
                let entry = value / self.pivots[column];
                pivot -= entry * value;
                self.lower[filled.end] = entry;
                ends[column] += 1;
            }
            meter.spend(work)?;
            let count = &mut left[usize::from(pivot < 0.0)];
            if !pivot.is_normal() || *count == 0 {
                return Some(false);
            }
            *count -= 1;
            self.pivots[row] = pivot;
        }
        Some(true)
    }

    /// Replaces a right-hand side by its solution.
    pub(super) fn solve(&mut self, vector: &mut [f64], meter: &mut Meter) {
        meter.charge(10 * self.order.len() + 2 * self.lower.len());
        let x = &mut self.scratch[..];
        (x.iter_mut().zip(&self.order)).for_each(|(x, &index)| *x = vector[index as usize]);
        let column = |k: usize| (self.columns[k].iter()).zip(&self.lower[self.columns.places(k)]);
        for k in 0..x.len() {
            let value = x[k];
            column(k).for_each(|(&row, entry)| x[row as usize] -= entry * value);
        }
        for k in (0..x.len()).rev() {
            let known: f64 = column(k).map(|(&row, entry)| entry * x[row as usize]).sum();
            x[k] = x[k] / self.pivots[k] - known;
            vector[self.order[k] as usize] = x[k];
        }
    }
}
