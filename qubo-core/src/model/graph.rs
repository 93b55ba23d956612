//! The expression graph. Nodes are stored after their operands, so one pass in order visits any
//! expression bottom-up, however deep it is.

use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::call::Call;
use super::curve::Curve;
use super::node::{Affine, Data, Node, NodeId, ONE, Wrapper, folds};
use super::noise::cancelling_sum;
use crate::error::{Error, Site};
use crate::limits;

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    nodes: Vec<Node>,
    summands: Vec<(NodeId, f64)>,
    /// Listed apart, so that a pass which looks for these skips the millions of terms of a polynomial.
    non_polynomial: Vec<NodeId>,
    pub(crate) data: Vec<Data>,
    pub(crate) calls: Vec<Call>,
    pub(crate) curves: Vec<Curve>,
    pub(crate) wrappers: Vec<Wrapper>,
    /// The cause of the first [`Node::Fault`].
    pub(crate) fault: Option<Error>,
    /// The user's text for terms that are not polynomial.
    pub(crate) sites: HashMap<NodeId, Site>,
    /// Set once the graph is past its limit. It then stops growing, and the model is refused.
    pub(crate) overflowed: bool,
}

impl Default for Graph {
    fn default() -> Self {
        Self {
            nodes: vec![Node::One],
            summands: Vec::new(),
            non_polynomial: Vec::new(),
            data: Vec::new(),
            calls: Vec::new(),
            curves: Vec::new(),
            wrappers: Vec::new(),
            fault: None,
            sites: HashMap::default(),
            overflowed: false,
        }
    }
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    #[inline]
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl Graph {
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(crate) fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, Node)> {
        let nodes = self.nodes.iter().enumerate();
        nodes.map(|(id, &node)| (NodeId::new(id), node))
    }

    /// The nodes that are not polynomials in their operands, ascending.
    pub(crate) fn non_polynomial(&self) -> impl Iterator<Item = (NodeId, Node)> {
        self.non_polynomial.iter().map(|&id| (id, self[id]))
    }

    /// The operands and weights of a sum; nothing for any other node.
    #[inline]
    pub(crate) fn summands(&self, id: NodeId) -> &[(NodeId, f64)] {
        match self[id] {
            Node::Sum { start, len } => &self.summands[start as usize..][..len as usize],
            _ => &[],
        }
    }

    pub(crate) fn for_operands(&self, id: NodeId, mut visit: impl FnMut(NodeId)) {
        match self[id] {
            Node::One | Node::Variable(_) | Node::Tabulated(..) | Node::Fault => {}
            Node::Sum { .. } => self.summands(id).iter().for_each(|&(a, _)| visit(a)),
            Node::Power(a, _)
            | Node::Unary(_, a)
            | Node::Compare(_, a)
            | Node::Not(a)
            | Node::Lookup(_, a, None)
            | Node::Curve(_, a)
            | Node::Wrapped(_, a) => visit(a),
            Node::Product(a, b)
            | Node::Quotient(a, b)
            | Node::Binary(_, a, b)
            | Node::And(a, b)
            | Node::Or(a, b)
            | Node::Lookup(_, a, Some(b)) => [a, b].into_iter().for_each(visit),
            Node::Select(a, b, c) => [a, b, c].into_iter().for_each(visit),
            Node::Apply(call) => self.calls[call as usize]
                .arguments
                .iter()
                .for_each(|&a| visit(a)),
        }
    }

    /// For each node, whether one of `roots` depends on it.
    pub(crate) fn reached_from(&self, roots: impl IntoIterator<Item = NodeId>) -> Vec<bool> {
        let mut reached = vec![false; self.len()];
        for root in roots {
            reached[root.index()] = true;
        }
        for id in (0..self.len()).rev() {
            if reached[id] {
                self.for_operands(NodeId::new(id), |operand| reached[operand.index()] = true);
            }
        }
        reached
    }

    /// `roots` and the nodes that they depend on, ascending. Only nodes that `opens` accepts are
    /// looked into.
    pub(crate) fn descendants(
        &self,
        roots: impl IntoIterator<Item = NodeId>,
        mut opens: impl FnMut(NodeId) -> bool,
    ) -> Vec<NodeId> {
        self.descend(roots.into_iter().collect(), &mut opens)
    }

