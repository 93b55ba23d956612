//! What a node needs lowered first, and how the results are put together.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::state::{Lowering, Route, WrappedNode};
use crate::compile::approximate::numerics::{Region, Span};
use crate::model::{Affine, FlatSum, Node, NodeId, ONE, VariableId, Wrapper, times};

/// The points at which a function's slope is gauged.
const SLOPE_PROBES: usize = 17;

pub(super) struct Plan {
    pub(super) recipe: Recipe,
    /// Each with the error that it may have.
    pub(super) needs: Vec<(WrappedNode, f64)>,
}

pub(super) enum Recipe {
    /// The node is its own polynomial.
    Polynomial,
    /// A polynomial, plus the needs with these weights.
    Sum(Affine, Vec<f64>),
    /// The node's own operation, on the needs.
    Operation,
    Table(SmallVec<[VariableId; 4]>),
    /// A function of the one need.
    Function(Region),
    /// A table over the needs, which are the region's arguments.
    Joint(Region),
    /// A series in the polynomials below the node.
    Series,
}

impl Plan {
    fn alone(recipe: Recipe) -> Self {
        let needs = Vec::new();
        Self { recipe, needs }
    }

    fn same_as(task: WrappedNode, budget: f64) -> Self {
        Self {
            recipe: Recipe::Sum(Affine::constant(0.0), vec![1.0]),
            needs: vec![(task, budget)],
        }
    }
}

