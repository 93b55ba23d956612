//! The vertices of the expression graph, and the data that some of them refer to.

use std::sync::Arc;

use super::noise::cancelling_sum;
use super::number::{EXACT, is_integer};
use super::operation::{Binary, Relation, Unary};
use crate::index::index_type;

index_type! {
    /// The index of a node. A node's operands have smaller indices.
    NodeId
}

index_type! {
    /// The index of a scalar variable in its `Problem`.
    VariableId
}

/// The node that stands for the constant 1.
pub(crate) const ONE: NodeId = NodeId::new(0);

/// Folding two weights may cost this factor in accuracy, which leaves their error below the 1e-12
/// that a comparison allows.
const FOLDED_RATIO: f64 = 1024.0;

/// One operation. A condition is a node whose value is 0 or 1. A bare `u32` indexes the matching
/// list in the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Node {
    One,
    Variable(VariableId),
    /// A weighted sum; a constant is a weight on [`ONE`].
    Sum {
        start: u32,
        len: u32,
    },
    Product(NodeId, NodeId),
    /// The exponent is at least 2.
    Power(NodeId, u32),
    Quotient(NodeId, NodeId),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// Compares the operand with 0.
    Compare(Relation, NodeId),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    Not(NodeId),
    /// A condition, the value where it holds, and the value elsewhere.
    Select(NodeId, NodeId, NodeId),
    /// An entry of [`Data`], by the values of a row index and perhaps a column index.
    Lookup(u32, NodeId, Option<NodeId>),
    /// An entry of [`Data`], by the *levels* of one or two variables. Only approximation makes it.
    Tabulated(u32, VariableId, Option<VariableId>),
    Apply(u32),
    Curve(u32, NodeId),
    /// The operand, to be approximated by the user's choice of [`Wrapper`].
    Wrapped(u32, NodeId),
    /// A term that could not be built; the model that holds one is refused.
    Fault,
}

impl Node {
    /// `1 == 0`: a condition that is false from its data alone.
    pub(crate) const NEVER: Self = Self::Compare(Relation::Eq, ONE);

    /// Whether it is a polynomial in its operands.
    pub(crate) fn is_polynomial(self) -> bool {
        matches!(
            self,
            Self::One | Self::Variable(_) | Self::Sum { .. } | Self::Product(..) | Self::Power(..)
        )
    }

    /// The same operation on the `image` of each operand. Those of a sum or a call are stored in
    /// the graph, and stay as they are.
    pub(crate) fn with_operands(self, image: impl Fn(NodeId) -> NodeId) -> Self {
        match self {
            Self::One | Self::Variable(_) | Self::Tabulated(..) | Self::Fault => self,
            Self::Sum { .. } | Self::Apply(_) => self,
            Self::Product(a, b) => Self::Product(image(a), image(b)),
            Self::Power(a, exponent) => Self::Power(image(a), exponent),
            Self::Quotient(a, b) => Self::Quotient(image(a), image(b)),
            Self::Unary(function, a) => Self::Unary(function, image(a)),
            Self::Binary(function, a, b) => Self::Binary(function, image(a), image(b)),
            Self::Compare(relation, a) => Self::Compare(relation, image(a)),
            Self::And(a, b) => Self::And(image(a), image(b)),
            Self::Or(a, b) => Self::Or(image(a), image(b)),
            Self::Not(a) => Self::Not(image(a)),
            Self::Select(a, b, c) => Self::Select(image(a), image(b), image(c)),
            Self::Lookup(data, row, column) => Self::Lookup(data, image(row), column.map(image)),
            Self::Curve(curve, a) => Self::Curve(curve, image(a)),
            Self::Wrapped(wrapper, a) => Self::Wrapped(wrapper, image(a)),
        }
    }
}

/// `scale·node + offset`: shifting and scaling an expression adds nothing to the graph.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Affine {
    pub(crate) node: NodeId,
    pub(crate) scale: f64,
    pub(crate) offset: f64,
}

