//! Collects terms in any order, repeats included, into a table.

use std::ops::Range;

use super::{RowExtent, Table};
use crate::qubo::Bit;

/// Couplings that were added to one row in one go. They end where the next run's columns begin.
#[derive(Clone, Copy, Debug)]
struct CouplingRun {
    row: Bit,
    first_column: u32,
    first_weight: u32,
}

/// Runs that can be repeated between other bits.
pub(crate) struct RepeatedBlock {
    runs: Range<usize>,
    columns: Range<usize>,
}

/// Models tend to give most rows in one piece. Such a row stays where it was written, so that a
/// large table is not copied.
#[derive(Clone, Debug, Default)]
pub(crate) struct TableBuilder {
    pub(crate) offset: f64,
    linear: Vec<f64>,
    columns: Vec<Bit>,
    weights: Vec<f64>,
    runs: Vec<CouplingRun>,
    /// The row of the last run, if that may still grow.
    open_row: Option<Bit>,
}

impl TableBuilder {
    /// Adds `weight·xᵢ·xⱼ`, which is a linear term when `i == j`.
    #[inline(always)]
    pub(crate) fn add(&mut self, i: Bit, j: Bit, weight: f64) {
        if i == j {
            if self.linear.len() <= i.index() {
                self.linear.resize(i.index() + 1, 0.0);
            }
            self.linear[i.index()] += weight;
        } else if weight != 0.0 {
            self.open(i.min(j));
            self.columns.push(i.max(j));
            self.weights.push(weight);
        }
    }

    #[inline(always)]
    fn open(&mut self, row: Bit) {
        if self.open_row != Some(row) {
            self.start_run(row);
        }
    }

    #[inline]
    fn start_run(&mut self, row: Bit) {
        self.open_row = Some(row);
        self.runs.push(CouplingRun {
            row,
            first_column: self.columns.len() as u32,
            first_weight: self.weights.len() as u32,
        });
    }

    /// Adds `scale·values[k]` as the coupling of `i` to `first + k`, where `i < first`.
    pub(crate) fn add_run(&mut self, i: Bit, first: Bit, values: &[f64], scale: f64) {
        let bits = Bit::range(first.index()..first.index() + values.len());
        if values.is_empty() || values.iter().any(|value| scale * value == 0.0) {
            return (bits.zip(values)).for_each(|(j, value)| self.add(i, j, scale * value));
        }
        self.open(i);
        self.weights.extend(values.iter().map(|v| scale * v));
        self.columns.extend(bits);
    }

    /// The couplings that `write` adds, whose columns must ascend within each row. Sorting a row
    /// in place would disturb the others that share its weights.
    pub(crate) fn block(&mut self, write: impl FnOnce(&mut Self)) -> RepeatedBlock {
        let (first_run, first_column) = (self.runs.len(), self.columns.len());
        self.open_row = None;
        write(self);
        self.open_row = None;
        RepeatedBlock {
            runs: first_run..self.runs.len(),
            columns: first_column..self.columns.len(),
        }
    }

    /// Adds `block` again with its rows and columns shifted, and without storing its weights twice.
    pub(crate) fn repeat(&mut self, block: &RepeatedBlock, row_shift: i32, column_shift: i32) {
        let (first_run, first_column) = (self.runs.len(), self.columns.len());
        self.open_row = None;
        self.runs.extend_from_within(block.runs.clone());
        for run in &mut self.runs[first_run..] {
            run.row = run.row.shifted(row_shift);
            run.first_column += (first_column - block.columns.start) as u32;
        }
        self.columns.extend_from_within(block.columns.clone());
        for column in &mut self.columns[first_column..] {
            *column = column.shifted(column_shift);
        }
    }

    pub(crate) fn reserve(&mut self, couplings: usize) {
        self.columns.reserve(couplings);
        self.weights.reserve(couplings);
    }

