//! One step of interval arithmetic on the graph, and the operations that can be undefined.

use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::call::Call;
use super::graph::Graph;
use super::interval::Interval;
use super::node::{Data, Node, NodeId};
use super::operation::{Binary, Unary};

/// A larger part of a table is not scanned for its range; that of the whole table stands in.
const SCANNED_ENTRIES: usize = 256;

/// What is known of all entries of a table.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EntryFacts {
    /// The range of the finite entries.
    pub(crate) range: Interval,
    pub(crate) are_finite: bool,
}

impl EntryFacts {
    pub(crate) fn new(values: impl Iterator<Item = f64> + Clone) -> Self {
        Self {
            range: Interval::around(values.clone()).unwrap_or(Interval::WHOLE),
            are_finite: values.into_iter().all(f64::is_finite),
        }
    }
}

/// A graph, with the [`EntryFacts`] of each of its tables.
#[derive(Clone, Copy)]
pub(crate) struct Encloser<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) tables: &'a [EntryFacts],
}

impl Encloser<'_> {
    /// The range of `id`, given those of its operands. A variable's is left to the caller.
    pub(crate) fn range(self, id: NodeId, of: impl Fn(NodeId) -> Interval) -> Interval {
        let graph = self.graph;
        match graph[id] {
            Node::One => 1.0.into(),
            Node::Variable(_) | Node::Fault => Interval::WHOLE,
            Node::Sum { .. } => {
                Interval::weighted_sum(graph.summands(id).iter().map(|&(a, w)| (of(a), w)))
            }
            Node::Product(a, b) => of(a) * of(b),
            Node::Power(a, exponent) => of(a).powi(exponent),
            Node::Quotient(a, b) => of(a) / of(b),
            Node::Unary(function, a) => of(a).unary(function),
            Node::Binary(function, a, b) => of(a).binary(function, of(b)),
            Node::Compare(relation, a) => of(a).compare(relation),
            Node::And(a, b) => of(a).binary(Binary::Min, of(b)),
            Node::Or(a, b) => of(a).binary(Binary::Max, of(b)),
            Node::Not(a) => -of(a) + 1.0,
            Node::Select(condition, a, b) => match of(condition).as_point() {
                Some(truth) => of(if truth == 1.0 { a } else { b }),
                None => of(a).hull(of(b)),
            },
            Node::Lookup(data, row, column) => self.entries(data, of(row), column.map(of)).range,
            Node::Tabulated(data, ..) => self.tables[data as usize].range,
            Node::Apply(call) => {
                let call = &graph.calls[call as usize];
                points(call, of).map_or(Interval::WHOLE, |points| (call.function)(&points).into())
            }
            Node::Curve(curve, a) => graph.curves[curve as usize].range(of(a)),
            Node::Wrapped(_, a) => of(a),
        }
    }

    /// Whether the operation `id` itself may be undefined on these ranges of its operands. Indices
    /// that are not whole are noticed only where their range is a point.
    pub(crate) fn may_fail(self, id: NodeId, of: impl Fn(NodeId) -> Interval) -> bool {
        match self.graph[id] {
            Node::Quotient(_, b) | Node::Binary(Binary::Rem | Binary::RemEuclid, _, b) => {
                of(b).contains(0.0)
            }
            Node::Unary(Unary::Sqrt, a) => of(a).low < 0.0,
            Node::Unary(Unary::Ln | Unary::Log2 | Unary::Log10, a) => of(a).low <= 0.0,
            Node::Unary(Unary::Ln1p, a) => of(a).low <= -1.0,
            Node::Unary(Unary::Tan, a) => of(a).meets_phase(FRAC_PI_2, PI),
            Node::Binary(Binary::Powf, a, b) => {
                let whole = of(b).as_point().is_some_and(|y| y.fract() == 0.0);
                (of(a).low < 0.0 && !whole) || (of(a).contains(0.0) && of(b).low < 0.0)
            }
            Node::Lookup(data, row, column) => {
                let table = &self.graph.data[data as usize];
                let (row, column) = (of(row), column.map(of));
                !index_fits(row, table.rows())
                    || column.is_some_and(|column| !index_fits(column, table.columns))
                    || !(self.tables[data as usize].are_finite
                        || self.entries(data, row, column).are_finite)
            }
            Node::Apply(call) => {
                let call = &self.graph.calls[call as usize];
                points(call, of).is_none_or(|points| call.fails_at(&points))
            }
            Node::Curve(curve, a) => !self.graph.curves[curve as usize].covers(of(a)),
            _ => false,
        }
    }

    fn entries(self, data: u32, rows: Interval, columns: Option<Interval>) -> EntryFacts {
        let table: &Data = &self.graph.data[data as usize];
        let rows = indices(rows, table.rows());
        let columns = columns.map_or(0..=0, |columns| indices(columns, table.columns));
        if rows.size_hint().0 * columns.size_hint().0 > SCANNED_ENTRIES {
            return self.tables[data as usize];
        }
        let entry = |row, column| table.values[row * table.columns + column];
        EntryFacts::new(rows.flat_map(|row| columns.clone().map(move |column| entry(row, column))))
    }
}

/// The arguments of `call`, if their ranges are points.
fn points(call: &Call, of: impl Fn(NodeId) -> Interval) -> Option<SmallVec<[f64; 4]>> {
    call.arguments.iter().map(|&a| of(a).as_point()).collect()
}

/// Whether an index in this range stays within `len` entries.
pub(crate) fn index_fits(index: Interval, len: usize) -> bool {
    let is_fraction = |x: f64| (x - x.round()).abs() >= 1e-9;
    index.low > -1e-9
        && index.high < (len - 1) as f64 + 1e-9
        && !index.as_point().is_some_and(is_fraction)
}

fn indices(range: Interval, len: usize) -> RangeInclusive<usize> {
    let index = |x: f64| (x.round() as usize).min(len - 1);
    index(range.low)..=index(range.high)
}
