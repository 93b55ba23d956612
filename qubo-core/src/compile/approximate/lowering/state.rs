//! What is known and what has been built while a problem is lowered.

use std::cell::RefCell;

use foldhash::{HashMap, HashSet};

use crate::compile::approximate::analysis::{Compositions, Kinds, Supports, count_operations};
use crate::compile::approximate::approximation::{Purpose, Treatment};
use crate::compile::approximate::numerics::{Region, RegionFunction, Span};
use crate::error::{Error, Quote, Site};
use crate::model::{Affine, Evaluation, Interval, Node, NodeId, Problem, Ranges, VariableId};

/// A polynomial that stands in for a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    pub(crate) term: Affine,
    /// How far the two are apart at feasible points; infinite if that is not known.
    pub(crate) error: f64,
    /// Where the polynomial lies at feasible points.
    pub(crate) range: Interval,
}

/// A node, and the [`Node::Wrapped`] whose method applies to it.
pub(super) type WrappedNode = (NodeId, Option<NodeId>);

/// How a node is lowered. Terms of a sum that share a route take it together.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Route {
    Polynomial,
    /// A table over these variables.
    Table(smallvec::SmallVec<[VariableId; 4]>),
    /// A function of this one argument.
    Function(NodeId),
    /// By the node's own operation, on its lowered operands.
    Operation,
}

/// A polynomial with the values `0..span.count()`, which numbers the points of `span`.
#[derive(Clone, Copy, Debug)]
pub(super) struct IntegerForm {
    pub(super) form: Affine,
    pub(super) span: Span,
    /// How far the point is from the value that was rounded to it.
    pub(super) error: f64,
}

