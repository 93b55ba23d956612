//! Variables that others determine, and which are therefore computed and not searched.
//!
//! An equality defines one of its variables. Inequalities define a variable that the objective
//! presses against them, such as a makespan or a tardiness: it takes the best value that they allow.

use foldhash::HashMap;

use super::comparisons::{Comparisons, variables_in};
use crate::model::{FlatSum, Interval, Node, NodeId, Problem, Relation, VariableId};

pub(super) struct DefiningEquality {
    /// 1 if the requirements bound it from below, −1 if from above, and 0 for an equality.
    pub(super) direction: i8,
    /// The requirements, each with the variable's weight in it.
    pub(super) bounds: Vec<(usize, f64)>,
}

#[derive(Default)]
pub(super) struct Definitions(pub(super) HashMap<VariableId, DefiningEquality>);

enum Visit {
    Enter(NodeId),
    Leave(NodeId),
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Unseen,
    Open,
    Done,
}

impl Definitions {
    /// Defines variables that are not settled, by requirements that are not kept otherwise.
    pub(super) fn find(
        problem: &Problem,
        domains: &[Interval],
        comparisons: &Comparisons,
        is_settled: &[bool],
        is_kept: &[bool],
    ) -> Self {
        let mut definitions = Self::default();
        let mut is_in_equality = vec![false; domains.len()];
        for (index, comparison) in comparisons.iter() {
            if comparison.relation != Relation::Eq || is_kept[index] {
                continue;
            }
            let variables = || variables_in(problem, &comparison.sum);
            variables().for_each(|(id, _)| is_in_equality[id.index()] = true);
            let step = |&(id, weight): &(VariableId, f64)| match problem.variable(id).levels.step()
            {
                _ if problem.is_real(id) => 0.0,
                step => step.unwrap_or(f64::INFINITY) * weight.abs(),
            };
            // Only a variable with the finest steps can make up for any change in the others.
            let finest = variables()
                .map(|term| step(&term))
                .fold(f64::INFINITY, f64::min);
            let candidates = variables().filter(|term @ &(id, _)| {
                !is_settled[id.index()]
                    && !definitions.0.contains_key(&id)
                    && problem.variable(id).levels.top() > 1
                    && step(term) <= finest
            });
            let reach =
                |&(id, weight): &(VariableId, f64)| domains[id.index()].width() * weight.abs();
            if let Some((id, weight)) = candidates.max_by(|a, b| reach(a).total_cmp(&reach(b))) {
                let (direction, bounds) = (0, vec![(index, weight)]);
                definitions
                    .0
                    .insert(id, DefiningEquality { direction, bounds });
            }
        }
        let is_free = |id: VariableId| !is_settled[id.index()] && !is_in_equality[id.index()];
        definitions.add_pressed(problem, comparisons, &is_free);
        definitions
    }

    fn add_pressed(
        &mut self,
        problem: &Problem,
        comparisons: &Comparisons,
        is_free: &dyn Fn(VariableId) -> bool,
    ) {
        let graph = &problem.graph;
        let objective = FlatSum::new(graph, problem.objective.node, |node| node);
        let sums = comparisons.iter().map(|(_, c)| &c.sum).chain([&objective]);
        let inner = sums.flat_map(|sum| sum.terms.iter().map(|term| term.0));
        let others = (problem.requirements.iter().zip(&comparisons.0))
            .filter_map(|(requirement, sum)| sum.is_none().then_some(requirement.condition));
        let inner = inner.filter(|&node| !matches!(graph[node], Node::Variable(_)));
        let is_nonlinear = graph.reached_from(inner.chain(others));
        for (id, weight) in variables_in(problem, &objective) {
            if is_free(id) && !is_nonlinear[problem.variable(id).node.index()] {
                let direction = (weight * problem.objective.sign()).signum() as i8;
                let bounds = Vec::new();
                self.0.insert(id, DefiningEquality { direction, bounds });
            }
        }
        let mut rivals = Vec::new();
        for (index, comparison) in comparisons.iter() {
            let is_resisted = |(id, weight): &(VariableId, f64)| {
                (self.0.get(id)).is_some_and(|known| f64::from(known.direction) * weight < 0.0)
            };
            let resisted: Vec<_> = variables_in(problem, &comparison.sum)
                .filter(is_resisted)
                .collect();
            match resisted[..] {
                [(id, weight)] if comparison.relation == Relation::Le => {
                    (self.0.entry(id)).and_modify(|known| known.bounds.push((index, weight)));
                }
                _ => rivals.extend(resisted.into_iter().map(|term| term.0)),
            }
        }
        for id in rivals {
            self.0.remove(&id);
        }
        self.0.retain(|_, definition| !definition.bounds.is_empty());
    }

    /// Visits what `node` is computed from: its operands, or the terms that define it.
    pub(super) fn for_inputs(
        &self,
        problem: &Problem,
        comparisons: &Comparisons,
        node: NodeId,
        visit: &mut dyn FnMut(NodeId),
    ) {
        let Node::Variable(id) = problem.graph[node] else {
            return problem.graph.for_operands(node, visit);
        };
        let bounds = self.0.get(&id).into_iter().flat_map(|known| &known.bounds);
        let sums = bounds.filter_map(|bound| comparisons.0[bound.0].as_ref());
        let terms = sums.flat_map(|comparison| &comparison.sum.terms);
        terms
            .filter(|term| term.0 != node)
            .for_each(|term| visit(term.0));
    }

    /// All that `roots` depend on, each after its inputs. A definition that closes a cycle is dropped.
    pub(super) fn order(
        &mut self,
        problem: &Problem,
        comparisons: &Comparisons,
        roots: Vec<NodeId>,
    ) -> Vec<NodeId> {
        let mut stages = vec![Stage::Unseen; problem.graph.len()];
        let mut stack: Vec<Visit> = roots.into_iter().rev().map(Visit::Enter).collect();
        let mut order = Vec::new();
        while let Some(visit) = stack.pop() {
            match visit {
                Visit::Leave(node) => {
                    stages[node.index()] = Stage::Done;
                    order.push(node);
                }
                Visit::Enter(node) => match stages[node.index()] {
                    Stage::Done => {}
                    Stage::Open => self.break_cycle(problem, &mut stack, &mut stages),
                    Stage::Unseen => {
                        stages[node.index()] = Stage::Open;
                        stack.push(Visit::Leave(node));
                        let enter = &mut |input| stack.push(Visit::Enter(input));
                        self.for_inputs(problem, comparisons, node, enter);
                    }
                },
            }
        }
        order
    }

    /// Unwinds the search to the last defined variable, and makes that an unknown.
    fn break_cycle(&mut self, problem: &Problem, stack: &mut Vec<Visit>, stages: &mut [Stage]) {
        while let Some(visit) = stack.pop() {
            let Visit::Leave(node) = visit else { continue };
            if let Node::Variable(id) = problem.graph[node] {
                self.0.remove(&id);
                return stack.push(visit);
            }
            stages[node.index()] = Stage::Unseen;
        }
    }
}
