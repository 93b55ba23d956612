//! Substitutes out the variables that linear equalities fix.
//!
//! A grid all but never meets an equality between real variables, so one of them is computed from
//! the others. An equality between two discrete variables saves the bits of one.

use std::collections::{BTreeMap, BinaryHeap};

use foldhash::HashMap;

use crate::model::{
    Affine, Node, NodeId, ONE, Problem, Relation, Requirement, VariableId, is_integer, rounding,
};

/// Elimination stops after this many steps, and the equalities that are left stay requirements.
const WORK: usize = 1 << 26;

/// `Σ weight·variable + constant`.
#[derive(Clone, Debug)]
struct AffineForm {
    terms: Vec<(VariableId, f64)>,
    constant: f64,
}

enum Remains {
    Nothing,
    /// Those of the variable that the equality fixed.
    Bounds(VariableId),
    Equality(AffineForm),
}

#[derive(Default)]
pub(super) struct Elimination {
    /// Each variable with its value, in terms of those that were free when it was fixed.
    fixed: Vec<(VariableId, AffineForm)>,
    places: HashMap<VariableId, usize>,
    /// By requirement, what is left of each equality that was used or rewritten.
    remains: HashMap<usize, Remains>,
    work: usize,
}

impl Elimination {
    /// What can be eliminated from `problem`, if anything. Variables that are far from their bounds
    /// at `centre` go first, so that their bounds are not in the way.
    pub(super) fn find(problem: &Problem, centre: Option<&[f64]>) -> Option<Self> {
        let has_intervals = problem.declarations.iter().any(|d| d.interval.is_some());
        let mut elimination = Self::default();
        for (index, requirement) in problem.requirements.iter().enumerate() {
            let Node::Compare(Relation::Eq, difference) = problem.graph[requirement.condition]
            else {
                continue;
            };
            if requirement.weight.is_none()
                && (has_intervals || is_short(problem, difference))
                && elimination.work < WORK
                && let Some((terms, constant)) = problem.linear(difference)
            {
                elimination.take(problem, index, AffineForm { terms, constant }, centre);
            }
        }
        (!elimination.fixed.is_empty()).then_some(elimination)
    }

    fn take(&mut self, problem: &Problem, index: usize, row: AffineForm, centre: Option<&[f64]>) {
        let is_rewritten = row
            .terms
            .iter()
            .any(|term| self.places.contains_key(&term.0));
        let mut row = if is_rewritten { self.reduced(row) } else { row };
        let Some(place) =
            real_pivot(problem, &row, centre).or_else(|| discrete_pivot(problem, &row))
        else {
            if is_rewritten {
                let is_empty = row.terms.is_empty() && row.constant == 0.0;
                self.remains.insert(
                    index,
                    if is_empty {
                        Remains::Nothing
                    } else {
                        Remains::Equality(row)
                    },
                );
            }
            return;
        };
        let (variable, weight) = row.terms.remove(place);
        row.terms.iter_mut().for_each(|term| term.1 /= -weight);
        row.constant /= -weight;
        self.places.insert(variable, self.fixed.len());
        self.fixed.push((variable, row));
        self.remains.insert(index, Remains::Bounds(variable));
    }

    /// `row` in the free variables.
    fn reduced(&mut self, row: AffineForm) -> AffineForm {
        let add = |sum: &mut f64, term: f64| {
            let is_noise = (*sum + term).abs() <= rounding(term.abs());
            *sum = if is_noise { 0.0 } else { *sum + term };
        };
        let (mut weights, mut constant) = (BTreeMap::from_iter(row.terms), row.constant);
        let place =
            |variable: &VariableId| self.places.get(variable).copied().map(std::cmp::Reverse);
        let mut waiting: BinaryHeap<_> = weights.keys().filter_map(place).collect();
        while let Some(std::cmp::Reverse(next)) = waiting.pop() {
            let (variable, value) = &self.fixed[next];
            let Some(factor) = weights.remove(variable) else {
                continue;
            };
            self.work += 8 * (value.terms.len() + 1);
            add(&mut constant, factor * value.constant);
            for (other, weight) in &value.terms {
                add(weights.entry(*other).or_default(), factor * weight);
                waiting.extend(place(other));
            }
        }
        let terms = weights.into_iter().filter(|term| term.1 != 0.0).collect();
        AffineForm { terms, constant }
    }

