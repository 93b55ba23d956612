//! The model as linear rows and elementary operations over columns.

use std::ops::Not;
use std::sync::Arc;

use super::survey::Pull;
use crate::model::{Data, EntryFacts, Interval, Levels, NodeId, Problem, VariableId};
use crate::search::lists::Lists;

/// The model's variables, in their order, and then intermediate values.
pub(crate) type ColumnId = u32;

/// The variables take the first columns, in order.
pub(crate) fn column_of(variable: VariableId) -> ColumnId {
    variable.index() as ColumnId
}

/// The row that holds the cost, less [`System::offset`].
pub(crate) const OBJECTIVE: usize = 0;

/// The origin of a constraint that no requirement has caused.
pub(super) const NO_REQUIREMENT: u32 = u32::MAX;

/// Integers below this add up without error.
pub(super) const EXACT_BELOW: f64 = 9e15;

/// The share of its terms' sizes by which an inexact sum of `len` terms may miss its bounds: what
/// the reference evaluator forgives, and the rounding of both its sum and ours.
pub(super) fn relative_error(len: usize) -> f64 {
    1.5e-12 + 2.0 * len as f64 * f64::EPSILON
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ColumnKind {
    Integer,
    /// A fraction that the integer columns determine.
    Discrete,
    Continuous,
}

/// A column of 0 or 1 has this value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Literal {
    pub(crate) column: ColumnId,
    pub(crate) value: bool,
}

impl Literal {
    pub(super) fn on(column: ColumnId) -> Self {
        Self {
            column,
            value: true,
        }
    }

    #[inline]
    pub(crate) fn truth(self, bounds: &[Interval]) -> Option<bool> {
        let value = bounds[self.column as usize].as_point()?;
        Some((value == 1.0) == self.value)
    }

    /// Its truth as `scale·column + offset`.
    pub(crate) fn affine(self) -> (f64, f64) {
        if self.value { (1.0, 0.0) } else { (-1.0, 1.0) }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            value: !self.value,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GuardedRow {
    pub(crate) bounds: Interval,
    /// The row must hold only where this does.
    pub(crate) guard: Option<Literal>,
    /// Whether its columns, coefficients and bounds are all integers.
    pub(crate) is_exact: bool,
    pub(crate) is_strict: bool,
    /// The error from constants and from terms that cancelled; see also [`relative_error`].
    pub(super) error: f64,
    pub(super) origin: u32,
}

/// A column of 0 or 1 for each value of an integer column.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OneHot {
    pub(crate) first: ColumnId,
    pub(crate) len: u32,
    pub(crate) lowest: f64,
}

impl OneHot {
    pub(crate) fn column(self, value: f64) -> Option<ColumnId> {
        let place = value - self.lowest;
        (place >= 0.0 && place < f64::from(self.len)).then(|| self.first + place as u32)
    }

    /// Each value with its column.
    pub(crate) fn values(self) -> impl DoubleEndedIterator<Item = (f64, ColumnId)> + Clone {
        (0..self.len).map(move |place| (self.lowest + f64::from(place), self.first + place))
    }
}

/// A nonlinear constraint. The brackets give its operands.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Operator {
    /// `[result, arguments..]` of a node. One that `may_fail` says nothing until it is sure to be
    /// defined. An argument within `slack` of a jump may count as on it.
    Node {
        id: NodeId,
        may_fail: bool,
        slack: f64,
    },
    /// `[result, a, b]`.
    Product,
    /// `[result, where the literal holds, elsewhere, the literal's column]`.
    Select(Literal),
    /// `[result, indices.., their one-hot columns..]`.
    Lookup { table: u32, indices: u8 },
    /// `[column, its one-hot columns..]`.
    OneHot,
    /// `[a, b]`, where `a − b` is not this number.
    Different(f64),
    /// Columns of which no two are equal.
    AllDifferent,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ColumnOperation {
    pub(crate) operator: Operator,
    /// Where the model would like the result to be.
    pub(crate) pull: Pull,
    pub(super) origin: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SystemRow {
    Row(u32),
    Operation(u32),
}

/// What a system shares with its restrictions.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    pub(crate) kinds: Vec<ColumnKind>,
    /// The integer columns that the others do not determine by propagation alone.
    pub(crate) decisions: Vec<ColumnId>,
    pub(crate) one_hots: foldhash::HashMap<ColumnId, OneHot>,
    /// The graph's tables, then the values of variables with uneven levels.
    pub(crate) tables: Vec<Data>,
    pub(super) entries: Vec<EntryFacts>,
    /// Whether the model stays nonlinear once the integer columns are fixed.
    pub(crate) is_curved: bool,
    /// Whether the objective was too large to translate, and is a free column.
    pub(crate) lacks_objective: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct System<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) columns: Arc<Columns>,
    /// The tightest bounds known, with margins for rounding.
    pub(crate) bounds: Vec<Interval>,
    /// The same, except that a continuous column has only those that were stated for it alone. A
    /// point on a bound with a margin would break the row that the bound comes from.
    pub(crate) stated: Vec<Interval>,
    pub(crate) rows: Vec<GuardedRow>,
    pub(crate) terms: Lists<(ColumnId, f64)>,
    pub(crate) operations: Vec<ColumnOperation>,
    pub(crate) operands: Lists<ColumnId>,
    pub(crate) offset: f64,
}

