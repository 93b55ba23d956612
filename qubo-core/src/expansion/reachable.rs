//! The values that terms can take where a statement is reached, while the model is still being built.
//!
//! The domains, the guards and the requirements stated so far exclude values. Small sets of variables
//! are enumerated, and any other term gets an interval. An answer never leaves out a feasible value.

use std::cell::RefCell;

use foldhash::HashMap;

use super::guards::Guard;
use crate::Expr;
use crate::model::open::{self, ModelId};
use crate::model::{
    Affine, Evaluation, Facts, Graph, Interval, Node, NodeId, Problem, Ranges, Relation, VariableId,
};

/// Operations in a term or a condition that is still evaluated point by point.
const CONE: usize = 256;

/// Points at which the terms themselves are tried: all pairs of 256 values.
const POINTS: f64 = 65_536.0;

/// Points up to which a condition may bring in further variables. Every table pays for these.
const EXTENDED_POINTS: f64 = 1024.0;

/// Requirements on each variable that are tried, the earliest first.
const REQUIREMENTS: usize = 128;

thread_local! {
    static ANALYSIS: RefCell<Option<(ModelId, Reachability)>> = const { RefCell::new(None) };
}

/// What is known of one model. It is extended as the model grows, so the work stays linear.
struct Reachability {
    evaluation: Evaluation,
    point: Vec<f64>,
    /// From the domains alone.
    ranges: Ranges,
    /// The small requirements that mention each variable, and how many requirements were read.
    mentions: (HashMap<VariableId, Vec<NodeId>>, usize),
    /// What requirements say about each value number, and how many were read.
    facts: (HashMap<NodeId, Facts>, usize),
}

/// Some nodes, all that they depend on, and the variables among those.
#[derive(Default)]
struct Cone {
    nodes: Vec<NodeId>,
    variables: Vec<VariableId>,
}

/// An affine image of a node, and the value that it has where the statement is reached.
type Test = (Affine, f64);

/// Frees what was learnt of a model.
pub(super) fn forget() {
    ANALYSIS.take();
}

fn analyse<T>(model: ModelId, ask: impl FnOnce(&mut Reachability, &Problem) -> T) -> Option<T> {
    open::edit(model, |model, problem| {
        let known = ANALYSIS.take().filter(|known| known.0 == model);
        let mut analysis = known.map_or_else(|| Reachability::new(problem), |known| known.1);
        let answer = ask(&mut analysis, problem);
        ANALYSIS.set(Some((model, analysis)));
        answer
    })
}

fn model_of(terms: &[Expr]) -> ModelId {
    (terms.iter()).fold(ModelId::ANY, |model, term| model.join(term.model))
}

/// The values of `terms` at each point, one point after the other, unless there are too many.
/// With `only_linked`, also nothing if no condition or variable ties one term to another.
pub(super) fn points(terms: &[Expr], guards: &[Guard], only_linked: bool) -> Option<Vec<f64>> {
    let affine: Vec<_> = terms.iter().map(|term| term.term).collect();
    analyse(model_of(terms), |analysis, problem| {
        analysis.points(problem, &affine, guards, only_linked)
    })?
}

/// The range of `term` over the domains, and whether it is always an integer.
pub(super) fn domain_range(term: Expr) -> (Interval, bool) {
    if let Some(value) = term.as_constant() {
        return (value.into(), value.fract() == 0.0);
    }
    let range = analyse(term.model, |analysis, problem| {
        analysis.ranges.extend(problem);
        let values = analysis.ranges.congruence(term.term.node);
        let is_integer = values.is_some_and(|values| values.scaled(term.term.scale).is_integer());
        let range = analysis.ranges.of_affine(term.term);
        (range, is_integer && term.term.offset.fract() == 0.0)
    });
    range.unwrap_or((0.0.into(), true))
}

