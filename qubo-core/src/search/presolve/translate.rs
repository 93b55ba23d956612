//! Translates the graph's numbers into linear forms over columns.

use std::sync::Arc;

use foldhash::HashMap;

use super::form::{CONSTANT, Form};
use super::survey::{Pull, Usage, survey};
use super::system::{
    ColumnId, ColumnKind, ColumnOperation, Columns, EXACT_BELOW, GuardedRow, Literal,
    NO_REQUIREMENT, OBJECTIVE, Operator, System, column_of, counted_levels, relative_error,
};
use crate::model::{Data, EntryFacts, Interval, Levels, Node, NodeId, ONE, Problem, VariableId};
use crate::search::lists::Lists;
use crate::search::meter::Meter;

/// A longer sum that is used twice gets a column, so that the rows stay linear in the graph's size.
const LONGEST_COPIED_SUM: u32 = 32;

/// What is known of a node's value.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NodeValue {
    /// Its form among the stored ones, counted from 1. Sums and logic that their one user opens have none.
    pub(super) form: u32,
    /// The number of terms once it is opened.
    len: u32,
    /// Its size if nothing cancelled.
    pub(super) magnitude: f64,
    is_exact: bool,
    /// Whether it may be undefined at a feasible point. Its columns then hold anything.
    pub(super) may_fail: bool,
}

pub(super) struct Translator<'a> {
    pub(super) system: System<'a>,
    pub(super) usages: Vec<Usage>,
    pub(super) values: Vec<NodeValue>,
    forms: Lists<(ColumnId, f64)>,
    /// The requirement being translated.
    pub(super) origin: u32,
    /// The operation that multiplies two columns.
    pub(super) products: HashMap<(ColumnId, ColumnId), usize>,
    /// The columns that stand for a node, or for `scale·column + offset` by the bits of both.
    node_columns: HashMap<NodeId, ColumnId>,
    affine_columns: HashMap<(ColumnId, u64, u64), ColumnId>,
    /// Whether each table holds only integers, once it has been looked at.
    pub(super) integer_tables: Vec<Option<bool>>,
    /// Requirements `a − b != offset`, each with its origin.
    pub(super) differences: Vec<(ColumnId, ColumnId, f64, u32)>,
    pub(super) one_hot_columns: usize,
}

/// The system of `problem`, unless the meter interrupts.
pub(super) fn translate<'a>(problem: &'a Problem, meter: &mut Meter) -> Option<System<'a>> {
    let (graph, (usages, has_objective)) = (&problem.graph, survey(problem));
    let unknown = EntryFacts {
        range: Interval::WHOLE,
        are_finite: false,
    };
    let columns = Columns {
        tables: graph.data.clone(),
        entries: vec![unknown; graph.data.len()],
        lacks_objective: !has_objective,
        ..Columns::default()
    };
    let mut translator = Translator {
        system: System {
            problem,
            columns: Arc::new(columns),
            bounds: Vec::new(),
            stated: Vec::new(),
            rows: Vec::new(),
            terms: Lists::default(),
            operations: Vec::new(),
            operands: Lists::default(),
            offset: 0.0,
        },
        usages,
        values: vec![NodeValue::default(); graph.len()],
        forms: Lists::default(),
        origin: NO_REQUIREMENT,
        products: HashMap::default(),
        node_columns: HashMap::default(),
        affine_columns: HashMap::default(),
        integer_tables: vec![None; graph.data.len()],
        differences: Vec::new(),
        one_hot_columns: 0,
    };
    VariableId::range(0..problem.variables.len()).for_each(|id| translator.declare(id));
    let mut charged = 0;
    let mut goes_on = |translator: &Translator| {
        let size = translator.system.size();
        meter.charge(50 + 50 * (size - std::mem::replace(&mut charged, size)));
        (!meter.is_interrupted()).then_some(())
    };
    for id in NodeId::range(0..graph.len()) {
        if id == ONE || translator.usages[id.index()].count > 0 {
            translator.origin = translator.usages[id.index()].origin;
            translator.translate(id);
            goes_on(&translator)?;
        }
    }
    for (origin, requirement) in (0..).zip(&problem.requirements) {
        translator.origin = origin;
        translator.enforce(requirement.condition, true, None);
        goes_on(&translator)?;
    }
    translator.origin = NO_REQUIREMENT;
    translator.separate_columns();
    Some(translator.with_objective(has_objective))
}

impl<'a> Translator<'a> {
    pub(super) fn columns(&mut self) -> &mut Columns {
        Arc::make_mut(&mut self.system.columns)
    }

