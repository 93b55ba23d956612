//! What the search moves.
//!
//! Bits of which exactly one is on become one unknown, and a square of such bits becomes a
//! permutation, so that no move can break their requirements.

use std::collections::BTreeMap;

use super::NONE;
use super::comparisons::{Comparison, Comparisons, variables_in};
use super::operation::level_towards;
use crate::model::{Interval, Levels, NodeId, Problem, Relation, VariableId, rounding};
use crate::random::Random;

/// Moves take a real interval in this many steps. Other workers refine it.
const REAL_STEPS: u64 = 1 << 16;

pub(in crate::search) type UnknownId = u32;

pub(in crate::search) struct Unknown {
    pub(in crate::search) levels: Levels,
    /// The lowest and the highest level that presolve has left.
    pub(in crate::search) span: [u64; 2],
    /// Whether it may lie between its levels.
    pub(in crate::search) is_real: bool,
    pub(super) meaning: Meaning,
    /// Its permutation or [`NONE`], and its place there.
    pub(in crate::search) permutation: u32,
    pub(in crate::search) position: u32,
    pub(in crate::search) leaf: NodeId,
    /// For each level, its indicator or [`NONE`]; empty if it has none.
    pub(super) indicators: Vec<NodeId>,
}

pub(super) enum Meaning {
    Variable(VariableId),
    /// For each level, the bit that is on there.
    OneHot(Vec<VariableId>),
}

#[derive(Default)]
pub(in crate::search) struct Unknowns {
    pub(in crate::search) all: Vec<Unknown>,
    pub(in crate::search) permutations: Vec<PermutationGroup>,
}

/// Unknowns that share out some items. Fixed positions and their items are left out.
pub(in crate::search) struct PermutationGroup {
    pub(in crate::search) positions: Vec<UnknownId>,
    /// Ascending.
    pub(in crate::search) items: Vec<u32>,
}

impl std::ops::Index<UnknownId> for Unknowns {
    type Output = Unknown;

    #[inline]
    fn index(&self, id: UnknownId) -> &Unknown {
        &self.all[id as usize]
    }
}

impl Unknown {
    fn new(levels: Levels, domain: Interval, meaning: Meaning) -> Self {
        let level = |end: f64, inward| level_towards(&levels, end, inward, rounding(end.abs()));
        let low = level(domain.low.max(levels.low()), 1.0);
        Self {
            span: [low, level(domain.high.min(levels.high()), -1.0).max(low)],
            levels,
            is_real: false,
            meaning,
            permutation: NONE,
            position: 0,
            leaf: NodeId::NONE,
            indicators: Vec::new(),
        }
    }

    pub(in crate::search) fn range(&self) -> Interval {
        let [low, high] = self.span.map(|level| self.levels.value(level));
        Interval::new(low, high)
    }

    pub(in crate::search) fn has_indicators(&self) -> bool {
        !self.indicators.is_empty()
    }

    /// The number of its values, less one.
    pub(in crate::search) fn steps(&self) -> u64 {
        self.span[1] - self.span[0]
    }

    /// Its value at `target`, or else the next one in `direction` that it has.
    pub(in crate::search) fn snapped(&self, target: f64, direction: f64) -> f64 {
        let target = self.range().clamp(target);
        if self.is_real {
            return target;
        }
        let level = level_towards(&self.levels, target, direction, rounding(target.abs()));
        self.levels.value(level.clamp(self.span[0], self.span[1]))
    }

    /// Another value than `value`: any of a few or unordered ones, or else a step of any size.
    pub(in crate::search) fn neighbour(&self, value: f64, random: &mut Random) -> f64 {
        let ([low, high], level) = (self.span, self.levels.nearest(value));
        let level = level.clamp(low, high);
        self.levels.value(match high - low {
            0 => level,
            1 => low + high - level,
            steps if !self.indicators.is_empty() || random.one_in(4) => {
                let other = low + random.up_to(steps - 1);
                other + u64::from(other >= level)
            }
            _ if level == high || level > low && random.one_in(2) => {
                level - random.any_size(level - low)
            }
            _ => level + random.any_size(high - level),
        })
    }

    /// Its value at a point of the problem, or a nearby one.
    pub(super) fn read(&self, point: &[f64]) -> f64 {
        match &self.meaning {
            Meaning::Variable(variable) => self.snapped(point[variable.index()], 0.0),
            Meaning::OneHot(bits) => {
                let on = bits.iter().position(|&bit| point[bit.index()] == 1.0);
                on.unwrap_or(0) as f64
            }
        }
    }
}

