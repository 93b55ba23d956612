//! The best reals for fixed integers, accurate enough for the reference evaluator.

use super::harvest::{Harvest, LOOSE_GAP};
use super::relaxation::{Relaxation, at_most};
use crate::error::{Error, Result};
use crate::model::{Evaluation, Problem, VariableId};
use crate::search::lp::LpStatus;
use crate::search::meter::Meter;
use crate::search::presolve::{System, column_of};

/// A real this close to an integer is first tried as that integer.
const SNAP: f64 = 1e-11;

/// The margins that inequalities get in turn, relative to their terms, and whether only the strict
/// ones do, until a solution passes.
const MARGINS: [(f64, bool); 5] = [
    (0.0, true),
    (4e-9, true),
    (1e-7, true),
    (1e-8, false),
    (1e-5, false),
];

/// How far a ray is followed to see that the true objective falls along it.
const STRIDE: f64 = 1e6;

/// Offers the relaxation's solution, and returns its cost if it is feasible.
pub(super) fn offer_solution(
    system: &System,
    relaxation: &mut Relaxation,
    harvest: &mut Harvest,
    meter: &mut Meter,
) -> Result<Option<f64>> {
    relaxation.simplex.refine(meter);
    let (snapped, raw) = (
        relaxation.point(system, SNAP),
        relaxation.point(system, 0.0),
    );
    let differ = snapped != raw;
    match harvest.offer(system, snapped, meter)? {
        None if differ => harvest.offer(system, raw, meter),
        cost => Ok(cost),
    }
}

/// Whether a point of this cost is as good as a simplex can show.
pub(super) fn meets(cost: f64, bound: f64) -> bool {
    cost - bound <= LOOSE_GAP * cost.abs()
}

/// Solves a system whose integers are all fixed. Returns a bound on the points that may have been
/// missed, which is infinite if none was.
pub(super) fn complete(system: &System, harvest: &mut Harvest, meter: &mut Meter) -> Result<f64> {
    let mut relaxation = Relaxation::new(system, meter);
    let solve = |relaxation: &mut Relaxation, meter: &mut Meter| {
        meter.within(u64::MAX, |meter| {
            relaxation.solve(system, &system.bounds, f64::INFINITY, meter)
        })
    };
    let mut ray = Vec::new();
    let bound = match solve(&mut relaxation, meter) {
        LpStatus::Optimal => relaxation.proven_bound(meter),
        LpStatus::Infeasible => return Ok(f64::INFINITY),
        LpStatus::Unbounded => {
            let rate = |id| {
                relaxation
                    .place(id)
                    .map_or(0.0, |place| relaxation.simplex.value(place))
            };
            ray.extend(
                VariableId::range(0..system.problem.variables.len())
                    .map(column_of)
                    .map(rate),
            );
            relaxation
                .simplex
                .set_costs(&vec![0.0; relaxation.columns.len()]);
            f64::NEG_INFINITY
        }
        _ => return Ok(f64::NEG_INFINITY),
    };
    let rows = relaxation.simplex.rows().iter().enumerate();
    let size = |terms: &[(u32, f64)]| {
        terms
            .iter()
            .map(|&(j, a)| a.abs() * (1.0 + relaxation.simplex.value(j as usize).abs()))
            .sum()
    };
    let inequalities =
        rows.filter(|(_, row)| row.bounds.low.is_infinite() && row.bounds.high.is_finite());
    let inequalities: Vec<(usize, f64, f64)> = inequalities
        .map(|(index, row)| (index, row.bounds.high, size(&row.terms)))
        .collect();
    for (margin, only_strict) in MARGINS {
        if margin > 0.0 && only_strict && relaxation.strict_rows.is_empty() {
            continue;
        }
        for &(index, limit, size) in &inequalities {
            if !only_strict || relaxation.strict_rows.binary_search(&index).is_ok() {
                relaxation
                    .simplex
                    .set_row_bounds(index, at_most(limit - margin * size));
            }
        }
        match solve(&mut relaxation, meter) {
            LpStatus::Optimal => {}
            LpStatus::Infeasible if margin == 0.0 => return Ok(f64::INFINITY),
            _ => break,
        }
        if let Some(cost) = offer_solution(system, &mut relaxation, harvest, meter)? {
            if !ray.is_empty()
                && falls_along(system.problem, relaxation.point(system, 0.0), &ray, cost)
            {
                return Err(unbounded(system.problem));
            }
            // On the edge of a strict condition a point can be feasible, but on the other branch.
            if meets(cost, bound) {
                return Ok(f64::INFINITY);
            }
        }
    }
    Ok(bound)
}

fn falls_along(problem: &Problem, mut point: Vec<f64>, ray: &[f64], cost: f64) -> bool {
    point
        .iter_mut()
        .zip(ray)
        .for_each(|(value, rate)| *value += STRIDE * rate);
    problem.objective.sign() * Evaluation::new(problem, &point).value(problem.objective.node) < cost
}

pub(super) fn unbounded(problem: &Problem) -> Error {
    let way = if problem.objective.maximize {
        "rise"
    } else {
        "fall"
    };
    let message = format!(
        "the objective is unbounded: it can {way} without end; give the variables finite bounds, or add the requirement that is missing"
    );
    Error::invalid(message).at(problem.quote(problem.objective.node, problem.objective.site))
}
