//! Which variables become domain walls.
//!
//! A wall takes a bit for each step, where a binary code takes a few in all. It is worth that where
//! it replaces a fit, a channelling constraint or product bits. It is ruled out where a product of
//! its bits would need product bits in turn, and where its values have no meaningful order.

use super::parts::{Gathered, Probe, TermGroup};
use crate::compile::approximate::analysis::{Kinds, Supports, levels_of};
use crate::compile::approximate::approximation::Purpose;
use crate::compile::approximate::settings::{
    COMPACT_POLYNOMIAL, COUPLED_WALL_BITS, DISCRETE_WALL, KINKED_WALL, SHORT_WALL,
    SMALL_POLYNOMIAL, TABULATED_ENTRIES, WALL_DYNAMIC_RANGE,
};
use crate::model::{FlatSum, Graph, Node, NodeId, Problem, Relation, VariableId};
use crate::union_find::UnionFind;

/// The variables that are to be walls, and what choosing their grids needs to know.
pub(crate) struct Walls {
    pub(super) supports: Supports,
    pub(super) objective: Gathered,
    /// For each part of the objective that is over walls and not quadratic, its table.
    pub(super) tables: Vec<Option<Vec<f64>>>,
    /// For each variable, whether a requirement reads it together with others.
    pub(super) is_constrained: Vec<bool>,
    /// And whether it lies in a term or a requirement with more than one other.
    pub(super) is_coupled: Vec<bool>,
    pub(super) variables: Vec<VariableId>,
}

impl Walls {
    /// Chooses the walls of `problem`, if it is to have any.
    pub(crate) fn choose(problem: &Problem, purpose: Purpose) -> Option<Self> {
        let is_candidate = |id| can_be_wall(problem, id, purpose);
        let mut firsts = problem.declarations.iter().filter(|d| d.len() > 0);
        if purpose.without_walls
            || !firsts.any(|d| {
                d.encoding.is_none()
                    && !d.is_permutation
                    && problem.variable(d.first).levels.top() > 1
            })
        {
            return None;
        }
        let degrees = degrees(&problem.graph, |_| false);
        let mut conditions = problem
            .requirements
            .iter()
            .map(|r| compared(problem, r.condition));
        let has_reals = problem.declarations.iter().any(|d| d.interval.is_some());
        let most = if has_reals { 1 } else { 2 };
        if degrees[problem.objective.node.index()] <= 2
            && conditions.all(|node| degrees[node.index()] <= most)
        {
            return None;
        }
        let mut supports = Supports::default();
        supports.extend(problem);
        let objective = Gathered::new(problem, &supports, problem.objective.node);
        let mut selection = Selection::new(problem, &supports, degrees, is_candidate);
        selection.read_objective(&objective, purpose);
        selection.read_requirements();
        selection.spread_marks();
        selection.keep_affordable(&objective, purpose);
        let tables = selection.tabulate(&objective, purpose);
        let variables = selection.walls();
        let is_constrained = selection.uses.iter().map(|u| u.is_constrained).collect();
        let is_coupled = selection.uses.iter().map(|u| u.is_coupled).collect();
        (!variables.is_empty()).then_some(Self {
            supports,
            objective,
            tables,
            is_constrained,
            is_coupled,
            variables,
        })
    }

    /// Gives the chosen variables their encoding.
    pub(crate) fn apply(&self, problem: &mut Problem) {
        for &variable in &self.variables {
            problem.variables[variable.index()].is_domain_wall = true;
        }
    }
}

fn can_be_wall(problem: &Problem, id: VariableId, purpose: Purpose) -> bool {
    let (declaration, variable) = (problem.declaration_of(id), problem.variable(id));
    let most = match declaration.interval {
        Some(_) => DISCRETE_WALL[0],
        None => {
            DISCRETE_WALL[usize::from(problem.objective.tolerance.is_some())] / purpose.coarsening()
        }
    };
    declaration.encoding.is_none()
        && !declaration.is_permutation
        && variable.substitute.is_none()
        && (3.0..=most).contains(&levels_of(problem, id))
}

