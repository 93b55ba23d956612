//! Where each node's value lies at the points that meet the requirements.

use foldhash::HashMap;
use smallvec::{SmallVec, smallvec};

use super::congruence::Congruence;
use super::enclose::{Encloser, EntryFacts};
use super::graph::Graph;
use super::interval::Interval;
use super::node::{Affine, Node, NodeId, ONE};
use super::number::is_integer;
use super::operation::{Binary, Relation, Unary, rounding};
use super::problem::Problem;
use super::value_numbering::{FlatSum, ValueNumbering};

/// The margin of a strict inequality at 0: positive, and still so when it is squared.
const LEAST_MARGIN: f64 = 1e-100;

/// What comparisons with constants say about one value.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts(SmallVec<[(Relation, f64); 2]>);

impl Facts {
    /// Notes that `image relation 0`, as a fact about the image's node.
    pub(crate) fn add(&mut self, relation: Relation, image: Affine) {
        let relation = if image.scale < 0.0 {
            relation.mirrored()
        } else {
            relation
        };
        self.0.push((relation, -image.offset / image.scale));
    }

    /// The same facts, about `image` of their node.
    pub(crate) fn of_image(&self, image: Affine) -> Self {
        let mut facts = Self::default();
        for &(relation, bound) in &self.0 {
            let bound = Affine::constant(image.scale * bound).shifted(image.offset);
            let sign = image.scale.signum();
            let difference = Affine {
                node: image.node,
                scale: sign,
                offset: -sign * bound.offset,
            };
            facts.add(relation, difference);
        }
        facts
    }

    /// Whether they rule out the value 0.
    pub(crate) fn exclude_zero(&self) -> bool {
        (self.0.iter()).any(|&(relation, bound)| !relation.holds(-bound, 0.0))
    }

    /// The part of `range` that they allow, or else the end nearest to that.
    pub(crate) fn narrow(&self, mut range: Interval, congruence: Option<Congruence>) -> Interval {
        let step = congruence.map_or(0.0, |congruence| congruence.step);
        // A `!=` counts only at an end, where a later fact may yet put it.
        for &(relation, bound) in self.0.iter().chain(&self.0) {
            // A bound that is a member has to be cleared by enough for `snap` to see it.
            let is_member = congruence.is_some_and(|congruence| congruence.contains(bound));
            let clearance = if is_member { 1e-5 * step } else { 0.0 };
            let margin = rounding(bound.abs()).max(LEAST_MARGIN).max(clearance);
            let above = |margin: f64| Interval::new(bound + margin, f64::INFINITY);
            let below = |margin: f64| Interval::new(f64::NEG_INFINITY, bound - margin);
            range = range.within(match relation {
                Relation::Eq => bound.into(),
                Relation::Le => below(0.0),
                Relation::Ge => above(0.0),
                Relation::Lt => below(margin),
                Relation::Gt => above(margin),
                Relation::Ne if (range.low - bound).abs() < margin => above(margin),
                Relation::Ne if (range.high - bound).abs() < margin => below(margin),
                Relation::Ne => range,
            });
            range = congruence.map_or(range, |congruence| congruence.snap(range));
        }
        range
    }
}

/// The range and the congruence of every node, narrowed by the requirements.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ranges {
    pub(crate) numbering: ValueNumbering,
    ranges: Vec<Interval>,
    congruences: Vec<Option<Congruence>>,
    tables: Vec<EntryFacts>,
    table_congruences: Vec<Option<Congruence>>,
    facts: HashMap<NodeId, Facts>,
    is_on_grid: bool,
}

impl Ranges {
    /// The ranges where a real interval's variable takes any value between its end levels.
    pub(crate) fn new(problem: &Problem) -> Self {
        Self::build(problem, false)
    }

    /// The ranges where every variable keeps to its levels.
    pub(crate) fn on_grid(problem: &Problem) -> Self {
        Self::build(problem, true)
    }

    /// The ranges that the domains alone give.
    pub(crate) fn of_domains(problem: &Problem) -> Self {
        let mut ranges = Self::default();
        ranges.extend(problem);
        ranges
    }

    fn build(problem: &Problem, is_on_grid: bool) -> Self {
        let graph = &problem.graph;
        let mut ranges = Self {
            is_on_grid,
            ..Self::default()
        };
        ranges.numbering.extend(graph);
        for requirement in &problem.requirements {
            if let Node::Compare(relation, difference) = graph[requirement.condition] {
                let image = ranges.numbering.image(difference);
                if image.node != ONE {
                    let facts = ranges.facts.entry(image.node).or_default();
                    facts.add(relation, image);
                }
            }
        }
        ranges.bound_summands(problem);
        ranges.extend(problem);
        ranges
    }

