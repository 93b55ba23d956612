//! The model as a network of invariants (Michel and Van Hentenryck 2000), for evaluating moves.
//!
//! [`unknowns`] decides what is searched and [`definitions`] what is computed. [`lower`] compiles
//! the graph into n-ary nodes, each stored once, and [`violations`] turns requirements into rows.
//! A [`State`] holds the value of every node, and propagates, commits and reverts changes.

mod blame;
mod comparisons;
mod definitions;
mod draft;
mod lower;
mod operation;
mod plateaus;
mod queue;
mod starts;
mod state;
mod unknowns;
mod violations;

pub(super) use comparisons::Comparisons;
pub(super) use operation::{Op, PairKind, PairTerm};
pub(super) use state::{Mark, State};
pub(super) use unknowns::{Unknown, UnknownId, Unknowns};

use super::lists::Lists;
use crate::model::{Affine, Interval, NodeId, Problem};

/// The index of nothing.
pub(super) const NONE: u32 = u32::MAX;

/// The indicators of an unknown that count towards its mass.
const WEIGHED_INDICATORS: usize = 8;

/// Nodes come after their operands. They are numbered apart from those of the problem's graph.
pub(super) struct Network<'a> {
    pub(super) problem: &'a Problem,
    pub(super) nodes: Nodes,
    pub(super) unknowns: Unknowns,
    /// The objective, negated if it is maximised.
    pub(super) cost: Affine,
    /// A term to add to the cost that gives its plateaus a slope.
    pub(super) smoothing: Affine,
    /// Terms whose largest is the cost. Each has a row, so that a search can bound it.
    pub(super) goals: Vec<Affine>,
    pub(super) rows: Vec<Row>,
    /// For each node, its row or [`NONE`].
    pub(super) row_of: Vec<u32>,
    /// For each node, the nodes that have it as an operand.
    pub(super) readers: Lists<Successor>,
    /// For each leaf, the pairs that it is in.
    pub(super) couplings: Lists<Coupling>,
    /// The nodes that anything depends on, ascending.
    live: Vec<NodeId>,
    /// The value of each variable of the problem.
    variables: Vec<Affine>,
}

/// What each node computes, and what is known of its value.
#[derive(Default)]
pub(super) struct Nodes {
    pub(super) ops: Vec<Op>,
    pub(super) operands: Lists<Affine>,
    /// Further summands of a sum.
    pub(super) pairs: Lists<PairTerm>,
    pub(super) ranges: Vec<Interval>,
    pub(super) is_integer: Vec<bool>,
    /// The rounding error allowed in the first operand.
    slacks: Vec<f64>,
}

/// Bounds on the value of a node.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub(super) node: NodeId,
    pub(super) low: f64,
    pub(super) high: f64,
    /// One over the size of a typical step, which makes the violations of rows comparable.
    pub(super) scale: f64,
    pub(super) weight: f64,
}

/// The node `to` reads `scale·value + offset`.
#[derive(Clone, Copy, Default)]
pub(super) struct Successor {
    pub(super) to: NodeId,
    pub(super) is_max: bool,
    pub(super) scale: f64,
    pub(super) offset: f64,
}

/// A [`Pair`] in the sum `to`, as seen from one of its leaves.
#[derive(Clone, Copy, Default)]
pub(super) struct Coupling {
    pub(super) to: NodeId,
    pub(super) other: NodeId,
    pub(super) weight: f64,
    pub(super) kind: PairKind,
}

impl Row {
    /// The least violation, so that no breach is too small to notice.
    const FLOOR: f64 = 0.02;
    /// The violation where the value is undefined.
    const UNDEFINED: f64 = 1e3;

    /// Whether it asks for more than that the value be defined.
    pub(super) fn is_bounded(&self) -> bool {
        self.low > f64::MIN || self.high < f64::MAX
    }

    #[inline]
    pub(super) fn violation(&self, value: f64) -> f64 {
        if value >= self.low && value <= self.high {
            0.0
        } else if value.is_finite() {
            (self.low - value).max(value - self.high) * self.scale + Self::FLOOR
        } else {
            Self::UNDEFINED
        }
    }
}

impl Network<'_> {
    /// A measure of the work of evaluating everything.
    pub(super) fn size(&self) -> usize {
        self.live.len() + self.readers.total() + self.couplings.total()
    }

    /// The sum of an unknown's coefficients in bounded rows, as a size is for an item to be packed.
    /// A few of its indicators stand for all.
    pub(super) fn mass(&self, id: UnknownId) -> f64 {
        let unknown = &self.unknowns[id];
        let indicators = unknown
            .indicators
            .iter()
            .filter(|&&leaf| leaf != NodeId::NONE);
        let leaves = indicators.take(WEIGHED_INDICATORS).chain([&unknown.leaf]);
        let weight = |reader: &Successor| {
            let row = self.rows.get(self.row_of[reader.to.index()] as usize)?;
            row.is_bounded().then(|| (reader.scale * row.scale).abs())
        };
        let readers = leaves.flat_map(|&leaf| &self.readers[leaf.index()]);
        readers.filter_map(weight).sum()
    }

    /// Whether any point of the domains can break a row.
    pub(super) fn is_constrained(&self) -> bool {
        self.rows.iter().any(|row| {
            let range = self.nodes.ranges[row.node.index()];
            range.low < row.low || range.high > row.high
        })
    }
}
