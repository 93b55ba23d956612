//! Looks for a feasible point at which a term is undefined, by splitting the variables' ranges.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::cells::{Cell, Space};
use super::guards::Assumption;
use crate::compile::approximate::numerics::Span;
use crate::model::{
    Binary, Facts, Interval, Node, NodeId, Problem, Ranges, Unary, VariableId, rounding,
};

/// The nodes that may be evaluated for one model, and for one of its terms.
const MODEL_WORK: usize = 20_000_000;
const TERM_WORK: usize = 3_000_000;

/// The nodes that may be read to pose the questions: this many, and the second figure for each node
/// of the model. Terms that share a long sum would otherwise take quadratic time.
const READS: [usize; 2] = [4_000_000, 16];

/// The calls of users' functions that may be spent on one model.
const CALLS: usize = 400_000;

/// The share of a real interval that is too narrow to split; for a user's function, which is only
/// sampled, the wider one.
const NARROWEST: f64 = 1e-12;
const NARROWEST_SAMPLED: f64 = 1.0 / 1024.0;

/// The ranges of a term's operands where it is undefined.
pub(super) struct Failure {
    pub(super) operands: Vec<Interval>,
    /// Whether such a point was found, and not merely not ruled out.
    pub(super) is_certain: bool,
}

/// One term under one guard, and the part of the model that bears on it.
struct Question {
    term: NodeId,
    conditions: Vec<Assumption>,
    facts: HashMap<NodeId, Facts>,
    /// Ascending, and without the variables.
    nodes: Vec<NodeId>,
    /// The first `own` are those of the term and its guard.
    variables: Vec<VariableId>,
    own: usize,
    /// For a user's function of one sum, the values at which it was seen to fail.
    suspects: Option<Vec<f64>>,
}

impl Question {
    fn space<'a>(&'a self, problem: &'a Problem) -> Space<'a> {
        Space {
            problem,
            variables: &self.variables,
            own: self.own,
        }
    }
}

pub(super) struct WitnessSearch<'a> {
    problem: &'a Problem,
    ranges: &'a Ranges,
    values: Vec<Interval>,
    /// The requirements that mention each variable, found on first need.
    mentions: Option<HashMap<VariableId, Vec<NodeId>>>,
    work_left: usize,
    reads_left: usize,
    calls_left: usize,
}

impl<'a> WitnessSearch<'a> {
    pub(super) fn new(problem: &'a Problem, ranges: &'a Ranges) -> Self {
        Self {
            problem,
            ranges,
            values: vec![Interval::WHOLE; problem.graph.len()],
            mentions: None,
            work_left: MODEL_WORK,
            reads_left: READS[0] + READS[1] * problem.graph.len(),
            calls_left: CALLS,
        }
    }

    /// How `term` can be undefined where `guard` and the requirements hold.
    pub(super) fn find_failure(&mut self, term: NodeId, guard: &[Assumption]) -> Option<Failure> {
        if self.reads_left == 0 {
            return None;
        }
        let mut question = self.question(term, guard.to_vec(), &[]);
        if !self.is_doubtful(&question, &self.whole_cell(&question), false) {
            return None;
        }
        let requirements = self.requirements_near(&question);
        question = self.question(term, question.conditions, &requirements);
        question.suspects = self.suspects(&question);
        self.subdivide(&question)
    }

    /// The ranges of the operands of `term` where `guard` holds, if it may be undefined there.
    pub(super) fn operand_ranges(
        &mut self,
        term: NodeId,
        guard: &[Assumption],
    ) -> Option<Vec<Interval>> {
        let question = self.question(term, guard.to_vec(), &[]);
        self.is_doubtful(&question, &self.whole_cell(&question), false)
            .then(|| self.failure(term, false).operands)
    }

    /// The requirements that share a variable with `term`, and do not hold it.
    pub(super) fn requirements_beside(&mut self, term: NodeId) -> Vec<NodeId> {
        let question = self.question(term, Vec::new(), &[]);
        self.requirements_near(&question)
    }

