//! From a node that should take another value down to an unknown that could give it that.

use super::operation::{Op, PairKind};
use super::state::State;
use super::unknowns::UnknownId;
use crate::model::{Affine, NodeId, ONE, Relation, Unary};
use crate::random::Random;

/// Summands that are drawn at random before they are gone through in order.
const DRAWS: usize = 6;

/// An unknown, and a value for it; NaN if any other will do.
#[derive(Clone, Copy)]
pub(in crate::search) struct Suspect {
    pub(in crate::search) unknown: UnknownId,
    pub(in crate::search) value: f64,
}

impl State<'_> {
    /// An unknown that could mend `row`.
    pub(in crate::search) fn blame_row(
        &mut self,
        row: u32,
        random: &mut Random,
    ) -> Option<Suspect> {
        let row = *self.row(row);
        let value = self.values[row.node.index()];
        self.blame(
            row.node,
            if value < row.low { row.low } else { row.high },
            random,
        )
    }

    /// An unknown that could lower the cost.
    pub(in crate::search) fn blame_cost(&mut self, random: &mut Random) -> Option<Suspect> {
        let Affine { node, scale, .. } = self.network.cost;
        let (id, nodes) = (node.index(), &self.network.nodes);
        let step = if nodes.is_integer[id] {
            1.0
        } else {
            1e-3 * self.values[id].abs().max(1e-6)
        };
        self.blame(node, self.values[id] - step.copysign(scale), random)
    }

    /// For each node, how fast the cost rises with it here, as far as sums, products and
    /// quotients tell.
    pub(in crate::search) fn cost_slopes(&self) -> Vec<f64> {
        let (network, mut slopes) = (self.network, vec![0.0; self.values.len()]);
        slopes[network.cost.node.index()] = network.cost.scale;
        for id in network.live.iter().rev().map(|&id| id.index()) {
            let operands = &network.nodes.operands[id];
            for (place, term) in operands.iter().enumerate() {
                let own = match (network.nodes.ops[id], place) {
                    (Op::Product, _) => self.of(operands[1 - place]),
                    (Op::Quotient, 0) => 1.0 / self.of(operands[1]),
                    (Op::Quotient, _) => -self.values[id] / self.of(operands[1]),
                    _ => 1.0,
                };
                slopes[term.node.index()] +=
                    slopes[id] * term.scale * if own.is_finite() { own } else { 1.0 };
            }
        }
        slopes
    }

    /// An unknown that could take `node` towards `target`, along a random path of operands that
    /// have a say in it.
    fn blame(&mut self, mut node: NodeId, mut target: f64, random: &mut Random) -> Option<Suspect> {
        let network = self.network;
        loop {
            let (id, value) = (node.index(), self.values[node.index()]);
            let operands = &network.nodes.operands[id];
            self.work += 20;
            let (operand, wanted) = match network.nodes.ops[id] {
                Op::One => return None,
                Op::Value(unknown) if target.is_nan() => {
                    return Some(Suspect {
                        unknown,
                        value: target,
                    });
                }
                Op::Value(unknown) => {
                    let snapped =
                        network.unknowns[unknown].snapped(target, (target - value).signum());
                    return (snapped != value).then_some(Suspect {
                        unknown,
                        value: snapped,
                    });
                }
                Op::Indicator(unknown, level) => {
                    let levels = &network.unknowns[unknown].levels;
                    let value = if value == 0.0 {
                        levels.value(level.into())
                    } else {
                        f64::NAN
                    };
                    return Some(Suspect { unknown, value });
                }
                Op::Sum | Op::Total => self.summand(id, target - value, random)?,
                Op::Max | Op::Largest => {
                    let has_say = |term: Affine| {
                        (target >= value || target.is_nan() || self.of(term) == value)
                            && term.node != ONE
                    };
                    let place = find(operands.len(), random, |place| has_say(operands[place]))?;
                    self.work += operands.len().min(64) as u64;
                    (operands[place], target)
                }
                Op::Compare(relation) => {
                    let relation = if value == 1.0 {
                        relation.negated()
                    } else {
                        relation
                    };
                    let wanted = match relation {
                        Relation::Eq | Relation::Le | Relation::Ge => 0.0,
                        Relation::Lt => -1.0,
                        Relation::Gt => 1.0,
                        Relation::Ne => f64::NAN,
                    };
                    (operands[0], wanted)
                }
                Op::Select => {
                    let truth = self.of(operands[0]);
                    let arm = operands[if truth == 1.0 { 1 } else { 2 }];
                    let switches = arm.node == ONE || random.one_in(3);
                    if switches {
                        (operands[0], 1.0 - truth)
                    } else {
                        (arm, target)
                    }
                }
                Op::Product => {
                    let first = random.below(2);
                    let is_zero = |place: usize| self.of(operands[place]) == 0.0;
                    let place = if is_zero(1 - first) { 1 - first } else { first };
                    (operands[place], target / self.of(operands[1 - place]))
                }
                Op::Snap(..) | Op::Unary(Unary::Floor) => (operands[0], target),
                Op::Unary(Unary::Abs) => {
                    (operands[0], target.max(0.0).copysign(self.of(operands[0])))
                }
                Op::Power(2) => (
                    operands[0],
                    target.max(0.0).sqrt().copysign(self.of(operands[0])),
                ),
                _ => (
                    operands[find(operands.len(), random, |place| operands[place].node != ONE)?],
                    f64::NAN,
                ),
            };
            (node, target) = (operand.node, (wanted - operand.offset) / operand.scale);
            if !target.is_finite() {
                target = f64::NAN;
            }
        }
    }

    /// A summand of `sum` that can move in the direction of `change`, and where it should go.
    fn summand(&mut self, sum: usize, change: f64, random: &mut Random) -> Option<(Affine, f64)> {
        let nodes = &self.network.nodes;
        let (operands, pairs) = (&nodes.operands[sum], &nodes.pairs[sum]);
        let side = random.below(2);
        // A pair stands for one of its leaves, with the slope that it has in that leaf.
        let term = |place: usize| {
            let Some(pair) = place.checked_sub(operands.len()).map(|place| pairs[place]) else {
                return operands[place];
            };
            let [own, other] = [side, 1 - side].map(|side| pair.leaves[side]);
            let [a, b] = pair.leaves.map(|leaf| self.values[leaf.index()]);
            let scale = match pair.kind {
                PairKind::Product => pair.weight * self.values[other.index()],
                PairKind::Differ(_) => {
                    let is_on = pair.kind.value(self.network.problem, a, b) == 1.0;
                    if is_on == (change * pair.weight > 0.0) {
                        0.0
                    } else {
                        f64::NAN
                    }
                }
                _ => f64::NAN,
            };
            Affine {
                node: own,
                scale,
                offset: 0.0,
            }
        };
        let mut tried = 0;
        let place = find(operands.len() + pairs.len(), random, |place| {
            let Affine { node, scale, .. } = term(place);
            let (range, value) = (nodes.ranges[node.index()], self.values[node.index()]);
            let step = change * scale;
            tried += 1;
            step.is_nan() || step > 0.0 && value < range.high || step < 0.0 && value > range.low
        });
        let term = place.map(term);
        self.work += 4 * tried;
        term.map(|term| (term, self.of(term) + change))
    }
}

/// A random one of the places below `len` that `fits`.
fn find(len: usize, random: &mut Random, mut fits: impl FnMut(usize) -> bool) -> Option<usize> {
    let mut place = 0;
    for _ in 0..DRAWS.min(len) {
        place = random.below(len);
        if fits(place) {
            return Some(place);
        }
    }
    (place..len).chain(0..place).find(|&place| fits(place))
}
