//! Keeps the user's functions from being run on values that the model excludes.

use std::sync::Arc;

use foldhash::HashMap;

use super::guards::{Assumption, Guards};
use super::search::WitnessSearch;
use crate::model::{
    Affine, ArgumentDomain, CallDomain, Graph, Interval, Node, NodeId, ONE, Problem, Ranges,
    VariableId,
};

/// Conditions that relate several arguments are heeded for calls with up to this many. A wider
/// call is searched by changing one argument at a time, which needs values at infeasible points.
const RELATED_ARGUMENTS: usize = 4;

/// The most nodes in a condition that is tested before each call.
const CONDITION_NODES: usize = 64;

/// An argument with more values than this is treated as a real one.
const DISCRETE_VALUES: f64 = 1e9;

/// Restricts each call to its domain. Returns the ranges, which that needs.
pub(super) fn restrict_calls(problem: &mut Problem) -> Ranges {
    if problem.graph.calls.is_empty() {
        return Ranges::new(problem);
    }
    // Ranges run a function whose arguments are fixed, so a stand-in takes its place meanwhile.
    let calls = problem.graph.calls.iter_mut();
    let functions: Vec<_> = calls
        .map(|call| std::mem::replace(&mut call.function, Arc::new(|_| f64::NAN)))
        .collect();
    let ranges = Ranges::new(problem);
    let (guards, mut search) = (Guards::new(problem), WitnessSearch::new(problem, &ranges));
    let mut domains = Vec::new();
    for (id, node) in problem.graph.nodes() {
        if let Node::Apply(call) = node {
            let site = CallSite {
                problem,
                ranges: &ranges,
                id,
                arguments: &problem.graph.calls[call as usize].arguments,
            };
            domains.push((call as usize, site.domain(&guards, &mut search)));
        }
    }
    for (call, domain) in domains {
        problem.graph.calls[call].restrict(functions[call].clone(), domain);
    }
    ranges
}

struct CallSite<'a> {
    problem: &'a Problem,
    ranges: &'a Ranges,
    id: NodeId,
    arguments: &'a [NodeId],
}

impl CallSite<'_> {
    fn domain(&self, guards: &Guards, search: &mut WitnessSearch) -> CallDomain {
        let mut uses: Vec<_> = guards
            .of(self.id)
            .map(|guard| self.tested_first(guard))
            .collect();
        if uses.is_empty() {
            uses.push(Vec::new());
        }
        let boxes = (uses.iter()).filter_map(|guard| search.operand_ranges(self.id, guard));
        let hull = boxes.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| a.hull(b)).collect());
        let range = |place: usize| hull.as_ref().map(|hull: &Vec<Interval>| hull[place]);
        let arguments: Vec<_> = (self.arguments.iter().enumerate())
            .map(|(place, &argument)| self.argument_domain(argument, range(place)))
            .collect();
        let condition = (arguments.len() <= RELATED_ARGUMENTS)
            .then(|| self.condition(&arguments, &uses, &search.requirements_beside(self.id)));
        CallDomain {
            arguments,
            positions: self.positions(),
            condition: condition.flatten(),
        }
    }

    /// The parts of `guard` that were computed before the call. On plain numbers, too, a later
    /// test does not keep the function from being run.
    fn tested_first(&self, mut guard: Vec<Assumption>) -> Vec<Assumption> {
        let graph = &self.problem.graph;
        let is_logical = |id| {
            matches!(
                graph[id],
                Node::Compare(..) | Node::And(..) | Node::Or(..) | Node::Not(_)
            )
        };
        let mut parts = Vec::new();
        while let Some((id, truth)) = guard.pop().filter(|_| parts.len() < CONDITION_NODES) {
            match (graph[id], truth) {
                (Node::And(a, b), true) | (Node::Or(a, b), false) => {
                    guard.extend([(a, truth), (b, truth)]);
                }
                (Node::Not(a), _) => guard.push((a, !truth)),
                _ => parts.push((id, truth)),
            }
        }
        parts.retain(|&(id, _)| {
            let later = graph.descendants([id], |node| node > self.id && is_logical(node));
            later
                .into_iter()
                .all(|node| node < self.id || is_logical(node))
        });
        parts
    }

    fn argument_domain(&self, argument: NodeId, range: Option<Interval>) -> ArgumentDomain {
        let image = self.ranges.numbering.image(argument);
        let levels = match self.problem.graph[image.node] {
            Node::Variable(variable) => Some(&self.problem.variable(variable).levels),
            _ => None,
        };
        let is_discrete = self.ranges.count(argument) <= DISCRETE_VALUES;
        ArgumentDomain {
            range,
            congruence: self.ranges.congruence(argument).filter(|_| is_discrete),
            listed: (levels.filter(|levels| levels.step().is_none()))
                .map(|levels| (levels.clone(), image)),
        }
    }

    fn positions(&self) -> Vec<(usize, u32)> {
        let mut seen = foldhash::HashSet::default();
        let position = |(place, &argument): (usize, &NodeId)| match self.problem.graph[argument] {
            Node::Variable(v)
                if self.problem.declaration_of(v).is_permutation && seen.insert(v) =>
            {
                Some((place, self.problem.variable(v).declaration))
            }
            _ => None,
        };
        self.arguments
            .iter()
            .enumerate()
            .filter_map(position)
            .collect()
    }

    /// All `requirements` and the guard of some use, as far as the discrete arguments decide them.
    fn condition(
        &self,
        domains: &[ArgumentDomain],
        uses: &[Vec<Assumption>],
        requirements: &[NodeId],
    ) -> Option<(Problem, NodeId)> {
        let mut copier = Copier {
            site: self,
            graph: Graph::default(),
            inputs: HashMap::default(),
        };
        for (variable, (&argument, domain)) in
            VariableId::all().zip(self.arguments.iter().zip(domains))
        {
            let image = self.ranges.numbering.image(argument);
            if image.node != ONE && (domain.congruence.is_some() || domain.listed.is_some()) {
                let value = Affine::from(copier.graph.push(Node::Variable(variable)));
                let representative = value.shifted(-image.offset).divided(image.scale);
                copier.inputs.insert(image.node, representative);
            }
        }
        let guards: Option<Vec<_>> = uses.iter().map(|guard| copier.all(guard)).collect();
        let guards = guards.unwrap_or_default().into_iter();
        let used = guards.reduce(|a, b| copier.graph.push(Node::Or(a, b)));
        let required = copier.all(&Vec::from_iter(requirements.iter().map(|&id| (id, true))));
        let mut graph = copier.graph;
        let root = (used.into_iter().chain(required)).reduce(|a, b| graph.push(Node::And(a, b)))?;
        let problem = Problem {
            graph,
            ..Problem::default()
        };
        Some((problem, root))
    }
}