impl Unknowns {
    /// Takes in the permutations and one-hot groups, and marks their variables as `is_settled` and
    /// their requirements as `is_kept`.
    pub(super) fn grouped(
        problem: &Problem,
        domains: &[Interval],
        comparisons: &Comparisons,
        is_settled: &mut [bool],
        is_kept: &mut [bool],
    ) -> Self {
        let mut unknowns = Self::default();
        for declaration in problem.declarations.iter().filter(|d| d.is_permutation) {
            let ids = declaration.variables();
            unknowns.add_permutation(problem, domains, ids.collect(), is_settled);
        }
        let mut group_of = vec![NONE; domains.len()];
        let mut crossing = Vec::new();
        for (index, comparison) in comparisons.iter() {
            let Some(bits) = one_hot(problem, domains, comparison) else {
                continue;
            };
            if bits.iter().any(|&bit| is_settled[bit.index()]) {
                crossing.push((index, bits));
                continue;
            }
            for &bit in &bits {
                (is_settled[bit.index()], group_of[bit.index()]) = (true, unknowns.len());
            }
            is_kept[index] = true;
            let levels = Levels::grid(0.0, 1.0, bits.len() as u64 - 1);
            (unknowns.all).push(Unknown::new(levels, Interval::WHOLE, Meaning::OneHot(bits)));
        }
        unknowns.find_squares(&crossing, &group_of, is_kept);
        unknowns
    }

    pub(in crate::search) fn len(&self) -> UnknownId {
        self.all.len() as UnknownId
    }

    pub(super) fn add_variable(&mut self, problem: &Problem, id: VariableId, domain: Interval) {
        let (own, is_real) = (&problem.variable(id).levels, problem.is_real(id));
        let levels = if is_real && domain.width().is_finite() {
            Levels::spanning(domain.low, domain.high, REAL_STEPS)
        } else {
            own.clone()
        };
        self.all.push(Unknown {
            is_real,
            ..Unknown::new(levels, domain, Meaning::Variable(id))
        });
    }

    /// The unknown that is this variable, by variable, or [`NONE`].
    pub(in crate::search) fn by_variable(&self, problem: &Problem) -> Vec<UnknownId> {
        let mut unknown_of = vec![NONE; problem.variables.len()];
        for (id, unknown) in (0..).zip(&self.all) {
            if let Meaning::Variable(variable) = unknown.meaning {
                unknown_of[variable.index()] = id;
            }
        }
        unknown_of
    }

    fn add_permutation(
        &mut self,
        problem: &Problem,
        domains: &[Interval],
        variables: Vec<VariableId>,
        is_settled: &mut [bool],
    ) {
        let (mut is_free, first) = (vec![true; variables.len()], self.len());
        for id in variables {
            let item = domains[id.index()].as_point();
            if item.is_none_or(|item| !std::mem::take(&mut is_free[item as usize])) {
                self.add_variable(problem, id, Interval::WHOLE);
            }
            is_settled[id.index()] = true;
        }
        let items = (0..).zip(is_free).filter(|item| item.1).map(|item| item.0);
        self.join((first..self.len()).collect(), items.collect());
    }

    fn join(&mut self, positions: Vec<UnknownId>, items: Vec<u32>) {
        for (position, &id) in (0..).zip(&positions) {
            let unknown = &mut self.all[id as usize];
            (unknown.permutation, unknown.position) = (self.permutations.len() as u32, position);
        }
        if !positions.is_empty() {
            self.permutations
                .push(PermutationGroup { positions, items });
        }
    }

    /// Makes a permutation of each n groups whose bits n of the `crossing` groups share out.
    fn find_squares(
        &mut self,
        crossing: &[(usize, Vec<VariableId>)],
        group_of: &[UnknownId],
        is_kept: &mut [bool],
    ) {
        let mut squares = BTreeMap::<Vec<UnknownId>, Vec<_>>::new();
        for column in crossing {
            let mut rows: Vec<_> = column.1.iter().map(|&bit| group_of[bit.index()]).collect();
            rows.sort_unstable();
            squares.entry(rows).or_default().push(column);
        }
        for (rows, columns) in squares {
            let size = rows.len();
            let fits = |&row: &UnknownId| {
                row != NONE && self[row].permutation == NONE && self[row].steps() + 1 == size as u64
            };
            let mut bits: Vec<_> = columns.iter().flat_map(|c| c.1.iter().copied()).collect();
            bits.sort_unstable();
            let is_square = columns.len() == size
                && rows.iter().all(fits)
                && rows.is_sorted_by(|a, b| a < b)
                && bits.is_sorted_by(|a, b| a < b);
            if !is_square {
                continue;
            }
            for (item, (requirement, bits)) in columns.into_iter().enumerate() {
                is_kept[*requirement] = true;
                for &bit in bits {
                    let row = &mut self.all[group_of[bit.index()] as usize];
                    if let Meaning::OneHot(order) = &mut row.meaning {
                        order[item] = bit;
                    }
                }
            }
            self.join(rows, (0..size as u32).collect());
        }
    }
}

/// The bits that are not fixed, if `comparison` says that exactly one of them is on.
fn one_hot(
    problem: &Problem,
    domains: &[Interval],
    Comparison { relation, sum }: &Comparison,
) -> Option<Vec<VariableId>> {
    if *relation != Relation::Eq || variables_in(problem, sum).count() < sum.terms.len() {
        return None;
    }
    let (mut constant, mut bits, mut common) = (sum.constant, Vec::new(), None);
    for (id, weight) in variables_in(problem, sum) {
        match domains[id.index()].as_point() {
            Some(value) => constant += weight * value,
            None if problem.variable(id).levels.is_binary() && !problem.is_real(id) => {
                bits.push((*common.get_or_insert(weight) == weight).then_some(id)?);
            }
            None => return None,
        }
    }
    (bits.len() > 1 && common == Some(-constant)).then_some(bits)
}