    pub(super) fn add_column(&mut self, kind: ColumnKind, bounds: Interval) -> ColumnId {
        self.columns().kinds.push(kind);
        self.system.bounds.push(bounds);
        self.system.bounds.len() as ColumnId - 1
    }

    pub(super) fn add_decision(&mut self, bounds: Interval) -> ColumnId {
        let column = self.add_column(ColumnKind::Integer, bounds);
        self.columns().decisions.push(column);
        column
    }

    pub(super) fn add_literal(&mut self) -> Literal {
        Literal::on(self.add_decision(Interval::new(0.0, 1.0)))
    }

    pub(super) fn add_operation(&mut self, operator: Operator, pull: Pull, operands: &[ColumnId]) {
        let origin = self.origin;
        self.system.operations.push(ColumnOperation {
            operator,
            pull,
            origin,
        });
        self.system.operands.push(operands.iter().copied());
    }

    pub(super) fn is_binary(&self, column: ColumnId) -> bool {
        self.system.kind(column) == ColumnKind::Integer
            && self.system.bounds[column as usize] == Interval::new(0.0, 1.0)
    }

    pub(super) fn kind_of(&self, form: &Form) -> ColumnKind {
        let kinds = form.terms.iter().map(|term| self.system.kind(term.0));
        kinds.fold(
            if form.is_exact {
                ColumnKind::Integer
            } else {
                ColumnKind::Discrete
            },
            ColumnKind::max,
        )
    }

    fn declare(&mut self, id: VariableId) {
        let problem = self.system.problem;
        match counted_levels(problem, id) {
            _ if problem.is_real(id) => self.add_column(ColumnKind::Continuous, problem.bounds(id)),
            Some(_) if problem.variable(id).unbounded[1] => {
                self.add_decision(Interval::new(0.0, f64::INFINITY))
            }
            Some(levels) => self.add_decision(Interval::new(0.0, levels.top() as f64)),
            None => self.add_decision(problem.bounds(id)),
        };
    }

