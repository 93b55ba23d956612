//! One primal-dual point of the interior-point method, and the algebra of a step from it.
//!
//! All but `x` is in the units of its [`Scales`]. Methods that take the program read the values on
//! its tape, which must have been evaluated at `x`.

use super::barrier::Optimum;
use super::kkt::{Kkt, Scales, largest};
use super::program::NonlinearProgram;

/// The first penalty weight, against an objective and rows whose slopes are at most 1.
const FIRST_PENALTY: f64 = 1e3;

/// Added to the two diagonal blocks, so that any order of pivots is stable.
const PRIMAL_REGULARISATION: f64 = 1e-10;
const DUAL_REGULARISATION: f64 = 1e-9;

/// The pull of a column towards its start, per barrier weight. Without it a column that nothing
/// holds would drift to the middle of its bounds, or to infinity.
const DAMPING: f64 = 1e-2;

/// The violation of a scaled row that still counts as none.
const FEASIBLE: f64 = 1e-6;

/// A distance from a bound, with its multiplier. Their product is led to the barrier weight.
#[derive(Clone, Copy)]
struct ComplementaryPair {
    slack: f64,
    dual: f64,
    /// What a unit of slack costs.
    price: f64,
    slack_step: f64,
    dual_step: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Merit {
    /// The objective with penalties and barriers.
    pub(super) cost: f64,
    /// How far the rows are from `c(x) = excess − lack`, in all.
    pub(super) residual: f64,
}

#[derive(Clone)]
pub(super) struct Iterate {
    pub(super) x: Vec<f64>,
    pub(super) multipliers: Vec<f64>,
    pub(super) scales: Scales,
    pub(super) barrier: f64,
    pub(super) penalty: f64,
    start: Vec<f64>,
    /// The column of each finite bound, with 1 for a lower bound and −1 for an upper one.
    bounds: Vec<(usize, f64)>,
    /// The excess and the lack of each row, and then a pair for each bound.
    pairs: Vec<ComplementaryPair>,
    /// The gradients of the objective and of the Lagrangian, without the bounds.
    objective_gradient: Vec<f64>,
    gradient: Vec<f64>,
    /// For the columns, and then for the multipliers.
    step: Vec<f64>,
}

impl ComplementaryPair {
    fn central(slack: f64, price: f64, barrier: f64) -> Self {
        Self {
            slack,
            dual: barrier / slack,
            price,
            slack_step: 0.0,
            dual_step: 0.0,
        }
    }
}

impl Iterate {
    /// `x` is strictly within its bounds. Inequalities start with a slack of at least `push`.
    pub(super) fn new(
        program: &NonlinearProgram,
        x: Vec<f64>,
        scales: Scales,
        barrier: f64,
        push: f64,
    ) -> Self {
        let (mut pairs, mut bounds, mut multipliers) = (Vec::new(), Vec::new(), Vec::new());
        let penalty = FIRST_PENALTY;
        for (row, scale) in program.rows.iter().zip(&scales.rows) {
            let (lack, price) = match row.is_equality {
                true => (barrier / penalty, penalty),
                false => ((-scale * program.tape.value(row.slot)).max(push), 0.0),
            };
            let multiplier = barrier / lack - price;
            pairs.push(ComplementaryPair::central(
                barrier / (penalty - multiplier),
                penalty,
                barrier,
            ));
            pairs.push(ComplementaryPair::central(lack, price, barrier));
            multipliers.push(multiplier);
        }
        for (index, column) in program.columns.iter().enumerate() {
            for (bound, sign) in [(column.bounds.low, 1.0), (column.bounds.high, -1.0)] {
                let slack = sign * (x[index] - bound) / scales.columns[index];
                if slack.is_finite() {
                    bounds.push((index, sign));
                    pairs.push(ComplementaryPair::central(
                        slack.max(1e-3 * push),
                        0.0,
                        barrier,
                    ));
                }
            }
        }
        Self {
            start: x.clone(),
            x,
            multipliers,
            scales,
            barrier,
            penalty,
            bounds,
            pairs,
            objective_gradient: Vec::new(),
            gradient: Vec::new(),
            step: Vec::new(),
        }
    }

