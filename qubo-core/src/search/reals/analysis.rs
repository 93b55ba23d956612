//! What the search over reals needs to know of a model, found once.

use foldhash::HashMap;

use crate::model::{
    Affine, Binary, Interval, Node, NodeId, ONE, Problem, Ranges, Relation, Unary, VariableId,
};

/// The directions in which the model would like a node's value to move. A condition that is
/// wanted to hold is wanted high.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Polarity {
    pub(super) low: bool,
    pub(super) high: bool,
}

impl Polarity {
    const NONE: Self = Self {
        low: false,
        high: false,
    };
    pub(super) const LOW: Self = Self {
        low: true,
        high: false,
    };
    pub(super) const HIGH: Self = Self {
        low: false,
        high: true,
    };
    const BOTH: Self = Self {
        low: true,
        high: true,
    };

    /// That of an operand by which the node's derivative lies in `slope`.
    fn through(self, slope: Interval) -> Self {
        let (rises, falls) = (slope.high > 0.0, slope.low < 0.0);
        Self {
            low: self.low && rises || self.high && falls,
            high: self.high && rises || self.low && falls,
        }
    }

    /// Whether the model gains where a condition has this `truth`, so that it has to be earned.
    pub(super) fn rewards(self, truth: bool) -> bool {
        if truth { self.high } else { self.low }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Real,
    /// Discrete, in terms that have a meaning between its values.
    Relaxable,
    /// Discrete, and an index, an item of a permutation or the argument of a user's function.
    Held,
}

pub(super) struct Analysis<'a> {
    pub(super) problem: &'a Problem,
    pub(super) ranges: Ranges,
    pub(super) roles: Vec<Role>,
    pub(super) has_reals: bool,
    pub(super) bounds: Vec<Interval>,
    pub(super) polarities: Vec<Polarity>,
    /// For each node, whether it is a condition that selects a value.
    pub(super) selects: Vec<bool>,
    /// The comparisons that test a two-valued variable, as linear functions of its node.
    pub(super) literals: HashMap<NodeId, Affine>,
    /// The variables that there is something to branch on: relaxable ones, and reals that a
    /// condition tests.
    pub(super) decisions: Vec<VariableId>,
    /// The work of one evaluation of the graph.
    pub(super) work: usize,
}

impl<'a> Analysis<'a> {
    pub(super) fn new(problem: &'a Problem, domains: &[Interval]) -> Self {
        let (graph, ranges) = (&problem.graph, Ranges::new(problem));
        let ids = || VariableId::range(0..problem.variables.len());
        let range = |id: VariableId| {
            let range = domains[id.index()].within(ranges.of(problem.variable(id).node));
            let level = |end: f64| {
                if end.is_finite() {
                    problem.nearest_value(id, end)
                } else {
                    end
                }
            };
            Interval::new(level(range.low), level(range.high))
        };
        let (roles, bounds): (_, Vec<_>) = (roles(problem), ids().map(range).collect());
        let mut selects = vec![false; graph.len()];
        let mut is_tested = vec![false; graph.len()];
        let mut work = 100;
        for (id, node) in graph.nodes().rev() {
            let index = id.index();
            work += 12 + 2 * graph.summands(id).len();
            match node {
                Node::Select(condition, ..) => {
                    (selects[condition.index()], is_tested[condition.index()]) = (true, true)
                }
                Node::Or(..) | Node::Not(_) | Node::Compare(Relation::Ne, _) => {
                    is_tested[index] = true
                }
                _ => {}
            }
            graph.for_operands(id, |operand| {
                is_tested[operand.index()] |= is_tested[index];
                selects[operand.index()] |= selects[index] && is_connective(node);
            });
        }
        let is_decision = |&id: &VariableId| match roles[id.index()] {
            _ if bounds[id.index()].width() == 0.0 => false,
            Role::Real => is_tested[problem.variable(id).node.index()],
            role => role == Role::Relaxable,
        };
        let literal = |(id, _)| Some((id, literal(problem, id)?));
        Self {
            problem,
            polarities: polarities(problem, &ranges),
            literals: graph.nodes().filter_map(literal).collect(),
            decisions: ids().filter(is_decision).collect(),
            has_reals: roles.contains(&Role::Real),
            ranges,
            roles,
            bounds,
            selects,
            work,
        }
    }

    /// The bounds with every discrete variable held at its value in `point`.
    pub(super) fn holding(&self, point: &[f64]) -> Vec<Interval> {
        let bounds = |((&role, &bounds), &value)| {
            if role == Role::Real {
                bounds
            } else {
                Interval::from(value)
            }
        };
        self.roles
            .iter()
            .zip(&self.bounds)
            .zip(point)
            .map(bounds)
            .collect()
    }
}

pub(super) fn is_connective(node: Node) -> bool {
    matches!(node, Node::And(..) | Node::Or(..) | Node::Not(_))
}

