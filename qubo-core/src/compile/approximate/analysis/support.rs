//! The variables and the kinds of operation below each node.

use std::ops::{BitOr, Index};

use smallvec::SmallVec;

use crate::limits;
use crate::model::{Binary, Graph, Node, NodeId, Problem, Relation, Unary, VariableId};

/// The variables of a node are listed up to this many.
const LISTED: usize = 10;

/// A variable with this many values is as good as a real one.
const FINE_LEVELS: f64 = 32.0;

/// A broken line with more pieces than this is fitted, and not built from sign bits.
const BUILT_PIECES: usize = 16;

/// The terms that a function of several variables is guessed to take.
const FUNCTION_SIZE: f32 = 64.0;

/// A set of kinds of operation. Polynomial ones are of no kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Kinds(u8);

impl Kinds {
    /// Needs a table or a fit.
    pub(crate) const CURVE: Self = Self(1);
    /// A curve without a series: a table of data, or the user's function.
    pub(crate) const OPAQUE: Self = Self(2);
    /// Linear between its kinks or jumps, so that sign bits and remainders make it exact.
    pub(crate) const KINK: Self = Self(4);
    /// `==` or `!=`, whose table is sparse.
    pub(crate) const EQUALITY: Self = Self(8);
    /// Lowered as the user chose.
    pub(crate) const CHOSEN: Self = Self(16);

    /// The kinds of the operation `id` itself.
    pub(crate) fn of(graph: &Graph, id: NodeId) -> Self {
        let is_constant = |id| matches!(graph[id], Node::One) || graph.is_constant_sum(id);
        match graph[id] {
            Node::Compare(Relation::Eq | Relation::Ne, _) => Self::KINK | Self::EQUALITY,
            Node::Binary(Binary::Rem | Binary::RemEuclid, _, b) if !is_constant(b) => {
                Self::CURVE | Self::OPAQUE
            }
            Node::Binary(Binary::Powf, ..) | Node::Quotient(..) => Self::CURVE,
            Node::Unary(Unary::Abs | Unary::Signum | Unary::Floor, _)
            | Node::Binary(..)
            | Node::Compare(..)
            | Node::And(..)
            | Node::Or(..)
            | Node::Not(_)
            | Node::Select(..) => Self::KINK,
            Node::Unary(..) => Self::CURVE,
            Node::Lookup(..) | Node::Apply(_) => Self::CURVE | Self::OPAQUE,
            Node::Curve(curve, _) => {
                let curve = &graph.curves[curve as usize];
                match curve.pieces() {
                    _ if curve.span().width().is_infinite() => Self::CHOSEN,
                    all @ [first, ..] if first.nodes.len() <= 2 && all.len() <= BUILT_PIECES => {
                        Self::KINK
                    }
                    _ => Self::CURVE,
                }
            }
            Node::Wrapped(..) => Self::CHOSEN,
            _ => Self::default(),
        }
    }

    /// Whether it holds any of `kinds`.
    pub(crate) fn has(self, kinds: Self) -> bool {
        self.0 & kinds.0 != 0
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == 0
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// All that is below one node. Counts take a shared node once for each path to it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Support {
    variables: SmallVec<[VariableId; 4]>,
    is_wide: bool,
    pub(crate) kinds: Kinds,
    pub(crate) has_interval: bool,
    /// Whether a variable has so few values that a series in it would mean little.
    pub(crate) has_coarse: bool,
    /// The operations that are not polynomial.
    pub(crate) operations: f32,
    /// Rough counts of the terms, and of the bits in the longest, once it is multiplied out.
    pub(crate) size: f32,
    pub(crate) degree: f32,
}

impl Support {
    /// The variables, ascending, unless they are many.
    pub(crate) fn variables(&self) -> Option<&[VariableId]> {
        (!self.is_wide).then_some(&self.variables)
    }

    pub(crate) fn is_polynomial(&self) -> bool {
        self.kinds.is_empty()
    }

    fn add_variable(&mut self, variable: VariableId) {
        if let (false, Err(place)) = (self.is_wide, self.variables.binary_search(&variable)) {
            self.variables.insert(place, variable);
            self.is_wide = self.variables.len() > LISTED;
        }
    }

