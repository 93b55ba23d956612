//! Which nodes vary within a region, and what the program needs of each.

use foldhash::HashMap;

use super::SmoothRegion;
use crate::model::{Binary, Evaluation, Node, NodeId, Relation, Unary};
use crate::search::reals::analysis::{Analysis, is_connective};

#[derive(Clone, Copy, Default)]
pub(super) struct Demand {
    /// Whether it depends on a free variable.
    pub(super) varies: bool,
    /// Whether it depends on an open variable.
    pub(super) is_open: bool,
    pub(super) needs_value: bool,
    /// For a condition, whether it must be false and whether it must be true.
    pub(super) must_be: [bool; 2],
    /// Whether the start, and not the model, is the reason for `must_be`.
    pub(super) is_fence: bool,
    /// For a condition, how far the start is from making it false and true; negative where it is.
    gaps: [f64; 2],
}

pub(super) struct Demands {
    /// The values at the start, but with the region's pieces.
    pub(super) values: Evaluation,
    pub(super) nodes: Vec<Demand>,
    pub(super) pieces: HashMap<NodeId, f64>,
    /// Lists of open conditions, of which at least one must have its truth.
    pub(super) clauses: Vec<Vec<(NodeId, bool)>>,
    pub(super) is_piecewise: bool,
}

impl Demands {
    /// `None` if a condition that does not vary has the wrong truth.
    pub(super) fn new(analysis: &Analysis, region: SmoothRegion, start: &[f64]) -> Option<Self> {
        let problem = analysis.problem;
        let mut demands = Self {
            values: Evaluation::blank(problem),
            nodes: vec![Demand::default(); problem.graph.len()],
            pieces: region
                .pieces
                .iter()
                .map(|piece| (piece.node, piece.index))
                .collect(),
            clauses: Vec::new(),
            is_piecewise: false,
        };
        for id in NodeId::range(0..problem.graph.len()) {
            demands.values.update(problem, start, [id]);
            demands.nodes[id.index()] = demands.classify(analysis, region, id);
        }
        demands.nodes[problem.objective.node.index()].needs_value = true;
        for requirement in &problem.requirements {
            demands.nodes[requirement.condition.index()].must_be[1] = true;
        }
        for id in NodeId::range(0..problem.graph.len()).rev() {
            demands.pass_down(analysis, region, id)?;
        }
        Some(demands)
    }

    pub(super) fn of(&self, id: NodeId) -> &Demand {
        &self.nodes[id.index()]
    }

    /// The truth of a condition, unless the program is free to choose it.
    pub(super) fn settled(&self, id: NodeId) -> Option<bool> {
        (!self.of(id).is_open).then(|| self.values.holds(id))
    }

    fn classify(&mut self, analysis: &Analysis, region: SmoothRegion, id: NodeId) -> Demand {
        let graph = &analysis.problem.graph;
        let mut own = Demand::default();
        let mut inherit = |operand: NodeId| {
            own.varies |= self.of(operand).varies;
            own.is_open |= self.of(operand).is_open;
        };
        let is_constant =
            |id: NodeId, truth: bool| !self.of(id).varies && self.values.holds(id) == truth;
        match graph[id] {
            Node::Variable(variable) => {
                own.varies = region.bounds[variable.index()].width() > 0.0;
                own.is_open = own.varies && region.open.get(variable.index()) == Some(&true);
            }
            Node::And(a, b) if is_constant(a, false) || is_constant(b, false) => {}
            Node::Or(a, b) if is_constant(a, true) || is_constant(b, true) => {}
            Node::Select(condition, a, _) if is_constant(condition, true) => inherit(a),
            Node::Select(condition, _, b) if is_constant(condition, false) => inherit(b),
            _ => graph.for_operands(id, inherit),
        }
        let piece = (!self.pieces.is_empty())
            .then(|| self.pieces.get(&id).copied())
            .flatten();
        match (graph[id], piece) {
            // A chosen comparison is a constant to all that reads it.
            (Node::Compare(relation, _), Some(sign)) if own.varies => {
                self.values.set(id, relation.holds(sign, 0.0).into(), 1.0);
                (own.varies, own.is_open) = (false, false);
                own.is_fence = true;
            }
            (Node::Unary(Unary::Floor | Unary::Signum, _), Some(value)) if own.varies => {
                self.values.set(id, value, value.abs());
            }
            _ => {}
        }
        if matches!(graph[id], Node::Compare(..)) || is_connective(graph[id]) {
            own.gaps = self.gaps(graph[id], id, own.varies);
        }
        own
    }

    fn gaps(&self, node: Node, id: NodeId, varies: bool) -> [f64; 2] {
        let holds = self.values.holds(id);
        let of = |operand: NodeId| self.of(operand).gaps;
        let distance = match node {
            _ if !varies => f64::INFINITY,
            Node::And(a, b) => return [of(a)[0].min(of(b)[0]), of(a)[1].max(of(b)[1])],
            Node::Or(a, b) => return [of(a)[0].max(of(b)[0]), of(a)[1].min(of(b)[1])],
            Node::Not(a) => return [of(a)[1], of(a)[0]],
            // `min` turns an undefined difference into a large one.
            Node::Compare(_, difference) => {
                self.values.value(difference).abs().min(f64::MAX) + f64::MIN_POSITIVE
            }
            _ => 1.0,
        };
        if holds {
            [distance, -distance]
        } else {
            [-distance, distance]
        }
    }