/// Restates conditions in a graph whose variables are a call's arguments.
struct Copier<'a> {
    site: &'a CallSite<'a>,
    graph: Graph,
    /// For each representative that an argument determines, its value in `graph`.
    inputs: HashMap<NodeId, Affine>,
}

impl Copier<'_> {
    /// The conjunction of those `assumptions` that can be restated, if there are any.
    fn all(&mut self, assumptions: &[Assumption]) -> Option<NodeId> {
        let mut all = None;
        for &(id, truth) in assumptions {
            if let Some(copy) = self.copy(id) {
                let copy = if truth {
                    copy
                } else {
                    self.graph.push(Node::Not(copy))
                };
                all = Some(all.map_or(copy, |all| self.graph.push(Node::And(all, copy))));
            }
        }
        all
    }

    fn copy(&mut self, root: NodeId) -> Option<NodeId> {
        let source = &self.site.problem.graph;
        let input = |id| {
            let image = self.site.ranges.numbering.image(id);
            let constant = image.as_constant().map(Affine::constant);
            constant.or_else(|| {
                Some(
                    self.inputs
                        .get(&image.node)?
                        .scaled(image.scale)
                        .shifted(image.offset),
                )
            })
        };
        let (mut count, mut is_simple) = (0, true);
        let nodes = source.descendants([root], |id| {
            let opens = input(id).is_none();
            count += 1 + usize::from(opens) * source.summands(id).len();
            let is_foreign = matches!(
                source[id],
                Node::Variable(_) | Node::Apply(_) | Node::Curve(..) | Node::Wrapped(..)
            );
            is_simple &= count <= CONDITION_NODES && !(opens && is_foreign);
            opens && is_simple
        });
        let nodes = is_simple.then_some(nodes)?;
        let mut copies = HashMap::<NodeId, NodeId>::default();
        for id in nodes {
            if let Some(term) = input(id) {
                copies.insert(id, self.graph.node(term));
                continue;
            }
            let copy = match source[id].with_operands(|a| copies[&a]) {
                Node::Sum { .. } => {
                    let summands = source.summands(id).iter();
                    (self.graph).weighted_sum(summands.map(|&(a, weight)| (copies[&a], weight)))
                }
                Node::Lookup(data, row, column) => {
                    let data = self.graph.store(source.data[data as usize].clone());
                    self.graph.push(Node::Lookup(data, row, column))
                }
                node => self.graph.push(node),
            };
            copies.insert(id, copy);
        }
        copies.get(&root).copied()
    }
}