pub(super) fn roles(problem: &Problem) -> Vec<Role> {
    let graph = &problem.graph;
    let mut needs_levels = vec![false; graph.len()];
    for (id, node) in graph.nodes().rev() {
        let needs = needs_levels[id.index()]
            || matches!(
                node,
                Node::Lookup(..)
                    | Node::Apply(_)
                    | Node::Unary(Unary::Floor, _)
                    | Node::Binary(Binary::Rem | Binary::RemEuclid, ..)
            );
        graph.for_operands(id, |operand| needs_levels[operand.index()] |= needs);
        if let Node::Binary(Binary::Powf, base, exponent) = node {
            // A negative base has only whole powers.
            needs_levels[exponent.index()] |=
                graph.is_constant_sum(base) && graph.summands(base).iter().any(|term| term.1 < 0.0);
        }
    }
    let role = |id: VariableId| match needs_levels[problem.variable(id).node.index()] {
        _ if problem.is_real(id) => Role::Real,
        false if !problem.declaration_of(id).is_permutation => Role::Relaxable,
        _ => Role::Held,
    };
    VariableId::range(0..problem.variables.len())
        .map(role)
        .collect()
}

fn literal(problem: &Problem, id: NodeId) -> Option<Affine> {
    let graph = &problem.graph;
    let Node::Compare(relation, difference) = graph[id] else {
        return None;
    };
    let (node, scale, offset) = match *graph.summands(difference) {
        [] => (difference, 1.0, 0.0),
        [(node, scale)] => (node, scale, 0.0),
        [(node, scale), (ONE, offset)] => (node, scale, offset),
        _ => return None,
    };
    let Node::Variable(variable) = graph[node] else {
        return None;
    };
    let levels = &problem.variable(variable).levels;
    let (low, high) = (levels.low(), levels.high());
    let truth =
        |value: f64| f64::from(relation.holds(scale * value + offset, 1e-12 * offset.abs()));
    let slope = (truth(high) - truth(low)) / (high - low);
    (levels.top() == 1 && !problem.is_real(variable)).then(|| {
        Affine::from(node)
            .scaled(slope)
            .shifted(truth(low) - slope * low)
    })
}

fn polarities(problem: &Problem, ranges: &Ranges) -> Vec<Polarity> {
    let graph = &problem.graph;
    let mut polarities = vec![Polarity::NONE; graph.len()];
    for requirement in &problem.requirements {
        polarities[requirement.condition.index()] = Polarity::HIGH;
    }
    let objective = &mut polarities[problem.objective.node.index()];
    *objective = match (*objective, problem.objective.maximize) {
        (_, true) => Polarity::HIGH,
        (Polarity::NONE, false) => Polarity::LOW,
        _ => Polarity::BOTH,
    };
    let (rises, falls, either) = (Interval::from(1.0), Interval::from(-1.0), Interval::WHOLE);
    for (id, node) in graph.nodes().rev() {
        let own = polarities[id.index()];
        let mut pass = |operand: NodeId, slope: Interval| {
            let (old, new) = (&mut polarities[operand.index()], own.through(slope));
            (old.low, old.high) = (old.low || new.low, old.high || new.high);
        };
        let of = |operand| ranges.of(operand);
        match node {
            Node::Sum { .. } => graph
                .summands(id)
                .iter()
                .for_each(|&(a, weight)| pass(a, weight.into())),
            Node::Product(a, b) => {
                pass(a, of(b));
                pass(b, of(a));
            }
            Node::Quotient(a, b) => {
                pass(a, of(b));
                pass(b, -of(a));
            }
            Node::Power(a, exponent) => pass(a, of(a).powi(exponent - 1)),
            Node::Binary(Binary::Powf, a, b) => {
                pass(a, if of(a).low >= 0.0 { of(b) } else { either });
                pass(b, of(a) - 1.0);
            }
            Node::Unary(Unary::Abs, a) => pass(a, of(a)),
            Node::Unary(function, a) if function.is_rising() => pass(a, rises),
            Node::Unary(_, a) | Node::Compare(Relation::Eq | Relation::Ne, a) => pass(a, either),
            Node::Compare(Relation::Le | Relation::Lt, a) | Node::Not(a) => pass(a, falls),
            Node::Compare(_, a) | Node::Wrapped(_, a) => pass(a, rises),
            Node::Binary(Binary::Min | Binary::Max, a, b) | Node::And(a, b) | Node::Or(a, b) => {
                pass(a, rises);
                pass(b, rises);
            }
            Node::Select(condition, a, b) => {
                // Either truth has to be earned, since each branch may be defined only under it.
                pass(condition, either);
                pass(a, rises);
                pass(b, rises);
            }
            _ => graph.for_operands(id, |operand| pass(operand, either)),
        }
    }
    polarities
}
