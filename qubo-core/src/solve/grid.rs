//! The round that a sampler gets for a model with real intervals: a grid over each.

use super::round::Round;
use super::session::{Effort, Session};
use crate::compile::approximate::can_multiply_out;
use crate::error::Result;
use crate::model::{
    Affine, Encoding, Evaluation, Levels, Node, NodeId, Problem, Ranges, Relation, Requirement,
    VariableId,
};

/// An interval gets 2⁸ steps, or as few as 2² if the table would be too large.
const FINEST: u32 = 8;
const COARSEST: u32 = 2;

/// The real variables. A base spells its own grid only, so one that has it counts as discrete.
fn reals(problem: &Problem) -> impl Iterator<Item = VariableId> {
    let has_base = |id| matches!(problem.declaration_of(id).encoding, Some(Encoding::Base(_)));
    VariableId::range(0..problem.variables.len())
        .filter(move |&id| problem.is_real(id) && !has_base(id))
}

pub(super) fn has_reals(problem: &Problem) -> bool {
    reals(problem).next().is_some()
}

/// Hands the sampler the finest grid whose table can be built, and fits it. Returns the problem on
/// that grid, if it has series that could be taken about a better point.
pub(super) fn sample(session: &mut Session, effort: Effort) -> Result<Option<Problem>> {
    let (start, ranges) = (session.best_point(), Ranges::new(session.problem));
    for depth in (COARSEST..=FINEST).rev() {
        let gridded = on_grid(session.problem, &ranges, 1 << depth);
        // The coarsest grid is always tried, so that its error names the limit.
        let is_last = depth == COARSEST;
        if !is_last && !can_multiply_out(&gridded, gridded.roots()) {
            continue;
        }
        let round = Round::for_sampler(session, &gridded, start.as_deref())?;
        if is_last || round.fits(session, effort)? {
            let follows_centre = round.follows_centre();
            round.run(session, effort, start.as_deref(), false)?;
            return Ok(follows_centre.then_some(gridded));
        }
    }
    Ok(None)
}

/// The problem with `steps` steps over what the requirements leave of each interval. A grid all
/// but never meets a curved equality, so that becomes a band.
fn on_grid(problem: &Problem, ranges: &Ranges, steps: u64) -> Problem {
    let mut gridded = problem.clone();
    for id in reals(problem) {
        let range = ranges.of(problem.variable(id).node);
        if range.width() > 1e-9 * range.magnitude() {
            gridded.variables[id.index()].levels = Levels::spanning(range.low, range.high, steps);
        }
    }
    let curved =
        |(index, requirement): (usize, &Requirement)| match problem.graph[requirement.condition] {
            Node::Compare(Relation::Eq, difference) if problem.linear(difference).is_none() => {
                Some((index, difference))
            }
            _ => None,
        };
    let (indices, differences): (Vec<_>, Vec<_>) = problem
        .requirements
        .iter()
        .enumerate()
        .filter_map(curved)
        .unzip();
    let widths = band_widths(&gridded, &differences);
    for ((index, difference), width) in indices.into_iter().zip(differences).zip(widths) {
        if width > 0.0 {
            let [upper, lower] =
                [(Relation::Le, -width), (Relation::Ge, width)].map(|(relation, shift)| {
                    let shifted = gridded.graph.node(Affine::from(difference).shifted(shift));
                    gridded.graph.push(Node::Compare(relation, shifted))
                });
            let requirement = &mut gridded.requirements[index];
            requirement.condition = upper;
            let other_side = Requirement {
                condition: lower,
                ..*requirement
            };
            gridded.requirements.push(other_side);
        }
    }
    gridded
}

/// For each difference, half the most that one step of a real changes it in the middle of the grid.
fn band_widths(problem: &Problem, differences: &[NodeId]) -> Vec<f64> {
    let middle = |levels: &Levels| levels.value(levels.top() / 2);
    let mut point: Vec<f64> = problem
        .variables
        .iter()
        .map(|v| middle(&v.levels))
        .collect();
    let mut widths = vec![0f64; differences.len()];
    let nodes = problem
        .graph
        .descendants(differences.iter().copied(), |_| true);
    let mut here = Evaluation::blank(problem);
    here.update(problem, &point, nodes.iter().copied());
    let mut there = here.clone();
    for id in reals(problem).filter(|&id| nodes.binary_search(&problem.variable(id).node).is_ok()) {
        let levels = &problem.variable(id).levels;
        point[id.index()] = levels.value(levels.top() / 2 + 1);
        there.update(problem, &point, nodes.iter().copied());
        point[id.index()] = middle(levels);
        for (width, &difference) in widths.iter_mut().zip(differences) {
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