impl System<'_> {
    #[inline]
    pub(crate) fn kind(&self, column: ColumnId) -> ColumnKind {
        self.columns.kinds[column as usize]
    }

    pub(crate) fn one_hot(&self, column: ColumnId) -> Option<OneHot> {
        self.columns.one_hots.get(&column).copied()
    }

    /// The decisions that `bounds` leave more than one value.
    pub(crate) fn open_decisions(&self, bounds: &[Interval]) -> impl Iterator<Item = ColumnId> {
        let decisions = self.columns.decisions.iter().copied();
        decisions.filter(|&column| bounds[column as usize].width() > 0.0)
    }

    /// The number of columns, constraints and their entries.
    pub(crate) fn size(&self) -> usize {
        self.bounds.len() + self.rows.len() + self.terms.total() + self.operands.total()
    }

    /// The size of a column's values, for estimates of rounding error. A real counts as at most 1:
    /// proofs take its rows as they are written.
    pub(crate) fn magnitude(&self, column: ColumnId) -> f64 {
        let size = self.bounds[column as usize].magnitude();
        if size.is_finite() && self.kind(column) != ColumnKind::Continuous {
            size
        } else {
            size.min(1.0)
        }
    }

    pub(super) fn magnitude_of(&self, terms: &[(ColumnId, f64)]) -> f64 {
        terms
            .iter()
            .map(|&(column, a)| a.abs() * self.magnitude(column))
            .sum()
    }

    /// How far a feasible point may miss the bounds of a row.
    pub(crate) fn tolerance(&self, row: usize) -> f64 {
        let size = self.magnitude_of(&self.terms[row]);
        match self.rows[row].is_exact && size < EXACT_BELOW {
            true => 0.0,
            false => self.rows[row].error + relative_error(self.terms[row].len()) * size,
        }
    }

    /// The range of a sum within `bounds`, and the sizes of the terms that make up its finite ends.
    pub(crate) fn activity(terms: &[(ColumnId, f64)], bounds: &[Interval]) -> (Interval, f64) {
        let finite = |end: f64| if end.is_finite() { end.abs() } else { 0.0 };
        terms
            .iter()
            .fold((0.0.into(), 0.0), |(sum, size), &(column, a)| {
                let term = bounds[column as usize] * a;
                (sum + term, size + finite(term.low).max(finite(term.high)))
            })
    }

    /// The value of a variable whose column has the value `column`.
    pub(crate) fn value_of(&self, id: VariableId, column: f64) -> f64 {
        match counted_levels(self.problem, id) {
            Some(levels) => levels.value(column as u64),
            None => column + 0.0,
        }
    }

    /// The inverse of [`System::value_of`].
    pub(crate) fn column_value(&self, id: VariableId, value: f64) -> f64 {
        counted_levels(self.problem, id).map_or(value, |levels| levels.nearest(value) as f64)
    }
}

/// The levels of a variable whose column counts them. Reals and plain integers are their own column.
pub(super) fn counted_levels(problem: &Problem, id: VariableId) -> Option<&Levels> {
    let levels = &problem.variable(id).levels;
    let is_plain = levels.step() == Some(1.0) && levels.low().fract() == 0.0;
    (!is_plain && !problem.is_real(id)).then_some(levels)
}
