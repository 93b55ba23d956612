//! Compiles the problem's graph into a network.

use super::comparisons::Comparisons;
use super::definitions::Definitions;
use super::draft::{Draft, not};
use super::operation::{Op, PairKind, PairTerm};
use super::unknowns::{Meaning, Unknowns};
use super::violations::Rows;
use super::{Coupling, NONE, Network, Successor, plateaus};
use crate::model::{Affine, Binary, Node, NodeId, ONE, Problem, Relation, VariableId};
use crate::search::lists::Lists;
use crate::search::worker::Task;

/// Nodes between two looks at the clock.
const NODES_PER_CHECK: usize = 1 << 13;

pub(super) struct NetworkBuilder<'a> {
    pub(super) draft: Draft<'a>,
    /// For each node of the graph, its value in the network; for a condition, its truth.
    pub(super) images: Vec<Affine>,
    /// For each node of the graph, whether its only reader takes it in, as one sum does another.
    is_absorbed: Vec<bool>,
}

impl<'a> Network<'a> {
    /// The network for `task`; `None` if the run ends first. The caller sets the variables that are
    /// `reserved` in a way that keeps the requirements that are `kept`, so these get no rows.
    pub(in crate::search) fn new(
        task: Task<'a>,
        comparisons: &Comparisons,
        reserved: &[VariableId],
        kept: &[usize],
    ) -> Option<Self> {
        let Task {
            problem, domains, ..
        } = task;
        let mut is_settled: Vec<_> = domains.iter().map(|d| d.as_point().is_some()).collect();
        let mut is_kept = vec![false; problem.requirements.len()];
        kept.iter().for_each(|&index| is_kept[index] = true);
        let mut unknowns =
            Unknowns::grouped(problem, domains, comparisons, &mut is_settled, &mut is_kept);
        for &id in reserved {
            unknowns.add_variable(problem, id, domains[id.index()]);
            is_settled[id.index()] = true;
        }
        let mut definitions =
            Definitions::find(problem, domains, comparisons, &is_settled, &is_kept);
        let conditions = (problem.requirements.iter().zip(&is_kept))
            .filter_map(|(requirement, is_kept)| (!is_kept).then_some(requirement.condition));
        let conditions: Vec<NodeId> = conditions.collect();
        let variables = || problem.variables.iter().map(|variable| variable.node);
        let roots = variables().chain(conditions.iter().copied());
        let roots: Vec<NodeId> = roots.chain([problem.objective.node]).collect();
        let order = definitions.order(problem, comparisons, roots.clone());
        for id in VariableId::range(0..domains.len()) {
            if !is_settled[id.index()] && !definitions.0.contains_key(&id) {
                unknowns.add_variable(problem, id, domains[id.index()]);
            }
        }

        let mut lowering = NetworkBuilder {
            draft: Draft::new(problem, unknowns),
            images: vec![Affine::constant(1.0); problem.graph.len()],
            is_absorbed: absorbed(problem, comparisons, &definitions, &order, &roots),
        };
        lowering.add_leaves(task);
        for nodes in order.chunks(NODES_PER_CHECK) {
            if nodes.len() == NODES_PER_CHECK && task.run.is_over() {
                return None;
            }
            for &id in nodes {
                lowering.images[id.index()] = match problem.graph[id] {
                    _ if lowering.is_absorbed[id.index()] => continue,
                    Node::Variable(v) => lowering.variable(task, comparisons, &definitions, v),
                    _ => lowering.lower(id),
                };
            }
        }
        let mut rows = Rows::default();
        (conditions.into_iter()).for_each(|condition| rows.require(&mut lowering, condition));
        let variables = variables().map(|node| lowering.image(node)).collect();
        let cost = lowering
            .image(problem.objective.node)
            .scaled(problem.objective.sign());
        Some(Self::link(lowering.draft, rows, cost, variables))
    }