    /// Rewrites `problem` without the fixed variables, whose bounds become requirements.
    pub(super) fn apply(self, problem: &mut Problem) {
        let mut images: Vec<NodeId> = NodeId::range(0..problem.graph.len()).collect();
        let build = |problem: &mut Problem, images: &[NodeId], row: &AffineForm| {
            let term = |&(v, weight): &(VariableId, f64)| {
                (images[problem.variable(v).node.index()], weight)
            };
            let terms: Vec<_> = row
                .terms
                .iter()
                .map(term)
                .chain([(ONE, row.constant)])
                .collect();
            problem.graph.weighted_sum(terms)
        };
        for (variable, value) in self.fixed.iter().rev() {
            let node = build(problem, &images, value);
            images[problem.variable(*variable).node.index()] = node;
            problem.variables[variable.index()].substitute = Some(node);
        }
        problem.replace(&mut images, &|graph, id, images| {
            graph.copy(id, |a| images[a.index()])
        });
        for (index, requirement) in std::mem::take(&mut problem.requirements)
            .into_iter()
            .enumerate()
        {
            match self.remains.get(&index) {
                None => problem.restate(&requirement, images[requirement.condition.index()]),
                Some(Remains::Nothing) => {}
                Some(&Remains::Bounds(variable)) => keep_bounds(problem, variable, &requirement),
                Some(Remains::Equality(row)) => {
                    let difference = build(problem, &images, row);
                    let condition = problem.graph.push(Node::Compare(Relation::Eq, difference));
                    problem.restate(&requirement, condition);
                }
            }
        }
    }
}

/// Requires the substitute of a real variable to stay within its interval.
fn keep_bounds(problem: &mut Problem, variable: VariableId, equality: &Requirement) {
    let interval = problem.declaration_of(variable).interval;
    if let Some(((low, high), node)) = interval.zip(problem.variable(variable).substitute) {
        for (relation, bound) in [(Relation::Ge, low), (Relation::Le, high)] {
            let difference = problem.graph.node(Affine::from(node).shifted(-bound));
            let condition = problem.graph.push(Node::Compare(relation, difference));
            problem.restate(equality, condition);
        }
    }
}

/// Whether a sum has at most two terms and a constant, as far as a glance can tell.
fn is_short(problem: &Problem, id: NodeId) -> bool {
    let mut budget = 12usize;
    let nodes = problem.graph.descendants([id], |id| {
        budget = budget.saturating_sub(problem.graph.summands(id).len());
        budget > 0 && matches!(problem.graph[id], Node::Sum { .. })
    });
    budget > 0 && nodes.len() <= 8
}

/// The place of the real variable with the most room to make up for the others.
fn real_pivot(problem: &Problem, row: &AffineForm, centre: Option<&[f64]>) -> Option<usize> {
    let room = |(place, &(variable, weight)): (usize, &(VariableId, f64))| {
        let declaration = problem.declaration_of(variable);
        let (low, high) = declaration.interval?;
        let value = centre.map_or(low.midpoint(high), |point| point[variable.index()]);
        let room = (value - low).min(high - value) + 1e-6 * (high - low);
        declaration
            .encoding
            .is_none()
            .then_some((place, weight.abs() * room))
    };
    let rooms = row.terms.iter().enumerate().filter_map(room);
    Some(rooms.max_by(|a, b| a.1.total_cmp(&b.1))?.0)
}

/// The place of a variable that takes one of its own values for each value of the only other.
fn discrete_pivot(problem: &Problem, row: &AffineForm) -> Option<usize> {
    let [_, _] = row.terms[..] else {
        return None;
    };
    [1, 0].into_iter().find(|&place| {
        let ((variable, weight), (other, factor)) = (row.terms[place], row.terms[1 - place]);
        let declaration = problem.declaration_of(variable);
        let [levels, other_levels] = [variable, other].map(|v| &problem.variable(v).levels);
        let is_met = |value: f64| {
            let rest = factor * value + row.constant;
            let miss = weight * levels.value(levels.nearest(rest / -weight)) + rest;
            // Whole numbers have no tolerance.
            miss == 0.0 || !is_integer(miss) && miss.abs() <= rounding(rest.abs())
        };
        let is_onto = match (levels.step(), other_levels.step()) {
            (Some(_), Some(_)) => [0, other_levels.top().min(1), other_levels.top()]
                .iter()
                .all(|&level| is_met(other_levels.value(level))),
            _ => other_levels.top() <= levels.top() && other_levels.values().all(is_met),
        };
        let is_discrete = [variable, other]
            .iter()
            .all(|&v| problem.declaration_of(v).interval.is_none());
        is_onto && is_discrete && declaration.encoding.is_none() && !declaration.is_permutation
    })
}