    /// Tries a user's function on the values of its one argument, which are far fewer than the
    /// points of the many variables behind them.
    fn suspects(&mut self, question: &Question) -> Option<Vec<f64>> {
        let Node::Apply(call) = self.problem.graph[question.term] else {
            return None;
        };
        let call = &self.problem.graph.calls[call as usize];
        let ([argument], 3..) = (&call.arguments[..], question.own) else {
            return None;
        };
        let (range, count) = (self.ranges.of(*argument), self.ranges.count(*argument));
        let most = if count.is_finite() {
            self.calls_left / 4
        } else {
            (self.calls_left / 4).min(1024)
        };
        let steps = (count - 1.0).min(most as f64).max(1.0);
        let step = self
            .ranges
            .congruence(*argument)
            .map_or(0.0, |congruence| congruence.step);
        let span = Span { range, step };
        self.calls_left = self.calls_left.saturating_sub(steps as usize);
        let values = (0..=steps as u64).map(|step| span.at(step as f64 / steps));
        let fails = |value: &f64| call.fails_at(&[*value]);
        range
            .width()
            .is_finite()
            .then(|| values.filter(fails).collect())
    }

    fn subdivide(&mut self, question: &Question) -> Option<Failure> {
        let node = self.problem.graph[question.term];
        let is_sampled = matches!(node, Node::Apply(_)) && question.suspects.is_none();
        // Only a pole hides between the points that can be tried.
        let has_poles = !is_sampled && !matches!(node, Node::Unary(Unary::Sqrt, _));
        let narrowest = if is_sampled {
            NARROWEST_SAMPLED
        } else {
            NARROWEST
        };
        let cost = 4 * (question.nodes.len() + question.variables.len());
        let mut steps = (TERM_WORK.min(self.work_left) / cost).max(2);
        if is_sampled {
            steps = steps.min(self.calls_left / 6).max(1);
        }
        let mut cells = VecDeque::from([self.whole_cell(question)]);
        for _ in 0..steps {
            let cell = if is_sampled {
                cells.pop_front()
            } else {
                cells.pop_back()
            }?;
            self.work_left = self.work_left.saturating_sub(cost);
            self.calls_left = self.calls_left.saturating_sub(3 * usize::from(is_sampled));
            let halves = question.space(self.problem).split(&cell, narrowest);
            if !self.is_doubtful(question, &cell, halves.is_none() && has_poles) {
                continue;
            }
            if (halves.is_none() && has_poles) || self.fails_at_a_point(question, &cell) {
                return Some(self.failure(question.term, true));
            }
            cells.extend(halves.into_iter().flatten());
        }
        // Intervals are tight on linear operands. On others they overstate, as on any variance.
        self.is_doubtful(question, &self.whole_cell(question), false);
        let is_open = !cells.is_empty() && !is_sampled;
        (is_open && self.has_linear_operands(question.term))
            .then(|| self.failure(question.term, false))
    }

    fn question(
        &mut self,
        term: NodeId,
        mut conditions: Vec<Assumption>,
        more: &[NodeId],
    ) -> Question {
        let graph = &self.problem.graph;
        let facts = self.facts(&conditions);
        let roots = |conditions: &[Assumption]| {
            conditions
                .iter()
                .map(|c| c.0)
                .chain([term])
                .collect::<Vec<_>>()
        };
        let own_nodes = graph.descendants(roots(&conditions), |_| true);
        let mut variables = self.variables_in(&own_nodes);
        let own = variables.len();
        conditions.extend(more.iter().map(|&condition| (condition, true)));
        let mut nodes = graph.descendants(roots(&conditions), |_| true);
        self.reads_left = self.reads_left.saturating_sub(nodes.len());
        let mut others = self.variables_in(&nodes);
        others.retain(|variable| variables.binary_search(variable).is_err());
        variables.extend(others);
        nodes.retain(|&id| !matches!(graph[id], Node::Variable(_)));
        Question {
            term,
            conditions,
            facts,
            nodes,
            variables,
            own,
            suspects: None,
        }
    }