    /// Tells each node who reads it.
    fn link(mut draft: Draft<'a>, mut rows: Rows, cost: Affine, variables: Vec<Affine>) -> Self {
        let smoothing = plateaus::smoothing(&mut draft, &rows, cost);
        let goals = plateaus::goals(&draft, cost);
        (goals.iter().chain([&cost])).for_each(|goal| rows.add_free(&draft, goal.node));
        let Draft {
            problem,
            nodes,
            unknowns,
            ..
        } = draft;
        let count = nodes.ops.len();
        let (rows, row_of) = rows.finish(count);
        let mut is_live: Vec<bool> = row_of.iter().map(|&row| row != NONE).collect();
        for term in variables.iter().chain([&smoothing]) {
            is_live[term.node.index()] = true;
        }
        for id in (0..count).rev() {
            for term in nodes.operands[id].iter() {
                is_live[term.node.index()] |= is_live[id];
            }
        }
        let is_inner = |&id: &usize| is_live[id] && id > 0 && !nodes.ops[id].is_leaf();
        let live: Vec<NodeId> = (0..count).filter(is_inner).map(NodeId::new).collect();
        let readers = Lists::grouped(count, &|add| {
            for &to in &live {
                let is_max = nodes.ops[to.index()] == Op::Max;
                for &Affine {
                    node,
                    scale,
                    offset,
                } in &nodes.operands[to.index()]
                {
                    add(
                        node.index(),
                        Successor {
                            to,
                            is_max,
                            scale,
                            offset,
                        },
                    );
                }
            }
        });
        let couplings = Lists::grouped(count, &|add| {
            for &to in &live {
                for &PairTerm {
                    leaves: [a, b],
                    weight,
                    kind,
                } in &nodes.pairs[to.index()]
                {
                    for (leaf, other, kind) in [(a, b, kind), (b, a, kind.mirrored())] {
                        add(
                            leaf.index(),
                            Coupling {
                                to,
                                other,
                                weight,
                                kind,
                            },
                        );
                    }
                }
            }
        });
        Self {
            problem,
            nodes,
            unknowns,
            cost,
            smoothing,
            goals,
            rows,
            row_of,
            readers,
            couplings,
            live,
            variables,
        }
    }
}

fn absorbed(
    problem: &Problem,
    comparisons: &Comparisons,
    definitions: &Definitions,
    order: &[NodeId],
    roots: &[NodeId],
) -> Vec<bool> {
    let graph = &problem.graph;
    let (mut uses, mut is_absorbed) = (vec![0u8; graph.len()], vec![false; graph.len()]);
    roots.iter().for_each(|&root| uses[root.index()] = 2);
    for &reader in order {
        definitions.for_inputs(problem, comparisons, reader, &mut |input| {
            let fits = match (graph[reader], graph[input]) {
                (Node::Sum { .. }, Node::Sum { .. } | Node::Product(..) | Node::Power(_, 2)) => {
                    true
                }
                (Node::Sum { .. }, Node::Lookup(_, _, column)) => column.is_some(),
                (Node::Binary(f @ (Binary::Min | Binary::Max), ..), Node::Binary(g, ..)) => f == g,
                (Node::And(..), Node::And(..)) | (Node::Or(..), Node::Or(..)) => true,
                _ => false,
            };
            let uses = &mut uses[input.index()];
            *uses = uses.saturating_add(1);
            is_absorbed[input.index()] = fits && *uses == 1;
        });
    }
    is_absorbed
}