    pub(crate) fn of(&self, id: NodeId) -> Interval {
        self.ranges[id.index()]
    }

    pub(crate) fn of_affine(&self, term: Affine) -> Interval {
        affine_range(term, self.of(term.node))
    }

    pub(crate) fn congruence(&self, id: NodeId) -> Option<Congruence> {
        self.congruences[id.index()]
    }

    /// How far rounding may move the sum `id` off its congruence, where its summands cancel.
    pub(crate) fn noise(&self, graph: &Graph, id: NodeId) -> f64 {
        let sum = FlatSum::new(graph, id, |node| self.numbering.image(node).node);
        let (mut size, mut is_exact) = (sum.constant.abs(), is_integer(sum.constant));
        for (node, weight) in sum.terms {
            size += (self.of(node) * weight).magnitude();
            is_exact &=
                is_integer(weight) && self.congruence(node).is_some_and(Congruence::is_integer);
        }
        if is_exact || !size.is_finite() {
            0.0
        } else {
            f64::EPSILON * size
        }
    }

    /// An upper bound on the number of values of `id`, which may be infinite.
    pub(crate) fn count(&self, id: NodeId) -> f64 {
        (self.congruence(id)).map_or(f64::INFINITY, |congruence| congruence.count(self.of(id)))
    }

    /// What the requirements say about a representative.
    pub(crate) fn facts(&self, representative: NodeId) -> Option<&Facts> {
        self.facts.get(&representative)
    }

    pub(crate) fn encloser<'a>(&'a self, graph: &'a Graph) -> Encloser<'a> {
        Encloser {
            graph,
            tables: &self.tables,
        }
    }

    /// Whether the operation `id` may be undefined where its operands have the ranges `of`.
    pub(crate) fn may_fail(
        &self,
        graph: &Graph,
        id: NodeId,
        of: impl Fn(NodeId) -> Interval,
    ) -> bool {
        let may_be_fraction = |index: NodeId| {
            of(index).as_point().is_none()
                && !self.congruence(index).is_some_and(Congruence::is_integer)
        };
        matches!(graph[id], Node::Lookup(_, row, column) if may_be_fraction(row) || column.is_some_and(may_be_fraction))
            || self.encloser(graph).may_fail(id, &of)
    }

    /// Takes in the nodes that were added to `problem` since the last call.
    pub(crate) fn extend(&mut self, problem: &Problem) {
        let graph = &problem.graph;
        self.numbering.extend(graph);
        for data in &graph.data[self.tables.len()..] {
            let values = data.values.iter().copied();
            self.tables.push(EntryFacts::new(values.clone()));
            self.table_congruences.push(Congruence::through(values));
        }
        for id in NodeId::range(self.ranges.len()..graph.len()) {
            let congruence = self.find_congruence(problem, id);
            let range = self.find_range(problem, id);
            // The ends of a sum are members already, but for rounding, which must not cost it one.
            let snaps = congruence.filter(|_| !matches!(graph[id], Node::Sum { .. }));
            let mut range = snaps.map_or(range, |congruence| congruence.snap(range));
            if let Node::Binary(Binary::Rem | Binary::RemEuclid, _, divisor) = graph[id] {
                let size = self.of(divisor).magnitude().min(f64::MAX / 2.0);
                let is_short = Facts(smallvec![(Relation::Lt, size), (Relation::Gt, -size)]);
                range = is_short.narrow(range, congruence);
            }
            self.ranges.push(self.narrow(id, range, congruence));
            self.congruences.push(congruence);
        }
    }

    /// `range`, narrowed by the facts about the class of `id`.
    pub(crate) fn narrow(
        &self,
        id: NodeId,
        range: Interval,
        congruence: Option<Congruence>,
    ) -> Interval {
        let image = self.numbering.image(id);
        let facts = self.facts.get(&image.node);
        facts.map_or(range, |facts| {
            facts.of_image(image).narrow(range, congruence)
        })
    }

