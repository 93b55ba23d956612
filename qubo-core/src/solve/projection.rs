//! Moves a point onto the requirements that it just misses, by Newton's method.
//!
//! A grid all but never meets a curve such as `x * y == 5`, or a thin gap between inequalities.

use nalgebra::{DMatrix, DVector};

use crate::model::{Evaluation, Interval, Node, NodeId, Problem, Relation, VariableId};

/// The evaluations of a node that one set of slopes may take, and that a batch of points may.
const WORK: usize = 1 << 20;
const BATCH_WORK: usize = 1 << 17;

const MOST_ACTIVE: usize = 256;
const MOST_STEPS: usize = 40;
const MOST_HALVINGS: i32 = 12;

/// Slopes are taken over this share of a value.
const NUDGE: f64 = 1e-7;

/// Keeps requirements that say the same from making the system singular.
const DAMPING: f64 = 1e-12;

/// A requirement `difference relation 0` that a real variable can change.
#[derive(Clone, Copy, Debug)]
struct Row {
    relation: Relation,
    difference: NodeId,
    condition: NodeId,
}

pub(super) struct Projector<'a> {
    problem: &'a Problem,
    reals: Vec<(VariableId, Interval)>,
    rows: Vec<Row>,
}

impl<'a> Projector<'a> {
    /// A projector that moves `reals` within their ranges.
    pub(super) fn new(problem: &'a Problem, reals: Vec<(VariableId, Interval)>) -> Self {
        let mut is_moved = vec![false; problem.graph.len()];
        for &(variable, _) in &reals {
            is_moved[problem.variable(variable).node as usize] = true;
        }
        for (id, _) in problem.graph.nodes() {
            (problem.graph).for_operands(id, |a| is_moved[id as usize] |= is_moved[a as usize]);
        }
        let row = |condition: NodeId| match problem.graph[condition] {
            Node::Compare(relation, difference)
                if relation != Relation::Ne && is_moved[difference as usize] =>
            {
                Some(Row {
                    relation,
                    difference,
                    condition,
                })
            }
            _ => None,
        };
        let conditions = problem.requirements.iter().map(|r| r.condition);
        Self {
            problem,
            reals,
            rows: conditions.filter_map(row).collect(),
        }
    }

    /// How many points are worth projecting at a time: none if the model is too large.
    pub(super) fn batch(&self) -> usize {
        match self.reals.len() * self.problem.graph.len() {
            work if work > WORK || self.rows.is_empty() => 0,
            work => (BATCH_WORK / work).max(1),
        }
    }

    /// A nearby point that meets every comparison on the real variables, if one is found.
    pub(super) fn project(&self, point: &[f64]) -> Option<Vec<f64>> {
        let mut point = point.to_vec();
        let mut here = Evaluation::new(self.problem, &point);
        // An inequality that was broken once is held at its edge, or two could take turns.
        let mut active: Vec<Row> = Vec::new();
        for _ in 0..MOST_STEPS {
            if self.rows.iter().all(|row| here.holds(row.condition)) {
                return Some(point);
            }
            for row in &self.rows {
                let is_due = row.relation == Relation::Eq || !here.holds(row.condition);
                if is_due && active.iter().all(|known| known.condition != row.condition) {
                    active.push(*row);
                }
                if active.len() > MOST_ACTIVE {
                    return None;
                }
            }
            (point, here) = self.step(&point, &here, &active)?;
        }
        None
    }

    /// For each equality, its node and the multiple of it that, added to the cost, makes `point`
    /// as nearly stationary as it can be. Leaving the equality then gains nothing to first order.
    pub(super) fn multipliers(&self, point: &[f64], reach: f64) -> Option<Vec<(NodeId, f64)>> {
        if self.batch() == 0 {
            return None;
        }
        let here = Evaluation::new(self.problem, point);
        let objective = self.problem.objective.node;
        let nodes: Vec<_> = (self.rows.iter().map(|row| row.difference))
            .chain([objective])
            .collect();
        let mut slopes = self.slopes(point, &here, &nodes);
        for (axis, &(variable, range)) in self.reals.iter().enumerate() {
            let value = point[variable as usize];
            if (value - range.low).min(range.high - value) <= reach * range.width() {
                slopes.iter_mut().for_each(|row| row[axis] = 0.0);
            }
        }
        let gradient = slopes.pop()?;
        let is_active = |(row, slopes): &(&Row, Vec<f64>)| {
            row.relation == Relation::Eq
                || here.value(row.difference).abs() <= reach * dot(slopes, slopes).sqrt()
        };
        let (rows, slopes): (Vec<&Row>, Vec<_>) =
            self.rows.iter().zip(slopes).filter(is_active).unzip();
        if rows.len() > MOST_ACTIVE {
            return None;
        }
        let pulls: Vec<f64> = slopes.iter().map(|row| -dot(row, &gradient)).collect();
        let pairs = rows.into_iter().zip(solve_normal(&slopes, &pulls)?);
        let equalities = pairs.filter(|(row, _)| row.relation == Relation::Eq);
        Some(equalities.map(|(row, m)| (row.difference, m)).collect())
    }

