//! A sum gathered into functions of one or two variables, and their tables.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::compile::approximate::analysis::Supports;
use crate::model::{Evaluation, FlatSum, NodeId, Problem, VariableId};

/// All terms of a sum that read just these variables.
pub(crate) struct TermGroup {
    pub(crate) variables: SmallVec<[VariableId; 2]>,
    pub(crate) terms: Vec<(NodeId, f64)>,
}

pub(crate) struct Gathered {
    pub(crate) parts: Vec<TermGroup>,
    /// The terms in more than two variables, and the constant.
    pub(crate) rest: FlatSum,
}

impl Gathered {
    pub(crate) fn new(problem: &Problem, supports: &Supports, root: NodeId) -> Self {
        let mut rest = FlatSum::new(&problem.graph, root, |node| node);
        let mut parts = BTreeMap::<SmallVec<_>, Vec<_>>::new();
        rest.terms.retain(|&term| {
            let Some(variables @ ([_] | [_, _])) = supports[term.0].variables() else {
                return true;
            };
            parts.entry(variables.into()).or_default().push(term);
            false
        });
        let part = |(variables, terms)| TermGroup { variables, terms };
        Self {
            parts: parts.into_iter().map(part).collect(),
            rest,
        }
    }
}

/// Whether a table over `variables` is over domain walls. A single bit counts as the shortest.
pub(crate) fn is_over_walls(problem: &Problem, variables: &[VariableId]) -> bool {
    let mut all = variables.iter().map(|&id| problem.variable(id));
    variables.len() <= 2
        && all.clone().any(|variable| variable.is_domain_wall)
        && all.all(|variable| variable.is_domain_wall || variable.levels.top() <= 1)
}

/// Evaluates sums of terms while a few variables move.
pub(super) struct Probe<'a> {
    problem: &'a Problem,
    evaluation: Evaluation,
    /// The variables that do not move stay at their lowest values.
    point: Vec<f64>,
}

impl<'a> Probe<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            evaluation: Evaluation::blank(problem),
            point: problem.variables.iter().map(|v| v.levels.low()).collect(),
        }
    }

    /// The sum of `terms` at each of these values of `variable`.
    pub(super) fn line(
        &mut self,
        terms: &[(NodeId, f64)],
        variable: VariableId,
        values: impl Iterator<Item = f64>,
    ) -> Vec<f64> {
        let nodes = self.nodes_of(terms);
        let sum = |value| {
            self.assign(variable, value, &nodes);
            self.sum(terms)
        };
        values.map(sum).collect()
    }

    /// The part's value at each joint level of its variables, the last running fastest.
    pub(super) fn table(&mut self, supports: &Supports, part: &TermGroup) -> Vec<f64> {
        let problem = self.problem;
        let values = |variable| problem.variable(variable).levels.values();
        let [row, column] = part.variables[..] else {
            return self.line(&part.terms, part.variables[0], values(part.variables[0]));
        };
        let nodes = self.nodes_of(&part.terms);
        let reads = |id: NodeId, variable| {
            (supports[id].variables()).is_some_and(|list| list.contains(&variable))
        };
        // What reads one variable alone is computed once for each of its values.
        let (mixed, alone): (Vec<NodeId>, Vec<NodeId>) =
            (nodes.iter()).partition(|&&id| reads(id, row) && reads(id, column));
        let (of_row, of_column): (Vec<NodeId>, Vec<NodeId>) =
            alone.iter().partition(|&&id| reads(id, row));
        let mut columns = Vec::new();
        for value in values(column) {
            self.assign(column, value, &of_column);
            columns.push(self.evaluation.saved(&of_column));
        }
        let mut table = Vec::new();
        for value in values(row) {
            self.assign(row, value, &of_row);
            for saved in &columns {
                self.evaluation.restore(&of_column, saved);
                (self.evaluation).update(problem, &self.point, mixed.iter().copied());
                table.push(self.sum(&part.terms));
            }
        }
        table
    }

    fn nodes_of(&self, terms: &[(NodeId, f64)]) -> Vec<NodeId> {
        let roots = terms.iter().map(|term| term.0);
        self.problem.graph.descendants(roots, |_| true)
    }

    fn assign(&mut self, variable: VariableId, value: f64, nodes: &[NodeId]) {
        self.point[variable.index()] = value;
        (self.evaluation).update(self.problem, &self.point, nodes.iter().copied());
    }

    fn sum(&self, terms: &[(NodeId, f64)]) -> f64 {
        let term = |&(node, weight): &(NodeId, f64)| weight * self.evaluation.value(node);
        terms.iter().map(term).sum()
    }
}