/// The difference that `condition` compares with 0, or else the condition itself.
fn compared(problem: &Problem, condition: NodeId) -> NodeId {
    match problem.graph[condition] {
        Node::Compare(relation, difference) if relation != Relation::Ne => difference,
        _ => condition,
    }
}

/// The degree of each node as a polynomial in the variables and in the nodes that count as `linear`.
/// It is `u8::MAX` for anything else.
fn degrees(graph: &Graph, is_linear: impl Fn(NodeId) -> bool) -> Vec<u8> {
    let mut degrees: Vec<u8> = Vec::with_capacity(graph.len());
    for (id, node) in graph.nodes() {
        let of = |operand: NodeId| degrees[operand.index()];
        let degree = match node {
            Node::One => 0,
            Node::Variable(_) => 1,
            _ if is_linear(id) => 1,
            Node::Sum { .. } => graph
                .summands(id)
                .iter()
                .fold(0, |most, a| most.max(of(a.0))),
            Node::Product(a, b) => of(a).saturating_add(of(b)),
            Node::Power(a, exponent) => of(a).saturating_mul(exponent.min(255) as u8),
            _ => u8::MAX,
        };
        degrees.push(degree);
    }
    degrees
}

/// How a variable is used. The marks of a node apply to all variables below it.
#[derive(Clone, Copy, Default)]
struct VariableUse {
    is_wanted: bool,
    is_barred: bool,
    /// Indexes data or is tested for equality, which suits a one-hot code.
    is_categorical: bool,
    is_constrained: bool,
    /// Lies in a sum of three or more variables that is squared, so its bits meet all of theirs.
    is_coupled: bool,
}

impl VariableUse {
    fn absorb(&mut self, other: Self) {
        self.is_wanted |= other.is_wanted;
        self.is_barred |= other.is_barred;
        self.is_categorical |= other.is_categorical;
        self.is_constrained |= other.is_constrained;
        self.is_coupled |= other.is_coupled;
    }
}

struct Selection<'a> {
    problem: &'a Problem,
    supports: &'a Supports,
    /// Each node's degree in the variables, and in the bits if all variables were walls.
    degrees: Vec<u8>,
    wall_degrees: Vec<u8>,
    marks: Vec<VariableUse>,
    uses: Vec<VariableUse>,
    /// Variables that only a joint table can take are walls together or not at all. The root of
    /// each such set says whether it is wanted and whether it is barred.
    sets: UnionFind,
    /// The pairs of variables that requirements read.
    required_pairs: Vec<&'a [VariableId]>,
}

impl<'a> Selection<'a> {
    fn new(
        problem: &'a Problem,
        supports: &'a Supports,
        degrees: Vec<u8>,
        is_candidate: impl Fn(VariableId) -> bool,
    ) -> Self {
        let is_narrow = |id: NodeId| matches!(supports[id].variables(), Some([] | [_]));
        let initial = |id| VariableUse {
            is_barred: !is_candidate(id),
            ..VariableUse::default()
        };
        Self {
            problem,
            supports,
            degrees,
            wall_degrees: self::degrees(&problem.graph, is_narrow),
            marks: vec![VariableUse::default(); problem.graph.len()],
            uses: VariableId::range(0..problem.variables.len())
                .map(initial)
                .collect(),
            sets: UnionFind::new(problem.variables.len()),
            required_pairs: Vec::new(),
        }
    }

    fn read_objective(&mut self, objective: &Gathered, purpose: Purpose) {
        for &(term, _) in objective.parts.iter().flat_map(|part| &part.terms) {
            self.marks[term.index()].is_wanted |= self.gains_from_walls(term, purpose);
            if self.degrees[term.index()] > 2 {
                self.join(term);
            }
        }
        for &(term, _) in &objective.rest.terms {
            let mark = &mut self.marks[term.index()];
            mark.is_barred |= self.degrees[term.index()] > 2;
            mark.is_coupled = true;
        }
    }

