//! A network in the making: constructors that fold constants and store equal nodes once.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashMap;
use foldhash::quality::FixedState;

use super::Nodes;
use super::operation::{Op, PairKind, PairTerm};
use super::unknowns::{UnknownId, Unknowns};
use crate::model::{
    Affine, Binary, Interval, NodeId, ONE, Problem, Relation, Unary, affine_range, rounding,
};
use crate::order::Order;

/// Running sums of larger values would lose whole numbers.
const LARGEST_EXACT: f64 = 1e15;
/// The rounding error allowed for is that of a value no larger than this. Ranges can be far wider
/// than any value that a search visits.
const TYPICAL_SIZE: f64 = 1e4;
/// A maximum of up to this many operands is quicker to scan than to track.
const SHORT_MAX: usize = 4;
/// An unknown with more levels gets no indicators.
const INDICATED_LEVELS: u64 = 1 << 12;

pub(super) struct Draft<'a> {
    pub(super) problem: &'a Problem,
    pub(super) nodes: Nodes,
    pub(super) unknowns: Unknowns,
    /// For each node, whether its value may be undefined or too large to add up exactly.
    is_fragile: Vec<bool>,
    known: HashMap<u64, NodeId>,
    tables: Vec<Option<TableFacts>>,
}

#[derive(Clone, Copy)]
pub(super) struct TableFacts {
    range: Interval,
    is_integer: bool,
    pub(super) is_fragile: bool,
    pub(super) is_symmetric: bool,
}

/// `1 − truth`.
pub(super) fn not(truth: Affine) -> Affine {
    truth.scaled(-1.0).shifted(1.0)
}

/// `term`, with `inner` in place of its node.
pub(super) fn composed(term: Affine, inner: Affine) -> Affine {
    inner.scaled(term.scale).shifted(term.offset)
}

impl<'a> Draft<'a> {
    pub(super) fn new(problem: &'a Problem, unknowns: Unknowns) -> Self {
        let mut draft = Self {
            problem,
            nodes: Nodes::default(),
            unknowns,
            is_fragile: Vec::new(),
            known: HashMap::default(),
            tables: vec![None; problem.graph.data.len()],
        };
        draft.push(Op::One, &[], &[], (1.0.into(), true, false));
        draft
    }

    pub(super) fn range(&self, term: Affine) -> Interval {
        affine_range(term, self.nodes.ranges[term.node.index()])
    }

    pub(super) fn is_integer(&self, term: Affine) -> bool {
        self.nodes.is_integer[term.node.index()]
            && term.scale.fract() == 0.0
            && term.offset.fract() == 0.0
    }

    pub(super) fn is_fragile(&self, term: Affine) -> bool {
        self.is_fragile[term.node.index()] || self.range(term).magnitude() > LARGEST_EXACT
    }

    /// Whether `term` is always 0 or 1.
    pub(super) fn is_truth(&self, term: Affine) -> bool {
        let range = self.range(term);
        self.is_integer(term) && range.low >= 0.0 && range.high <= 1.0
    }

    pub(super) fn op(&self, term: Affine) -> Op {
        self.nodes.ops[term.node.index()]
    }

    /// The rounding error allowed in `term`.
    pub(super) fn slack(&self, term: Affine) -> f64 {
        if self.is_integer(term) {
            return 0.0;
        }
        let size = self.nodes.ranges[term.node.index()].magnitude();
        rounding(term.scale.abs() * size.min(TYPICAL_SIZE) + term.offset.abs())
    }

    pub(super) fn value(&mut self, id: UnknownId) -> Affine {
        let unknown = &self.unknowns[id];
        if unknown.leaf == NodeId::NONE {
            let levels = &unknown.levels;
            let is_integer = !unknown.is_real
                && match levels.step() {
                    Some(step) => step.fract() == 0.0 && levels.low().fract() == 0.0,
                    None => levels.values().all(|value| value.fract() == 0.0),
                };
            let leaf = self.push(
                Op::Value(id),
                &[],
                &[],
                (unknown.range(), is_integer, false),
            );
            self.unknowns.all[id as usize].leaf = leaf;
        }
        self.unknowns[id].leaf.into()
    }