    fn variables_in(&self, nodes: &[NodeId]) -> Vec<VariableId> {
        let variable = |&id: &NodeId| match self.problem.graph[id] {
            Node::Variable(variable) => Some(variable),
            _ => None,
        };
        nodes.iter().filter_map(variable).collect()
    }

    /// What the comparisons in `guard` say, by representative.
    fn facts(&self, guard: &[Assumption]) -> HashMap<NodeId, Facts> {
        let mut facts = HashMap::<NodeId, Facts>::default();
        let mut waiting = guard.to_vec();
        for _ in 0..1024 {
            let Some((id, truth)) = waiting.pop() else {
                break;
            };
            match (self.problem.graph[id], truth) {
                (Node::And(a, b), true) | (Node::Or(a, b), false) => {
                    waiting.extend([(a, truth), (b, truth)]);
                }
                (Node::Not(a), _) => waiting.push((a, !truth)),
                (Node::Compare(relation, difference), _) => {
                    let image = self.ranges.numbering.image(difference);
                    let relation = if truth { relation } else { relation.negated() };
                    if image.as_constant().is_none() {
                        facts.entry(image.node).or_default().add(relation, image);
                    }
                }
                _ => {}
            }
        }
        facts
    }

    /// The requirements that share a variable with the question, and do not hold its term.
    fn requirements_near(&mut self, question: &Question) -> Vec<NodeId> {
        let graph = &self.problem.graph;
        let mentions = self.mentions.take().unwrap_or_else(|| {
            let mut mentions = HashMap::<VariableId, Vec<NodeId>>::default();
            let mut work = 0;
            for requirement in &self.problem.requirements {
                let nodes = graph.descendants([requirement.condition], |_| work < MODEL_WORK);
                work += nodes.len();
                for variable in self.variables_in(&nodes) {
                    mentions
                        .entry(variable)
                        .or_default()
                        .push(requirement.condition);
                }
            }
            mentions
        });
        let lists = question.variables.iter().filter_map(|v| mentions.get(v));
        let mut near: Vec<NodeId> = lists.flatten().copied().collect();
        self.mentions = Some(mentions);
        near.sort_unstable();
        near.dedup();
        near.retain(|&condition| {
            let later = graph.descendants([condition], |id| id > question.term);
            self.reads_left = self.reads_left.saturating_sub(later.len());
            later.binary_search(&question.term).is_err()
        });
        if self.work_left == 0 {
            near.truncate(4);
        }
        near
    }

    fn whole_cell(&self, question: &Question) -> Cell {
        // The levels stop short of an infinite bound, and so does the search.
        let range = |&variable| {
            let variable = self.problem.variable(variable);
            let levels = Interval::new(variable.levels.low(), variable.levels.high());
            self.ranges.of(variable.node).within(levels)
        };
        question.variables.iter().map(range).collect()
    }

    /// Whether the term may be undefined in `cell`. In one that is as good as a point, a
    /// difference that may be 0 is 0.
    fn is_doubtful(&mut self, question: &Question, cell: &[Interval], is_point: bool) -> bool {
        let graph = &self.problem.graph;
        for (&variable, &range) in question.variables.iter().zip(cell) {
            let id = self.problem.variable(variable).node;
            self.values[id.index()] = self.narrow(question, id, range);
        }
        for &id in &question.nodes {
            let of = |a: NodeId| self.values[a.index()];
            let range = match graph[id] {
                Node::Compare(relation, a) if is_point => {
                    Interval::from(of(a).clamp(0.0)).compare(relation)
                }
                _ => self.ranges.encloser(graph).range(id, of),
            };
            self.values[id.index()] = self.narrow(question, id, range);
        }
        let of = |a: NodeId| self.values[a.index()];
        let may_hold = |&(id, truth): &Assumption| of(id).contains(truth.into());
        question.conditions.iter().all(may_hold)
            && self.ranges.may_fail(graph, question.term, of)
            && self.holds_a_suspect(question)
            && !self.avoids_pole(question)
            && !question.space(self.problem).repeats_an_item(cell)
    }

