//! A problem seen through a small, fine grid around one point.
//!
//! At depth d a variable moves in steps of 2⁻ᵈ of its range. Each grid therefore holds the points
//! of all coarser ones, and both ends of the range.

use crate::model::{
    Affine, Encoding, Evaluation, Levels, Node, NodeId, Problem, Relation, Requirement, VariableId,
};

/// A grid with more steps than this is worth zooming into when a term is approximated.
const LONG_GRID: u64 = 64;

/// A variable that is zoomed into.
#[derive(Clone, Debug)]
struct Axis {
    variable: VariableId,
    low: f64,
    high: f64,
    /// The user's own grid, which no zoom may leave.
    grid: Option<Levels>,
}

pub(super) struct Viewport<'a> {
    problem: &'a Problem,
    axes: Vec<Axis>,
    /// The requirements that hold on a curve, which a grid all but never meets.
    curves: Vec<(usize, NodeId)>,
}

impl<'a> Viewport<'a> {
    pub(super) fn has_intervals(problem: &Problem) -> bool {
        axes(problem).any(|axis| axis.grid.is_none())
    }

    pub(super) fn has_long_grids(problem: &Problem) -> bool {
        axes(problem).any(|axis| axis.grid.is_some())
    }

    /// Zooms into the real intervals, and with `grids` into long grids too.
    pub(super) fn new(problem: &'a Problem, grids: bool) -> Self {
        let axes: Vec<_> = axes(problem)
            .filter(|axis| grids || axis.grid.is_none())
            .collect();
        let mut is_continuous = vec![false; problem.graph.len()];
        for axis in axes.iter().filter(|axis| axis.grid.is_none()) {
            is_continuous[problem.variable(axis.variable).node as usize] = true;
        }
        for (id, _) in problem.graph.nodes() {
            problem.graph.for_operands(id, |a| {
                is_continuous[id as usize] |= is_continuous[a as usize]
            });
        }
        let curve = |(index, requirement): (usize, &Requirement)| {
            let Node::Compare(Relation::Eq, difference) = problem.graph[requirement.condition]
            else {
                return None;
            };
            // A linear equality is met exactly, by substitution.
            let mut is_linear = true;
            problem.graph.flatten(difference, |term, _| {
                is_linear &= matches!(problem.graph[term], Node::One | Node::Variable(_));
            });
            (is_continuous[difference as usize] && !is_linear).then_some((index, difference))
        };
        let curves = problem
            .requirements
            .iter()
            .enumerate()
            .filter_map(curve)
            .collect();
        Self {
            problem,
            axes,
            curves,
        }
    }

    pub(super) fn has_curves(&self) -> bool {
        !self.curves.is_empty()
    }

    /// The middle of every range.
    pub(super) fn middle(&self) -> Vec<f64> {
        let middle = |levels: &Levels| levels.value(levels.top() / 2);
        let mut point: Vec<f64> = self
            .problem
            .variables
            .iter()
            .map(|v| middle(&v.levels))
            .collect();
        for axis in self.axes.iter().filter(|axis| axis.grid.is_none()) {
            point[axis.variable as usize] = axis.low.midpoint(axis.high);
        }
        point
    }

    /// The problem with each axis cut down to `steps` steps of this depth around `centre`.
    pub(super) fn view(&self, centre: &[f64], depth: i32, steps: u64) -> Problem {
        let mut view = self.problem.clone();
        for axis in &self.axes {
            view.variables[axis.variable as usize].levels =
                axis.window(centre[axis.variable as usize], depth, steps);
        }
        for (&(index, difference), width) in
            self.curves.iter().zip(self.curve_widths(centre, depth))
        {
            let [upper, lower] =
                [(Relation::Le, -width), (Relation::Ge, width)].map(|(relation, shift)| {
                    let shifted = view.graph.node(Affine::from(difference).shifted(shift));
                    view.graph.push(Node::Compare(relation, shifted))
                });
            view.requirements[index].condition = upper;
            view.requirements.push(Requirement {
                condition: lower,
                ..view.requirements[index].clone()
            });
        }
        view
    }

