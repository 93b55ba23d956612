//! Weights from a duality gap.
//!
//! Let U be the cost of a feasible point, and L a lower bound on the Lagrangian `cost + Σ λₖ·gₖ`,
//! where gₖ is by how much row k exceeds its bound. If each unit of gₖ is charged more than
//! `λₖ + U − L`, a point that breaks a row has an energy above U, and is no minimum.

use std::borrow::Cow;

use super::cost::is_linear;
use super::repair::Slopes;
use crate::qubo::{Bit, Code, Group, Polynomial, Structure};
use crate::random::Random;

/// The terms that each search below may visit in all, which keeps it under a millisecond.
const WORK: usize = 1 << 16;

/// Their passes over the rows. With fewer than the least, they would find little.
const PASSES: std::ops::RangeInclusive<usize> = 12..=150;

/// The subgradient step is halved after this many passes without a better bound.
const PATIENCE: usize = 8;

/// `0 <= form <= top`, with a linear form.
struct BoundedForm<'a> {
    form: Cow<'a, Polynomial>,
    top: f64,
    /// The sum of the squares of its coefficients.
    norm: f64,
}

impl BoundedForm<'_> {
    fn violation(&self, value: f64) -> f64 {
        (value - self.top).max(-value).max(0.0)
    }
}

pub(super) struct DualityGap {
    /// The cost of a feasible point, or a bound above it.
    pub(super) feasible: f64,
    gap: f64,
    /// For each constraint, positive for its upper bound and negative for its lower. Empty for 0.
    multipliers: Vec<f64>,
}

impl DualityGap {
    /// `range` bounds the cost over valid codewords, and `nonlinear` its other than linear terms
    /// from below. The gap is never wider than the range.
    pub(super) fn new(structure: &Structure, range: (f64, f64), nonlinear: f64) -> Self {
        let mut best = Self {
            feasible: range.1,
            gap: range.1 - range.0,
            multipliers: Vec::new(),
        };
        let Some(relaxation) = LinearPart::new(structure) else {
            return best;
        };
        let first = relaxation.feasible_cost(vec![false; structure.num_bits()]);
        let floor = structure.table.offset + nonlinear;
        let target = first.unwrap_or(range.1) - floor;
        let (bound, mut multipliers, point) = relaxation.ascend(target);
        let second = relaxation.feasible_cost(point);
        best.feasible = first.into_iter().chain(second).fold(range.1, f64::min);
        best.gap = best.feasible - range.0;

        multipliers.truncate(structure.constraints.len());
        let gap = (best.feasible - floor - bound).max(0.0);
        let total: f64 = multipliers.iter().map(|multiplier| multiplier.abs()).sum();
        if gap + total / (multipliers.len().max(1) as f64) < best.gap {
            (best.gap, best.multipliers) = (gap, multipliers);
        }
        // The sums above are rounded.
        best.gap += 1e-12 * (range.0.abs() + range.1.abs() + bound.abs());
        best
    }

    pub(super) fn slopes(&self, structure: &Structure, constraint: usize) -> Slopes {
        let multiplier = self.multipliers.get(constraint).copied().unwrap_or(0.0);
        let (high, low) = match structure.constraints[constraint].top {
            0 => (multiplier, -multiplier),
            _ => (multiplier.max(0.0), (-multiplier).max(0.0)),
        };
        Slopes {
            high: self.gap + high,
            low: self.gap + low,
        }
    }
}

/// The linear part of a structure.
struct LinearPart<'a> {
    structure: &'a Structure,
    /// One for each constraint, empty if that is not linear, and then those of the encodings.
    rows: Vec<BoundedForm<'a>>,
    /// For each bit, its rows and its coefficient in each.
    columns: Vec<Vec<(usize, f64)>>,
    passes: usize,
}

impl<'a> LinearPart<'a> {
    /// `None` if the structure is too large to search in passing.
    fn new(structure: &'a Structure) -> Option<Self> {
        let constraints = structure.constraints.iter();
        let size = constraints.clone().map(|c| c.form.len()).sum::<usize>()
            + structure.num_bits()
            + structure.table.num_couplings();
        let passes = (WORK / size.max(1)).min(*PASSES.end());
        if !PASSES.contains(&passes) {
            return None;
        }
        let own = constraints.map(|constraint| match is_linear(&constraint.form) {
            true => (Cow::Borrowed(&constraint.form), constraint.top as f64),
            false => (Cow::Owned(Polynomial::default()), 0.0),
        });
        let encodings = structure.groups.iter().flat_map(encoding_rows);
        let rows: Vec<_> = (own.chain(encodings.map(|(form, top)| (Cow::Owned(form), top))))
            .map(|(form, top)| BoundedForm {
                norm: form
                    .terms()
                    .map(|term| term.0 * term.0)
                    .sum::<f64>()
                    .max(1.0),
                form,
                top,
            })
            .collect();
        let mut columns = vec![Vec::new(); structure.num_bits()];
        for (index, row) in rows.iter().enumerate() {
            (row.form.terms()).for_each(|(a, bits)| columns[bits[0].index()].push((index, a)));
        }
        Some(Self {
            structure,
            rows,
            columns,
            passes,
        })
    }