    fn pass_down(&mut self, analysis: &Analysis, region: SmoothRegion, id: NodeId) -> Option<()> {
        let graph = &analysis.problem.graph;
        let (node, mut own, holds) = (graph[id], *self.of(id), self.values.holds(id));
        if !own.varies {
            if own.must_be[usize::from(!holds)] {
                return None;
            }
            let is_chosen =
                own.is_fence && matches!(node, Node::Compare(..)) && self.pieces.contains_key(&id);
            let matters = is_chosen && analysis.polarities[id.index()].rewards(holds);
            self.nodes[id.index()].must_be = [matters && !holds, matters && holds];
            if matters {
                graph.for_operands(id, |operand| self.nodes[operand.index()].needs_value = true);
            }
            return Some(());
        }
        let is_condition = matches!(node, Node::Compare(..)) || is_connective(node);
        if is_condition && own.needs_value && !own.is_open {
            self.is_piecewise = true;
            own.needs_value = false;
            if region.is_fenced && own.must_be == [false; 2] {
                (own.must_be[usize::from(holds)], own.is_fence) = (true, true);
            }
        }
        for truth in [false, true] {
            if !own.must_be[usize::from(truth)] {
                continue;
            }
            let mut require = |operand: NodeId, truth: bool| {
                self.nodes[operand.index()].must_be[usize::from(truth)] = true;
                self.nodes[operand.index()].is_fence |= own.is_fence;
            };
            match (node, truth) {
                (Node::Not(a), _) => require(a, !truth),
                (Node::And(a, b), true) | (Node::Or(a, b), false) => {
                    [a, b].into_iter().for_each(|x| require(x, truth))
                }
                (Node::And(..) | Node::Or(..), _) => self.require_any(analysis, id, truth),
                // An open `!=` is a disjunction of its two sides.
                (Node::Compare(relation, _), _)
                    if own.is_open
                        && relation == if truth { Relation::Ne } else { Relation::Eq } =>
                {
                    self.clauses.push(vec![(id, truth)]);
                    (own.must_be[usize::from(truth)], own.needs_value) = (false, true);
                }
                (Node::Compare(_, difference), _) => {
                    self.nodes[difference.index()].needs_value = true
                }
                _ => own.needs_value = true,
            }
        }
        self.nodes[id.index()] = own;
        if own.needs_value {
            match node {
                Node::Select(condition, a, b) if let Some(truth) = self.branch(condition, a, b) => {
                    self.nodes[condition.index()].needs_value = true;
                    self.nodes[if truth { a } else { b }.index()].needs_value = true;
                }
                _ => {
                    graph.for_operands(id, |operand| self.nodes[operand.index()].needs_value = true)
                }
            }
            self.is_piecewise |= matches!(
                node,
                Node::Unary(Unary::Floor | Unary::Signum, _)
                    | Node::Binary(Binary::Rem | Binary::RemEuclid, ..)
            );
        }
        Some(())
    }

    /// The one branch of a selection that counts. Two can be blended only where both are defined.
    pub(super) fn branch(&self, condition: NodeId, a: NodeId, b: NodeId) -> Option<bool> {
        let is_defined = (self.values.value(a) + self.values.value(b)).is_finite();
        self.settled(condition)
            .or((!is_defined).then(|| self.values.value(a).is_finite()))
    }

    /// Requires that one of the conditions joined by `root` has `truth`.
    fn require_any(&mut self, analysis: &Analysis, root: NodeId, truth: bool) {
        let graph = &analysis.problem.graph;
        let is_link = |id: NodeId| {
            matches!(
                (graph[id], truth),
                (Node::Or(..), true) | (Node::And(..), false)
            )
        };
        let mut options = graph.descendants([root], is_link);
        options.retain(|&id| !is_link(id) && self.of(id).varies);
        let gap = |id: &NodeId| self.of(*id).gaps[usize::from(truth)];
        let closed = options
            .iter()
            .filter(|&&id| !self.of(id).is_open || options.len() == 1);
        let nearest = closed.min_by(|a, b| gap(a).total_cmp(&gap(b))).copied();
        let has_choice = options.len() > 1 && self.of(root).is_open;
        match nearest.filter(|id| !has_choice || gap(id) < 0.0) {
            Some(id) => {
                self.nodes[id.index()].must_be[usize::from(truth)] = true;
                self.nodes[id.index()].is_fence |= options.len() > 1;
            }
            None => {
                options.retain(|&id| self.of(id).is_open);
                options
                    .iter()
                    .for_each(|&id| self.nodes[id.index()].needs_value = true);
                self.clauses
                    .push(options.into_iter().map(|id| (id, truth)).collect());
            }
        }
    }
}
