//! Translates conditions into rows, each of which may be guarded by a literal.

use super::form::Form;
use super::system::{ColumnId, ColumnKind, GuardedRow, Literal, relative_error};
use super::translate::Translator;
use crate::model::{Interval, Node, NodeId, Relation, unit};

/// A row over integers is rounded to integers if it errs by less than this many of its steps.
const ROUNDABLE: f64 = 1e-4;

/// A condition, and the truth that is wanted of it.
type WantedTruth = (NodeId, bool);

impl Translator<'_> {
    /// The literal of a condition that has a form.
    pub(super) fn literal(&mut self, id: NodeId) -> Literal {
        let form = self.form(id).plus(-1.0, &Form::new([], 1.0));
        self.comparison_literal(&form, Relation::Eq)
            .unwrap_or_else(|| {
                let literal = self.add_literal();
                self.compare(form.clone(), Relation::Eq, Some(literal));
                self.compare(form, Relation::Ne, Some(!literal));
                literal
            })
    }

    /// A literal that equals a condition without a form.
    pub(super) fn reify(&mut self, id: NodeId) -> Literal {
        self.existing_literal((id, true)).unwrap_or_else(|| {
            let literal = self.add_literal();
            self.enforce(id, true, Some(literal));
            self.enforce(id, false, Some(!literal));
            literal
        })
    }

    /// The goal without the `Not`s on top of it.
    fn plain(&self, (mut id, mut truth): WantedTruth) -> WantedTruth {
        while let (Node::Not(inner), 0) =
            (self.system.problem.graph[id], self.values[id.index()].form)
        {
            (id, truth) = (inner, !truth);
        }
        (id, truth)
    }

    /// A literal for the goal that takes no rows of its own.
    fn existing_literal(&mut self, goal: WantedTruth) -> Option<Literal> {
        let (id, truth) = self.plain(goal);
        let literal = match self.system.problem.graph[id] {
            _ if self.values[id.index()].form != 0 => self.literal(id),
            Node::Compare(relation, a) if !self.values[a.index()].may_fail => {
                self.comparison_literal(&self.form(a), relation)?
            }
            Node::Sum { .. } => self.literal(id),
            _ => return None,
        };
        Some(if truth { literal } else { !literal })
    }

    /// The literal that a comparison of a bit, or an equation for a small integer, comes to.
    fn comparison_literal(&mut self, form: &Form, relation: Relation) -> Option<Literal> {
        let ([(column, a)], true) = (&form.terms[..], form.is_exact) else {
            return None;
        };
        if self.is_binary(*column) {
            let [off, on] = [0.0, *a].map(|term| relation.holds(term + form.constant, 0.0));
            return (off != on).then_some(Literal {
                column: *column,
                value: on,
            });
        }
        if !matches!(relation, Relation::Eq | Relation::Ne) || form.constant % a != 0.0 {
            return None;
        }
        let column = self.one_hot(*column)?.column(-form.constant / a)?;
        Some(Literal {
            column,
            value: relation == Relation::Eq,
        })
    }

    /// Makes the condition have this `truth` wherever `guard` holds.
    pub(super) fn enforce(&mut self, id: NodeId, truth: bool, guard: Option<Literal>) {
        let graph = &self.system.problem.graph;
        let (mut next, mut waiting) = (Some(((id, truth), guard)), Vec::new());
        while let Some((goal, guard)) = next.take().or_else(|| waiting.pop()) {
            let (id, truth) = self.plain(goal);
            match (graph[id], truth) {
                _ if self.values[id.index()].form != 0 => {
                    let literal = self.literal(id);
                    self.add_clause(&[if truth { literal } else { !literal }], guard);
                }
                (Node::Compare(relation, a), true) => self.compare(self.form(a), relation, guard),
                // A comparison also fails where a side is undefined, which no row can say.
                (Node::Compare(_, a), false) if self.values[a.index()].may_fail => {}
                (Node::Compare(relation, a), false) => {
                    self.compare(self.form(a), relation.negated(), guard)
                }
                (Node::And(a, b), true) | (Node::Or(a, b), false) => {
                    waiting.extend([((b, truth), guard), ((a, truth), guard)]);
                }
                (Node::And(..) | Node::Or(..), _) => {
                    self.enforce_any((id, truth), guard, &mut waiting)
                }
                _ => {}
            }
        }
    }

    /// Gives each alternative of a disjunction a guard, of which one must hold.
    fn enforce_any(
        &mut self,
        goal: WantedTruth,
        guard: Option<Literal>,
        waiting: &mut Vec<(WantedTruth, Option<Literal>)>,
    ) {
        let (mut literals, mut others, mut unopened) =
            (Vec::from_iter(guard.map(|g| !g)), Vec::new(), vec![goal]);
        while let Some(goal) = unopened.pop() {
            let (id, truth) = self.plain(goal);
            match (
                self.system.problem.graph[id],
                truth,
                self.values[id.index()].form,
            ) {
                (Node::Or(a, b), true, 0) | (Node::And(a, b), false, 0) => {
                    unopened.extend([(b, truth), (a, truth)])
                }
                _ => match self.existing_literal(goal) {
                    Some(literal) => literals.push(literal),
                    None => others.push(goal),
                },
            }
        }
        match (&literals[..], &others[..]) {
            (&[literal], &[other]) => waiting.push((other, Some(!literal))),
            ([], &[first, second]) => {
                let literal = self.add_literal();
                waiting.extend([(first, Some(literal)), (second, Some(!literal))]);
            }
            _ => {
                for other in others {
                    let literal = self.add_literal();
                    literals.push(literal);
                    waiting.push((other, Some(literal)));
                }
                self.add_clause(&literals, None);
            }
        }
    }

    fn add_clause(&mut self, literals: &[Literal], guard: Option<Literal>) {
        let literals = literals.iter().copied().chain(guard.map(|guard| !guard));
        let constant = literals
            .clone()
            .map(|literal| literal.affine().1)
            .sum::<f64>()
            - 1.0;
        let form = Form::new(
            literals.map(|literal| (literal.column, literal.affine().0)),
            constant,
        );
        self.add_row(form, Relation::Ge, None);
    }

    /// Makes `column` equal `form` wherever `guard` holds.
    pub(super) fn equate(&mut self, column: ColumnId, form: &Form, guard: Option<Literal>) {
        self.add_row(
            form.plus(-1.0, &Form::new([(column, 1.0)], 0.0)),
            Relation::Eq,
            guard,
        );
    }

    /// Makes `form` relate so to 0 wherever `guard` holds.
    pub(super) fn compare(&mut self, form: Form, relation: Relation, guard: Option<Literal>) {
        if relation != Relation::Ne {
            return self.add_row(form, relation, guard);
        }
        if let Some(literal) = self.comparison_literal(&form, relation) {
            return self.add_clause(&[literal], guard);
        }
        if let ([(a, p), (b, q)], None) = (&form.terms[..], guard)
            && self.kind_of(&form) == ColumnKind::Integer
            && p.abs() == 1.0
            && *q == -p
        {
            return self
                .differences
                .push((*a, *b, -form.constant * p, self.origin));
        }
        let below = self.add_literal();
        let above = guard.map_or(!below, |guard| {
            let above = self.add_literal();
            let either = Form::new([(below.column, 1.0), (above.column, 1.0)], 0.0);
            self.add_row(
                either.plus(-1.0, &Form::of_literal(guard)),
                Relation::Eq,
                None,
            );
            above
        });
        self.add_row(form.clone(), Relation::Lt, Some(below));
        self.add_row(form, Relation::Gt, Some(above));
    }

    /// As [`Translator::compare`], for any relation but `!=`.
    pub(super) fn add_row(&mut self, mut form: Form, relation: Relation, guard: Option<Literal>) {
        let is_strict = matches!(relation, Relation::Lt | Relation::Gt);
        let rounded = self.round(&mut form, is_strict);
        let limits = rounded.unwrap_or((-form.constant).into());
        let bounds = match relation {
            Relation::Le | Relation::Lt => Interval::new(f64::NEG_INFINITY, limits.high),
            Relation::Ge | Relation::Gt => Interval::new(limits.low, f64::INFINITY),
            Relation::Eq | Relation::Ne => limits,
        };
        let is_empty = bounds.low > bounds.high;
        self.system
            .terms
            .push(form.terms.iter().copied().filter(|_| !is_empty));
        self.system.rows.push(GuardedRow {
            bounds: if is_empty { 1.0.into() } else { bounds },
            guard,
            is_exact: rounded.is_some(),
            is_strict: is_strict && rounded.is_none(),
            error: if rounded.is_some() {
                0.0
            } else {
                Form {
                    is_exact: false,
                    ..form
                }
                .error()
            },
            origin: self.origin,
        });
    }

    /// Divides a form over integers by the common unit of its coefficients. Returns the least sum
    /// of its terms that is high enough for `>=`, and the greatest that is low enough for `<=`.
    fn round(&self, form: &mut Form, is_strict: bool) -> Option<Interval> {
        if form
            .terms
            .iter()
            .any(|term| self.system.kind(term.0) != ColumnKind::Integer)
        {
            return None;
        }
        let has_unit = form.terms.is_empty()
            || (form.is_exact && form.terms.iter().any(|term| term.1.abs() == 1.0));
        let step = if has_unit {
            1.0
        } else {
            unit(form.terms.iter().map(|term| term.1))?
        };
        let size = self.system.magnitude_of(&form.terms);
        let error = if form.is_exact {
            0.0
        } else {
            form.error() + relative_error(form.terms.len()) * size
        } / step;
        if error.is_nan() || error > ROUNDABLE {
            return None;
        }
        (form.terms.iter_mut()).for_each(|term| term.1 = (term.1 / step).round());
        let limit = -form.constant / step;
        let noise = if form.is_exact {
            0.0
        } else {
            8.0 * f64::EPSILON * limit.abs()
        };
        Some(match is_strict && (limit - limit.round()).abs() <= noise {
            true => Interval::new(limit.round() + 1.0, limit.round() - 1.0),
            false => Interval::new((limit - error).ceil(), (limit + error).floor()),
        })
    }
}