/// The range of `term` under `guards`; nothing if they cannot hold.
pub(super) fn range(term: Expr, guards: &[Guard]) -> Option<Interval> {
    if let Some(values) = points(&[term], guards, false) {
        return Interval::around(values.into_iter().filter(|value| !value.is_nan()));
    }
    analyse(term.model, |analysis, problem| {
        analysis.interval(problem, term.term, guards)
    })
}

/// Whether two terms are different items of one permutation, and so never equal.
pub(super) fn are_distinct(a: Expr, b: Expr) -> bool {
    let is_alike = (a.term.scale, a.term.offset) == (b.term.scale, b.term.offset);
    let are_items =
        |_, problem: &mut Problem| match [a, b].map(|term| problem.graph[term.term.node]) {
            [Node::Variable(a), Node::Variable(b)] if a != b => {
                problem.declaration_of(a).is_permutation
                    && problem.variable(a).declaration == problem.variable(b).declaration
            }
            _ => false,
        };
    is_alike && open::edit(model_of(&[a, b]), are_items) == Some(true)
}

impl Reachability {
    fn new(problem: &Problem) -> Self {
        Self {
            evaluation: Evaluation::blank(problem),
            point: Vec::new(),
            ranges: Ranges::default(),
            mentions: Default::default(),
            facts: Default::default(),
        }
    }

    fn points(
        &mut self,
        problem: &Problem,
        terms: &[Affine],
        guards: &[Guard],
        only_linked: bool,
    ) -> Option<Vec<f64>> {
        let mut cone = Cone::new(problem, terms.iter().map(|term| term.node))?;
        if size(problem, &cone.variables) > POINTS {
            return None;
        }
        let own = cone.variables.clone();
        let mut is_linked = own.len() < terms.len();
        let mut tests = guard_tests(&problem.graph, guards);
        tests.extend(self.requirement_tests(problem, &own));
        // Guards are the whole question where no term has a variable.
        let most = if own.is_empty() {
            POINTS
        } else {
            EXTENDED_POINTS
        };
        tests.retain(|test| {
            let Some(other) = Cone::new(problem, [test.0.node]) else {
                return false;
            };
            let mut variables = other.variables.clone();
            variables.retain(|variable| !cone.variables.contains(variable));
            let points = size(problem, &cone.variables) * size(problem, &variables);
            let is_taken = variables.is_empty() || points <= most;
            if is_taken {
                is_linked |= other.variables.iter().filter(|v| own.contains(v)).count() > 1;
                cone.variables.extend(variables);
                cone.nodes.extend(other.nodes);
            }
            is_taken
        });
        (is_linked || !only_linked).then(|| self.enumerate(problem, cone, terms, &tests))
    }

    fn requirement_tests(&mut self, problem: &Problem, variables: &[VariableId]) -> Vec<Test> {
        let (mentions, read) = &mut self.mentions;
        for requirement in &problem.requirements[*read..] {
            let cone = Cone::new(problem, [requirement.condition]).unwrap_or_default();
            for &variable in &cone.variables {
                let known = mentions.entry(variable).or_default();
                if known.len() < REQUIREMENTS || cone.variables.len() == 1 {
                    known.push(requirement.condition);
                }
            }
        }
        *read = problem.requirements.len();
        let conditions = variables
            .iter()
            .filter_map(|variable| mentions.get(variable));
        (conditions
            .flatten()
            .map(|&condition| (condition.into(), 1.0)))
        .collect()
    }

    fn enumerate(
        &mut self,
        problem: &Problem,
        mut cone: Cone,
        terms: &[Affine],
        tests: &[Test],
    ) -> Vec<f64> {
        cone.nodes.sort_unstable();
        cone.nodes.dedup();
        self.evaluation.grow(problem);
        self.point.resize(problem.variables.len(), 0.0);
        let mut found = Vec::new();
        for mut rest in 0..size(problem, &cone.variables) as u64 {
            for &variable in &cone.variables {
                let levels = &problem.variable(variable).levels;
                self.point[variable.index()] = levels.value(rest % (levels.top() + 1));
                rest /= levels.top() + 1;
            }
            (self.evaluation).update(problem, &self.point, cone.nodes.iter().copied());
            let value = |term: Affine| term.as_constant().unwrap_or(self.evaluation.affine(term));
            if tests
                .iter()
                .all(|&(term, wanted)| (value(term) - wanted).abs() < 0.5)
            {
                found.extend(terms.iter().map(|&term| value(term)));
            }
        }
        found
    }

