//! Value numbering: finds the nodes that are the same up to scale and shift, such as `size` and
//! `n − size`, or a term that was written twice.

use std::hash::{BuildHasher, Hash};
use std::mem::discriminant;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use smallvec::SmallVec;

use super::graph::Graph;
use super::node::{Affine, Node, NodeId, ONE};
use super::sum::{CompensatedSum, collected};

/// A longer sum that has a class is not opened again inside others, or a recurrence such as
/// `s += f(s)` would take quadratic time.
const SHORT_SUM: usize = 48;

/// Every node as an image of its class's *representative*.
///
/// A sum joins a class only once something other than a sum reads it, or on [`ValueNumbering::classify`]:
/// opening every partial sum of a long chain would take quadratic time.
#[derive(Clone, Debug, Default)]
pub(crate) struct ValueNumbering {
    images: Vec<Option<Affine>>,
    /// The summands of each sum that is a representative. They are representatives, or long sums.
    flat_sums: HashMap<NodeId, FlatSum>,
    sums: HashMap<u64, NodeId>,
    operations: HashMap<NodeKey, NodeId>,
}

/// `Σ weight·node + constant`, with inner sums multiplied out and like terms collected.
#[derive(Clone, Debug, Default)]
pub(crate) struct FlatSum {
    pub(crate) terms: Vec<(NodeId, f64)>,
    pub(crate) constant: f64,
}

/// A hash of what a node does, and the images of its operands.
type NodeKey = (u64, SmallVec<[(NodeId, u64, u64); 2]>);

fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

impl FlatSum {
    /// `root` as a sum of distinct nodes, in order, each replaced by its `image`.
    pub(crate) fn new(graph: &Graph, root: NodeId, image: impl Fn(NodeId) -> NodeId) -> Self {
        Self::as_far_as(graph, root, |_| true, image)
    }

    fn as_far_as(
        graph: &Graph,
        root: NodeId,
        opens: impl Fn(NodeId) -> bool,
        image: impl Fn(NodeId) -> NodeId,
    ) -> Self {
        let (mut parts, mut constant) = (Vec::new(), CompensatedSum::default());
        graph.flatten_where(root, opens, |node, weight| match node {
            ONE => constant.add(weight),
            _ => parts.push((image(node), weight)),
        });
        parts.sort_by_key(|term| term.0);
        let runs = parts.chunk_by(|a, b| a.0 == b.0);
        Self {
            terms: runs.filter_map(collected).collect(),
            constant: constant.value(),
        }
    }

    /// The terms relative to the first, without the last bits, which scaling disturbs.
    fn directions(&self) -> impl Iterator<Item = (NodeId, u64)> {
        let relative = |weight: f64| (weight / self.terms[0].1).to_bits().wrapping_add(4) >> 3;
        (self.terms.iter()).map(move |&(node, weight)| (node, relative(weight)))
    }
}

impl ValueNumbering {
    /// Takes in the nodes that were added to `graph` since the last call.
    pub(crate) fn extend(&mut self, graph: &Graph) {
        for id in NodeId::range(self.images.len()..graph.len()) {
            let image = match graph[id] {
                Node::Sum { .. } => None,
                Node::One | Node::Variable(_) | Node::Tabulated(..) | Node::Fault => Some(id),
                _ => Some(self.first_like(graph, id)),
            };
            self.images.push(image.map(Affine::from));
        }
    }

    pub(crate) fn image(&self, id: NodeId) -> Affine {
        self.images[id.index()].unwrap_or(id.into())
    }

    pub(crate) fn flat_sum(&self, representative: NodeId) -> Option<&FlatSum> {
        self.flat_sums.get(&representative)
    }

    /// The image of `id`, which joins a class if it is a sum that has not.
    pub(crate) fn classify(&mut self, graph: &Graph, id: NodeId) -> Affine {
        if let Some(image) = self.images[id.index()] {
            return image;
        }
        // `size − 1` tells about `size` too.
        if let [(inner, _)] | [(inner, _), (ONE, _)] = *graph.summands(id)
            && self.images[inner.index()].is_none()
        {
            self.classify_sum(graph, inner);
        }
        self.classify_sum(graph, id)
    }

    fn classify_sum(&mut self, graph: &Graph, id: NodeId) -> Affine {
        let is_short = |inner| {
            self.flat_sum(self.image(inner).node)
                .is_none_or(|sum| sum.terms.len() <= SHORT_SUM)
        };
        let is_sum = |node| matches!(graph[node], Node::Sum { .. });
        let sum = FlatSum::as_far_as(graph, id, is_short, |node| {
            if is_sum(node) {
                node
            } else {
                self.image(node).node
            }
        });
        let image = match sum.terms[..] {
            [] => Affine::constant(sum.constant),
            [(node, weight)] => self.image(node).scaled(weight).shifted(sum.constant),
            _ => self.image_of_sum(id, sum),
        };
        self.images[id.index()] = Some(image);
        image
    }

    fn image_of_sum(&mut self, id: NodeId, sum: FlatSum) -> Affine {
        let key = sum.directions().fold(0, |key, term| hash((key, term)));
        let first = *self.sums.entry(key).or_insert(id);
        match self.flat_sums.get(&first) {
            Some(known) if known.directions().eq(sum.directions()) => Affine::from(first)
                .shifted(-known.constant)
                .scaled(sum.terms[0].1 / known.terms[0].1)
                .shifted(sum.constant),
            _ => {
                self.flat_sums.insert(id, sum);
                id.into()
            }
        }
    }

    fn first_like(&mut self, graph: &Graph, id: NodeId) -> NodeId {
        let node = graph[id];
        let detail = match node {
            Node::Unary(function, _) => function as u32,
            Node::Binary(function, ..) => function as u32,
            Node::Compare(relation, _) => relation as u32,
            Node::Power(_, index)
            | Node::Lookup(index, ..)
            | Node::Apply(index)
            | Node::Curve(index, _)
            | Node::Wrapped(index, _) => index,
            _ => 0,
        };
        let mut operands = SmallVec::new();
        graph.for_operands(id, |operand| {
            let image = self.classify(graph, operand);
            operands.push((image.node, image.scale.to_bits(), image.offset.to_bits()));
        });
        if matches!(node, Node::Product(..)) {
            operands.sort_unstable();
        }
        let operation = (hash((discriminant(&node), detail)), operands);
        *self.operations.entry(operation).or_insert(id)
    }
}