impl Lowering<'_> {
    pub(super) fn plan(&mut self, (id, wrapped): WrappedNode, budget: f64) -> Plan {
        let route = match self.problem.graph[id] {
            Node::Wrapped(_, inner) => return self.plan_wrapped(id, inner, budget),
            _ if self.groups.contains_key(&id) => self.groups[&id].clone(),
            _ if wrapped.is_none() && self.supports[id].is_polynomial() => Route::Polynomial,
            Node::Sum { .. } => return self.plan_sum((id, wrapped), budget),
            _ => self.route(id, wrapped),
        };
        match route {
            Route::Polynomial => Plan::alone(Recipe::Polynomial),
            Route::Table(variables) => Plan::alone(Recipe::Table(variables)),
            Route::Function(argument) => self.plan_function((id, wrapped), argument, budget),
            Route::Operation => self.plan_operation((id, wrapped), budget),
        }
    }

    /// A wrapper fits its term as a whole if it can, and otherwise each function within it.
    fn plan_wrapped(&mut self, id: NodeId, inner: NodeId, budget: f64) -> Plan {
        let argument = self.compositions.as_function(&self.ranges, inner).argument;
        let is_series = matches!(self.wrapper(id), Wrapper::Taylor { .. });
        let is_mixed = self.compositions[inner].deepest.kinds.is_empty() || is_series;
        let is_sum = matches!(self.problem.graph[inner], Node::Sum { .. });
        let is_opened = is_sum
            && self.ranges.numbering.image(inner).node == argument
            && self.as_variable(argument).is_none();
        if argument == ONE || is_opened || is_mixed && !self.supports[argument].is_polynomial() {
            return Plan::same_as((inner, Some(id)), budget);
        }
        let whole = self.problem.graph.weighted_sum([(inner, 1.0)]);
        self.analyse();
        self.groups.insert(whole, Route::Function(argument));
        Plan::same_as((whole, Some(id)), budget)
    }

    fn plan_function(&mut self, (id, wrapped): WrappedNode, argument: NodeId, budget: f64) -> Plan {
        let region = self.region(id, &[argument]);
        let mut share = 0.0;
        let domain = self.range(argument);
        if !self.supports[argument].is_polynomial() && domain.width().is_finite() {
            share = budget / 4.0 / self.slope(&region, Span::continuous(domain));
        }
        let wrapped = wrapped.filter(|_| !self.supports[argument].is_polynomial());
        Plan {
            recipe: Recipe::Function(region),
            needs: vec![((argument, wrapped), share)],
        }
    }

    /// An estimate of the function's steepest slope; never 0.
    pub(super) fn slope(&self, region: &Region, span: Span) -> f64 {
        let points = self
            .function(region, span.range)
            .points(span.nodes(SLOPE_PROBES));
        let slopes = points
            .windows(2)
            .map(|p| ((p[1].1 - p[0].1) / (p[1].0 - p[0].0)).abs());
        slopes
            .filter(|slope| slope.is_finite())
            .fold(1e-300, f64::max)
    }

    fn plan_sum(&mut self, (id, wrapped): WrappedNode, budget: f64) -> Plan {
        let numbering = &self.ranges.numbering;
        let sum = FlatSum::new(&self.problem.graph, id, |node| numbering.image(node).node);
        let (mut groups, mut places) = (Vec::<(Route, Vec<_>)>::new(), HashMap::default());
        let mut polynomial = Vec::new();
        for &(term, weight) in &sum.terms {
            let route = match self.problem.graph[term] {
                Node::Wrapped(..) => Route::Operation,
                _ => self.route(term, wrapped),
            };
            let place = match route {
                Route::Polynomial => {
                    polynomial.push((term, weight));
                    continue;
                }
                Route::Operation => groups.len(),
                _ => *places.entry(route.clone()).or_insert(groups.len()),
            };
            groups.extend((place == groups.len()).then_some((route, Vec::new())));
            groups[place].1.push((term, weight));
        }
        // A table takes in the powers of its variable for free.
        polynomial.retain(|&(term, weight)| {
            let argument = self.compositions[term].deepest.argument;
            let joins =
                (argument != term || wrapped.is_some()) && self.as_variable(argument).is_some();
            let place = places.get(&Route::Function(argument)).filter(|_| joins);
            place
                .map(|&place| groups[place].1.push((term, weight)))
                .is_none()
        });
        let parts: Vec<_> = groups.into_iter().map(|group| self.group(group)).collect();
        let polynomial = polynomial
            .into_iter()
            .map(|(term, weight)| Affine::from(term).scaled(weight));
        let rest = self.problem.graph.sum(polynomial).shifted(sum.constant);
        self.analyse();
        let operations = |id: NodeId| f64::from(self.supports[id].operations.max(1.0));
        let total: f64 = parts.iter().map(|part| operations(part.0)).sum();
        let need = |&(part, weight): &(NodeId, f64)| {
            (
                (part, wrapped),
                budget * operations(part) / total / weight.abs(),
            )
        };
        Plan {
            needs: parts.iter().map(need).collect(),
            recipe: Recipe::Sum(rest, parts.iter().map(|part| part.1).collect()),
        }
    }

    fn group(&mut self, (route, terms): (Route, Vec<(NodeId, f64)>)) -> (NodeId, f64) {
        if let [term] = terms[..] {
            return term;
        }
        let id = self.problem.graph.weighted_sum(terms);
        self.groups.insert(id, route);
        (id, 1.0)
    }

    fn plan_operation(&mut self, (id, wrapped): WrappedNode, budget: f64) -> Plan {
        if wrapped.is_some_and(|wrapped| matches!(self.wrapper(wrapped), Wrapper::Taylor { .. })) {
            return Plan::alone(Recipe::Series);
        }
        if self.plain_indices(id).is_some() {
            return Plan::alone(Recipe::Operation);
        }
        if let Some(rewritten) = self.rewrite(id) {
            return Plan::same_as((rewritten, wrapped), budget);
        }
        let size = |id: NodeId| self.range(id).magnitude();
        let (recipe, operands) = match self.problem.graph[id] {
            Node::Product(a, b) => (Recipe::Operation, vec![(a, size(b)), (b, size(a))]),
            Node::Power(a, exponent) => {
                let slope = times(exponent.into(), size(a).powi(exponent as i32 - 1));
                (Recipe::Operation, vec![(a, slope)])
            }
            // Only one branch counts at a time, so each may take the whole budget.
            Node::Select(condition, a, b) => {
                let jump = (self.range(a) - self.range(b)).magnitude();
                (
                    Recipe::Operation,
                    vec![(condition, jump), (a, 0.5), (b, 0.5)],
                )
            }
            _ => match self.kinked_operand(id) {
                Some(operand) => (Recipe::Operation, vec![(operand, 1.0)]),
                None => self.plan_joint(id),
            },
        };
        let operations = |id: NodeId| f64::from(self.supports[id].operations);
        let need = |(operand, slope): (NodeId, f64)| {
            let share = operations(operand) / (operations(id) + 1.0);
            let wrapped = wrapped.filter(|_| self.compositions[operand].deepest.argument != ONE);
            ((operand, wrapped), budget * share / slope.max(1e-300))
        };
        let needs = operands.into_iter().map(need).collect();
        Plan { recipe, needs }
    }

    fn plan_joint(&self, id: NodeId) -> (Recipe, Vec<(NodeId, f64)>) {
        let mut arguments = Vec::new();
        self.problem.graph.for_operands(id, |operand| {
            arguments.push(self.ranges.numbering.image(operand).node);
        });
        arguments.sort_unstable();
        arguments.dedup();
        arguments.retain(|&argument| argument != ONE);
        let needs = arguments.iter().map(|&argument| (argument, 1e3)).collect();
        (Recipe::Joint(self.region(id, &arguments)), needs)
    }
}
