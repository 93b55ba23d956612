//! Spends tolerance on coarser grids for the real variables that are walls.
//!
//! A coarser grid keeps some points of the default one, the *knots*. Round a point to the knots on
//! either side at random, so that each variable keeps its mean. The expected objective is then its
//! multilinear interpolant. So the best knot is no worse than the best point by more than the error
//! of interpolation, which is at most the sum of the errors along each variable.

use foldhash::HashMap;

use super::parts::Probe;
use super::selection::Walls;
use crate::compile::approximate::approximation::Purpose;
use crate::compile::approximate::grids::Grid;
use crate::compile::approximate::settings::{FEWEST_STEPS, WIDEST_GAP};
use crate::model::{Levels, NodeId, Problem, VariableId};

/// A function along one variable, for each value of another.
struct Lines {
    count: usize,
    /// Level by level.
    values: Vec<f64>,
}

impl Lines {
    fn single(values: Vec<f64>) -> Self {
        Self { count: 1, values }
    }

    /// Along the columns of a table that has this many of them.
    fn transposed(table: &[f64], columns: usize) -> Self {
        let column = |first: usize| table[first..].iter().step_by(columns).copied();
        Self {
            count: table.len() / columns,
            values: (0..columns).flat_map(column).collect(),
        }
    }

    /// The most by which the chords from level `a` to level `b` miss a point between them.
    fn error(&self, a: usize, b: usize) -> f64 {
        let at = |level: usize| &self.values[level * self.count..][..self.count];
        let mut worst = 0.0;
        for level in a + 1..b {
            let share = (level - a) as f64 / (b - a) as f64;
            for ((low, high), value) in at(a).iter().zip(at(b)).zip(at(level)) {
                let miss = (low + share * (high - low) - value).abs();
                // Where the function is undefined throughout, no feasible point is lost.
                if miss > worst {
                    worst = miss;
                } else if miss.is_nan() && value.is_finite() {
                    return f64::INFINITY;
                }
            }
        }
        worst
    }
}

/// All that bears on the grid of one variable.
#[derive(Default)]
struct Profile {
    functions: Vec<Lines>,
    /// The truth of each requirement on it alone. The ends of a feasible stretch stay knots.
    conditions: Vec<Vec<f64>>,
}

impl Profile {
    /// Knots up to `widest` levels apart whose error is within `budget`, and that error.
    fn knots(&self, top: usize, widest: usize, budget: f64) -> (Vec<usize>, f64) {
        let error = |a, b| self.functions.iter().map(|f| f.error(a, b)).sum::<f64>();
        let is_end = |level: usize| {
            let ends = |truth: &Vec<f64>| truth[level] > truth[level - 1].min(truth[level + 1]);
            self.conditions.iter().any(ends)
        };
        let (mut knots, mut worst, mut start) = (vec![0], 0f64, 0);
        while start < top {
            let mut end = start + 1;
            while end < top
                && end - start < widest
                && !is_end(end)
                && error(start, end + 1) <= budget
            {
                end += 1;
            }
            worst = worst.max(error(start, end));
            knots.push(end);
            start = end;
        }
        (knots, worst)
    }
}

/// Coarser grids for the real ones among `walls`, whose errors add up to `budget` at most.
pub(crate) fn coarsen(
    problem: &Problem,
    walls: &Walls,
    budget: f64,
    purpose: Purpose,
) -> Vec<Grid> {
    let widest = |variable: VariableId| {
        let top = problem.variable(variable).levels.top() as f64;
        // An optimum on a constraint moves with the grid itself, and a coarse one may miss the
        // feasible set. So only `max_bits` coarsens a constrained variable.
        let gap = if walls.is_constrained[variable.index()] {
            1.0
        } else {
            WIDEST_GAP
        };
        (gap * purpose.coarsening()).min(top / FEWEST_STEPS as f64) as usize
    };
    let mut variables = walls.variables.clone();
    variables.retain(|&variable| problem.is_real(variable) && widest(variable) > 1);
    let profiles = profiles(problem, walls, &variables);
    let share = budget / variables.len() as f64;
    let grid = |variable: &VariableId| {
        let levels = &problem.variable(*variable).levels;
        let (knots, error) =
            profiles[variable].knots(levels.top() as usize, widest(*variable), share);
        let values = knots.iter().map(|&level| levels.value(level as u64));
        (knots.len() as u64 <= levels.top()).then(|| Grid {
            variable: *variable,
            levels: Levels::listed(values.collect()),
            error,
        })
    };
    variables.iter().filter_map(grid).collect()
}

fn profiles(
    problem: &Problem,
    walls: &Walls,
    variables: &[VariableId],
) -> HashMap<VariableId, Profile> {
    let mut profiles: HashMap<_, _> = variables.iter().map(|&v| (v, Profile::default())).collect();
    let mut probe = Probe::new(problem);
    let mut line = |terms: &[(NodeId, f64)], variable| {
        probe.line(terms, variable, problem.variable(variable).levels.values())
    };
    for (part, table) in walls.objective.parts.iter().zip(&walls.tables) {
        for (place, &variable) in part.variables.iter().enumerate() {
            let Some(profile) = profiles.get_mut(&variable) else {
                continue;
            };
            let count = problem.variable(variable).levels.top() as usize + 1;
            profile.functions.push(match table {
                Some(table) if place == 1 => Lines::transposed(table, count),
                Some(table) => Lines {
                    count: table.len() / count,
                    values: table.clone(),
                },
                None => Lines::single(line(&part.terms, variable)),
            });
        }
    }
    for requirement in &problem.requirements {
        if let Some(&[variable]) = walls.supports[requirement.condition].variables()
            && let Some(profile) = profiles.get_mut(&variable)
        {
            (profile.conditions).push(line(&[(requirement.condition, 1.0)], variable));
        }
    }
    // These terms are quadratic, so their curvature in one variable is the same wherever the others are.
    let wide = &walls.objective.rest.terms;
    for variable in variables.iter().filter(|&&id| walls.is_coupled[id.index()]) {
        let lines = Lines::single(line(wide, *variable));
        profiles.entry(*variable).or_default().functions.push(lines);
    }
    profiles
}