    fn read_requirements(&mut self) {
        let (problem, supports) = (self.problem, self.supports);
        for requirement in &problem.requirements {
            let root = compared(problem, requirement.condition);
            let variables = supports[root].variables().filter(|list| list.len() <= 2);
            self.marks[root.index()].is_constrained |= !matches!(variables, Some([_]));
            // A weight of the user's is for each unit of the difference, which a table would lose.
            if let Some(variables) = variables.filter(|_| requirement.weight.is_none()) {
                if self.degrees[root.index()] > 1 {
                    self.marks[root.index()].is_wanted |= supports[root].has_interval;
                    self.join(root);
                }
                self.required_pairs
                    .extend((variables.len() == 2).then_some(variables));
                continue;
            }
            self.marks[root.index()].is_coupled = true;
            for (term, _) in FlatSum::new(&problem.graph, root, |node| node).terms {
                let is_linear = self.wall_degrees[term.index()] <= 1;
                self.marks[term.index()].is_barred |= !is_linear;
                self.marks[term.index()].is_wanted |=
                    is_linear && supports[term].kinds.has(Kinds::CURVE);
            }
        }
    }

    /// Whether a term in one or two variables would otherwise take a fit or many helper bits.
    fn gains_from_walls(&self, term: NodeId, purpose: Purpose) -> bool {
        let support = &self.supports[term];
        let variables = support.variables().unwrap_or_default();
        let levels = variables.iter().map(|&id| levels_of(self.problem, id));
        let longest = levels.fold(0.0, f64::max);
        if support.is_polynomial() {
            let degree = self.degrees[term.index()];
            let is_compact = !(purpose.is_tuned || purpose.is_round || support.has_interval)
                && degree <= COMPACT_POLYNOMIAL.0
                && longest <= COMPACT_POLYNOMIAL.1;
            return degree > 2 && longest > SMALL_POLYNOMIAL && !is_compact;
        }
        support.kinds.has(Kinds::CURVE) || support.has_interval || longest <= KINKED_WALL
    }

    fn join(&mut self, id: NodeId) {
        let variables = self.supports[id].variables().unwrap_or_default();
        let is_long = |&id: &VariableId| self.problem.variable(id).levels.top() > 1;
        self.sets.join(
            variables
                .iter()
                .copied()
                .filter(is_long)
                .map(VariableId::index),
        );
    }

    /// Hands the marks of nodes down to the variables, and those of variables up to their sets.
    fn spread_marks(&mut self) {
        let (problem, graph) = (self.problem, &self.problem.graph);
        let roots = (problem.requirements.iter()).map(|r| compared(problem, r.condition));
        let reached = graph.reached_from(roots.chain([problem.objective.node]));
        for (id, node) in graph.nodes().rev().filter(|(id, _)| reached[id.index()]) {
            let (mut mark, kinds) = (self.marks[id.index()], Kinds::of(graph, id));
            // A wrapper asks for a polynomial in the variable's usual bits.
            mark.is_barred |= kinds.has(Kinds::CHOSEN);
            mark.is_categorical |= kinds.has(Kinds::EQUALITY) || matches!(node, Node::Lookup(..));
            graph.for_operands(id, |operand| self.marks[operand.index()].absorb(mark));
            if let Node::Variable(variable) = node {
                mark.is_barred |= mark.is_categorical && !problem.is_real(variable);
                self.uses[variable.index()].absorb(mark);
            }
        }
        for variable in 0..self.uses.len() {
            let (own, root) = (self.uses[variable], self.sets.root(variable));
            self.uses[root].is_wanted |= own.is_wanted;
            self.uses[root].is_barred |= own.is_barred;
        }
    }

    fn is_wall(&mut self, variable: VariableId) -> bool {
        let set = self.uses[self.sets.root(variable.index())];
        set.is_wanted && !set.is_barred
    }