    fn interval(&mut self, problem: &Problem, term: Affine, guards: &[Guard]) -> Interval {
        self.ranges.extend(problem);
        let (ranges, (facts, read)) = (&self.ranges, &mut self.facts);
        let comparison = |condition: NodeId| match problem.graph[condition] {
            Node::Compare(relation, a) => Some((relation, ranges.numbering.image(a))),
            _ => None,
        };
        for requirement in &problem.requirements[*read..] {
            if let Some((relation, image)) = comparison(requirement.condition) {
                facts.entry(image.node).or_default().add(relation, image);
            }
        }
        *read = problem.requirements.len();
        let image = ranges.numbering.image(term.node);
        let mut facts = facts.get(&image.node).cloned().unwrap_or_default();
        for (test, wanted) in guard_tests(&problem.graph, guards) {
            if let Some((relation, other)) = comparison(test.node)
                && other.node == image.node
            {
                let relation: Relation = if wanted == 1.0 {
                    relation
                } else {
                    relation.negated()
                };
                facts.add(relation, other);
            }
        }
        let range =
            (facts.of_image(image)).narrow(ranges.of(term.node), ranges.congruence(term.node));
        Interval::weighted_sum([(range, term.scale), (term.offset.into(), 1.0)])
    }
}

impl Cone {
    /// Nothing if it is too large, has a real variable, or would call the user's code.
    fn new(problem: &Problem, roots: impl IntoIterator<Item = NodeId>) -> Option<Self> {
        let mut opened = 0;
        let nodes = problem.graph.descendants(roots, |_| {
            opened += 1;
            opened <= CONE
        });
        let mut variables = Vec::new();
        for &id in &nodes {
            match problem.graph[id] {
                Node::Variable(v) if problem.declaration_of(v).interval.is_none() => {
                    variables.push(v)
                }
                Node::Variable(_) | Node::Apply(_) | Node::Fault => return None,
                _ => {}
            }
        }
        (nodes.len() <= CONE).then_some(Self { nodes, variables })
    }
}

/// The number of points that these variables have together.
fn size(problem: &Problem, variables: &[VariableId]) -> f64 {
    let count = |&variable: &VariableId| problem.variable(variable).levels.top() as f64 + 1.0;
    variables.iter().map(count).product()
}

/// The guards, innermost first, with conjunctions taken apart so that each part can count alone.
fn guard_tests(graph: &Graph, guards: &[Guard]) -> Vec<Test> {
    let test = |guard: &Guard| match *guard {
        Guard::Outcome(condition, outcome) => (condition.0.term, f64::from(outcome)),
        Guard::Index(index, value) => (index.term, value),
    };
    let (mut waiting, mut tests): (Vec<Test>, _) = (guards.iter().map(test).collect(), Vec::new());
    while let Some((term, wanted)) = waiting.pop().filter(|_| tests.len() < CONE) {
        // A guard from another model has a node that means nothing here.
        match (term.node.index() < graph.len()).then(|| (graph[term.node], wanted == 1.0)) {
            Some((Node::And(a, b), true) | (Node::Or(a, b), false)) => {
                waiting.extend([a, b].map(|part| (part.into(), wanted)));
            }
            Some((Node::Not(a), _)) => waiting.push((a.into(), 1.0 - wanted)),
            Some(_) => tests.push((term, wanted)),
            None => {}
        }
    }
    tests
}
