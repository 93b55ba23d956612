//! Operations on several arguments, restated with functions of one.

use super::state::Lowering;
use crate::compile::approximate::methods::lagrange;
use crate::compile::approximate::settings::MULTIPLIED_CONDITIONS;
use crate::model::{Affine, Binary, Curve, Node, NodeId, ONE, Relation, Unary};

impl Lowering<'_> {
    /// A node with the same value as `id` and simpler operations, unless `id` is simple itself.
    pub(super) fn rewrite(&mut self, id: NodeId) -> Option<NodeId> {
        let varies = |operand: NodeId| self.constant(operand).is_none();
        let term = match self.problem.graph[id] {
            Node::Quotient(a, b) if varies(a) => {
                let inverse = self.derive(id, Node::Quotient(ONE, b));
                return Some(self.derive(id, Node::Product(a, inverse)));
            }
            Node::Binary(function @ (Binary::Min | Binary::Max), a, b)
                if varies(a) && varies(b) =>
            {
                self.extreme(id, function, a, b)
            }
            Node::Binary(Binary::Powf, a, b) if self.range(a).low > 0.0 && self.is_fine(a, b) => {
                let logarithm = self.derive(id, Node::Unary(Unary::Ln, a));
                let exponent = self.derive(id, Node::Product(logarithm, b));
                return Some(self.derive(id, Node::Unary(Unary::Exp, exponent)));
            }
            Node::Binary(Binary::Rem, a, b) if !varies(b) => self.signed_remainder(id, a, b),
            Node::Compare(relation @ (Relation::Eq | Relation::Ne), a) => {
                let [reaches, passes] =
                    [Relation::Ge, Relation::Gt].map(|r| self.derive(id, Node::Compare(r, a)));
                let equal = self
                    .problem
                    .graph
                    .add(reaches.into(), Affine::from(passes).scaled(-1.0));
                if relation == Relation::Eq {
                    equal
                } else {
                    complement(equal)
                }
            }
            Node::Not(a) => complement(a.into()),
            Node::And(..) | Node::Or(..) => self.junction(id),
            Node::Curve(curve, a) => {
                self.curve(id, &self.problem.graph.curves[curve as usize].clone(), a)
            }
            Node::Unary(function, _) => {
                let (factor, a, b, power) = self.factors_of_logarithm(id)?;
                let [a, b] =
                    [a, b].map(|part| self.problem.graph.push(Node::Unary(function, part)));
                let sum = self
                    .problem
                    .graph
                    .add(a.into(), Affine::from(b).scaled(power));
                sum.shifted(function.value(factor))
            }
            _ => return None,
        };
        Some(self.node(term))
    }

    pub(super) fn constant(&self, id: NodeId) -> Option<f64> {
        self.ranges.numbering.image(id).as_constant()
    }

    /// Whether a table over both would be large.
    fn is_fine(&self, a: NodeId, b: NodeId) -> bool {
        self.ranges.count(a) * self.ranges.count(b) > 4096.0
    }

    /// `max(a, b) = b + max(a − b, 0)`. The simpler operand is the one that is written twice.
    fn extreme(&mut self, id: NodeId, function: Binary, a: NodeId, b: NodeId) -> Affine {
        let is_simpler = self.supports[a].operations < self.supports[b].operations;
        let (a, b) = if is_simpler { (b, a) } else { (a, b) };
        let graph = &mut self.problem.graph;
        let (difference, zero) = (
            graph.weighted_sum([(a, 1.0), (b, -1.0)]),
            graph.weighted_sum([]),
        );
        let excess = self.derive(id, Node::Binary(function, difference, zero));
        self.problem.graph.add(b.into(), excess.into())
    }

    /// `a % b`, which has the sign of `a`.
    fn signed_remainder(&mut self, id: NodeId, a: NodeId, b: NodeId) -> Affine {
        let remainder = |this: &mut Self, sign: f64| {
            let size = this.node(Affine::from(a).scaled(sign));
            Affine::from(this.derive(id, Node::Binary(Binary::RemEuclid, size, b))).scaled(sign)
        };
        let range = self.range(a);
        if range.low >= 0.0 || range.high <= 0.0 {
            return remainder(self, if range.low >= 0.0 { 1.0 } else { -1.0 });
        }
        let [above, below] = [1.0, -1.0].map(|sign| remainder(self, sign));
        let [above, below] = [above, below].map(|term| self.node(term));
        let is_above = self.derive(id, Node::Compare(Relation::Ge, a));
        self.derive(id, Node::Select(is_above, above, below)).into()
    }

    /// The conditions that `id` joins by its own operation, `&&` or `||`.
    pub(super) fn joined(&self, id: NodeId) -> Vec<NodeId> {
        let graph = &self.problem.graph;
        let is_same =
            |other| std::mem::discriminant(&graph[other]) == std::mem::discriminant(&graph[id]);
        let mut conditions = graph.descendants([id], is_same);
        conditions.retain(|&condition| !is_same(condition));
        conditions
    }

    fn junction(&mut self, id: NodeId) -> Affine {
        let is_and = matches!(self.problem.graph[id], Node::And(..));
        let conditions = self.joined(id);
        let graph = &mut self.problem.graph;
        let terms = conditions.iter().map(|&condition| Affine::from(condition));
        if conditions.len() > MULTIPLIED_CONDITIONS {
            let needed = if is_and { conditions.len() as f64 } else { 1.0 };
            let surplus = graph.sum(terms).shifted(0.5 - needed);
            let surplus = graph.node(surplus);
            return self.derive(id, Node::Compare(Relation::Ge, surplus)).into();
        }
        let side = |term: Affine| if is_and { term } else { complement(term) };
        side(terms.fold(Affine::constant(1.0), |all, term| {
            graph.mul(all, side(term))
        }))
    }

    /// A polynomial as it stands; a broken line or a staircase as a sum of kinks or steps.
    fn curve(&mut self, id: NodeId, curve: &Curve, argument: NodeId) -> Affine {
        let pieces = curve.pieces();
        let mut sum = vec![lagrange::build(
            &mut self.problem.graph,
            &pieces[0],
            argument.into(),
        )];
        for pair in pieces.windows(2) {
            let past = self.node(Affine::from(argument).shifted(-pair[1].nodes[0]));
            let degree = pair[1].nodes.len() - 1;
            let node = match degree {
                0 => Node::Compare(Relation::Ge, past),
                _ => Node::Binary(Binary::Max, past, self.node(Affine::constant(0.0))),
            };
            let change = pair[1].coefficients[degree] - pair[0].coefficients[degree];
            sum.push(Affine::from(self.derive(id, node)).scaled(change));
        }
        if let [polynomial] = pieces {
            let points = polynomial.nodes.len();
            self.note(id, 0.0, || format!("polynomial through {points} points"));
        }
        self.problem.graph.sum(sum)
    }
}

pub(super) fn complement(truth: Affine) -> Affine {
    truth.scaled(-1.0).shifted(1.0)
}