    /// Not generic, so that it is compiled once.
    fn descend(&self, roots: Vec<NodeId>, opens: &mut dyn FnMut(NodeId) -> bool) -> Vec<NodeId> {
        let (mut waiting, mut found) = (BinaryHeap::from(roots), Vec::new());
        while let Some(id) = waiting.pop() {
            if found.last() != Some(&id) {
                found.push(id);
                if opens(id) {
                    self.for_operands(id, |operand| waiting.push(operand));
                }
            }
        }
        found.reverse();
        found
    }

    /// The node `id` over the `image` of each operand; `id` itself if that changes none.
    pub(crate) fn copy(&mut self, id: NodeId, image: impl Fn(NodeId) -> NodeId) -> NodeId {
        let mut changes = false;
        self.for_operands(id, |operand| changes |= image(operand) != operand);
        let node = match self[id] {
            _ if !changes => return id,
            Node::Sum { .. } => {
                let summands = self.summands(id).iter();
                let summands: Vec<_> = summands.map(|&(a, weight)| (image(a), weight)).collect();
                return self.weighted_sum(summands);
            }
            Node::Apply(call) => {
                let mut call = self.calls[call as usize].clone();
                call.arguments.iter_mut().for_each(|a| *a = image(*a));
                self.calls.push(call);
                Node::Apply(self.calls.len() as u32 - 1)
            }
            node => node.with_operands(image),
        };
        self.push_for(id, node)
    }

    /// Adds `node`, to be quoted as `original` is.
    pub(crate) fn push_for(&mut self, original: NodeId, node: Node) -> NodeId {
        let id = self.push(node);
        if let Some(&site) = self.sites.get(&original) {
            self.sites.insert(id, site);
        }
        id
    }

    /// Visits `root` as a weighted sum of nodes that are not sums; a node may come more than once.
    /// Inner sums are opened from the last to the first, so a shared one is opened only once.
    pub(crate) fn flatten(&self, root: NodeId, visit: impl FnMut(NodeId, f64)) {
        self.flatten_where(root, |_| true, visit);
    }

    /// As [`Graph::flatten`], but an inner sum that `opens` turns down is visited whole.
    pub(crate) fn flatten_where(
        &self,
        root: NodeId,
        opens: impl Fn(NodeId) -> bool,
        mut visit: impl FnMut(NodeId, f64),
    ) {
        if !matches!(self[root], Node::Sum { .. }) {
            return visit(root, 1.0);
        }
        let mut waiting = BinaryHeap::new();
        let mut next = Some((root, 1f64.to_bits()));
        while let Some((sum, weight)) = next {
            let mut weight = f64::from_bits(weight);
            while let Some(&(_, more)) = waiting.peek().filter(|&&(other, _)| other == sum) {
                weight += f64::from_bits(more);
                waiting.pop();
            }
            for &(operand, factor) in self.summands(sum) {
                match self[operand] {
                    Node::Sum { .. } if opens(operand) => {
                        waiting.push((operand, (weight * factor).to_bits()))
                    }
                    _ => visit(operand, weight * factor),
                }
            }
            next = waiting.pop();
        }
    }

    /// The conditions that `root` joins by `And`, each once, in the order of their making.
    pub(crate) fn conjuncts(&self, root: NodeId) -> Vec<NodeId> {
        let (mut waiting, mut conjuncts) = (BinaryHeap::from([root]), Vec::new());
        while let Some(id) = waiting.pop() {
            match self[id] {
                _ if waiting.peek() == Some(&id) => {}
                Node::And(a, b) => waiting.extend([a, b]),
                _ => conjuncts.push(id),
            }
        }
        conjuncts.reverse();
        conjuncts
    }

    #[inline]
    pub(crate) fn push(&mut self, node: Node) -> NodeId {
        if self.nodes.len() + self.summands.len() >= limits::TERMS {
            self.overflowed = true;
            return ONE;
        }
        let id = NodeId::new(self.nodes.len());
        self.nodes.push(node);
        if !node.is_polynomial() {
            self.non_polynomial.push(id);
        }
        id
    }

    /// A node that stands for `term`.
    #[inline]
    pub(crate) fn node(&mut self, term: Affine) -> NodeId {
        if term.scale == 1.0 && term.offset == 0.0 {
            return term.node;
        }
        self.weighted_sum([(term.node, term.scale), (ONE, term.offset)])
    }