    /// The couplings collected so far, repeats included.
    pub(crate) fn num_couplings(&self) -> usize {
        self.columns.len()
    }

    /// The table over `num_bits` bits, which must cover every bit added.
    pub(crate) fn finish(mut self, num_bits: usize) -> Table {
        let (offset, mut linear) = (self.offset, std::mem::take(&mut self.linear));
        linear.resize(num_bits, 0.0);
        let mut table = Table {
            offset,
            linear,
            ..self.into_rows(num_bits)
        };
        merge_rows(&mut table);
        if table.num_couplings < table.columns.len() / 2 {
            let compact = Table::from_sorted(num_bits, offset, table.couplings());
            table = Table {
                linear: table.linear,
                ..compact
            };
        }
        table
    }

    /// The couplings, with each row in one piece but not yet sorted.
    fn into_rows(mut self, num_bits: usize) -> Table {
        let count = self.columns.len();
        // Marks where the last run ends.
        self.start_run(Bit::FIRST);
        let runs = self.runs.array_windows().map(|[run, next]| {
            let span = RowExtent {
                first_column: run.first_column,
                first_weight: run.first_weight,
                len: next.first_column - run.first_column,
            };
            (run.row.index(), span)
        });
        let (mut rows, mut is_split) =
            (vec![RowExtent::default(); num_bits], vec![false; num_bits]);
        for (bit, run) in runs.clone() {
            let before = std::mem::replace(&mut rows[bit], run).len;
            (rows[bit].len, is_split[bit]) = (run.len + before, before > 0);
        }
        let mut moved = 0;
        for (row, _) in rows.iter_mut().zip(&is_split).filter(|(_, split)| **split) {
            let home = RowExtent::empty_at(count + moved, self.weights.len() + moved);
            moved += std::mem::replace(row, home).len as usize;
        }
        // Split rows move to the end and leave gaps; if they are many, a fresh table is smaller.
        if moved > count / 4 {
            let (columns, weights) = (&self.columns, &self.weights);
            let couplings = runs.flat_map(|(bit, run)| {
                let entries = columns[run.columns()].iter().zip(&weights[run.weights()]);
                entries.map(move |(&column, &weight)| (Bit::new(bit), column, weight))
            });
            return Table::by_row(num_bits, count, couplings);
        }
        self.columns.resize(count + moved, Bit::FIRST);
        self.weights.resize(self.weights.len() + moved, 0.0);
        for (bit, run) in runs.filter(|&(bit, _)| is_split[bit]) {
            let row = &mut rows[bit];
            self.columns.copy_within(run.columns(), row.columns().end);
            self.weights.copy_within(run.weights(), row.weights().end);
            row.len += run.len;
        }
        Table {
            rows,
            columns: self.columns,
            weights: self.weights,
            num_couplings: count,
            ..Table::default()
        }
    }
}

/// Sorts each row and adds up its repeats.
fn merge_rows(table: &mut Table) {
    let mut entries = Vec::new();
    for row in &mut table.rows {
        let columns = &mut table.columns[row.columns()];
        let weights = &mut table.weights[row.weights()];
        // Without an early exit, this is vectorised.
        let neighbours = columns.iter().zip(columns.get(1..).unwrap_or_default());
        if neighbours.fold(true, |ascend, (a, b)| ascend & (a < b)) {
            continue;
        }
        entries.clear();
        entries.extend(columns.iter().copied().zip(weights.iter().copied()));
        entries.sort_by_key(|&(column, _)| column);
        let mut kept = 0;
        for equal in entries.chunk_by(|a, b| a.0 == b.0) {
            let sum: f64 = equal.iter().map(|&(_, weight)| weight).sum();
            if sum != 0.0 {
                (columns[kept], weights[kept]) = (equal[0].0, sum);
                kept += 1;
            }
        }
        table.num_couplings -= entries.len() - kept;
        row.len = kept as u32;
    }
}
