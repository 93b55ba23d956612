//! A table of data over two one-hot variables, whose entries are couplings as they stand.

use super::layout::Layout;
use crate::model::{Data, Problem, VariableId};
use crate::qubo::Bit;

#[derive(Clone, Copy)]
pub(super) struct Pairs {
    /// The first bit of each variable.
    pub(super) earlier: Bit,
    pub(super) later: Bit,
    pub(super) shape: CouplingPattern,
}

/// With the same data, equal shapes give the same couplings between other bits.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct CouplingPattern {
    height: usize,
    width: usize,
    rows_come_first: bool,
    always_differ: bool,
}

impl Pairs {
    /// `None` unless the variables are two, and both one-hot.
    pub(super) fn new(
        problem: &Problem,
        layout: &Layout,
        row: VariableId,
        column: VariableId,
    ) -> Option<Self> {
        let (rows, columns) = (layout.encoder(row), layout.encoder(column));
        let (first_row, first_column) = (rows.one_hot()?, columns.one_hot()?);
        let declaration = problem.declaration_of(row);
        (row != column).then(|| Self {
            earlier: first_row.min(first_column),
            later: first_row.max(first_column),
            shape: CouplingPattern {
                height: rows.bits().len(),
                width: columns.bits().len(),
                rows_come_first: first_row < first_column,
                always_differ: declaration.is_permutation
                    && std::ptr::eq(declaration, problem.declaration_of(column)),
            },
        })
    }

    /// Visits the couplings in ascending runs: a bit, the first of some later bits, and their values.
    pub(super) fn for_runs(self, data: &Data, mut visit: impl FnMut(Bit, Bit, &[f64])) {
        let CouplingPattern { height, width, .. } = self.shape;
        let lines = data.values.chunks(data.columns).take(height);
        let mut run = |k: usize, values: &[f64]| {
            let bit = self.earlier + k;
            if self.shape.always_differ {
                visit(bit, self.later, &values[..k]);
                visit(bit, self.later + k + 1, &values[k + 1..]);
            } else {
                visit(bit, self.later, values);
            }
        };
        if self.shape.rows_come_first {
            return (lines.enumerate()).for_each(|(i, line)| run(i, &line[..width]));
        }
        let mut values = Vec::with_capacity(height);
        for j in 0..width {
            values.clear();
            values.extend(lines.clone().map(|line| line[j]));
            run(j, &values);
        }
    }
}
