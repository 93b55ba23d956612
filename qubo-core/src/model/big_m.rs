//! Coefficient tightening: restates comparisons whose largest coefficients are far larger than the
//! domains need, as in `x <= 1 + 1e20 * (1 - b)`. Each holds at the same points as before.
//!
//! A penalty squares its row, so a table could not hold such coefficients beside the small ones.

use std::borrow::Cow;
use std::cell::LazyCell;

use super::congruence::Congruence;
use super::interval::Interval;
use super::node::{Node, NodeId, ONE};
use super::noise::NOISE;
use super::number::{EXACT, is_integer};
use super::operation::Relation;
use super::problem::Problem;
use super::ranges::Ranges;
use super::sum::{CompensatedSum, collected};
use crate::order::Order;

/// A common factor is replaced only if it is this many times the range of the other terms, with
/// the row's rounding error. Its replacement is at most three times that, so the steps come to an end.
const GAP: f64 = 4.0;

/// Like terms stay apart if their weights differ by this factor. In `b + 1e17 * (1 - b)`, collecting
/// them would lose the first.
const APART: f64 = 1e6;

/// A weight is at most this many times a common factor, or its multiples would swallow those of the
/// smaller weights. A larger one is shrunk by itself first.
const MULTIPLES: f64 = 1e11;

/// The comparisons that can be tightened, ascending, each with its new row.
struct Tightening(Vec<(NodeId, BigMRow)>);

struct BigMTerm {
    node: NodeId,
    weight: f64,
    range: Interval,
    is_integer: bool,
}

/// `Σ terms + Σ constants`, compared with 0.
struct BigMRow {
    relation: Relation,
    /// The largest weight comes first.
    terms: Vec<BigMTerm>,
    /// Kept apart, since adding a small one to a large one would lose it.
    constants: Vec<f64>,
    /// The rounding error of large fractional constants that have been cancelled.
    noise: f64,
}

impl Problem {
    /// The same problem, with each comparison tightened that can be.
    pub(crate) fn tightened(&self) -> Cow<'_, Self> {
        let mut problem = Cow::Borrowed(self);
        if let Some(tightening) = Tightening::find(self) {
            tightening.apply(problem.to_mut());
        }
        problem
    }
}

impl Tightening {
    /// What can be tightened in `problem`, if anything.
    fn find(problem: &Problem) -> Option<Self> {
        let ranges = LazyCell::new(|| Ranges::of_domains(problem));
        let tightened = |(id, node)| match node {
            Node::Compare(relation, difference) if has_gap(problem, difference) => Some((
                id,
                BigMRow::new(problem, &|| &ranges, relation, difference).tightened()?,
            )),
            _ => None,
        };
        let rows = Vec::from_iter(problem.graph.non_polynomial().filter_map(tightened));
        (!rows.is_empty()).then_some(Self(rows))
    }

    fn apply(self, problem: &mut Problem) {
        let mut images: Vec<NodeId> = NodeId::range(0..problem.graph.len()).collect();
        problem.replace(&mut images, &|graph, id, images| {
            let Ok(place) = self.0.binary_search_by_key(&id, |entry| entry.0) else {
                return graph.copy(id, |operand| images[operand.index()]);
            };
            let row = &self.0[place].1;
            let terms = (row.terms.iter()).map(|term| (images[term.node.index()], term.weight));
            let constant = (ONE, row.constant().value());
            let difference = graph.weighted_sum(terms.chain([constant]));
            graph.push(Node::Compare(row.relation, difference))
        });
        for requirement in std::mem::take(&mut problem.requirements) {
            problem.restate(&requirement, images[requirement.condition.index()]);
        }
    }
}

/// Whether some power of two between the weights of a sum has no weight near it. Few rows pass
/// this quick test.
fn has_gap(problem: &Problem, sum: NodeId) -> bool {
    let mut exponents = 0u128;
    problem.graph.flatten(sum, |node, weight| {
        let exponent = (weight.abs().to_bits() >> 52).saturating_sub(1023 - 48);
        exponents |= u128::from(node != ONE) << exponent.min(127);
    });
    exponents.count_ones() + exponents.leading_zeros() + exponents.trailing_zeros() < 128
}

impl BigMTerm {
    fn values(&self) -> Interval {
        self.range * self.weight
    }
}