    fn walls(&mut self) -> Vec<VariableId> {
        let all = VariableId::range(0..self.uses.len());
        all.filter(|&variable| self.is_wall(variable)).collect()
    }

    fn is_over_walls(&mut self, variables: &[VariableId]) -> bool {
        let problem = self.problem;
        let mut long = (variables.iter()).filter(|&&id| problem.variable(id).levels.top() > 1);
        long.clone().next().is_some() && long.all(|&id| self.is_wall(id))
    }

    fn bar(&mut self, variables: impl IntoIterator<Item = VariableId>) {
        for variable in variables {
            self.uses[self.sets.root(variable.index())].is_barred = true;
        }
    }

    /// Drops the long walls if their squared sums, or their joint tables, would be too large.
    fn keep_affordable(&mut self, objective: &Gathered, purpose: Purpose) {
        let problem = self.problem;
        let levels = |&variable: &VariableId| levels_of(problem, variable);
        let mut coupled = self.walls();
        coupled.retain(|id| self.uses[id.index()].is_coupled && levels(id) > SHORT_WALL);
        let bits = |id: &VariableId| match self.uses[id.index()].is_constrained {
            _ if !problem.is_real(*id) || purpose.is_round => levels(id),
            true => levels(id) / purpose.coarsening(),
            false => SHORT_WALL,
        };
        if coupled.iter().map(bits).sum::<f64>() > COUPLED_WALL_BITS {
            self.bar(coupled);
        }
        let parts = objective.parts.iter().map(|part| &part.variables[..]);
        let mut pairs: Vec<_> = parts.chain(self.required_pairs.clone()).collect();
        pairs.retain(|pair| pair.len() == 2 && self.is_over_walls(pair));
        let entries = |pair: &&[VariableId]| pair.iter().map(levels).product::<f64>();
        // The smallest tables are the last to go, since one-hot bits would need them too.
        for smallest in [SHORT_WALL * SHORT_WALL, 0.0] {
            if pairs.iter().map(entries).sum::<f64>() > TABULATED_ENTRIES {
                let large = pairs.iter().filter(|pair| entries(pair) > smallest);
                self.bar(large.flat_map(|pair| pair.iter().copied()));
                pairs.retain(|pair| self.is_over_walls(pair));
            }
        }
    }

    /// The tables of the parts that are not quadratic. Bars the walls that cannot hold theirs.
    fn tabulate(&mut self, objective: &Gathered, purpose: Purpose) -> Vec<Option<Vec<f64>>> {
        let mut probe = Probe::new(self.problem);
        let table = |part: &TermGroup| {
            let is_quadratic = part
                .terms
                .iter()
                .all(|term| self.degrees[term.0.index()] <= 2);
            if is_quadratic || !self.is_over_walls(&part.variables) || purpose.check_time().is_err()
            {
                return None;
            }
            let table = probe.table(self.supports, part);
            if !suits_walls(&table, self.problem.objective.sign()) {
                self.bar(part.variables.iter().copied());
            }
            Some(table)
        };
        objective.parts.iter().map(table).collect()
    }
}

/// A wall's value is a sum of differences, so huge entries would round away the gaps between the
/// best ones. `sign` makes those the lowest.
pub(crate) fn suits_walls(entries: &[f64], sign: f64) -> bool {
    let finite = entries.iter().filter(|entry| entry.is_finite());
    let mut costs: Vec<f64> = finite.map(|entry| sign * entry).collect();
    let least = costs.iter().copied().fold(f64::INFINITY, f64::min);
    costs.retain(|&cost| cost - least > 1e-13 * least.abs());
    let Some(most) = costs.iter().copied().reduce(f64::max) else {
        return true;
    };
    let is_near = |cost: &&f64| (**cost - least) * WALL_DYNAMIC_RANGE < most - least;
    costs.iter().filter(is_near).count() * 16 <= costs.len()
}