pub(crate) struct Lowering<'a> {
    pub(crate) problem: Problem,
    pub(crate) choices: Vec<Treatment>,
    pub(crate) inexact_requirements: Vec<Quote>,
    pub(crate) follows_centre: bool,
    /// Whether fits were built into the graph as powers of their arguments.
    pub(crate) has_fits: bool,
    pub(crate) has_splines: bool,
    /// Whether a feasible point may break a lowered requirement, which voids the error bound.
    pub(crate) may_cut_points: bool,
    pub(super) purpose: Purpose<'a>,
    /// The statement that is being lowered, and whether it is a requirement.
    pub(super) statement: Site,
    pub(super) is_requirement: bool,
    /// The operations in the problem that are not polynomial.
    pub(super) operations: usize,
    /// Its comparisons by `==` and `!=`.
    pub(super) equalities: usize,
    pub(super) ranges: Ranges,
    pub(super) supports: Supports,
    pub(super) compositions: Compositions,
    pub(super) scratch: RefCell<Evaluation>,
    pub(super) values: HashMap<WrappedNode, Value>,
    /// The sums that were made of terms with one route.
    pub(super) groups: HashMap<NodeId, Route>,
    pub(super) wholes: HashMap<NodeId, IntegerForm>,
    /// The quotient and the remainder of each form, scale and offset by each divisor.
    pub(super) divisions: HashMap<(NodeId, u64, u64, u64), [VariableId; 2]>,
    /// For each table of data, one with finite entries.
    pub(super) finite_data: HashMap<u32, u32>,
    pub(super) tabulated: HashSet<VariableId>,
    /// The variables whose every bit would take product bits. Their tables go over auxiliary copies.
    pub(super) factors: HashSet<VariableId>,
    /// For a variable far from 0, its distance from its lowest value.
    pub(super) differences: HashMap<VariableId, NodeId>,
    /// The nodes that stand for variables which an equality fixes.
    pub(super) substitutes: HashSet<NodeId>,
    noted_variables: VariableId,
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(problem: Problem, purpose: Purpose<'a>) -> Self {
        let is_equality =
            |&(id, _): &(NodeId, Node)| Kinds::of(&problem.graph, id).has(Kinds::EQUALITY);
        let mut lowering = Self {
            choices: Vec::new(),
            inexact_requirements: Vec::new(),
            follows_centre: false,
            has_fits: false,
            has_splines: false,
            may_cut_points: false,
            purpose,
            statement: problem.objective.site,
            is_requirement: false,
            operations: count_operations(&problem.graph),
            equalities: problem.graph.nodes().filter(is_equality).count(),
            ranges: Ranges::on_grid(&problem),
            supports: Supports::default(),
            compositions: Compositions::default(),
            scratch: RefCell::new(Evaluation::blank(&problem)),
            values: HashMap::default(),
            groups: HashMap::default(),
            wholes: HashMap::default(),
            divisions: HashMap::default(),
            finite_data: HashMap::default(),
            tabulated: HashSet::default(),
            factors: HashSet::default(),
            differences: HashMap::default(),
            substitutes: problem
                .variables
                .iter()
                .filter_map(|v| v.substitute)
                .collect(),
            noted_variables: VariableId::new(problem.variables.len()),
            problem,
        };
        lowering.analyse();
        if !purpose.without_walls {
            lowering.factors = lowering.find_factors();
        }
        lowering
    }

    /// The variables in products of degree 3, and in those of degree 2 that a penalty squares.
    fn find_factors(&self) -> HashSet<VariableId> {
        let (graph, supports) = (&self.problem.graph, &self.supports);
        let is_required = graph.reached_from(self.problem.requirements.iter().map(|r| r.condition));
        let mut factors = Vec::new();
        for (id, node) in graph.nodes() {
            if let Node::Product(a, b) = node
                && supports[id].variables().is_none_or(|list| list.len() > 1)
                && supports[id].degree > if is_required[id.index()] { 1.0 } else { 2.0 }
            {
                factors.extend([a, b]);
            }
        }
        let nodes = graph.descendants(factors, |id| supports[id].is_polynomial());
        nodes
            .into_iter()
            .filter_map(|id| self.as_variable(id))
            .collect()
    }

    /// Brings the analyses up to date with the graph.
    pub(super) fn analyse(&mut self) {
        self.ranges.extend(&self.problem);
        self.supports.extend(&self.problem);
        (self.compositions).extend(&self.problem, &self.ranges, &self.supports);
        self.scratch.get_mut().grow(&self.problem);
    }

    pub(crate) fn range(&self, id: NodeId) -> Interval {
        self.ranges.of(id)
    }

    /// An analysed node for `term`.
    pub(super) fn node(&mut self, term: Affine) -> NodeId {
        let id = self.problem.graph.node(term);
        self.analyse();
        id
    }

    /// Adds and analyses `node`, which is part of what `original` is rewritten as.
    pub(super) fn derive(&mut self, original: NodeId, node: Node) -> NodeId {
        let id = self.problem.graph.push_for(original, node);
        self.analyse();
        id
    }

    pub(super) fn variable(&self, variable: VariableId) -> Affine {
        self.problem.variable(variable).node.into()
    }

    pub(super) fn as_variable(&self, id: NodeId) -> Option<VariableId> {
        match self.problem.graph[id] {
            Node::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    pub(super) fn value(&mut self, term: Affine, error: f64) -> Value {
        self.analyse();
        let range = self.ranges.of_affine(term);
        Value { term, error, range }
    }

    /// The values that `id` can take.
    pub(super) fn span(&self, id: NodeId, range: Interval) -> Span {
        match self
            .ranges
            .congruence(id)
            .filter(|congruence| congruence.count(range) < 1e15)
        {
            Some(congruence) => Span {
                range: congruence.snap(range),
                step: congruence.step,
            },
            None => Span::continuous(range),
        }
    }

    pub(super) fn region(&self, root: NodeId, arguments: &[NodeId]) -> Region {
        Region::new(&self.problem, &self.ranges, root, arguments)
    }

    pub(super) fn function<'f>(
        &'f self,
        region: &'f Region,
        domain: Interval,
    ) -> RegionFunction<'f> {
        RegionFunction {
            problem: &self.problem,
            ranges: &self.ranges,
            scratch: &self.scratch,
            region,
            domain,
        }
    }

    /// Tells the report what was done with a term. It gets the variables defined since the last.
    pub(super) fn note(&mut self, id: NodeId, error: f64, method: impl FnOnce() -> String) {
        if self.purpose.is_round {
            return;
        }
        let end = VariableId::new(self.problem.variables.len());
        let start = std::mem::replace(&mut self.noted_variables, end);
        self.choices.push(Treatment {
            term: self.quote(id),
            method: method(),
            variables: VariableId::range(start.index()..end.index()).collect(),
            error: Some(error).filter(|error| error.is_finite()),
        });
    }

    pub(super) fn quote(&self, id: NodeId) -> Quote {
        let site = Site {
            text: "",
            ..self.statement
        };
        self.problem.quote(id, site)
    }

    pub(super) fn fault(&self, id: NodeId, error: Error) -> Error {
        error.at(self.quote(id))
    }
}