    /// Bounds each variable of a bounded linear sum by what the other summands leave for it.
    fn bound_summands(&mut self, problem: &Problem) {
        let mut sums: Vec<NodeId> = self.facts.keys().copied().collect();
        sums.sort_unstable();
        for id in sums {
            let Some(sum) = self.numbering.flat_sum(id) else {
                continue;
            };
            let share = |&(node, weight): &(NodeId, f64)| match problem.graph[node] {
                Node::Variable(v) => {
                    Some(self.narrow(node, problem.variable(v).span(), None) * weight)
                }
                _ => None,
            };
            let Some(shares) = sum.terms.iter().map(share).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let total = (shares.iter()).fold(Interval::from(sum.constant), |sum, &s| sum + s);
            let allowed = self.narrow(id, total, None);
            let finite_part = |share: &Interval| Interval::around([share.low, share.high]);
            let sizes = shares
                .iter()
                .filter_map(finite_part)
                .map(Interval::magnitude);
            let size = sizes.sum::<f64>() + sum.constant.abs();
            let noise = rounding(size).max(2.0 * f64::EPSILON * size);
            let (rise, fall) = (allowed.high - total.low, total.high - allowed.low);
            for (&(node, weight), share) in sum.terms.iter().zip(shares) {
                let term = Affine::from(node).scaled(weight);
                if rise + noise < share.width() {
                    let excess = term.shifted(-share.low - rise);
                    self.facts
                        .entry(node)
                        .or_default()
                        .add(Relation::Le, excess);
                }
                if fall + noise < share.width() {
                    let excess = term.shifted(fall - share.high);
                    self.facts
                        .entry(node)
                        .or_default()
                        .add(Relation::Ge, excess);
                }
            }
        }
    }

    fn find_range(&self, problem: &Problem, id: NodeId) -> Interval {
        if let Node::Variable(variable) = problem.graph[id] {
            return problem.variable(variable).span();
        }
        let range = self.encloser(&problem.graph).range(id, |a| self.of(a));
        // Summands that cancel are seen only in the opened sum.
        let image = self.numbering.image(id);
        let tighter = match self.numbering.flat_sum(image.node) {
            _ if image.node < id => self.of(image.node),
            Some(sum) => {
                let terms = sum.terms.iter().map(|&(a, weight)| (self.of(a), weight));
                Interval::weighted_sum(terms.chain([(sum.constant.into(), 1.0)]))
            }
            None => return range,
        };
        range.within(affine_range(image, tighter))
    }

    fn find_congruence(&self, problem: &Problem, id: NodeId) -> Option<Congruence> {
        let of = |a| self.congruence(a);
        let zero = Congruence::constant(0.0);
        match problem.graph[id] {
            Node::One => Some(Congruence::constant(1.0)),
            Node::Variable(v)
                if self.is_on_grid || problem.declaration_of(v).interval.is_none() =>
            {
                let variable = problem.variable(v);
                // An anchor at the far end of the levels would cost its multiples their digits.
                match (variable.unbounded[0], problem.is_real(v)) {
                    (true, false) => Some(Congruence::INTEGERS),
                    (true, true) => None,
                    (false, _) => Congruence::of_levels(&variable.levels),
                }
            }
            Node::Sum { .. } => {
                let flat = self.numbering.flat_sum(id);
                let (terms, constant) = flat.map_or((problem.graph.summands(id), 0.0), |sum| {
                    (&sum.terms, sum.constant)
                });
                let add =
                    |sum: Congruence, &(a, weight): &(NodeId, f64)| sum.plus(of(a)?.scaled(weight));
                terms.iter().try_fold(Congruence::constant(constant), add)
            }
            Node::Product(a, b) => of(a)?.times(of(b)?),
            Node::Power(a, exponent) if exponent <= 16 => {
                (1..exponent).try_fold(of(a)?, |power, _| power.times(of(a)?))
            }
            Node::Unary(Unary::Abs, a) => of(a)?.union(of(a)?.scaled(-1.0)),
            Node::Unary(Unary::Floor | Unary::Signum, _)
            | Node::Compare(..)
            | Node::And(..)
            | Node::Or(..)
            | Node::Not(_) => Some(Congruence::INTEGERS),
            Node::Binary(Binary::Min | Binary::Max, a, b) | Node::Select(_, a, b) => {
                of(a)?.union(of(b)?)
            }
            Node::Binary(Binary::Rem | Binary::RemEuclid, a, b) => of(a)?.plus(zero.union(of(b)?)?),
            Node::Binary(Binary::Powf, a, b) if self.of(b).low >= 0.0 => {
                (of(a)?.is_integer() && of(b)?.is_integer()).then_some(Congruence::INTEGERS)
            }
            Node::Lookup(data, ..) | Node::Tabulated(data, ..) => {
                self.table_congruences[data as usize]
            }
            Node::Wrapped(_, a) => of(a),
            _ => None,
        }
    }
}

/// The range of `term`, given that of its node.
pub(crate) fn affine_range(term: Affine, node: Interval) -> Interval {
    Interval::weighted_sum([(node, term.scale), (term.offset.into(), 1.0)])
}
