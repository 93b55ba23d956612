//! Products of plain bits, which large models consist of and which need no multiplying out.

use super::classes::ClassMonomial;
use super::encoder::Encoder;
use super::layout::Layout;
use crate::model::{Graph, Node, NodeId, Problem};
use crate::qubo::Bit;

/// Longer products are left to the general expansion.
const LONGEST: usize = 8;

pub(super) struct PlainBits<'a> {
    graph: &'a Graph,
    /// For each variable that is 0 or 1, its bit; `Bit::NONE` for the others.
    bits: Vec<Bit>,
}

impl<'a> PlainBits<'a> {
    pub(super) fn new(problem: &'a Problem, layout: &Layout) -> Self {
        let variables = layout.encoders.iter().zip(&problem.variables);
        let bits = variables.map(|(encoder, variable)| match *encoder {
            Encoder::Bit(bit) if variable.levels.is_binary() => bit,
            _ => Bit::NONE,
        });
        Self {
            graph: &problem.graph,
            bits: bits.collect(),
        }
    }

    #[inline]
    fn bit(&self, id: NodeId) -> Option<Bit> {
        match self.graph[id] {
            Node::Variable(variable) => Some(self.bits[variable.index()]),
            _ => None,
        }
        .filter(|&bit| bit != Bit::NONE)
    }

    /// The factors, if `id` is the product of two plain bits; a lone bit is its own square.
    #[inline]
    pub(super) fn pair(&self, id: NodeId) -> Option<(Bit, Bit)> {
        match self.graph[id] {
            Node::Product(a, b) => Some((self.bit(a)?, self.bit(b)?)),
            _ => self.bit(id).map(|bit| (bit, bit)),
        }
    }

    /// The distinct factors in ascending order, if `id` is a product like `a * b * c`.
    pub(super) fn product(&self, mut id: NodeId) -> Option<ClassMonomial> {
        let mut factors = ClassMonomial::new();
        while let Node::Product(rest, last) = self.graph[id]
            && factors.len() + 1 < LONGEST
        {
            factors.push(self.bit(last)?);
            id = rest;
        }
        factors.push(self.bit(id)?);
        factors.sort_unstable();
        factors.dedup();
        Some(factors)
    }
}
