//! The error that is allowed where the user has set no tolerance.

use rand_xoshiro::SplitMix64;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::settings::DEFAULT_TOLERANCE;
use crate::model::{Evaluation, Interval, NodeId, Problem, Variable};

/// The points tried are as many as take this many steps of evaluation, within the bounds.
const WORK: usize = 1 << 16;
const POINTS: [usize; 2] = [6, 48];

/// Repeatable points of the variables' grids: the lowest, the highest, and scattered ones.
pub(super) fn scattered_points(problem: &Problem, count: usize) -> impl Iterator<Item = Vec<f64>> {
    let mut random = SplitMix64::seed_from_u64(0);
    (0..count).map(move |index| {
        let value = |variable: &Variable| {
            let top = variable.levels.top();
            variable.levels.value(match index {
                0 => 0,
                1 => top,
                _ => random.next_u64() % (top + 1),
            })
        };
        problem.variables.iter().map(value).collect()
    })
}

/// A small share of the range of `root`. Its `enclosure` can be far too wide, so the range is
/// gauged at scattered points too.
pub(super) fn default_tolerance(problem: &Problem, root: NodeId, enclosure: Interval) -> f64 {
    let count = (WORK / problem.graph.len()).clamp(POINTS[0], POINTS[1]);
    let values =
        scattered_points(problem, count).map(|point| Evaluation::new(problem, &point).value(root));
    let seen = Interval::around(values).map_or(0.0, Interval::width);
    let widths = [seen, enclosure.width()]
        .into_iter()
        .filter(|width| width.is_normal());
    DEFAULT_TOLERANCE * widths.reduce(f64::min).unwrap_or(0.0)
}
