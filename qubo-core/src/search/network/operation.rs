//! What a node of the network computes.

use smallvec::SmallVec;

use super::Nodes;
use super::unknowns::UnknownId;
use crate::model::{Affine, Binary, Levels, NodeId, Problem, Relation, Unary, VariableId};

/// A bare `u32` indexes the matching list in the problem's graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::search) enum Op {
    #[default]
    One,
    Value(UnknownId),
    /// 1 where the unknown is at this level.
    Indicator(UnknownId, u32),
    /// Updated by the change in each operand.
    Sum,
    /// A sum that is added up afresh, since an operand may be undefined or huge.
    Total,
    /// Scanned only when its largest operand falls.
    Max,
    /// A maximum that is always scanned: it is short, or an operand may be undefined.
    Largest,
    Product,
    Power(u32),
    Quotient,
    Unary(Unary),
    Binary(Binary),
    Compare(Relation),
    Select,
    Lookup(u32),
    /// A lookup whose indices are always in range.
    Entry(u32),
    Apply(u32),
    Curve(u32),
    /// The first operand, held between the other two and taken to a value of the variable: the
    /// next above for 1, the next below for −1, and the nearest for 0.
    Snap(VariableId, i8),
}

/// A weighted function of two leaves. A sum holds these in place of nodes, since quadratic forms,
/// sums of table entries and conflicts make up most of many models.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::search) struct PairTerm {
    pub(in crate::search) leaves: [NodeId; 2],
    pub(in crate::search) weight: f64,
    pub(in crate::search) kind: PairKind,
}

/// A function of `a` and `b`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::search) enum PairKind {
    #[default]
    Product,
    /// 1 where `a − b` is this.
    Differ(i32),
    /// The entry in row `a` and column `b`.
    Table(u32),
    /// The entry in row `b` and column `a`.
    Transposed(u32),
}

impl PairKind {
    /// The same function, of `b` and `a`.
    pub(super) fn mirrored(self) -> Self {
        match self {
            Self::Product => self,
            Self::Differ(gap) => Self::Differ(-gap),
            Self::Table(data) => Self::Transposed(data),
            Self::Transposed(data) => Self::Table(data),
        }
    }

    #[inline(always)]
    pub(in crate::search) fn value(self, problem: &Problem, a: f64, b: f64) -> f64 {
        let entry = |data: u32, row: f64, column: f64| {
            let table = &problem.graph.data[data as usize];
            table.values[row as u32 as usize * table.columns + column as u32 as usize]
        };
        match self {
            Self::Product => a * b,
            Self::Differ(gap) => f64::from(a - b == f64::from(gap)),
            Self::Table(data) => entry(data, a, b),
            Self::Transposed(data) => entry(data, b, a),
        }
    }
}

impl Op {
    pub(in crate::search) fn is_leaf(self) -> bool {
        matches!(self, Self::Value(_) | Self::Indicator(..))
    }

    /// The result on `operands`, where `slack` is the rounding error allowed in the first.
    #[inline(always)]
    pub(super) fn apply(
        self,
        problem: &Problem,
        operands: &[Affine],
        slack: f64,
        values: &[f64],
    ) -> f64 {
        let graph = &problem.graph;
        let of = |term: &Affine| term.scale * values[term.node.index()] + term.offset;
        let at = |place: usize| of(&operands[place]);
        let larger = |a: f64, b: f64| if b > a || b.is_nan() { b } else { a };
        match self {
            Self::One | Self::Value(_) | Self::Indicator(..) => 1.0,
            Self::Sum if operands.len() == 2 => at(0) + at(1),
            Self::Largest if operands.len() == 2 => larger(at(0), at(1)),
            Self::Sum | Self::Total => operands.iter().map(of).fold(0.0, |sum, term| sum + term),
            Self::Max | Self::Largest => operands.iter().map(of).fold(f64::NEG_INFINITY, larger),
            Self::Product => at(0) * at(1),
            Self::Power(2) => at(0) * at(0),
            Self::Power(exponent) => at(0).powi(exponent as i32),
            Self::Quotient => at(0) / at(1),
            Self::Unary(function) => function.value_within(at(0), slack),
            Self::Binary(function) => function.value_within(at(0), at(1), slack),
            Self::Compare(relation) => relation.holds(at(0), slack).into(),
            Self::Select => at(if at(0) == 1.0 { 1 } else { 2 }),
            Self::Lookup(data) => {
                graph.data[data as usize].get(at(0), operands.get(1).map_or(0.0, of))
            }
            Self::Entry(data) => {
                PairKind::Table(data).value(problem, at(0), operands.get(1).map_or(0.0, of))
            }
            Self::Apply(call) => {
                let arguments: SmallVec<[f64; 4]> = operands.iter().map(of).collect();
                (graph.calls[call as usize].function)(&arguments)
            }
            Self::Curve(curve) => graph.curves[curve as usize].value(at(0)),
            Self::Snap(variable, direction) => {
                let value = at(0).max(at(1)).min(at(2));
                if problem.is_real(variable) {
                    return value;
                }
                let levels = &problem.variable(variable).levels;
                levels.value(level_towards(levels, value, direction.into(), slack))
            }
        }
    }
}

/// The level at `value` or the next one in `direction`; with a direction of 0, the nearest.
pub(super) fn level_towards(levels: &Levels, value: f64, direction: f64, slack: f64) -> u64 {
    let level = levels.nearest(value);
    if direction * (value - levels.value(level)) > slack {
        (level.saturating_add_signed(direction as i64)).min(levels.top())
    } else {
        level
    }
}

impl Nodes {
    /// The value of the inner node `id`, from those of its operands.
    #[inline(always)]
    pub(super) fn compute(&self, problem: &Problem, id: usize, values: &[f64]) -> f64 {
        let op = self.ops[id];
        let value = op.apply(problem, &self.operands[id], self.slacks[id], values);
        if !matches!(op, Op::Sum | Op::Total) || self.pairs.total() == 0 {
            return value;
        }
        self.pairs[id].iter().fold(value, |sum, pair| {
            let [a, b] = pair.leaves.map(|leaf| values[leaf.index()]);
            sum + pair.weight * pair.kind.value(problem, a, b)
        })
    }
}