    /// A node for `Σ weight·node`.
    pub(crate) fn weighted_sum(
        &mut self,
        terms: impl IntoIterator<Item = (NodeId, f64)>,
    ) -> NodeId {
        if self.overflowed {
            return ONE;
        }
        let start = self.summands.len();
        (self.summands).extend(terms.into_iter().filter(|&(_, weight)| weight != 0.0));
        self.push(Node::Sum {
            start: start as u32,
            len: (self.summands.len() - start) as u32,
        })
    }

    /// The sum of `terms`.
    pub(crate) fn sum(&mut self, terms: impl IntoIterator<Item = Affine>) -> Affine {
        let (mut summands, mut offset) = (Vec::new(), 0.0);
        for term in terms {
            offset = cancelling_sum(offset, term.offset);
            summands.extend((term.node != ONE).then_some((term.node, term.scale)));
        }
        match summands[..] {
            [] => Affine::constant(offset),
            [(node, scale)] => Affine::from(node).scaled(scale).shifted(offset),
            _ => Affine::from(self.weighted_sum(summands)).shifted(offset),
        }
    }

    /// Whether `id` is a sum of nothing but a constant.
    pub(crate) fn is_constant_sum(&self, id: NodeId) -> bool {
        matches!(self[id], Node::Sum { .. }) && matches!(self.summands(id), [] | [(ONE, _)])
    }

    #[inline]
    pub(crate) fn add(&mut self, a: Affine, b: Affine) -> Affine {
        let sum = match (a.node, b.node) {
            (_, ONE) => return a.shifted(b.offset),
            (ONE, _) => return b.shifted(a.offset),
            (x, y) if x == y && folds(a.scale, b.scale) => {
                Affine::from(x).scaled(cancelling_sum(a.scale, b.scale))
            }
            (x, y) => self.weighted_sum([(x, a.scale), (y, b.scale)]).into(),
        };
        sum.shifted(cancelling_sum(a.offset, b.offset))
    }

    #[inline]
    pub(crate) fn mul(&mut self, a: Affine, b: Affine) -> Affine {
        match (a.as_constant(), b.as_constant()) {
            (_, Some(factor)) => a.scaled(factor),
            (Some(factor), _) => b.scaled(factor),
            _ if a == b => self.power(a, 2),
            _ => {
                let ((a, left), (b, right)) = (self.factor(a), self.factor(b));
                let product = if a == b {
                    Node::Power(a, 2)
                } else {
                    Node::Product(a, b)
                };
                Affine::from(self.push(product)).scaled(left * right)
            }
        }
    }

    pub(crate) fn power(&mut self, base: Affine, exponent: u32) -> Affine {
        // Nearly every power is a square or has no scale, and those need no library call.
        let raise = |value: f64| match exponent {
            _ if value == 1.0 => value,
            2 => value * value,
            _ => value.powf(f64::from(exponent)),
        };
        match (base.as_constant(), exponent) {
            (_, 0) => Affine::constant(1.0),
            (_, 1) => base,
            (Some(value), _) => Affine::constant(raise(value)),
            (None, _) => {
                let (node, scale) = self.factor(base);
                Affine::from(self.push(Node::Power(node, exponent))).scaled(raise(scale))
            }
        }
    }

    /// `term` as a node times a number.
    #[inline]
    fn factor(&mut self, term: Affine) -> (NodeId, f64) {
        if term.offset == 0.0 {
            (term.node, term.scale)
        } else {
            (self.node(term), 1.0)
        }
    }

    /// The index of `data`. A loop that reads one table again and again stores it once.
    pub(crate) fn store(&mut self, data: Data) -> u32 {
        let recent = self.data.len().saturating_sub(4)..self.data.len();
        let known = recent.rev().find(|&index| self.data[index] == data);
        known.unwrap_or_else(|| {
            self.data.push(data);
            self.data.len() - 1
        }) as u32
    }

    /// A node that stands in for a term that could not be built.
    pub(crate) fn fault(&mut self, error: Error) -> Node {
        self.fault.get_or_insert(error);
        Node::Fault
    }

    /// The first sum with a weight that is NaN or infinite and that passes `filter`.
    pub(crate) fn find_non_finite(&self, filter: impl Fn(NodeId) -> bool) -> Option<NodeId> {
        let sound = |summands: &[(NodeId, f64)]| summands.iter().all(|term| term.1.is_finite());
        NodeId::range(0..self.len()).find(|&id| !sound(self.summands(id)) && filter(id))
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.summands.iter().all(|term| term.1.is_finite())
    }
}
