//! Reads each node as a function of one argument, chosen as far down as possible: `ln(1 + exp(−z))`
//! is one function of `z`. A node that mixes several is its own argument.

use std::ops::Index;

use super::support::{Kinds, Supports};
use crate::compile::approximate::settings::FEW_VALUES;
use crate::model::{Node, NodeId, ONE, Problem, Ranges};

/// A node as a function of `argument`, by operations of these `kinds`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Composition {
    pub(crate) argument: NodeId,
    pub(crate) kinds: Kinds,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct NodeCompositions {
    pub(crate) deepest: Composition,
    /// The composition that stops at kinks and wrappers, which are then lowered by themselves.
    pub(crate) smooth: Composition,
    /// Whether ranges leave it open that the node is undefined at a feasible point, under a guard.
    pub(crate) is_partial: bool,
    /// Whether lowering it operation by operation would take a fit, or round an argument.
    pub(crate) is_rough: bool,
    /// Whether it holds a curve of several variables that is not linear in them, which takes many
    /// bits to follow.
    pub(crate) is_tangled: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Compositions(Vec<NodeCompositions>);

impl Index<NodeId> for Compositions {
    type Output = NodeCompositions;

    fn index(&self, id: NodeId) -> &NodeCompositions {
        &self.0[id.index()]
    }
}

impl Compositions {
    /// Takes in the nodes that were added to `problem` since the last call.
    pub(crate) fn extend(&mut self, problem: &Problem, ranges: &Ranges, supports: &Supports) {
        let graph = &problem.graph;
        for id in NodeId::range(self.0.len()..graph.len()) {
            let kinds = Kinds::of(graph, id);
            let own = Composition {
                argument: id,
                kinds: Kinds::default(),
            };
            let read = |pick| self.read(problem, ranges, id, pick).unwrap_or(own);
            let mut compositions = NodeCompositions {
                deepest: read(|compositions| compositions.deepest),
                smooth: if kinds.has(Kinds::KINK | Kinds::CHOSEN) {
                    own
                } else {
                    read(|compositions| compositions.smooth)
                },
                is_partial: !kinds.is_empty() && ranges.may_fail(graph, id, |a| ranges.of(a)),
                is_rough: false,
                is_tangled: false,
            };
            compositions.is_partial &= !matches!(graph[id], Node::Apply(_));
            graph.for_operands(id, |a| {
                compositions.is_partial |= self[a].is_partial;
                compositions.is_rough |= self[a].is_rough;
                compositions.is_tangled |= self[a].is_tangled;
                if kinds.is_empty() || matches!(graph[id], Node::Quotient(top, _) if top == a) {
                    return;
                }
                let argument = self.as_function(ranges, a).argument;
                let (count, inner) = (ranges.count(argument), &supports[argument]);
                compositions.is_tangled |= count > FEW_VALUES
                    && kinds.has(Kinds::CURVE)
                    && (inner.degree > 1.0 || !inner.is_polynomial());
                let most = if kinds.has(Kinds::CURVE) {
                    FEW_VALUES
                } else {
                    1e6
                };
                compositions.is_rough |= count > most && supports[a].variables() != Some(&[]);
            });
            self.0.push(compositions);
        }
    }

    /// The deepest composition of `id`; one that is its own argument is read as its representative.
    pub(crate) fn as_function(&self, ranges: &Ranges, id: NodeId) -> Composition {
        link(ranges, id, self[id].deepest)
    }

    /// The composition that all operands of `id` share, if they do.
    fn read(
        &self,
        problem: &Problem,
        ranges: &Ranges,
        id: NodeId,
        pick: fn(&NodeCompositions) -> Composition,
    ) -> Option<Composition> {
        let graph = &problem.graph;
        if matches!(graph[id], Node::Variable(_) | Node::Tabulated(..)) {
            return None;
        }
        let mut shared = Some(Composition {
            argument: ONE,
            kinds: Kinds::of(graph, id),
        });
        graph.for_operands(id, |operand| {
            let next = link(ranges, operand, pick(&self[operand]));
            shared = shared.and_then(|shared| {
                let argument = match (shared.argument, next.argument) {
                    (ONE, argument) | (argument, ONE) => argument,
                    (a, b) => (a == b).then_some(a)?,
                };
                let kinds = shared.kinds | next.kinds;
                Some(Composition { argument, kinds })
            });
        });
        shared
    }
}

fn link(ranges: &Ranges, id: NodeId, composition: Composition) -> Composition {
    if composition.argument != id {
        return composition;
    }
    Composition {
        argument: ranges.numbering.image(id).node,
        ..composition
    }
}