    pub(super) fn indicator(&mut self, id: UnknownId, level: u32) -> Affine {
        let next = NodeId::new(self.nodes.ops.len());
        let unknown = &mut self.unknowns.all[id as usize];
        (unknown.indicators).resize(unknown.levels.top() as usize + 1, NodeId::NONE);
        let leaf = &mut unknown.indicators[level as usize];
        if *leaf != NodeId::NONE {
            return (*leaf).into();
        }
        *leaf = next;
        let facts = (Interval::new(0.0, 1.0), true, false);
        self.push(Op::Indicator(id, level), &[], &[], facts).into()
    }

    pub(super) fn sum(&mut self, mut terms: Vec<Affine>, mut pairs: Vec<PairTerm>) -> Affine {
        let offset: f64 = terms.iter().map(|term| term.offset).sum();
        terms.iter_mut().for_each(|term| term.offset = 0.0);
        terms.sort_by_key(|term| term.node);
        terms.dedup_by(|next, kept| {
            (next.node == kept.node)
                .then(|| kept.scale += next.scale)
                .is_some()
        });
        terms.retain(|term| term.node != ONE && term.scale != 0.0);
        let key = |pair: &PairTerm| (pair.leaves, pair.kind);
        pairs.order_by_key(key);
        pairs.dedup_by(|next, kept| {
            (key(next) == key(kept))
                .then(|| kept.weight += next.weight)
                .is_some()
        });
        pairs.retain(|pair| pair.weight != 0.0);
        let first = match (&terms[..], &pairs[..]) {
            ([], []) => return Affine::constant(offset),
            ([term], []) => return Affine { offset, ..*term },
            ([term, ..], _) => term.scale,
            (_, [pair, ..]) => pair.weight,
        };
        // A sum and its negative are one node.
        let sign = first.signum();
        terms.iter_mut().for_each(|term| term.scale *= sign);
        pairs.iter_mut().for_each(|pair| pair.weight *= sign);
        let mut range = Interval::from(0.0);
        let (mut is_integer, mut is_fragile) = (true, false);
        for &term in &terms {
            range = range + self.range(term);
            is_integer &= self.is_integer(term);
            is_fragile |= self.is_fragile(term);
        }
        for pair in &pairs {
            let [a, b] = pair.leaves.map(Affine::from);
            let (own, is_whole) = match pair.kind {
                PairKind::Product => (
                    self.range(a) * self.range(b),
                    self.is_integer(a) && self.is_integer(b),
                ),
                PairKind::Differ(_) => (Interval::new(0.0, 1.0), true),
                PairKind::Table(data) | PairKind::Transposed(data) => {
                    let table = self.table(data);
                    (table.range, table.is_integer)
                }
            };
            range = range + own * pair.weight;
            is_integer &= is_whole && pair.weight.fract() == 0.0;
        }
        is_fragile |= range.magnitude() > LARGEST_EXACT;
        let op = if is_fragile { Op::Total } else { Op::Sum };
        let node = self.intern(op, &terms, &pairs, (range, is_integer, is_fragile));
        Affine {
            node,
            scale: sign,
            offset,
        }
    }

    pub(super) fn max(&mut self, mut terms: Vec<Affine>) -> Affine {
        let is_fragile = terms.iter().any(|&term| self.is_fragile(term));
        let low = |term: &Affine| self.range(*term).low;
        // The operand with the highest floor makes those that cannot pass it needless.
        let Some(&floor) = terms.iter().max_by(|a, b| low(a).total_cmp(&low(b))) else {
            return Affine::constant(f64::NEG_INFINITY);
        };
        terms.retain(|&term| self.is_fragile(term) || self.range(term).high > low(&floor));
        terms.extend((!terms.contains(&floor)).then_some(floor));
        if let [only] = terms[..] {
            return only;
        }
        let ranges = terms.iter().map(|&term| self.range(term));
        let range = ranges.fold(self.range(floor), |a, b| a.binary(Binary::Max, b));
        let is_integer = terms.iter().all(|&term| self.is_integer(term));
        let is_scanned = is_fragile || terms.len() <= SHORT_MAX;
        let op = if is_scanned { Op::Largest } else { Op::Max };
        self.intern(op, &terms, &[], (range, is_integer, is_fragile))
            .into()
    }

