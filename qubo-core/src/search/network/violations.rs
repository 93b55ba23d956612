//! Requirements as rows, with a violation that grows with the distance from holding.

use foldhash::HashMap;

use super::draft::{Draft, not};
use super::lower::NetworkBuilder;
use super::operation::Op;
use super::{NONE, Row};
use crate::model::{Affine, Node, NodeId, ONE, Relation};

/// Conditions that are nested deeper than this are only true or false.
const GRADED_DEPTH: usize = 16;

#[derive(Default)]
pub(super) struct Rows {
    rows: Vec<Row>,
    row_of: HashMap<NodeId, usize>,
    /// The violation of each condition that was wanted true, or false.
    known: HashMap<(NodeId, bool), Affine>,
}

impl Rows {
    pub(super) fn of(&self, node: NodeId) -> Option<&Row> {
        Some(&self.rows[*self.row_of.get(&node)?])
    }

    pub(super) fn require(&mut self, lowering: &mut NetworkBuilder, condition: NodeId) {
        match lowering.draft.problem.graph[condition] {
            Node::Compare(relation, difference) if relation != Relation::Ne => {
                for excess in excesses(&lowering.draft, relation, lowering.image(difference)) {
                    self.bound(&lowering.draft, excess);
                }
            }
            _ => {
                let violation = self.violation(lowering, condition, true, GRADED_DEPTH);
                self.bound(&lowering.draft, violation);
            }
        }
    }

    /// Gives `node` a row, which only says that it is defined.
    pub(super) fn add_free(&mut self, draft: &Draft, node: NodeId) {
        if node != ONE {
            self.row(draft, node);
        }
    }

    /// The rows, and the row of each of `count` nodes.
    pub(super) fn finish(self, count: usize) -> (Vec<Row>, Vec<u32>) {
        let mut row_of = vec![NONE; count];
        (0..)
            .zip(&self.rows)
            .for_each(|(index, row)| row_of[row.node.index()] = index);
        (self.rows, row_of)
    }

    /// Requires `excess <= 0`.
    fn bound(&mut self, draft: &Draft, excess: Affine) {
        if excess.node == ONE || draft.range(excess).high <= 0.0 && !draft.is_fragile(excess) {
            return;
        }
        let row = self.row(draft, excess.node);
        let bound = -excess.offset / excess.scale;
        if excess.scale > 0.0 {
            row.high = row.high.min(bound);
        } else {
            row.low = row.low.max(bound);
        }
    }

    fn row(&mut self, draft: &Draft, node: NodeId) -> &mut Row {
        let index = *self.row_of.entry(node).or_insert_with(|| {
            self.rows.push(Row {
                node,
                low: f64::MIN,
                high: f64::MAX,
                scale: 1.0 / typical_step(draft, node),
                weight: 1.0,
            });
            self.rows.len() - 1
        });
        &mut self.rows[index]
    }

    /// A term that is 0 where `condition` has the `wanted` truth, and positive elsewhere.
    fn violation(
        &mut self,
        lowering: &mut NetworkBuilder,
        condition: NodeId,
        wanted: bool,
        depth: usize,
    ) -> Affine {
        if let Some(&known) = self.known.get(&(condition, wanted)) {
            return known;
        }
        let truth = lowering.image(condition);
        let falsity = if wanted { not(truth) } else { truth };
        let violation = match lowering.draft.problem.graph[condition] {
            _ if depth == 0 || truth.node == ONE => falsity,
            Node::Not(inner) => self.violation(lowering, inner, !wanted, depth - 1),
            Node::Compare(relation, difference) => {
                let relation = if wanted { relation } else { relation.negated() };
                let (difference, draft) = (lowering.image(difference), &mut lowering.draft);
                let is_gradual = matches!(draft.op(truth), Op::Compare(_));
                if relation == Relation::Ne || !is_gradual || draft.is_fragile(difference) {
                    return falsity;
                }
                let step = difference.scale.abs() * typical_step(draft, difference.node);
                let excesses = excesses(draft, relation, difference).map(|e| e.divided(step));
                let terms = excesses.chain([Affine::constant(0.0)]).collect();
                draft.max(terms)
            }
            node @ (Node::And(..) | Node::Or(..)) => {
                let operands = lowering.operands(condition).into_iter();
                let parts = operands.map(|part| self.violation(lowering, part, wanted, depth - 1));
                let parts = parts.collect();
                if matches!(node, Node::And(..)) == wanted {
                    lowering.draft.sum(parts, Vec::new())
                } else {
                    either(&mut lowering.draft, parts)
                }
            }
            _ => falsity,
        };
        self.known.insert((condition, wanted), violation);
        violation
    }
}

/// The violation of a disjunction. A part that is only true or false switches the others on, since
/// a minimum with it would hide their distance.
fn either(draft: &mut Draft, parts: Vec<Affine>) -> Affine {
    let (switches, graded): (Vec<_>, Vec<_>) = parts.into_iter().partition(|&p| draft.is_truth(p));
    let held = draft.sum(switches.into_iter().map(not).collect(), Vec::new());
    let none_holds = draft.max(vec![not(held), Affine::constant(0.0)]);
    if graded.is_empty() {
        return none_holds;
    }
    let distance = draft.min(graded);
    draft.select(none_holds, distance, Affine::constant(0.0))
}

/// Terms that are all at most 0 exactly where `difference relation 0`.
fn excesses(
    draft: &Draft,
    relation: Relation,
    difference: Affine,
) -> impl Iterator<Item = Affine> + use<> {
    let slack = draft.slack(difference);
    let margin = match relation {
        Relation::Lt | Relation::Gt if draft.is_integer(difference) => 1.0,
        Relation::Lt | Relation::Gt => 4.0 * slack,
        _ => -slack,
    };
    let signs: &[f64] = match relation {
        Relation::Le | Relation::Lt => &[1.0],
        Relation::Ge | Relation::Gt => &[-1.0],
        Relation::Eq | Relation::Ne => &[1.0, -1.0],
    };
    signs.iter().map(move |sign| {
        let excess = difference.scaled(*sign);
        Affine {
            offset: excess.offset + margin,
            ..excess
        }
    })
}

/// About how far one move takes `node`.
fn typical_step(draft: &Draft, node: NodeId) -> f64 {
    let nodes = &draft.nodes;
    let (operands, pairs) = (&nodes.operands[node.index()], &nodes.pairs[node.index()]);
    if !matches!(nodes.ops[node.index()], Op::Sum | Op::Total) {
        return 1.0;
    }
    let weights =
        (operands.iter().map(|term| term.scale)).chain(pairs.iter().map(|pair| pair.weight));
    weights.map(f64::abs).sum::<f64>() / (operands.len() + pairs.len()) as f64
}