impl BigMRow {
    fn new<'a>(
        problem: &Problem,
        ranges: &dyn Fn() -> &'a Ranges,
        relation: Relation,
        difference: NodeId,
    ) -> Self {
        let term = |(node, weight)| {
            let (range, congruence) = match problem.graph[node] {
                Node::Variable(v) => {
                    let levels = &problem.variable(v).levels;
                    let is_discrete = problem.declaration_of(v).interval.is_none();
                    let congruence = is_discrete.then(|| Congruence::of_levels(levels));
                    (problem.variable(v).span(), congruence.flatten())
                }
                _ => (ranges().of(node), ranges().congruence(node)),
            };
            BigMTerm {
                node,
                weight,
                range,
                is_integer: congruence.is_some_and(Congruence::is_exactly_integer),
            }
        };
        let (mut parts, mut constants) = (Vec::new(), Vec::new());
        (problem.graph).flatten(difference, |node, weight| match node {
            ONE => constants.push(weight),
            _ => parts.push((node, weight)),
        });
        parts.order_by(|a, b| (a.0.cmp(&b.0)).then(b.1.abs().total_cmp(&a.1.abs())));
        let runs = parts.chunk_by(|a, b| a.0 == b.0 && a.1.abs() <= APART * b.1.abs());
        let mut terms = Vec::from_iter(runs.filter_map(collected).map(term));
        terms.order_by(|a, b| b.weight.abs().total_cmp(&a.weight.abs()));
        Self {
            relation,
            terms,
            constants,
            noise: 0.0,
        }
    }

    fn constant(&self) -> CompensatedSum {
        CompensatedSum::of(self.constants.iter().copied())
    }

    fn tightened(mut self) -> Option<Self> {
        let mut is_changed = false;
        while self.shrink_common_factor() {
            is_changed = true;
        }
        is_changed |= self.clip(1.0) | self.clip(-1.0);
        // In `x + 1e6 * b <= 1e6 + 0.3` the 0.3 has lost digits, which the small row cannot see.
        let noise = self.noise + self.constant().noise();
        let size: f64 = self
            .terms
            .iter()
            .map(|term| term.values().magnitude())
            .sum();
        if noise > 4.0 * NOISE * size {
            self.constants.push(match self.relation {
                Relation::Le | Relation::Gt => -noise,
                Relation::Ge | Relation::Lt => noise,
                Relation::Eq | Relation::Ne => return None,
            });
        }
        is_changed.then_some(self)
    }

    /// Reads the row as `factor·k + rest` for an integer `k`. Where the factor exceeds `|rest|`,
    /// the sign is that of `k`, or else of `rest`, so any other such factor does as well.
    fn shrink_common_factor(&mut self) -> bool {
        let Some((count, factor, width)) = self.leading_group() else {
            return false;
        };
        let (mut multiple, mut remainders) = (0.0, Vec::new());
        for &constant in &self.constants {
            let quotient = (constant / factor).round();
            let remainder = (-quotient).mul_add(factor, constant);
            let is_exact = is_integer(constant) && constant.abs() < EXACT;
            multiple += quotient;
            if is_exact || remainder.abs() > NOISE * constant.abs() {
                self.noise += CompensatedSum::of([constant]).noise();
                remainders.push(remainder);
            }
        }
        let lows = self.terms[count..].iter().map(|term| term.values().low);
        let mut low = CompensatedSum::of(lows.chain(remainders.iter().copied()));
        let carry = (low.value() / factor).round();
        multiple += carry;
        remainders.push(-carry * factor);
        low.add(-carry * factor);
        let low = low.value();
        let smaller = if low > width || low < -2.0 * width {
            // The rest keeps its sign, so nothing else about it counts.
            self.terms.truncate(count);
            (self.constants, self.noise) = (vec![low.signum()], 0.0);
            2.0
        } else {
            self.constants = remainders;
            let reach = low.abs().max((low + width).abs()) + 2.0 * self.noise;
            // An integer multiple of the width keeps the row's common unit.
            width * (reach / width + 1.0 + 1e-6).floor()
        };
        self.constants.push(multiple * smaller);
        for term in &mut self.terms[..count] {
            term.weight = term.weight / factor * smaller;
        }
        true
    }

    /// The most leading terms whose common factor dwarfs the others: their count, the factor, and
    /// the width of the others' range.
    fn leading_group(&self) -> Option<(usize, f64, f64)> {
        let mut widths = vec![0.0; self.terms.len() + 1];
        for (place, term) in self.terms.iter().enumerate().rev() {
            widths[place] = widths[place + 1] + term.values().width();
        }
        let noise = self.noise + self.constant().noise();
        let (mut factor, mut group) = (0.0, None);
        for (count, term) in (1..).zip(self.terms.iter().take_while(|term| term.is_integer)) {
            factor = gcd(term.weight.abs(), factor);
            if self.terms[0].weight.abs() > MULTIPLES * factor {
                break;
            }
            if widths[count] > 0.0 && factor > GAP * (widths[count] + noise) {
                group = Some((count, factor, widths[count]));
            }
        }
        group
    }

    /// Where one step of an integer term takes `sign·row` from its maximum to below 0, a weight
    /// that just does so is enough.
    fn clip(&mut self, sign: f64) -> bool {
        let extreme = |term: &BigMTerm| {
            let rises = sign * term.weight > 0.0;
            if rises {
                term.range.high
            } else {
                term.range.low
            }
        };
        let extremes = self.terms.iter().map(|term| term.weight * extreme(term));
        let extreme_sum = CompensatedSum::of(extremes.chain(self.constants.iter().copied()));
        let (maximum, noise) = (sign * extreme_sum.value(), self.noise + extreme_sum.noise());
        let mut widths = self.terms.iter().rev().map(|term| term.values().width());
        let Some(unit) = widths.find(|&width| width > 0.0) else {
            return false;
        };
        if !(maximum >= 0.0 && noise < 1e-3 * unit) {
            return false;
        }
        let may_reach_zero = self.relation.holds(0.0, 0.0) == self.relation.holds(-sign, 0.0);
        let units = match maximum / unit {
            units if may_reach_zero => units.ceil().max(1.0),
            units => (units + 1.0 + 2e-3).floor(),
        };
        let enough = units * unit;
        let mut is_changed = false;
        for term in &mut self.terms {
            if term.is_integer && term.weight.abs() >= 2.0 * enough {
                let (end, weight) = (extreme(term), enough.copysign(term.weight));
                self.constants.extend([term.weight * end, -weight * end]);
                (term.weight, is_changed) = (weight, true);
            }
        }
        is_changed
    }
}

/// The remainder of two `f64`s is exact, and so this is.
fn gcd(mut a: f64, mut b: f64) -> f64 {
    while b > 0.0 {
        (a, b) = (b, a % b);
    }
    a
}
