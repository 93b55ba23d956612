//! Requirements of any form, as comparisons of polynomials.

use foldhash::HashSet;

use super::rewrites::complement;
use super::state::{Lowering, Value};
use crate::compile::approximate::equalities::curved_equalities;
use crate::compile::approximate::settings::{MULTIPLIED_CONDITIONS, SIDE_ERROR};
use crate::error::Result;
use crate::model::{Affine, Binary, FlatSum, Node, NodeId, ONE, Relation, Requirement, Unary};

/// A condition, and the truth that it must have.
type SignedCondition = (NodeId, bool);

impl Lowering<'_> {
    pub(crate) fn lower_requirements(&mut self) -> Result<()> {
        self.is_requirement = true;
        let curved = curved_equalities(&self.problem);
        let requirements = std::mem::take(&mut self.problem.requirements);
        for (requirement, is_curved) in requirements.into_iter().zip(curved) {
            self.statement = requirement.site;
            self.purpose.check_time()?;
            if let Some(table) = self.violation_table(&requirement, is_curved) {
                let condition = self.literal(Relation::Le, table).0;
                self.problem.restate(&requirement, condition);
                continue;
            }
            let (mut waiting, mut seen) = (vec![(requirement.condition, true)], HashSet::default());
            while let Some(literal) = waiting.pop() {
                if let Some(simpler) = self.simplify(literal) {
                    waiting.extend(simpler.into_iter().filter(|&literal| seen.insert(literal)));
                    continue;
                }
                for condition in self.enforce(literal, &requirement)? {
                    self.problem.restate(&requirement, condition);
                }
            }
        }
        Ok(())
    }

    /// Simpler literals that together say the same.
    fn simplify(&mut self, (id, truth): SignedCondition) -> Option<Vec<SignedCondition>> {
        match (self.problem.graph[id], truth) {
            (Node::Not(a), _) => Some(vec![(a, !truth)]),
            (Node::And(a, b), true) | (Node::Or(a, b), false) => Some(vec![(b, truth), (a, truth)]),
            (Node::Compare(relation, difference), false) => {
                Some(vec![self.literal(relation.negated(), difference.into())])
            }
            // A range that ends at 0 was cut there by this very literal, so it is stated outright.
            (Node::Compare(Relation::Ne, difference), true) => {
                let range = self.range(difference);
                let side = if range.low > 0.0 {
                    Relation::Gt
                } else {
                    Relation::Lt
                };
                let keeps_table = self.suits_own_table(id) && !self.supports[id].has_interval;
                (!range.contains(0.0) && !keeps_table)
                    .then(|| vec![self.literal(side, difference.into())])
            }
            (Node::Compare(relation, difference), true)
                if !self.supports[difference].is_polynomial() =>
            {
                let variables = self.supports[id].variables();
                let is_listed =
                    variables.is_some_and(|list| list.iter().all(|&v| self.is_listed(v)));
                let keeps_table =
                    self.suits_own_table(id) && (is_listed || self.supports[id].has_interval);
                if keeps_table {
                    None
                } else {
                    self.unwrap_side(relation, difference)
                }
            }
            _ => None,
        }
    }

    fn literal(&mut self, relation: Relation, difference: Affine) -> SignedCondition {
        let difference = self.problem.graph.node(difference);
        let id = self.problem.graph.push(Node::Compare(relation, difference));
        self.analyse();
        (id, true)
    }

    /// Takes the one term that is not polynomial apart: `max(a, b) <= c` is two inequalities,
    /// `a / b <= c` is `a <= b·c`, and `sqrt(a) <= 2` is `a <= 4`.
    fn unwrap_side(
        &mut self,
        relation: Relation,
        difference: NodeId,
    ) -> Option<Vec<SignedCondition>> {
        let sum = FlatSum::new(&self.problem.graph, difference, |node| node);
        let (plain, curved): (Vec<_>, Vec<_>) = sum
            .terms
            .iter()
            .partition(|term| self.supports[term.0].is_polynomial());
        let [(term, weight)] = curved[..] else {
            return None;
        };
        // The literal is `term relation bound`.
        let relation = if weight < 0.0 {
            relation.mirrored()
        } else {
            relation
        };
        let plain = plain
            .into_iter()
            .map(|(node, factor)| Affine::from(node).scaled(factor));
        let bound = self
            .problem
            .graph
            .sum(plain)
            .shifted(sum.constant)
            .divided(-weight);
        self.analyse();
        let is_upper = matches!(relation, Relation::Le | Relation::Lt);
        let is_lower = matches!(relation, Relation::Ge | Relation::Gt);
        let (sides, bound, relation): (Vec<Affine>, _, _) = match self.problem.graph[term] {
            Node::Binary(Binary::Max, a, b) if is_upper => {
                (vec![a.into(), b.into()], bound, relation)
            }
            Node::Binary(Binary::Min, a, b) if is_lower => {
                (vec![a.into(), b.into()], bound, relation)
            }
            Node::Unary(Unary::Abs, a) if is_upper => (
                vec![a.into(), Affine::from(a).scaled(-1.0)],
                bound,
                relation,
            ),
            Node::Quotient(a, b) if !self.range(b).contains(0.0) => {
                let relation = if self.range(b).low > 0.0 {
                    relation
                } else {
                    relation.mirrored()
                };
                (
                    vec![a.into()],
                    self.problem.graph.mul(bound, b.into()),
                    relation,
                )
            }
            Node::Unary(function, a) => (
                vec![a.into()],
                Affine::constant(inverse(function, bound.as_constant()?)?),
                relation,
            ),
            _ => return None,
        };
        let literal = |side: Affine| {
            let difference = self.problem.graph.add(side, bound.scaled(-1.0));
            self.literal(relation, difference)
        };
        Some(sides.into_iter().map(literal).collect())
    }

    fn suits_own_table(&self, id: NodeId) -> bool {
        let variables = self.supports[id].variables();
        // A joint table would take an auxiliary bit for each combination of a real with other values.
        let is_fine = self.supports[id].has_interval && !self.purpose.without_walls;
        variables.is_some_and(|list| {
            (list.len() <= 2 || self.compositions[id].is_rough && !is_fine)
                && self.suits_table(id, list)
        })
    }

    /// Comparisons of polynomials that hold where the literal is met.
    fn enforce(
        &mut self,
        (id, truth): SignedCondition,
        original: &Requirement,
    ) -> Result<Vec<NodeId>> {
        let (relation, value) = match self.problem.graph[id] {
            Node::Compare(relation, a)
                if relation != Relation::Ne && self.supports[a].is_polynomial() =>
            {
                return Ok(vec![id]);
            }
            _ if self.suits_own_table(id) => {
                let breach = self.breach((id, truth));
                let variables = self.supports[id].variables().unwrap_or_default().to_vec();
                (Relation::Le, self.table_over(breach, &variables)?)
            }
            Node::Compare(relation, a) if relation != Relation::Ne => {
                let is_coarse = self.supports[a].has_interval && !self.purpose.without_walls;
                let share = SIDE_ERROR[usize::from(is_coarse)] * self.purpose.coarsening().powi(2);
                let value = self.lower(a, share * self.unnarrowed_width(a))?;
                return Ok(self.compare(relation, value, original));
            }
            Node::And(..) | Node::Or(..) => self.any_of(id, truth)?,
            _ => {
                let breach = self.breach((id, truth));
                (Relation::Eq, self.lower(breach, 0.0)?)
            }
        };
        // A truth value that may be wrong cannot be given the benefit of the doubt.
        if value.error > 0.0 {
            self.may_cut_points = true;
            self.note_inexact(original);
        }
        Ok(vec![self.literal(relation, value.term).0])
    }

    /// A node that is 1 where the literal is not met, and otherwise 0.
    fn breach(&mut self, (id, truth): SignedCondition) -> NodeId {
        match self.problem.graph[id] {
            _ if !truth => id,
            Node::Compare(relation, a) => self.literal(relation.negated(), a.into()).0,
            _ => self.node(complement(id.into())),
        }
    }

    /// At least one of the conditions that `id` joins must have this truth.
    fn any_of(&mut self, id: NodeId, truth: bool) -> Result<(Relation, Value)> {
        let mut breaches = Vec::new();
        for condition in self.joined(id) {
            let breach = self.breach((condition, truth));
            breaches.push(self.lower(breach, 0.0)?);
        }
        let error = breaches.iter().map(|breach| breach.error).sum();
        let (graph, count) = (&mut self.problem.graph, breaches.len());
        let terms = breaches.iter().map(|breach| breach.term);
        let term = if count > MULTIPLIED_CONDITIONS {
            graph.sum(terms).shifted(1.0 - count as f64)
        } else {
            terms.fold(Affine::from(ONE), |all, term| graph.mul(all, term))
        };
        Ok((Relation::Le, self.value(term, error)))
    }

    /// The width of a difference's range before its own requirement narrows it.
    fn unnarrowed_width(&self, id: NodeId) -> f64 {
        let terms = FlatSum::new(&self.problem.graph, id, |node| node).terms;
        let width = |&(term, weight): &(NodeId, f64)| weight.abs() * self.range(term).width();
        Some(terms.iter().map(width).sum::<f64>())
            .filter(|width| width.is_finite())
            .unwrap_or(0.0)
    }

    /// An inexact side gets the benefit of the doubt, so that no feasible point is lost.
    fn compare(&mut self, relation: Relation, value: Value, original: &Requirement) -> Vec<NodeId> {
        let mut margin = value.error;
        if margin > 0.0 {
            self.note_inexact(original);
        }
        if margin.is_infinite() || self.purpose.is_round && relation != Relation::Eq {
            (margin, self.may_cut_points) = (0.0, self.may_cut_points || margin > 0.0);
        }
        let sides = match relation {
            Relation::Eq if margin > 0.0 => vec![(Relation::Le, -margin), (Relation::Ge, margin)],
            Relation::Le | Relation::Lt => vec![(relation, -margin)],
            _ => vec![(relation, margin)],
        };
        let side = |(relation, shift)| self.literal(relation, value.term.shifted(shift)).0;
        sides.into_iter().map(side).collect()
    }

    pub(super) fn note_inexact(&mut self, original: &Requirement) {
        let quote = self.problem.quote_requirement(original);
        if self.inexact_requirements.last() != Some(&quote) {
            self.inexact_requirements.push(quote);
        }
    }
}

/// The argument at which a rising function has this value.
fn inverse(function: Unary, value: f64) -> Option<f64> {
    let argument = match function {
        Unary::Sqrt if value >= 0.0 => value * value,
        Unary::Exp => value.ln(),
        Unary::Ln => value.exp(),
        Unary::Ln1p => value.exp_m1(),
        Unary::Log2 => value.exp2(),
        Unary::Log10 => 10f64.powf(value),
        Unary::Tanh => value.atanh(),
        Unary::Sigmoid => (value / (1.0 - value)).ln(),
        _ => return None,
    };
    Some(argument).filter(|argument| argument.is_finite())
}