    /// Moves the objective into the first row.
    fn with_objective(mut self, has_objective: bool) -> System<'a> {
        let objective = &self.system.problem.objective;
        let form = match has_objective {
            true => Form::new([], 0.0).plus(objective.sign(), &self.form(objective.node)),
            false => Form::new(
                [(self.add_column(ColumnKind::Discrete, Interval::WHOLE), 1.0)],
                0.0,
            ),
        };
        let row = GuardedRow {
            bounds: Interval::WHOLE,
            guard: None,
            is_exact: self.kind_of(&form) == ColumnKind::Integer,
            is_strict: false,
            error: form.error(),
            origin: NO_REQUIREMENT,
        };
        let (mut system, mut terms) = (self.system, Lists::default());
        terms.push(form.terms);
        (0..system.rows.len()).for_each(|row| terms.push(system.terms[row].iter().copied()));
        system.rows.insert(OBJECTIVE, row);
        System {
            stated: system.bounds.clone(),
            terms,
            offset: form.constant,
            ..system
        }
    }

    /// The form of a node that has been translated.
    pub(super) fn form(&self, id: NodeId) -> Form {
        let (value, mut form) = (self.values[id.index()], Form::default());
        let mut visit = |node: NodeId, weight: f64| {
            let stored = &self.forms[self.values[node.index()].form as usize - 1];
            (form.terms).extend(stored.iter().map(|&(column, a)| (column, a * weight)));
        };
        let opens = |sum: NodeId| self.values[sum.index()].form == 0;
        match opens(id) {
            true => self.system.problem.graph.flatten_where(id, opens, visit),
            false => visit(id, 1.0),
        }
        let mut form = form.merged();
        let cancelled =
            value.magnitude - self.system.magnitude_of(&form.terms) - form.constant.abs();
        let noise = f64::from(value.len + 2) * f64::EPSILON * value.magnitude;
        form.cancelled = if cancelled > noise { cancelled } else { 0.0 };
        form.is_exact = value.is_exact;
        form
    }

    /// Stores the form of a node that was computed from terms of at least this `magnitude`.
    pub(super) fn store(&mut self, id: NodeId, form: Form, magnitude: f64) {
        let own = self.system.magnitude_of(&form.terms) + form.constant.abs();
        let constant = (form.constant != 0.0).then_some((CONSTANT, form.constant));
        self.forms.push(form.terms.iter().copied().chain(constant));
        let is_exact = self.kind_of(&form) == ColumnKind::Integer && own < EXACT_BELOW / 2.0;
        self.values[id.index()] = NodeValue {
            form: self.forms.len() as u32,
            len: form.terms.len() as u32 + 1,
            magnitude: if is_exact { own } else { own.max(magnitude) },
            is_exact,
            may_fail: self.values[id.index()].may_fail,
        };
    }

    /// A column that equals the node.
    pub(super) fn column(&mut self, id: NodeId) -> ColumnId {
        if let Some(&column) = self.node_columns.get(&id) {
            return column;
        }
        let form = self.form(id);
        let key = match form.terms[..] {
            [(column, 1.0)] if form.constant == 0.0 && form.cancelled == 0.0 => return column,
            [(column, scale)] if form.is_exact => {
                Some((column, scale.to_bits(), form.constant.to_bits()))
            }
            _ => None,
        };
        let known = key.and_then(|key| self.affine_columns.get(&key).copied());
        let column = known.unwrap_or_else(|| self.define(&form));
        self.affine_columns.extend(key.map(|key| (key, column)));
        self.node_columns.insert(id, column);
        column
    }

    fn define(&mut self, form: &Form) -> ColumnId {
        let kind = self.kind_of(form);
        let (range, size) = System::activity(&form.terms, &self.system.bounds);
        let margin =
            match kind == ColumnKind::Integer || (form.terms.is_empty() && form.cancelled == 0.0) {
                true => 0.0,
                false => form.error() + relative_error(form.terms.len()) * size,
            };
        let column = self.add_column(kind, (range + form.constant).widened(margin));
        if !form.terms.is_empty() {
            self.equate(column, form, None);
        }
        column
    }

    fn translate(&mut self, id: NodeId) {
        let graph = &self.system.problem.graph;
        let (usage, mut may_fail) = (self.usages[id.index()], false);
        graph.for_operands(id, |a| may_fail |= self.values[a.index()].may_fail);
        self.values[id.index()].may_fail = may_fail && !usage.is_needed;
        match graph[id] {
            Node::One => self.store(id, Form::new([], 1.0), 0.0),
            Node::Variable(variable) => {
                let form = self.variable(variable);
                self.store(id, form, 0.0);
            }
            Node::Sum { .. } => self.sum(id),
            Node::Wrapped(_, a) => {
                let form = Form::new([(self.column(a), 1.0)], 0.0);
                self.store(id, form, self.values[a.index()].magnitude);
            }
            Node::Compare(..) | Node::And(..) | Node::Or(..) | Node::Not(_) => {
                self.values[id.index()].may_fail = false;
                if usage.is_number || usage.count > 1 {
                    let form = Form::of_literal(self.reify(id));
                    self.store(id, form, 0.0);
                }
            }
            _ => self.operation(id),
        }
    }

    fn variable(&mut self, id: VariableId) -> Form {
        match counted_levels(self.system.problem, id) {
            None => Form::new([(column_of(id), 1.0)], 0.0),
            Some(Levels::Listed(values)) => {
                let table = self.columns().tables.len() as u32;
                self.columns().tables.push(Data {
                    columns: 1,
                    values: values.clone(),
                });
                self.columns()
                    .entries
                    .push(EntryFacts::new(values.iter().copied()));
                self.integer_tables
                    .push(Some(values.iter().all(|value| value.fract() == 0.0)));
                Form::new(
                    [(self.lookup(table, &[column_of(id)], Pull::BOTH), 1.0)],
                    0.0,
                )
            }
            Some(levels) => {
                let (step, low) = (levels.step().unwrap_or(1.0), levels.low());
                Form {
                    is_exact: step.fract() == 0.0 && low.fract() == 0.0,
                    ..Form::new([(column_of(id), step)], low)
                }
            }
        }
    }

    fn sum(&mut self, id: NodeId) {
        let mut value = NodeValue {
            is_exact: true,
            ..self.values[id.index()]
        };
        for &(a, weight) in self.system.problem.graph.summands(id) {
            let summand = self.values[a.index()];
            value.len = value.len.saturating_add(summand.len).min(u32::MAX / 2);
            value.magnitude += weight.abs() * summand.magnitude;
            value.is_exact &= summand.is_exact && weight.fract() == 0.0;
        }
        value.is_exact &= value.magnitude < EXACT_BELOW / 2.0;
        self.values[id.index()] = value;
        let usage = self.usages[id.index()];
        if usage.is_magnified || (usage.count > 1 && value.len > LONGEST_COPIED_SUM) {
            let form = Form::new([(self.column(id), 1.0)], 0.0);
            self.store(id, form, value.magnitude);
        }
    }
}