    /// For each curve, a band around it that is wide enough to hold grid points.
    fn curve_widths(&self, centre: &[f64], depth: i32) -> Vec<f64> {
        let mut widths = vec![0f64; self.curves.len()];
        if widths.is_empty() {
            return widths;
        }
        let here = Evaluation::new(self.problem, centre);
        let mut point = centre.to_vec();
        for axis in &self.axes {
            let (index, step) = (axis.variable as usize, axis.step(depth));
            point[index] += if centre[index] + step <= axis.high {
                step
            } else {
                -step
            };
            let there = Evaluation::new(self.problem, &point);
            point[index] = centre[index];
            for (width, &(_, difference)) in widths.iter_mut().zip(&self.curves) {
                let change = (there.value(difference) - here.value(difference)).abs();
                *width = width.max(if change.is_finite() {
                    change / 2.0
                } else {
                    0.0
                });
            }
        }
        widths
    }

    /// The largest move along an axis from `a` to `b`, as a share of its range.
    pub(super) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let share = |axis: &Axis| {
            (a[axis.variable as usize] - b[axis.variable as usize]).abs() / (axis.high - axis.low)
        };
        self.axes.iter().map(share).fold(0.0, f64::max)
    }

    /// Whether no grid gets finer past this depth.
    pub(super) fn is_finest(&self, depth: i32) -> bool {
        self.axes
            .iter()
            .all(|axis| axis.step(depth + 1) == axis.step(depth))
    }
}

fn axes(problem: &Problem) -> impl Iterator<Item = Axis> {
    // A base spells one grid only. A wrapper's fit depends on its range, which the user has chosen.
    let is_free = |d: &&crate::model::Declaration| {
        !d.is_permutation && !matches!(d.encoding, Some(Encoding::Base(_)))
    };
    let grids_are_free = problem.graph.wrappers.is_empty();
    problem
        .declarations
        .iter()
        .filter(is_free)
        .flat_map(move |declaration| {
            let ids = declaration.first..declaration.first + declaration.len() as VariableId;
            ids.map_while(move |variable| {
                let levels = &problem.variable(variable).levels;
                let is_long = grids_are_free && levels.step().is_some() && levels.top() > LONG_GRID;
                match declaration.interval {
                    Some((low, high)) => Some(Axis {
                        variable,
                        low,
                        high,
                        grid: None,
                    }),
                    None => is_long.then(|| Axis {
                        variable,
                        low: levels.low(),
                        high: levels.high(),
                        grid: Some(levels.clone()),
                    }),
                }
            })
        })
}

impl Axis {
    /// The smallest step that the axis can take: its own, or the spacing of `f64` values.
    fn finest_step(&self) -> f64 {
        let spacing = 2.0 * f64::EPSILON * self.low.abs().max(self.high.abs());
        self.grid.as_ref().and_then(Levels::step).unwrap_or(spacing)
    }

    fn step(&self, depth: i32) -> f64 {
        let (range, finest) = (self.high - self.low, self.finest_step());
        let doublings = (range / finest).log2().floor().max(0.0);
        match self.grid {
            Some(_) => finest * (doublings + 1.0 - f64::from(depth)).max(0.0).exp2(),
            None => range / f64::from(depth).min(doublings).exp2(),
        }
    }

    fn window(&self, centre: f64, depth: i32, steps: u64) -> Levels {
        let step = self.step(depth);
        // On the user's grid, the steps are counted from the centre so that it is among them.
        let origin = if self.grid.is_some() {
            centre
        } else {
            self.low
        };
        let last = ((self.high - origin) / step + 1e-6).floor();
        let least = ((self.low - origin) / step - 1e-6).ceil();
        let steps = (steps as f64).min(last - least);
        let first =
            (((centre - origin) / step).round() - (steps / 2.0).floor()).clamp(least, last - steps);
        Levels::grid(origin + first * step, step, steps as u64)
    }
}
