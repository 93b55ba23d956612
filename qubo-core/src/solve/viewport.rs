//! A problem seen through a small, fine grid around one point.
//!
//! At depth d a variable moves in steps of about 2⁻ᵈ of its range.

use super::axis::Axis;
use super::projection::Projector;
use crate::model::{
    Affine, Evaluation, Interval, Levels, Node, NodeId, Problem, Relation, Requirement,
};

pub(super) struct Viewport<'a> {
    problem: &'a Problem,
    axes: Vec<Axis>,
    /// The requirements that hold on a curve, which a grid all but never meets.
    curves: Vec<(usize, NodeId)>,
}

impl<'a> Viewport<'a> {
    pub(super) fn has_intervals(problem: &Problem) -> bool {
        Axis::all(problem).any(|axis| axis.grid.is_none())
    }

    pub(super) fn has_long_grids(problem: &Problem) -> bool {
        Axis::all(problem).any(|axis| axis.grid.is_some())
    }

    /// Zooms into the real intervals, and with `grids` into long grids too.
    pub(super) fn new(problem: &'a Problem, grids: bool) -> Self {
        let mut axes: Vec<_> = Axis::all(problem)
            .filter(|axis| grids || axis.grid.is_none())
            .collect();
        if axes.iter().any(|axis| axis.grid.is_none()) {
            Axis::fit(&mut axes, problem);
        }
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

    /// The same with each interval cut to the scale of `point`, if that is far smaller for any.
    pub(super) fn scaled_to(&self, point: &[f64]) -> Option<Self> {
        let scaled = |axis: &Axis| axis.scaled_to(point[axis.variable as usize]);
        self.axes.iter().find_map(scaled)?;
        let axis = |axis| scaled(axis).unwrap_or_else(|| axis.clone());
        Some(Self {
            problem: self.problem,
            axes: self.axes.iter().map(axis).collect(),
            curves: self.curves.clone(),
        })
    }

    /// Whether each interval is about as wide as in `other`.
    pub(super) fn resembles(&self, other: &Self) -> bool {
        let ratio = |(a, b): (&Axis, &Axis)| (a.high - a.low) / (b.high - b.low);
        let mut ratios = self.axes.iter().zip(&other.axes).map(ratio);
        !ratios.any(|ratio| ratio.log2().abs() > 2.0)
    }

    pub(super) fn projector(&self) -> Projector<'a> {
        let reals = (self.axes.iter()).filter(|axis| axis.grid.is_none() && axis.low < axis.high);
        let range = |axis: &Axis| (axis.variable, Interval::new(axis.low, axis.high));
        Projector::new(self.problem, reals.map(range).collect())
    }

    /// Each real variable's place in a point, with each value that it is tested for.
    pub(super) fn pins(&self) -> impl Iterator<Item = (usize, f64)> {
        (self.axes.iter()).flat_map(|axis| axis.pins.iter().map(|&p| (axis.variable as usize, p)))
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

    /// Points spread evenly over the axes, and otherwise like `base`. Each axis advances by a power
    /// of the root of xⁿ⁺¹ = x + 1, which does for n axes what the golden ratio does for one.
    pub(super) fn scatter(&self, base: &[f64]) -> impl Iterator<Item = Vec<f64>> {
        let exponent = 1.0 / (self.axes.len() + 1) as f64;
        let root = (0..32).fold(2f64, |x, _| (x + 1.0).powf(exponent));
        (1..).map(move |count: u32| {
            let mut point = base.to_vec();
            for (power, axis) in (1..).zip(&self.axes) {
                let share = (0.5 + f64::from(count) / root.powi(power)).fract();
                let value = axis.low + share * (axis.high - axis.low);
                point[axis.variable as usize] = self.problem.nearest_value(axis.variable, value);
            }
            point
        })
    }

    /// The problem with each interval divided into `2^depth` steps.
    pub(super) fn overview(&self, centre: &[f64], depth: i32) -> Problem {
        self.view(centre, depth, |_, axis| axis.overview(1 << depth))
    }

    /// The problem with each axis cut down to `steps` steps of this depth around `centre`.
    ///
    /// A window offers few directions, and all of them may miss a narrow valley or the edge of a
    /// requirement. With a `skew`, the steps of real intervals differ in ratio, which offers others.
    pub(super) fn window(
        &self,
        centre: &[f64],
        depth: i32,
        steps: u64,
        skew: Option<usize>,
    ) -> Problem {
        let mut view = self.view(centre, depth, |place, axis| {
            let factor = skew
                .filter(|_| axis.grid.is_none())
                .map_or(1.0, |round| skew_factor(round, place));
            axis.window(
                centre[axis.variable as usize],
                factor * axis.step(depth),
                steps,
            )
        });
        self.level_bands(&mut view, centre, depth);
        view
    }

    /// Adds multiples of the curves to the objective, so that crossing a band gains nothing and
    /// the search is drawn along it.
    fn level_bands(&self, view: &mut Problem, centre: &[f64], depth: i32) {
        if !self.has_curves() || view.objective.transformed.is_some() {
            return;
        }
        let reach = 2.0 * f64::from(-depth).exp2();
        let mut terms = (self.projector().multipliers(centre, reach)).unwrap_or_default();
        terms.retain(|term| self.curves.iter().any(|curve| curve.1 == term.0));
        terms.push((view.objective.node, 1.0));
        view.objective.node = view.graph.weighted_sum(terms);
    }

    fn view(&self, centre: &[f64], depth: i32, levels: impl Fn(usize, &Axis) -> Levels) -> Problem {
        let mut view = self.problem.clone();
        for (place, axis) in self.axes.iter().enumerate() {
            view.variables[axis.variable as usize].levels = levels(place, axis);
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

    /// Keeps `point` within the intervals, and gives it the other values of `base`.
    pub(super) fn confine(&self, point: &mut Vec<f64>, base: &[f64]) {
        let moved = std::mem::replace(point, base.to_vec());
        for axis in self.axes.iter().filter(|axis| axis.grid.is_none()) {
            let place = axis.variable as usize;
            point[place] = moved[place].clamp(axis.low, axis.high);
        }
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

/// A factor from 0.5 to 1 that differs from axis to axis and from round to round.
fn skew_factor(round: usize, axis: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    1.0 - (((round + 1) * (axis + 1)) as f64 * GOLDEN_RATIO).fract() / 2.0
}
