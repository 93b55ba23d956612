//! How each node is used, found in one pass from the roots down.

use std::ops::{BitOr, Neg};

use super::system::NO_REQUIREMENT;
use crate::model::{Binary, Node, NodeId, ONE, Problem, Relation};

/// An objective with more nonlinear nodes is left out: its bound would not repay the time.
const OBJECTIVE_OPERATIONS: usize = 200_000;

/// From this weight on, multiplying out `weight·(1 − b)` would round away its neighbours.
const BIG_M: f64 = 1e6;

/// Whether a lower and whether a higher value could help the objective or a requirement.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Pull {
    pub(crate) down: bool,
    pub(crate) up: bool,
}

impl Pull {
    pub(crate) const BOTH: Self = Self {
        down: true,
        up: true,
    };
    const UP: Self = Self {
        down: false,
        up: true,
    };

    pub(super) fn times(self, factor: f64) -> Self {
        if factor < 0.0 { -self } else { self }
    }
}

impl Neg for Pull {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            down: self.up,
            up: self.down,
        }
    }
}

impl BitOr for Pull {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self {
            down: self.down || other.down,
            up: self.up || other.up,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    /// The number of uses, up to 2.
    pub(super) count: u8,
    pub(super) pull: Pull,
    /// Whether something other than logic reads it.
    pub(super) is_number: bool,
    /// Whether it is defined at every feasible point.
    pub(super) is_needed: bool,
    /// Whether it is a sum with a constant under a huge weight.
    pub(super) is_magnified: bool,
    /// A requirement that depends on it.
    pub(super) origin: u32,
}

/// The usage of each node, and whether the objective is among the roots.
pub(super) fn survey(problem: &Problem) -> (Vec<Usage>, bool) {
    let graph = &problem.graph;
    let has_objective = graph.len() <= OBJECTIVE_OPERATIONS || {
        let reached = graph.reached_from([problem.objective.node]);
        let is_operation = |&(id, node): &(NodeId, Node)| {
            reached[id.index()] && !matches!(node, Node::Sum { .. } | Node::Variable(_))
        };
        graph.nodes().filter(is_operation).count() <= OBJECTIVE_OPERATIONS
    };
    let unused = Usage {
        origin: NO_REQUIREMENT,
        ..Usage::default()
    };
    let mut usages = vec![unused; graph.len()];
    if has_objective {
        let pull = Pull::UP.times(-problem.objective.sign());
        usages[problem.objective.node.index()] = Usage {
            count: 1,
            pull,
            is_number: true,
            is_needed: true,
            ..unused
        };
    }
    for (origin, requirement) in (0..).zip(&problem.requirements) {
        let usage = Usage {
            pull: Pull::UP,
            is_needed: true,
            origin,
            ..unused
        };
        usages[requirement.condition.index()].add(usage);
    }
    for (id, node) in graph.nodes().rev() {
        let usage = Usage {
            is_number: true,
            is_magnified: false,
            ..usages[id.index()]
        };
        if usage.count == 0 {
            continue;
        }
        let mut pass = |operand: NodeId, usage| usages[operand.index()].add(usage);
        let either_way = Usage {
            pull: Pull::BOTH,
            ..usage
        };
        let logic = Usage {
            is_number: false,
            is_needed: false,
            ..usage
        };
        match node {
            Node::Sum { .. } => {
                for &(a, weight) in graph.summands(id) {
                    let is_magnified =
                        weight.abs() >= BIG_M && graph.summands(a).iter().any(|term| term.0 == ONE);
                    pass(
                        a,
                        Usage {
                            pull: usage.pull.times(weight),
                            is_magnified,
                            ..usage
                        },
                    );
                }
            }
            Node::Compare(relation, a) => {
                let pull = match relation {
                    Relation::Le | Relation::Lt => -usage.pull,
                    Relation::Ge | Relation::Gt => usage.pull,
                    Relation::Eq | Relation::Ne => Pull::BOTH,
                };
                // Only a comparison that is required outright has sides that must be defined.
                let is_needed = usage.is_needed && !usages[id.index()].is_number;
                usages[a.index()].add(Usage {
                    pull,
                    is_needed,
                    ..usage
                });
            }
            Node::And(a, b) | Node::Or(a, b) => [a, b].into_iter().for_each(|a| pass(a, logic)),
            Node::Not(a) => pass(
                a,
                Usage {
                    pull: -usage.pull,
                    ..logic
                },
            ),
            Node::Select(condition, a, b) => {
                pass(
                    condition,
                    Usage {
                        is_needed: false,
                        ..either_way
                    },
                );
                [a, b].into_iter().for_each(|a| {
                    pass(
                        a,
                        Usage {
                            is_needed: false,
                            ..usage
                        },
                    )
                });
            }
            Node::Binary(Binary::Min | Binary::Max, ..) | Node::Wrapped(..) => {
                graph.for_operands(id, |a| pass(a, usage));
            }
            Node::Apply(_) => graph.for_operands(id, |a| {
                pass(
                    a,
                    Usage {
                        is_needed: false,
                        ..either_way
                    },
                )
            }),
            _ => graph.for_operands(id, |a| pass(a, either_way)),
        }
    }
    (usages, has_objective)
}

impl Usage {
    fn add(&mut self, other: Self) {
        self.count = (self.count + 1).min(2);
        self.pull = self.pull | other.pull;
        self.is_number |= other.is_number;
        self.is_needed |= other.is_needed;
        self.is_magnified |= other.is_magnified;
        self.origin = self.origin.min(other.origin);
    }
}