impl Affine {
    #[inline]
    pub(crate) const fn constant(value: f64) -> Self {
        Self {
            node: ONE,
            scale: 0.0,
            offset: value,
        }
    }

    #[inline]
    pub(crate) fn as_constant(self) -> Option<f64> {
        (self.node == ONE).then_some(self.offset)
    }

    #[inline]
    pub(crate) fn scaled(self, factor: f64) -> Self {
        self.map(|value| value * factor)
    }

    pub(crate) fn divided(self, divisor: f64) -> Self {
        self.map(|value| value / divisor)
    }

    #[inline]
    fn map(self, linear: impl Fn(f64) -> f64) -> Self {
        let (scale, offset) = (linear(self.scale), linear(self.offset));
        if self.node == ONE || scale == 0.0 {
            return Self::constant(offset);
        }
        Self {
            scale,
            offset,
            ..self
        }
    }

    #[inline]
    pub(crate) fn shifted(self, shift: f64) -> Self {
        let offset = cancelling_sum(self.offset, shift);
        Self { offset, ..self }
    }
}

impl From<NodeId> for Affine {
    #[inline]
    fn from(node: NodeId) -> Self {
        if node == ONE {
            return Self::constant(1.0);
        }
        Self {
            node,
            scale: 1.0,
            offset: 0.0,
        }
    }
}

/// Whether `a + b` can stand for both. Fractions that all but cancel would no longer show how large
/// their rounding error is, and a far smaller summand would lose its digits, unless the sum as
/// written drops it whole.
#[inline]
pub(super) fn folds(a: f64, b: f64) -> bool {
    let (rest, larger) = (cancelling_sum(a, b).abs(), a.abs().max(b.abs()));
    let is_exact = is_integer(a) && is_integer(b) && larger < EXACT / 2.0;
    is_exact
        || rest == 0.0
        || rest == larger
        || rest.min(a.abs()).min(b.abs()) * FOLDED_RATIO >= larger
}

/// A table of numbers, row by row. One with a single index has one column.
#[derive(Clone, Debug)]
pub(crate) struct Data {
    pub(crate) columns: usize,
    pub(crate) values: Arc<[f64]>,
}

impl PartialEq for Data {
    /// Compares bit patterns, without an early exit, so that the loop is vectorised.
    fn eq(&self, other: &Self) -> bool {
        let differences =
            (self.values.iter().zip(&*other.values)).map(|(a, b)| a.to_bits() ^ b.to_bits());
        (self.columns, self.values.len()) == (other.columns, other.values.len())
            && differences.fold(0, |any, difference| any | difference) == 0
    }
}

impl Data {
    pub(crate) fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    pub(crate) fn is_symmetric(&self) -> bool {
        let (values, side) = (&self.values, self.columns);
        let is_mirrored = |i| (0..i).all(|j| values[i * side + j] == values[j * side + i]);
        self.rows() == side && (0..side).all(is_mirrored)
    }

    /// The entry, or NaN unless both indices are whole and in range.
    pub(crate) fn get(&self, row: f64, column: f64) -> f64 {
        let place = |index: f64, len: usize| {
            let whole = index.round();
            let fits = (index - whole).abs() < 1e-9 && whole >= 0.0 && whole < len as f64;
            fits.then_some(whole as usize)
        };
        match (place(row, self.rows()), place(column, self.columns)) {
            (Some(row), Some(column)) => self.values[row * self.columns + column],
            _ => f64::NAN,
        }
    }
}

/// A method of approximation that the user chose. Its arguments are checked when it is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Wrapper {
    Taylor { order: usize, at: Option<f64> },
    Chebyshev { degree: usize },
    Lagrange { degree: usize },
    Spline { pieces: usize, degree: usize },
    Fourier { period: f64, terms: usize },
    Exact,
}

impl Wrapper {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Taylor { .. } => "taylor",
            Self::Chebyshev { .. } => "chebyshev",
            Self::Lagrange { .. } => "lagrange",
            Self::Spline { .. } => "spline",
            Self::Fourier { .. } => "fourier",
            Self::Exact => "exact",
        }
    }
}