    /// The shortest move that mends the `active` rows to first order, cut until it does help.
    fn step(
        &self,
        point: &[f64],
        here: &Evaluation,
        active: &[Row],
    ) -> Option<(Vec<f64>, Evaluation)> {
        let nodes: Vec<_> = active.iter().map(|row| row.difference).collect();
        let mut slopes = self.slopes(point, here, &nodes);
        let scales: Vec<f64> = slopes.iter().map(|row| scale(row)).collect();
        let gaps = |at: &Evaluation| -> Vec<f64> { active.iter().map(|row| row.gap(at)).collect() };
        let miss = |at: &Evaluation| -> f64 {
            let scaled = gaps(at).into_iter().zip(&scales);
            scaled.map(|(gap, scale)| (gap * scale).powi(2)).sum()
        };
        let moves = loop {
            let shares = solve_normal(&slopes, &gaps(here))?;
            let along = |axis: usize| {
                slopes
                    .iter()
                    .zip(&shares)
                    .map(|(row, s)| row[axis] * s)
                    .sum()
            };
            let moves: Vec<f64> = (0..self.reals.len()).map(along).collect();
            let mut is_blocked = false;
            for (axis, &(variable, range)) in self.reals.iter().enumerate() {
                let value = point[variable as usize];
                if value <= range.low && moves[axis] < 0.0
                    || value >= range.high && moves[axis] > 0.0
                {
                    slopes.iter_mut().for_each(|row| row[axis] = 0.0);
                    is_blocked = true;
                }
            }
            if !is_blocked {
                break moves;
            }
        };
        let before = miss(here);
        (0..MOST_HALVINGS).find_map(|halvings| {
            let mut next = point.to_vec();
            for (&(variable, range), share) in self.reals.iter().zip(&moves) {
                let value = &mut next[variable as usize];
                *value = range.clamp(*value + share * range.width() * 0.5f64.powi(halvings));
            }
            let there = Evaluation::new(self.problem, &next);
            (miss(&there) < 0.999 * before).then_some((next, there))
        })
    }

    /// The slopes of each of `nodes`, by the whole range of each variable; 0 where undefined.
    fn slopes(&self, point: &[f64], here: &Evaluation, nodes: &[NodeId]) -> Vec<Vec<f64>> {
        let mut slopes = vec![vec![0.0; self.reals.len()]; nodes.len()];
        let mut moved = point.to_vec();
        for (axis, &(variable, range)) in self.reals.iter().enumerate() {
            let value = point[variable as usize];
            let size = NUDGE * value.abs().max(1e-3 * range.width());
            let next = range.clamp(value + size.copysign(range.middle() - value));
            moved[variable as usize] = next;
            let there = Evaluation::new(self.problem, &moved);
            moved[variable as usize] = value;
            for (row, &node) in slopes.iter_mut().zip(nodes) {
                let slope = (there.value(node) - here.value(node)) / (next - value) * range.width();
                row[axis] = if slope.is_finite() { slope } else { 0.0 };
            }
        }
        slopes
    }
}

impl Row {
    /// The change that takes the difference to 0, or just past it if the relation is strict.
    fn gap(&self, at: &Evaluation) -> f64 {
        let margin = match self.relation {
            Relation::Lt => -4.0,
            Relation::Gt => 4.0,
            _ => 0.0,
        };
        margin * at.slack(self.difference) - at.value(self.difference)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The factor that gives a row the length 1, or 0 for a row of zeros.
fn scale(row: &[f64]) -> f64 {
    Some(dot(row, row).sqrt().recip())
        .filter(|scale| scale.is_finite())
        .unwrap_or(0.0)
}

/// Solves `A·Aᵀ·y = right` for the matrix with these `rows`.
fn solve_normal(rows: &[Vec<f64>], right: &[f64]) -> Option<Vec<f64>> {
    let (count, scales) = (rows.len(), Vec::from_iter(rows.iter().map(|r| scale(r))));
    let matrix = DMatrix::from_fn(count, count, |i, j| {
        dot(&rows[i], &rows[j]) * scales[i] * scales[j] + if i == j { DAMPING } else { 0.0 }
    });
    let right = DVector::from_fn(count, |i, _| right[i] * scales[i]);
    let solved = matrix.qr().solve(&right)?;
    let solved: Vec<f64> = solved.iter().zip(scales).map(|(y, s)| y * s).collect();
    solved.iter().all(|y| y.is_finite()).then_some(solved)
}