    fn holds_a_suspect(&self, question: &Question) -> bool {
        question.suspects.as_ref().is_none_or(|suspects| {
            let mut range = Interval::WHOLE;
            (self.problem.graph).for_operands(question.term, |a| range = self.values[a.index()]);
            let range = range.widened(rounding(range.magnitude()));
            let first = suspects.partition_point(|&suspect| suspect < range.low);
            suspects
                .get(first)
                .is_some_and(|&suspect| suspect <= range.high)
        })
    }

    fn narrow(&self, question: &Question, id: NodeId, range: Interval) -> Interval {
        if range.as_point().is_some() {
            return range;
        }
        let (image, congruence) = (self.ranges.numbering.image(id), self.ranges.congruence(id));
        let range = range.within(self.ranges.of(id));
        let facts = question.facts.get(&image.node);
        facts.map_or(range, |facts| {
            facts.of_image(image).narrow(range, congruence)
        })
    }

    /// Whether the term is undefined only where an operand is 0, which a `!=` rules out.
    fn avoids_pole(&self, question: &Question) -> bool {
        let operand = match self.problem.graph[question.term] {
            Node::Quotient(_, b) | Node::Binary(Binary::Rem | Binary::RemEuclid, _, b) => b,
            Node::Unary(Unary::Ln | Unary::Log2 | Unary::Log10, a)
            | Node::Binary(Binary::Powf, a, _)
                if self.values[a.index()].low >= 0.0 =>
            {
                a
            }
            _ => return false,
        };
        self.is_nonzero(question, operand, 6)
    }

    fn is_nonzero(&self, question: &Question, id: NodeId, depth: usize) -> bool {
        let image = self.ranges.numbering.image(id);
        let facts = [
            self.ranges.facts(image.node),
            question.facts.get(&image.node),
        ];
        let excludes = |facts: &Facts| facts.of_image(image).exclude_zero();
        if !self.values[id.index()].contains(0.0) || facts.into_iter().flatten().any(excludes) {
            return true;
        }
        let inner = |a| depth > 0 && self.is_nonzero(question, a, depth - 1);
        match self.problem.graph[id] {
            Node::Product(a, b) => inner(a) && inner(b),
            Node::Power(a, _) | Node::Unary(Unary::Abs | Unary::Sqrt, a) => inner(a),
            _ => matches!(*self.problem.graph.summands(id), [(a, _)] if inner(a)),
        }
    }

    fn fails_at_a_point(&mut self, question: &Question, cell: &[Interval]) -> bool {
        let picks: [fn(Interval) -> f64; 3] = [|r| r.low, |r| r.high, Interval::middle];
        picks.into_iter().any(|pick| {
            let places = question.variables.iter().zip(cell);
            let point: Cell = places
                .map(|(&v, &range)| question.space(self.problem).nearest(v, pick(range)).into())
                .collect();
            self.is_doubtful(question, &point, true)
        })
    }

    fn has_linear_operands(&self, term: NodeId) -> bool {
        let graph = &self.problem.graph;
        let mut is_linear = true;
        let mut visit = |operand| {
            graph.flatten(operand, |id, _| {
                is_linear &= matches!(graph[id], Node::One | Node::Variable(_));
            });
        };
        match graph[term] {
            Node::Quotient(_, b) | Node::Binary(Binary::Rem | Binary::RemEuclid, _, b) => visit(b),
            _ => graph.for_operands(term, visit),
        }
        is_linear
    }

    fn failure(&self, term: NodeId, is_certain: bool) -> Failure {
        let mut operands = Vec::new();
        (self.problem.graph).for_operands(term, |a| operands.push(self.values[a.index()]));
        Failure {
            operands,
            is_certain,
        }
    }
}