    fn absorb(&mut self, operand: &Self) {
        self.is_wide |= operand.is_wide;
        (operand.variables.iter()).for_each(|&variable| self.add_variable(variable));
        self.kinds = self.kinds | operand.kinds;
        self.has_interval |= operand.has_interval;
        self.has_coarse |= operand.has_coarse;
        self.operations = (self.operations + operand.operations).min(1e12);
        self.size += operand.size;
        self.degree = self.degree.max(operand.degree);
    }
}

/// The operations in `graph` that are not polynomial, and at least 1. They share the tables' entries.
pub(crate) fn count_operations(graph: &Graph) -> usize {
    let is_counted = |&(id, _): &(NodeId, Node)| !Kinds::of(graph, id).is_empty();
    graph.nodes().filter(is_counted).count().max(1)
}

/// Whether each product and power below `roots` is within the limits once it is multiplied out
/// into bits, by a rough count. One of degree two always is, since long sums stay in their squares.
pub(crate) fn can_multiply_out(problem: &Problem, roots: impl Iterator<Item = NodeId>) -> bool {
    let mut supports = Supports::default();
    supports.extend(problem);
    let reached = problem.graph.reached_from(roots);
    problem.graph.nodes().all(|(id, node)| {
        let support = &supports[id];
        let is_product = matches!(node, Node::Product(..) | Node::Power(..));
        if !reached[id.index()] || !is_product || support.degree <= 2.0 {
            return true;
        }
        // However high the degree, there is at most one term for each set of bits.
        let bits = support.variables().map_or(f64::INFINITY, |variables| {
            let own = |&variable| levels_of(problem, variable).log2().ceil();
            variables.iter().map(own).sum()
        });
        f64::from(support.size).min(bits.exp2()) <= limits::PRODUCT_TERMS as f64
            && f64::from(support.degree).min(bits) <= limits::DEGREE as f64
    })
}

/// The number of values of a variable.
pub(crate) fn levels_of(problem: &Problem, variable: VariableId) -> f64 {
    problem.variable(variable).levels.top() as f64 + 1.0
}

#[derive(Debug, Default)]
pub(crate) struct Supports(Vec<Support>);

impl Index<NodeId> for Supports {
    type Output = Support;

    fn index(&self, id: NodeId) -> &Support {
        &self.0[id.index()]
    }
}

impl Supports {
    /// Takes in the nodes that were added to `problem` since the last call.
    pub(crate) fn extend(&mut self, problem: &Problem) {
        self.0.reserve(problem.graph.len() - self.0.len());
        for id in NodeId::range(self.0.len()..problem.graph.len()) {
            let support = self.find(problem, id);
            self.0.push(support);
        }
    }

    fn find(&self, problem: &Problem, id: NodeId) -> Support {
        let graph = &problem.graph;
        let kinds = Kinds::of(graph, id);
        let mut support = Support {
            kinds,
            operations: f32::from(!kinds.is_empty()),
            ..Support::default()
        };
        graph.for_operands(id, |operand| support.absorb(&self[operand]));
        let levels = |variable| levels_of(problem, variable) as f32;
        (support.size, support.degree) = match graph[id] {
            Node::Variable(variable) => {
                support.add_variable(variable);
                support.has_interval = problem.declaration_of(variable).interval.is_some();
                support.has_coarse =
                    !support.has_interval && f64::from(levels(variable)) < FINE_LEVELS;
                (levels(variable).log2().ceil(), 1.0)
            }
            Node::Tabulated(_, row, column) => {
                [row]
                    .into_iter()
                    .chain(column)
                    .for_each(|v| support.add_variable(v));
                column.map_or((levels(row), 1.0), |c| (levels(row) * levels(c), 2.0))
            }
            _ if !support.is_polynomial() && support.variables.len() == 1 && !support.is_wide => {
                (levels(support.variables[0]).min(1024.0), 1.0)
            }
            Node::Product(a, b) => (self[a].size * self[b].size, self[a].degree + self[b].degree),
            Node::Power(a, exponent) => (
                self[a].size.powf(exponent as f32),
                self[a].degree * exponent as f32,
            ),
            _ if kinds.is_empty() => (support.size, support.degree),
            _ => (support.size + FUNCTION_SIZE, 2.0),
        };
        (support.size, support.degree) = (support.size.min(1e15), support.degree.min(1e6));
        if support.is_wide {
            support.variables = SmallVec::new();
        }
        support
    }
}
