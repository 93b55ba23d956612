//! The conditions under which a node's value matters: the `if`, `&&` and `||` around it.

use smallvec::{SmallVec, smallvec};

use crate::model::{Node, NodeId, ONE, Problem};

/// A node that is used under more guards than this counts as unguarded.
const USES: usize = 8;

/// Only this many of the innermost conditions are taken into account.
const DEPTH: usize = 64;

/// A condition, and the truth that it has.
pub(super) type Assumption = (NodeId, bool);

/// An index into the tree of guards. The root, 0, assumes nothing.
type GuardId = u32;

pub(super) struct Guards {
    /// Each guard adds one assumption to those of its parent.
    tree: Vec<(GuardId, Assumption)>,
    /// For each node, the guard of each of its uses.
    uses: Vec<SmallVec<[GuardId; 2]>>,
}

impl Guards {
    pub(super) fn new(problem: &Problem) -> Self {
        let graph = &problem.graph;
        let mut guards = Self {
            tree: vec![(0, (ONE, true))],
            uses: vec![SmallVec::new(); graph.len()],
        };
        problem.roots().for_each(|root| guards.note(root, 0));
        for (id, node) in graph.nodes().rev() {
            for guard in guards.uses[id.index()].clone() {
                let (condition, then, otherwise) = match node {
                    Node::Select(condition, a, b) => (condition, Some(a), Some(b)),
                    Node::And(a, b) => (a, Some(b), None),
                    Node::Or(a, b) => (a, None, Some(b)),
                    _ => {
                        graph.for_operands(id, |operand| guards.note(operand, guard));
                        continue;
                    }
                };
                guards.note(condition, guard);
                for (branch, truth) in [(then, true), (otherwise, false)] {
                    if let Some(branch) = branch {
                        guards.tree.push((guard, (condition, truth)));
                        guards.note(branch, guards.tree.len() as GuardId - 1);
                    }
                }
            }
        }
        guards
    }

    fn note(&mut self, id: NodeId, guard: GuardId) {
        let uses = &mut self.uses[id.index()];
        if guard == 0 || uses.len() == USES {
            *uses = smallvec![0];
        } else if !uses.contains(&guard) && !uses.contains(&0) {
            uses.push(guard);
        }
    }

    /// For each use of `id`, what holds there. A node that nothing uses has none.
    pub(super) fn of(&self, id: NodeId) -> impl Iterator<Item = Vec<Assumption>> {
        self.uses[id.index()].iter().map(|&guard| {
            let chain = std::iter::successors(Some(guard), |&g| Some(self.tree[g as usize].0));
            let chain = chain.take_while(|&guard| guard != 0).take(DEPTH);
            chain.map(|guard| self.tree[guard as usize].1).collect()
        })
    }
}