    pub(super) fn min(&mut self, terms: Vec<Affine>) -> Affine {
        let negated = terms.into_iter().map(|term| term.scaled(-1.0));
        self.max(negated.collect()).scaled(-1.0)
    }

    /// The truth of `difference relation 0`.
    pub(super) fn compare(&mut self, relation: Relation, difference: Affine) -> Affine {
        let (range, slack) = (self.range(difference), self.slack(difference));
        if self.is_fragile[difference.node.index()] || difference.node == ONE {
            return self.node(Op::Compare(relation), &[difference]);
        }
        if let Some(known) = range.widened(2.0 * slack).compare(relation).as_point() {
            return Affine::constant(known);
        }
        let of_node = self.nodes.ranges[difference.node.index()];
        if self.nodes.is_integer[difference.node.index()] && of_node.width() == 1.0 {
            let truth =
                |at| f64::from(relation.holds(difference.scale * at + difference.offset, slack));
            let bit = Affine::from(difference.node).shifted(-of_node.low);
            return (bit.scaled(truth(of_node.high) - truth(of_node.low)))
                .shifted(truth(of_node.low));
        }
        let is_equality = matches!(relation, Relation::Eq | Relation::Ne);
        match is_equality.then(|| self.equality(difference)).flatten() {
            Some(equal) if relation == Relation::Eq => equal,
            Some(equal) => not(equal),
            None => self.node(Op::Compare(relation), &[difference]),
        }
    }

    /// The truth of `difference == 0`, if an indicator or a pair can hold it.
    fn equality(&mut self, difference: Affine) -> Option<Affine> {
        let root = -difference.offset / difference.scale;
        let node = difference.node.index();
        match (self.op(difference), &self.nodes.operands[node]) {
            (Op::Value(id), _) => {
                let unknown = &self.unknowns[id];
                let level = unknown.levels.nearest(root);
                let is_level = (unknown.levels.value(level) - root).abs() <= rounding(root.abs());
                let is_listed = !unknown.is_real && unknown.levels.top() < INDICATED_LEVELS;
                (is_level && is_listed).then(|| self.indicator(id, level as u32))
            }
            (Op::Sum, &[a, b]) if self.nodes.pairs[node].is_empty() => {
                let is_plain = |term| self.op(term).is_leaf() && self.is_integer(term);
                let fits = is_plain(a) && is_plain(b) && (a.scale, b.scale) == (1.0, -1.0);
                let pair = PairTerm {
                    leaves: [a.node, b.node],
                    weight: 1.0,
                    kind: PairKind::Differ(root as i32),
                };
                (fits && f64::from(root as i32) == root).then(|| self.sum(Vec::new(), vec![pair]))
            }
            _ => None,
        }
    }

    pub(super) fn select(&mut self, truth: Affine, then: Affine, otherwise: Affine) -> Affine {
        match (
            truth.as_constant(),
            then.as_constant(),
            otherwise.as_constant(),
        ) {
            (Some(known), ..) => [otherwise, then][usize::from(known == 1.0)],
            (_, Some(a), Some(b)) if (a - b) + b == a => truth.scaled(a - b).shifted(b),
            _ => self.node(Op::Select, &[truth, then, otherwise]),
        }
    }

