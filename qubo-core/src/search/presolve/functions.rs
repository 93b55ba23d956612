//! Translates the nonlinear nodes into operations.

use smallvec::{SmallVec, smallvec};

use super::form::Form;
use super::operations::enclose;
use super::survey::Pull;
use super::system::{ColumnId, ColumnKind, Literal, Operator};
use super::translate::Translator;
use crate::model::{
    Binary, EntryFacts, Interval, Node, NodeId, Relation, Unary, index_fits, rounding,
};

impl Translator<'_> {
    pub(super) fn operation(&mut self, id: NodeId) {
        let (graph, pull) = (&self.system.problem.graph, self.usages[id.index()].pull);
        let size = |a: NodeId| self.values[a.index()].magnitude;
        // As the reference evaluator scales the error that it forgives.
        let magnitude = match graph[id] {
            Node::Product(a, b) => size(a) * size(b),
            Node::Power(a, exponent) => size(a).powi(exponent as i32),
            Node::Quotient(a, _) => size(a),
            Node::Select(_, a, b) => size(a).max(size(b)),
            _ => 0.0,
        };
        let special = match graph[id] {
            Node::Product(a, b) => Some(self.product(a, b, pull)),
            Node::Power(a, 2) if self.is_two_valued(&self.form(a)) => {
                Some(self.product(a, a, pull))
            }
            Node::Select(condition, a, b) => Some(self.select(condition, a, b, pull)),
            Node::Lookup(table, row, column) => self.defined_lookup(id, table, [Some(row), column]),
            _ => None,
        };
        let form = special.unwrap_or_else(|| Form::new([(self.function(id), 1.0)], 0.0));
        self.store(id, form, magnitude);
    }

    fn is_two_valued(&self, form: &Form) -> bool {
        matches!(form.terms[..], [(column, _)] if self.is_binary(column)) && form.cancelled == 0.0
    }

    /// A factor that is a shifted bit is multiplied out, so that products of spins or complements
    /// become those of bits.
    fn product(&mut self, a: NodeId, b: NodeId, pull: Pull) -> Form {
        let (left, right) = (self.form(a), self.form(b));
        if let ([(x, p)], [(y, q)]) = (&left.terms[..], &right.terms[..])
            && (self.is_two_valued(&left) || self.is_two_valued(&right))
        {
            let xy = if x == y {
                *x
            } else {
                self.multiply(*x, *y, pull.times(p * q))
            };
            let terms = [
                (xy, p * q),
                (*x, p * right.constant),
                (*y, q * left.constant),
            ];
            let is_exact = left.is_exact && right.is_exact;
            return Form {
                is_exact,
                ..Form::new(terms, left.constant * right.constant)
            };
        }
        let (x, y) = (self.column(a), self.column(b));
        Form::new([(self.multiply(x, y, pull), 1.0)], 0.0)
    }

    fn multiply(&mut self, x: ColumnId, y: ColumnId, pull: Pull) -> ColumnId {
        let (key, system) = ((x.min(y), x.max(y)), &mut self.system);
        if let Some(&known) = self.products.get(&key) {
            system.operations[known].pull = system.operations[known].pull | pull;
            return system.operands[known][0];
        }
        let (kinds, range) = (
            [x, y].map(|a| system.kind(a)),
            system.bounds[x as usize] * system.bounds[y as usize],
        );
        self.products.insert(key, system.operations.len());
        self.columns().is_curved |= kinds == [ColumnKind::Continuous; 2];
        let result = self.add_column(kinds[0].max(kinds[1]), range);
        self.add_operation(Operator::Product, pull, &[result, x, y]);
        // The envelope of a product needs finite bounds; a bit times anything is also a choice.
        for (bit, other) in [(x, y), (y, x)] {
            if range.width().is_infinite() && self.is_binary(bit) {
                self.equate(
                    result,
                    &Form::new([(other, 1.0)], 0.0),
                    Some(Literal::on(bit)),
                );
                self.equate(result, &Form::new([], 0.0), Some(!Literal::on(bit)));
            }
        }
        result
    }

    fn select(&mut self, condition: NodeId, a: NodeId, b: NodeId, pull: Pull) -> Form {
        let (literal, sides) = (self.literal(condition), [self.form(a), self.form(b)]);
        let change = sides[0].plus(-1.0, &sides[1]);
        if change.is_exact && sides.iter().all(|side| side.terms.is_empty()) {
            let (scale, offset) = literal.affine();
            let constant = sides[1].constant + offset * change.constant;
            return Form::new([(literal.column, scale * change.constant)], constant);
        }
        let (a, b) = (self.column(a), self.column(b));
        let range = self.system.bounds[a as usize].hull(self.system.bounds[b as usize]);
        let result = self.add_column(self.system.kind(a).max(self.system.kind(b)), range);
        self.add_operation(
            Operator::Select(literal),
            pull,
            &[result, a, b, literal.column],
        );
        Form::new([(result, 1.0)], 0.0)
    }

    /// A lookup by integers in a finite table, whose indices fit at every feasible point.
    fn defined_lookup(
        &mut self,
        id: NodeId,
        table: u32,
        indices: [Option<NodeId>; 2],
    ) -> Option<Form> {
        let data = &self.system.problem.graph.data[table as usize];
        if self.integer_tables[table as usize].is_none() {
            let is_integer = |&value: &f64| value == (value as i64) as f64;
            self.integer_tables[table as usize] = Some(data.values.iter().all(is_integer));
            self.columns().entries[table as usize] = EntryFacts::new(data.values.iter().copied());
        }
        let indices: SmallVec<[ColumnId; 2]> = indices
            .into_iter()
            .flatten()
            .map(|a| self.column(a))
            .collect();
        let (system, is_needed) = (&self.system, self.usages[id.index()].is_needed);
        let fits = |(&index, len): (&ColumnId, usize)| {
            system.kind(index) == ColumnKind::Integer
                && (is_needed || index_fits(system.bounds[index as usize], len))
        };
        let is_defined = system.columns.entries[table as usize].are_finite
            && indices.iter().zip([data.rows(), data.columns]).all(fits);
        is_defined.then(|| {
            Form::new(
                [(
                    self.lookup(table, &indices, self.usages[id.index()].pull),
                    1.0,
                )],
                0.0,
            )
        })
    }

    pub(super) fn lookup(&mut self, table: u32, indices: &[ColumnId], pull: Pull) -> ColumnId {
        let is_integer = self.integer_tables[table as usize] == Some(true);
        let range = self.system.columns.entries[table as usize].range;
        let result = self.add_column(
            if is_integer {
                ColumnKind::Integer
            } else {
                ColumnKind::Discrete
            },
            range,
        );
        let mut operands = [&[result], indices].concat();
        for &index in indices {
            operands.extend(
                self.one_hot(index)
                    .into_iter()
                    .flat_map(|bits| bits.values().map(|bit| bit.1)),
            );
        }
        self.add_operation(
            Operator::Lookup {
                table,
                indices: indices.len() as u8,
            },
            pull,
            &operands,
        );
        result
    }

    /// A column for any node, tied to its arguments by interval arithmetic.
    fn function(&mut self, id: NodeId) -> ColumnId {
        let (graph, usage) = (&self.system.problem.graph, self.usages[id.index()]);
        let mut nodes = SmallVec::<[NodeId; 2]>::new();
        graph.for_operands(id, |a| nodes.push(a));
        let mut operands: SmallVec<[ColumnId; 3]> = smallvec![0];
        operands.extend(nodes.iter().map(|&a| self.column(a)));
        let system = &self.system;
        let kinds: SmallVec<[ColumnKind; 2]> =
            operands[1..].iter().map(|&a| system.kind(a)).collect();
        let widest = kinds.iter().copied().max().unwrap_or(ColumnKind::Integer);
        let (kind, is_straight) = match graph[id] {
            Node::Unary(Unary::Floor, _) => (ColumnKind::Integer, true),
            Node::Unary(Unary::Signum, _) => (ColumnKind::Integer, false),
            Node::Unary(Unary::Abs, _) | Node::Binary(Binary::Min | Binary::Max, ..) => {
                (widest, true)
            }
            Node::Power(..) | Node::Binary(Binary::Rem | Binary::RemEuclid, ..) => (widest, false),
            Node::Quotient(..) => (
                widest.max(ColumnKind::Discrete),
                kinds[1] != ColumnKind::Continuous,
            ),
            _ => (widest.max(ColumnKind::Discrete), false),
        };
        let slack = match nodes.first() {
            Some(&a) if kinds[0] != ColumnKind::Integer => {
                rounding(self.values[a.index()].magnitude)
            }
            _ => 0.0,
        };
        let range = |may_fail| {
            enclose(
                system,
                (id, may_fail, slack),
                &operands[1..],
                &system.bounds,
            )
        };
        // A user's function is not called before propagation has ruled out what it can.
        let is_opaque = matches!(
            graph[id],
            Node::Apply(_) | Node::Lookup(..) | Node::Tabulated(..) | Node::Fault
        );
        let may_fail = is_opaque || (!usage.is_needed && range(true).is_none());
        let range = if may_fail { None } else { range(false) }.unwrap_or(Interval::WHOLE);
        // What a user's function makes of an undefined argument is anyone's guess.
        let is_free = is_opaque && nodes.iter().any(|&a| self.values[a.index()].may_fail);
        self.values[id.index()].may_fail |= may_fail && !usage.is_needed;
        self.columns().is_curved |= widest == ColumnKind::Continuous && !is_straight;
        operands[0] = match (kind, widest) {
            (ColumnKind::Integer, ColumnKind::Discrete | ColumnKind::Continuous) => {
                self.add_decision(range)
            }
            _ => self.add_column(kind, range),
        };
        if !is_free {
            self.add_operation(
                Operator::Node {
                    id,
                    may_fail,
                    slack,
                },
                usage.pull,
                &operands,
            );
        }
        self.add_cases(id, &nodes, operands[0], widest);
        operands[0]
    }

    /// The rows that make a piecewise linear function exact once the integers are fixed.
    fn add_cases(
        &mut self,
        id: NodeId,
        arguments: &[NodeId],
        result: ColumnId,
        widest: ColumnKind,
    ) {
        let pull = self.usages[id.index()].pull;
        let excess = |this: &Self, sign, a: usize| {
            Form::new([(result, 1.0)], 0.0).plus(sign, &this.form(arguments[a]))
        };
        let (relation, cases) = match self.system.problem.graph[id] {
            Node::Unary(Unary::Floor, _) => {
                let excess = excess(self, -1.0, 0);
                self.compare(excess.clone(), Relation::Le, None);
                return self.compare(excess.plus(1.0, &Form::new([], 1.0)), Relation::Gt, None);
            }
            _ if widest != ColumnKind::Continuous => return,
            Node::Unary(Unary::Abs, _) if pull.up => (Relation::Le, [(-1.0, 0), (1.0, 0)]),
            Node::Binary(Binary::Max, ..) if pull.up => (Relation::Le, [(-1.0, 0), (-1.0, 1)]),
            Node::Binary(Binary::Min, ..) if pull.down => (Relation::Ge, [(-1.0, 0), (-1.0, 1)]),
            _ => return,
        };
        let first = self.add_literal();
        for ((sign, argument), guard) in cases.into_iter().zip([first, !first]) {
            self.compare(excess(self, sign, argument), relation, Some(guard));
        }
    }
}