    /// The work of one iteration, beside derivatives and linear algebra.
    pub(super) fn work(&self) -> usize {
        700 + 45 * (self.pairs.len() + self.x.len())
    }

    fn bound_pairs(&self) -> impl Iterator<Item = (usize, f64, &ComplementaryPair)> {
        let pairs = self
            .bounds
            .iter()
            .zip(&self.pairs[2 * self.multipliers.len()..]);
        pairs.map(|(&(column, sign), pair)| (column, sign, pair))
    }

    /// The value of each row, with its excess and its lack.
    fn rows<'a>(
        &'a self,
        program: &'a NonlinearProgram,
    ) -> impl Iterator<Item = (f64, &'a ComplementaryPair, &'a ComplementaryPair)> {
        let rows = program
            .rows
            .iter()
            .zip(&self.scales.rows)
            .zip(self.pairs.chunks_exact(2));
        rows.map(|((row, scale), pairs)| {
            (scale * program.tape.value(row.slot), &pairs[0], &pairs[1])
        })
    }

    fn residuals<'a>(&'a self, program: &'a NonlinearProgram) -> impl Iterator<Item = f64> {
        self.rows(program)
            .map(|(value, excess, lack)| (value - excess.slack + lack.slack).abs())
    }

    /// How many units a column is from its start.
    fn drift(&self, column: usize) -> f64 {
        let unit = self.scales.columns[column];
        if unit > 0.0 {
            (self.x[column] - self.start[column]) / unit
        } else {
            0.0
        }
    }

    fn damping_slope(&self, column: usize) -> f64 {
        let drift = self.drift(column);
        self.barrier * DAMPING * drift / (1.0 + drift * drift).sqrt()
    }

    /// The farthest that a column has moved.
    pub(super) fn reach(&self) -> f64 {
        (0..self.x.len()).fold(0.0, |most, column| self.drift(column).abs().max(most))
    }

    pub(super) fn set_gradient(&mut self, program: &NonlinearProgram, kkt: &Kkt) {
        self.objective_gradient = vec![0.0; self.x.len()];
        for (column, slope) in program.tape.gradient(program.objective) {
            self.objective_gradient[column] =
                self.scales.objective * slope * self.scales.columns[column];
        }
        self.gradient.clone_from(&self.objective_gradient);
        kkt.add_row_gradients(&self.multipliers, &mut self.gradient);
    }

    pub(super) fn largest_residual(&self, program: &NonlinearProgram) -> f64 {
        self.residuals(program).fold(0.0, f64::max)
    }

    /// How far this is from the central path.
    pub(super) fn error(&self, program: &NonlinearProgram) -> f64 {
        let mut gradient = self.gradient.clone();
        self.bound_pairs()
            .for_each(|(column, sign, pair)| gradient[column] -= sign * pair.dual);
        for (column, slope) in gradient.iter_mut().enumerate() {
            *slope = (*slope + self.damping_slope(column)) * self.drift(column).abs().max(1.0);
        }
        let gaps = self
            .pairs
            .iter()
            .map(|pair| (pair.slack * pair.dual - self.barrier).abs());
        let stationarity = largest(&gradient) / (0.1 * largest(&self.multipliers)).max(1.0);
        gaps.fold(stationarity.max(self.largest_residual(program)), f64::max)
    }

    pub(super) fn merit(&self, program: &NonlinearProgram) -> Merit {
        let mut cost = self.scales.objective * program.tape.value(program.objective);
        // One logarithm serves several slacks.
        for pairs in self.pairs.chunks(8) {
            cost += pairs
                .iter()
                .map(|pair| pair.price * pair.slack)
                .sum::<f64>();
            cost -= self.barrier * pairs.iter().map(|pair| pair.slack).product::<f64>().ln();
        }
        let drifts = (0..self.x.len()).map(|column| (1.0 + self.drift(column).powi(2)).sqrt());
        Merit {
            cost: cost + self.barrier * DAMPING * drifts.sum::<f64>(),
            residual: self.residuals(program).sum(),
        }
    }

    /// On the central path of a convex program, no feasible point costs less than this.
    pub(super) fn cost_bound(&self, program: &NonlinearProgram) -> f64 {
        let gap =
            |pair: &ComplementaryPair| pair.slack * (pair.price - pair.dual) - 10.0 * self.barrier;
        let margin =
            self.pairs.iter().map(gap).sum::<f64>() - 100.0 * self.barrier * (1.0 + self.reach());
        program.tape.value(program.objective) + margin / self.scales.objective
    }

    /// The total violation of the rows that would rather pay the penalty than hold, if any do.
    pub(super) fn paid_violation(&self) -> Option<f64> {
        let paid =
            (self.pairs.iter()).filter(|pair| pair.dual < 1e-2 * pair.price && pair.slack > 1e-9);
        paid.map(|pair| pair.slack).reduce(|sum, slack| sum + slack)
    }

    pub(super) fn raise_penalty(&mut self, program: &NonlinearProgram, factor: f64) {
        self.penalty *= factor;
        self.pairs.iter_mut().for_each(|pair| pair.price *= factor);
        // Where the penalty is all that counts, this is the same point of the path.
        self.barrier *= factor;
        self.recentre(program);
    }

    /// Makes the residuals 0 by the elastics, under a barrier that matches their penalty.
    pub(super) fn absorb_residuals(&mut self, program: &NonlinearProgram) {
        self.barrier = self
            .barrier
            .max(1e-2 * self.penalty * self.largest_residual(program));
        self.recentre(program);
    }

    /// Gives every pair its best values for the present `x`.
    fn recentre(&mut self, program: &NonlinearProgram) {
        let values: Vec<f64> = self.rows(program).map(|row| row.0).collect();
        for (row, value) in values.into_iter().enumerate() {
            let [excess, lack] = [self.pairs[2 * row].price, self.pairs[2 * row + 1].price];
            let width = 2.0 * self.barrier / (excess + lack);
            let smaller = width * (1.0 + width / (value.hypot(width) + value.abs())) / 2.0;
            self.pairs[2 * row].slack = smaller + value.max(0.0);
            self.pairs[2 * row + 1].slack = smaller + (-value).max(0.0);
            self.multipliers[row] = self.barrier / self.pairs[2 * row + 1].slack - lack;
        }
        for pair in &mut self.pairs {
            pair.dual = self.barrier / pair.slack;
        }
    }

    /// Σ, with `added` on top, and then D.
    pub(super) fn diagonal(&self, added: f64) -> Vec<f64> {
        let column = |column: usize| match self.scales.columns[column] {
            0.0 => 1.0,
            // A column that has gone far may take long steps.
            _ => (added + PRIMAL_REGULARISATION) / (1.0 + self.drift(column).powi(2)),
        };
        let mut diagonal: Vec<f64> = (0..self.x.len()).map(column).collect();
        self.bound_pairs()
            .for_each(|(column, _, pair)| diagonal[column] += pair.dual / pair.slack);
        let rows = self.pairs.chunks_exact(2).take(self.multipliers.len());
        let give = |pair: &ComplementaryPair| pair.slack / pair.dual;
        let least = DUAL_REGULARISATION * FIRST_PENALTY / self.penalty;
        diagonal.extend(rows.map(|pairs| give(&pairs[0]) + give(&pairs[1]) + least));
        diagonal
    }

    pub(super) fn right_side(&self, program: &NonlinearProgram) -> Vec<f64> {
        let columns = self.gradient.iter().enumerate();
        let mut right: Vec<f64> = columns
            .map(|(column, slope)| -slope - self.damping_slope(column))
            .collect();
        self.bound_pairs()
            .for_each(|(column, sign, pair)| right[column] += sign * self.barrier / pair.slack);
        let row = |(value, excess, lack): (f64, &ComplementaryPair, &ComplementaryPair)| {
            self.barrier / excess.dual - self.barrier / lack.dual - value
        };
        right.extend(self.rows(program).map(row));
        right
    }

    pub(super) fn set_step(&mut self, step: Vec<f64>) {
        let (elastics, at_bounds) = self.pairs.split_at_mut(2 * self.multipliers.len());
        for (index, pair) in elastics.iter_mut().enumerate() {
            let sign = if index % 2 == 0 { -1.0 } else { 1.0 };
            pair.dual_step = sign * step[self.x.len() + index / 2];
            pair.slack_step = (self.barrier - pair.slack * pair.dual_step) / pair.dual - pair.slack;
        }
        for (pair, &(column, sign)) in at_bounds.iter_mut().zip(&self.bounds) {
            pair.slack_step = sign * step[column];
            pair.dual_step = (self.barrier - pair.dual * pair.slack_step) / pair.slack - pair.dual;
        }
        self.step = step;
    }

    /// The derivative of the merit's cost along the step.
    pub(super) fn slope(&self) -> f64 {
        let column = |(column, slope): (usize, &f64)| {
            (slope + self.damping_slope(column)) * self.step[column]
        };
        let pair =
            |pair: &ComplementaryPair| (pair.price - self.barrier / pair.slack) * pair.slack_step;
        let columns = self.objective_gradient.iter().enumerate().map(column);
        columns.chain(self.pairs.iter().map(pair)).sum()
    }

    pub(super) fn step_length(&self) -> f64 {
        largest(&self.step[..self.x.len()])
    }

    /// The largest share of the step that leaves each of `values` a little of its size.
    fn share_within(&self, values: impl Iterator<Item = (f64, f64)>) -> f64 {
        let fraction = (1.0 - self.barrier).clamp(0.99, 1.0 - 1e-6);
        values.fold(1.0, |share, (value, step)| {
            if share * step < -fraction * value {
                -fraction * value / step
            } else {
                share
            }
        })
    }

    pub(super) fn longest_step(&self) -> f64 {
        self.share_within(self.pairs.iter().map(|pair| (pair.slack, pair.slack_step)))
    }

    /// The iterate with this share of the primal step taken.
    pub(super) fn advanced(&self, program: &NonlinearProgram, share: f64) -> Self {
        let mut next = self.clone();
        for (index, (x, column)) in next.x.iter_mut().zip(&program.columns).enumerate() {
            *x = column
                .bounds
                .clamp(*x + share * self.step[index] * self.scales.columns[index]);
        }
        next.pairs
            .iter_mut()
            .for_each(|pair| pair.slack += share * pair.slack_step);
        next
    }

    /// Gives inequalities their true slack where that is ample, so that a row that does not matter
    /// cannot hold a step back.
    pub(super) fn settle_slacks(&mut self, program: &NonlinearProgram) {
        for (index, row) in program
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| !row.is_equality)
        {
            let slack = self.pairs[2 * index].slack
                - self.scales.rows[index] * program.tape.value(row.slot);
            let lack = &mut self.pairs[2 * index + 1];
            if slack > 0.5 * lack.slack {
                lack.slack = slack;
            }
        }
    }

    pub(super) fn advance_duals(&mut self) {
        let share = self.share_within(self.pairs.iter().map(|pair| (pair.dual, pair.dual_step)));
        self.pairs
            .iter_mut()
            .for_each(|pair| pair.dual += share * pair.dual_step);
        let steps = self.multipliers.iter_mut().zip(&self.step[self.x.len()..]);
        steps.for_each(|(multiplier, step)| *multiplier += share * step);
    }

    pub(super) fn into_optimum(self, program: &NonlinearProgram) -> Optimum {
        let rows = || program.rows.iter().zip(self.rows(program));
        let holds = |is_equality: bool, value: f64| {
            value <= FEASIBLE && (!is_equality || value >= -FEASIBLE)
        };
        let tight = self
            .bound_pairs()
            .filter(|(.., pair)| pair.dual > pair.slack);
        let bound = |(column, sign, _): (usize, f64, _)| {
            let bounds = program.columns[column].bounds;
            (column, if sign > 0.0 { bounds.low } else { bounds.high })
        };
        Optimum {
            cost: program.tape.value(program.objective),
            is_feasible: rows().all(|(row, (value, ..))| holds(row.is_equality, value)),
            active_rows: rows()
                .map(|(row, (.., lack))| row.is_equality || lack.dual > lack.slack)
                .collect(),
            active_bounds: tight.map(bound).collect(),
            x: self.x.clone(),
            scales: self.scales.clone(),
        }
    }
}
