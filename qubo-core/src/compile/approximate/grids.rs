//! Coarser grids for real variables, and how far a term can move between the points of a grid.

use super::approximation::{Purpose, Treatment};
use super::numerics::{Region, RegionFunction};
use super::settings::FEWEST_STEPS;
use crate::model::{Evaluation, Interval, Levels, Node, NodeId, Problem, Ranges, VariableId};

/// A grid in place of a real variable's default one.
pub(super) struct Grid {
    pub(super) variable: VariableId,
    pub(super) levels: Levels,
    /// Its share of the bound.
    pub(super) error: f64,
}

impl Grid {
    pub(super) fn apply(self, problem: &mut Problem) -> Treatment {
        let site = problem.declaration_of(self.variable).site;
        let mut term = problem.quote(problem.variable(self.variable).node, site);
        term.text = problem.name_of(self.variable);
        let method = format!("grid of {} values", self.levels.top() + 1);
        problem.variables[self.variable.index()].levels = self.levels;
        Treatment {
            term,
            method,
            variables: Vec::new(),
            error: Some(self.error).filter(|error| error.is_finite()),
        }
    }
}

/// Grids of fewer bits for the real variables in a binary code, as far as `max_bits` calls for them.
pub(super) fn shorten_binary_codes(problem: &Problem, purpose: Purpose) -> Vec<Grid> {
    if purpose.coarseness == 0.0 {
        return Vec::new();
    }
    let is_binary = |&id: &VariableId| {
        let variable = problem.variable(id);
        problem.is_real(id)
            && !variable.is_domain_wall
            && variable.substitute.is_none()
            && problem.declaration_of(id).encoding.is_none()
    };
    let variables: Vec<_> = VariableId::range(0..problem.variables.len())
        .filter(is_binary)
        .collect();
    let shorten = |(place, &variable): (usize, &VariableId)| {
        // The variables lose their bits in turn, so that no more go than must.
        let lost = (purpose.coarseness + place as f64 / variables.len() as f64) as u32;
        let levels = &problem.variable(variable).levels;
        let top = (levels.top() >> lost).max(FEWEST_STEPS);
        (top < levels.top()).then(|| Grid {
            variable,
            levels: Levels::spanning(levels.low(), levels.high(), top),
            error: 0.0,
        })
    };
    let mut grids: Vec<Grid> = variables.iter().enumerate().filter_map(shorten).collect();
    let mut steps = vec![0.0; problem.variables.len()];
    for grid in &grids {
        steps[grid.variable.index()] = grid.levels.step().unwrap_or(0.0);
    }
    let drift = Drift::new(problem).within_cell(problem.objective.node, |id| steps[id.index()]);
    let error = drift
        .rounding
        .min(drift.interpolation)
        .min(drift.range.width())
        / grids.len() as f64;
    grids.iter_mut().for_each(|grid| grid.error = error);
    grids
}

/// Bounds on how a term moves within one cell of a grid, by interval arithmetic.
pub(super) struct Drift<'a> {
    problem: &'a Problem,
    ranges: Ranges,
    scratch: std::cell::RefCell<Evaluation>,
}

pub(super) struct CellBounds {
    /// The term's range over all cells, whatever is required.
    pub(super) range: Interval,
    /// How far it is from its value at the nearest corner.
    pub(super) rounding: f64,
    /// How far it is from the multilinear interpolant of the corners.
    pub(super) interpolation: f64,
}

impl<'a> Drift<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            ranges: Ranges::new(problem),
            scratch: Evaluation::blank(problem).into(),
        }
    }

    /// The bounds for `root`, where each variable's cell is a `step` wide.
    pub(super) fn within_cell(&self, root: NodeId, step: impl Fn(VariableId) -> f64) -> CellBounds {
        let (problem, ranges) = (self.problem, &self.ranges);
        let (mut arguments, mut lines) = (Vec::new(), Vec::new());
        for id in problem.graph.descendants([root], |_| true) {
            if let Node::Variable(variable) = problem.graph[id] {
                let (levels, half) = (&problem.variable(variable).levels, step(variable) / 2.0);
                arguments.push(id);
                lines.push((
                    Interval::new(levels.low(), levels.high()),
                    Interval::new(-half, half),
                ));
            }
        }
        lines.extend(lines.is_empty().then_some((0.0.into(), 0.0.into())));
        let function = RegionFunction {
            problem,
            ranges,
            scratch: &self.scratch,
            region: &Region::new(problem, ranges, root, &arguments),
            domain: Interval::WHOLE,
        };
        // The second term is f″·(h/2)²/2 = f″·h²/8, which is also the error of a chord.
        let series = function.series_along(&lines, 2);
        let size = |order: usize| series.terms.get(order).map_or(0.0, |term| term.magnitude());
        CellBounds {
            range: series.value,
            rounding: size(0),
            interpolation: size(1),
        }
    }
}