    /// An operation that is neither a leaf, nor a sum, nor a maximum.
    pub(super) fn node(&mut self, op: Op, operands: &[Affine]) -> Affine {
        if operands.iter().all(|term| term.node == ONE) {
            let slack = operands.first().map_or(0.0, |&first| self.slack(first));
            return Affine::constant(op.apply(self.problem, operands, slack, &[1.0]));
        }
        let op = match op {
            Op::Lookup(data) if self.indexes(data, operands) => Op::Entry(data),
            _ => op,
        };
        let range = |place: usize| self.range(operands[place]);
        let is_integer = operands.iter().all(|&term| self.is_integer(term));
        let is_fragile = operands.iter().any(|&term| self.is_fragile(term));
        let facts = match op {
            Op::Product => (range(0) * range(1), is_integer, is_fragile),
            Op::Power(exponent) => (range(0).powi(exponent), is_integer, is_fragile),
            Op::Quotient => (
                range(0) / range(1),
                false,
                is_fragile || range(1).contains(0.0),
            ),
            Op::Unary(f @ Unary::Abs) => (range(0).unary(f), is_integer, is_fragile),
            Op::Unary(f @ (Unary::Floor | Unary::Signum)) => {
                (range(0).widened(1.0).unary(f), true, is_fragile)
            }
            Op::Unary(function) => (range(0).unary(function), false, true),
            Op::Binary(f @ (Binary::Rem | Binary::RemEuclid)) => (
                range(0).binary(f, range(1)),
                is_integer,
                is_fragile || range(1).contains(0.0),
            ),
            Op::Compare(_) => (Interval::new(0.0, 1.0), true, false),
            Op::Select => (range(1).hull(range(2)), is_integer, is_fragile),
            Op::Snap(variable, _) => {
                let levels = &self.problem.variable(variable).levels;
                let is_integer = !self.problem.is_real(variable)
                    && levels.low().fract() == 0.0
                    && levels.step().is_some_and(|step| step.fract() == 0.0);
                (range(1).hull(range(2)), is_integer, false)
            }
            Op::Lookup(data) | Op::Entry(data) => {
                let table = self.table(data);
                (
                    table.range,
                    table.is_integer,
                    table.is_fragile || op != Op::Entry(data),
                )
            }
            _ => (Interval::WHOLE, false, true),
        };
        self.intern(op, operands, &[], facts).into()
    }

    /// Whether `indices` are always those of an entry.
    pub(super) fn indexes(&self, data: u32, indices: &[Affine]) -> bool {
        let table = &self.problem.graph.data[data as usize];
        (indices.iter().zip([table.rows(), table.columns])).all(|(&index, len)| {
            let range = self.range(index);
            self.is_integer(index)
                && !self.is_fragile(index)
                && range.low >= 0.0
                && range.high < len as f64
        })
    }

    pub(super) fn table(&mut self, data: u32) -> TableFacts {
        let table = &self.problem.graph.data[data as usize];
        *self.tables[data as usize].get_or_insert_with(|| {
            let values = &table.values;
            TableFacts {
                range: Interval::around(values.iter().copied()).unwrap_or(Interval::WHOLE),
                is_integer: values.iter().all(|&value| value as i64 as f64 == value),
                is_fragile: !values.iter().all(|value| value.abs() <= LARGEST_EXACT),
                is_symmetric: table.is_symmetric(),
            }
        })
    }

    fn intern(
        &mut self,
        op: Op,
        operands: &[Affine],
        pairs: &[PairTerm],
        facts: NodeFacts,
    ) -> NodeId {
        let mut hasher = FixedState::default().build_hasher();
        op.hash(&mut hasher);
        for term in operands {
            (term.node, term.scale.to_bits(), term.offset.to_bits()).hash(&mut hasher);
        }
        for pair in pairs {
            (pair.leaves, pair.weight.to_bits()).hash(&mut hasher);
        }
        let nodes = &self.nodes;
        let id = self
            .known
            .entry(hasher.finish())
            .or_insert(NodeId::new(nodes.ops.len()))
            .index();
        if nodes.ops.get(id) == Some(&op)
            && nodes.operands[id] == *operands
            && nodes.pairs[id] == *pairs
        {
            return NodeId::new(id);
        }
        self.push(op, operands, pairs, facts)
    }

    fn push(
        &mut self,
        op: Op,
        operands: &[Affine],
        pairs: &[PairTerm],
        facts: NodeFacts,
    ) -> NodeId {
        let slack = operands.first().map_or(0.0, |&first| self.slack(first));
        let nodes = &mut self.nodes;
        nodes.ops.push(op);
        nodes.operands.push(operands.iter().copied());
        nodes.pairs.push(pairs.iter().copied());
        nodes.slacks.push(slack);
        nodes.ranges.push(facts.0);
        nodes.is_integer.push(facts.1);
        self.is_fragile.push(facts.2);
        NodeId::new(nodes.ops.len() - 1)
    }
}

/// A node's range, whether it is an integer, and whether it is fragile.
type NodeFacts = (Interval, bool, bool);