    /// Subgradient ascent with Polyak's step towards `target`, on the linear terms of the cost.
    /// Returns the best bound, its multipliers, and the point that attains it.
    fn ascend(&self, target: f64) -> (f64, Vec<f64>, Vec<bool>) {
        let mut multipliers = vec![0.0; self.rows.len()];
        let (mut point, mut direction) = (vec![false; self.columns.len()], multipliers.clone());
        let mut best = (f64::NEG_INFINITY, multipliers.clone(), point.clone());
        let (mut pace, mut stalled) = (1.5, 0);
        for _ in 0..self.passes {
            let mut bound = 0.0;
            for (bit, column) in self.columns.iter().enumerate() {
                let priced = column.iter().map(|&(row, a)| multipliers[row] * a);
                let reduced = self.structure.table.linear[bit] + priced.sum::<f64>();
                point[bit] = reduced < 0.0;
                bound += reduced.min(0.0);
            }
            let mut length = 0.0;
            for ((row, &multiplier), step) in self.rows.iter().zip(&multipliers).zip(&mut direction)
            {
                bound += multiplier * row.form.constant - multiplier.max(0.0) * row.top;
                let value = row.form.value(&point);
                let excess = match multiplier {
                    0.0 => value - value.clamp(0.0, row.top),
                    0.0.. => value - row.top,
                    _ => value,
                };
                // Part of the last direction is kept, which damps zigzags.
                *step = excess / row.norm + *step / 2.0;
                length += *step * *step * row.norm;
            }
            stalled += 1;
            if bound > best.0 {
                (best.0, stalled) = (bound, 0);
                best.1.copy_from_slice(&multipliers);
                best.2.copy_from_slice(&point);
            } else if stalled == PATIENCE {
                (pace, stalled) = (pace / 2.0, 0);
            }
            if length == 0.0 || bound >= target {
                break;
            }
            let size = pace * (target - bound) / length;
            for ((row, multiplier), step) in self.rows.iter().zip(&mut multipliers).zip(&direction)
            {
                let next = *multiplier + size * step;
                // The dual function of an inequality has a kink at 0, where most multipliers end.
                let crosses = row.top > 0.0 && next * *multiplier < 0.0;
                *multiplier = if crosses { 0.0 } else { next };
            }
        }
        best
    }

    /// The cost of the best feasible point that single flips find from `state`. Broken rows grow
    /// heavier, and all grow lighter after each feasible pass.
    fn feasible_cost(&self, mut state: Vec<bool>) -> Option<f64> {
        let (structure, table) = (self.structure, &self.structure.table);
        let (earlier, mut random) = (table.transposed(), Random::seeded(0));
        let scale = (table.magnitude() - table.offset.abs()) / state.len() as f64;
        let scale = if scale > 0.0 { scale } else { 1.0 };
        let mut weights: Vec<f64> = self
            .rows
            .iter()
            .map(|row| scale / row.norm.sqrt())
            .collect();
        let mut values: Vec<f64> = self.rows.iter().map(|row| row.form.value(&state)).collect();
        let mut order: Vec<usize> = (0..state.len()).collect();
        let mut best: Option<f64> = None;
        for _ in 0..self.passes / 2 {
            random.shuffle(&mut order);
            for &bit in &order {
                let step = if state[bit] { -1.0 } else { 1.0 };
                let on = (table.neighbours(&earlier, bit)).filter(|pair| state[pair.0.index()]);
                let cost = on.fold(table.linear[bit], |sum, (_, weight)| sum + weight);
                let penalty = self.columns[bit].iter().map(|&(k, a)| {
                    let (row, value) = (&self.rows[k], values[k]);
                    weights[k] * (row.violation(value + step * a) - row.violation(value))
                });
                if step * cost + penalty.sum::<f64>() < 0.0 {
                    state[bit] ^= true;
                    (self.columns[bit].iter()).for_each(|&(k, a)| values[k] += step * a);
                }
            }
            let mut is_feasible = true;
            for ((row, &value), weight) in self.rows.iter().zip(&values).zip(&mut weights) {
                if row.violation(value) > 0.0 {
                    (*weight, is_feasible) = (*weight * 2.0, false);
                }
            }
            if is_feasible {
                let mut point = state.clone();
                structure.set_auxiliaries(&mut point);
                if structure.is_feasible(&point) {
                    let cost = structure.cost(&point);
                    best = Some(best.map_or(cost, |best| best.min(cost)));
                }
                (weights.iter_mut()).for_each(|weight| *weight *= 0.3 + 0.6 * random.unit());
            }
        }
        best
    }
}

/// The forms and tops of the rows that valid codewords of `group` meet.
fn encoding_rows(group: &Group) -> Vec<(Polynomial, f64)> {
    match group {
        Group::Permutation(permutation) => permutation.lines().map(|line| (line, 0.0)).collect(),
        Group::Number(number) => match number.code {
            Code::Weighted(_) => Vec::new(),
            Code::OneHot { .. } => vec![(Polynomial::one_hot(number.bits()), 0.0)],
            Code::DomainWall { .. } => {
                let fall = |bit: usize| {
                    let mut form = Polynomial::default();
                    form.push(1.0, &[Bit::new(bit - 1)]);
                    form.push(-1.0, &[Bit::new(bit)]);
                    (form, 1.0)
                };
                number.bits().skip(1).map(fall).collect()
            }
        },
    }
}