impl NetworkBuilder<'_> {
    pub(super) fn image(&self, id: NodeId) -> Affine {
        self.images[id.index()]
    }

    /// The operands of `id`, with those that it absorbs opened up.
    pub(super) fn operands(&self, id: NodeId) -> Vec<NodeId> {
        let opens = |node: NodeId| node == id || self.is_absorbed[node.index()];
        let mut nodes = self.draft.problem.graph.descendants([id], opens);
        nodes.retain(|&node| !opens(node));
        nodes
    }

    fn operand_images(&self, id: NodeId) -> Vec<Affine> {
        self.operands(id)
            .into_iter()
            .map(|node| self.image(node))
            .collect()
    }

    fn add_leaves(
        &mut self,
        Task {
            problem, domains, ..
        }: Task,
    ) {
        for (variable, domain) in problem.variables.iter().zip(domains) {
            self.images[variable.node.index()] = Affine::constant(domain.low);
        }
        for id in 0..self.draft.unknowns.len() {
            let value = self.draft.value(id);
            let node = |variable| problem.variable(variable).node.index();
            match &self.draft.unknowns[id].meaning {
                &Meaning::Variable(variable) => self.images[node(variable)] = value,
                Meaning::OneHot(bits) => {
                    for (level, bit) in (0..).zip(bits.clone()) {
                        self.images[node(bit)] = self.draft.indicator(id, level);
                    }
                }
            }
        }
    }

    fn variable(
        &mut self,
        Task {
            problem, domains, ..
        }: Task,
        comparisons: &Comparisons,
        definitions: &Definitions,
        id: VariableId,
    ) -> Affine {
        let own = problem.variable(id).node;
        let Some(definition) = definitions.0.get(&id) else {
            return self.image(own);
        };
        let mut bounds = Vec::new();
        for &(index, weight) in &definition.bounds {
            let Some(comparison) = &comparisons.0[index] else {
                continue;
            };
            let others = comparison.sum.terms.iter().filter(|term| term.0 != own);
            let mut rest: Vec<_> = others
                .map(|&(node, w)| self.image(node).scaled(w))
                .collect();
            rest.push(Affine::constant(comparison.sum.constant));
            bounds.push(self.draft.sum(rest, Vec::new()).divided(-weight));
        }
        let tightest = match definition.direction {
            ..0 => self.draft.min(bounds),
            _ => self.draft.max(bounds),
        };
        let domain = domains[id.index()];
        let [low, high] = [domain.low, domain.high].map(Affine::constant);
        self.draft
            .node(Op::Snap(id, definition.direction), &[tightest, low, high])
    }

    fn lower(&mut self, id: NodeId) -> Affine {
        let graph = &self.draft.problem.graph;
        let op = match graph[id] {
            Node::One | Node::Variable(_) => return self.image(id),
            Node::Tabulated(..) | Node::Fault => return Affine::constant(f64::NAN),
            Node::Wrapped(_, a) => return self.image(a),
            Node::Not(a) => return not(self.image(a)),
            Node::Sum { .. } => return self.sum(id),
            Node::Binary(Binary::Max, ..) => return self.draft.max(self.operand_images(id)),
            Node::Binary(Binary::Min, ..) => return self.draft.min(self.operand_images(id)),
            Node::Compare(relation, a) => return self.draft.compare(relation, self.image(a)),
            Node::And(..) | Node::Or(..) => {
                let truths = self.operand_images(id);
                let needed = if matches!(graph[id], Node::And(..)) {
                    truths.len()
                } else {
                    1
                };
                let count = self.draft.sum(truths, Vec::new());
                return self
                    .draft
                    .compare(Relation::Ge, count.shifted(-(needed as f64)));
            }
            Node::Select(truth, a, b) => {
                return self
                    .draft
                    .select(self.image(truth), self.image(a), self.image(b));
            }
            Node::Product(a, b) => match (self.image(a), self.image(b)) {
                (term, factor) | (factor, term)
                    if factor.node == ONE && !self.draft.is_fragile(term) =>
                {
                    return term.scaled(factor.offset);
                }
                _ => Op::Product,
            },
            Node::Power(_, exponent) => Op::Power(exponent),
            Node::Quotient(..) => Op::Quotient,
            Node::Unary(function, _) => Op::Unary(function),
            Node::Binary(function, ..) => Op::Binary(function),
            Node::Lookup(data, ..) => Op::Lookup(data),
            Node::Apply(call) => Op::Apply(call),
            Node::Curve(curve, _) => Op::Curve(curve),
        };
        let mut operands = smallvec::SmallVec::<[Affine; 2]>::new();
        graph.for_operands(id, |operand| operands.push(self.image(operand)));
        self.draft.node(op, &operands)
    }

    fn sum(&mut self, id: NodeId) -> Affine {
        let graph = &self.draft.problem.graph;
        let mut summands = Vec::new();
        let opens = |node: NodeId| self.is_absorbed[node.index()];
        graph.flatten_where(id, opens, |node, weight| summands.push((node, weight)));
        let mut sum = SumTerms::default();
        for (node, weight) in summands {
            if !self.is_absorbed[node.index()] {
                sum.terms.push(self.image(node).scaled(weight));
            } else if self.add_pairs(node, weight, &mut sum).is_none() {
                sum.terms.push(self.lower(node).scaled(weight));
            }
        }
        self.draft.sum(sum.terms, sum.pairs)
    }

    /// Adds `weight` times the node `id` to `sum`, if it is a function of two leaves.
    fn add_pairs(&mut self, id: NodeId, weight: f64, sum: &mut SumTerms) -> Option<()> {
        let leaf = |node| Some(self.image(node)).filter(|&term| self.draft.op(term).is_leaf());
        match self.draft.problem.graph[id] {
            Node::Product(a, b) => {
                let (a, b) = (leaf(a)?, leaf(b)?);
                (a.node != b.node).then(|| sum.add_product(a.scaled(weight), b))
            }
            // The square of a difference of bits is how a cut is written.
            Node::Power(base, 2) => {
                let base = self.image(base);
                let &[a, b] = &self.draft.nodes.operands[base.node.index()] else {
                    return None;
                };
                let is_bit = |term: Affine| {
                    self.draft.op(term).is_leaf() && self.draft.is_truth(term.node.into())
                };
                let is_plain = self.draft.op(base) == Op::Sum
                    && self.draft.nodes.pairs[base.node.index()].is_empty();
                (is_plain && is_bit(a) && is_bit(b)).then(|| {
                    let [a, b] = [a, b].map(|term| term.scaled(base.scale));
                    sum.add_product(a.scaled(2.0 * weight), b);
                    let squares = [a, b].map(|x| x.scaled(weight * (x.scale + 2.0 * base.offset)));
                    sum.terms.extend(squares);
                    sum.terms
                        .push(Affine::constant(weight * base.offset * base.offset));
                })
            }
            Node::Lookup(data, row, Some(column)) => {
                let indices = [leaf(row)?, leaf(column)?];
                let (table, mut leaves) = (self.draft.table(data), indices.map(|index| index.node));
                let is_plain = leaves.map(Affine::from) == indices && leaves[0] != leaves[1];
                if table.is_symmetric {
                    leaves.sort_unstable();
                }
                let kind = PairKind::Table(data);
                (is_plain && !table.is_fragile && self.draft.indexes(data, &indices)).then(|| {
                    sum.pairs.push(PairTerm {
                        leaves,
                        weight,
                        kind,
                    })
                })
            }
            _ => None,
        }
    }
}

#[derive(Default)]
struct SumTerms {
    terms: Vec<Affine>,
    pairs: Vec<PairTerm>,
}

impl SumTerms {
    fn add_product(&mut self, a: Affine, b: Affine) {
        self.pairs.push(PairTerm {
            leaves: [a.node.min(b.node), a.node.max(b.node)],
            weight: a.scale * b.scale,
            kind: PairKind::Product,
        });
        if a.offset != 0.0 || b.offset != 0.0 {
            self.terms.extend([
                a.scaled(b.offset),
                Affine { offset: 0.0, ..b }.scaled(a.offset),
            ]);
        }
    }
}
