//! For a round of `solve`: replaces users' functions that are too many or too wide for tables by
//! quadratics through nearby values, since they have no series.

use std::cell::LazyCell;

use super::analysis::Supports;
use super::lowering::has_exact_table;
use super::tolerance::scattered_points;
use crate::model::{Affine, Evaluation, Interval, Node, NodeId, Problem, Ranges};
use crate::order::Order;

/// Functions of real variables are tabulated up to this many arguments, and this many calls.
const TABULATED_ARGUMENTS: usize = 3;
const TABULATED_CALLS: usize = 12;

/// A quadratic in more arguments than this has no products of two, which take a call each.
const COUPLED_ARGUMENTS: usize = 128;

/// The points at which the arguments' ranges are gauged.
const PROBES: usize = 8;

/// Returns whether any function was replaced.
pub(super) fn take_differences(problem: &mut Problem, centre: Option<&[f64]>) -> bool {
    if problem.graph.calls.is_empty() {
        return false;
    }
    let mut supports = Supports::default();
    supports.extend(problem);
    let reached = problem.graph.reached_from(problem.roots());
    let wide_call = |(id, node): (NodeId, Node)| {
        let is_wide = supports[id].variables().is_none_or(|list| list.len() > 2);
        let is_real = supports[id].has_interval && !supports[id].has_coarse;
        match node {
            Node::Apply(call) if is_wide && is_real && reached[id.index()] => {
                Some((id, call as usize))
            }
            _ => None,
        }
    };
    let mut calls: Vec<_> = problem.graph.nodes().filter_map(wide_call).collect();
    if calls.len() <= TABULATED_CALLS {
        calls.retain(|&(_, call)| problem.graph.calls[call].arguments.len() > TABULATED_ARGUMENTS);
    }
    let real_calls = calls.clone();
    calls.extend(untabulated(problem, &supports, &reached));
    calls.order_by(|a, b| a.cmp(b));
    if calls.is_empty() {
        return false;
    }
    let points = centre
        .map(<[f64]>::to_vec)
        .into_iter()
        .chain(scattered_points(problem, PROBES));
    let evaluations: Vec<_> = points
        .map(|point| Evaluation::new(problem, &point))
        .collect();
    let mut images: Vec<NodeId> = NodeId::range(0..problem.graph.len()).collect();
    for id in NodeId::range(0..images.len()).filter(|&id| reached[id.index()]) {
        let call = calls.binary_search_by_key(&id, |call| call.0).ok();
        let quadratic = call.map(|place| calls[place]).and_then(|call| {
            let is_real = real_calls.binary_search(&call).is_ok();
            let fit = if is_real { quadratic } else { stepwise };
            fit(problem, call.1, &evaluations, &images)
        });
        images[id.index()] =
            quadratic.unwrap_or_else(|| problem.graph.copy(id, |a| images[a.index()]));
    }
    problem.objective.node = images[problem.objective.node.index()];
    for requirement in std::mem::take(&mut problem.requirements) {
        problem.restate(&requirement, images[requirement.condition.index()]);
    }
    true
}

/// The calls with discrete arguments that have too many joint values for an exact table.
fn untabulated(problem: &Problem, supports: &Supports, reached: &[bool]) -> Vec<(NodeId, usize)> {
    let ranges = LazyCell::new(|| Ranges::on_grid(problem));
    let untabulated = |(id, node): (NodeId, Node)| {
        let Node::Apply(call) = node else {
            return None;
        };
        let (support, arguments) = (&supports[id], &problem.graph.calls[call as usize].arguments);
        let is_wide = arguments.len() > TABULATED_ARGUMENTS
            && support.variables().is_none_or(|list| list.len() > 2)
            && (support.has_coarse || !support.has_interval);
        let counts = || Vec::from_iter(arguments.iter().map(|&a| ranges.count(a)));
        (reached[id.index()] && is_wide && !has_exact_table(&counts()))
            .then_some((id, call as usize))
    };
    problem.graph.nodes().filter_map(untabulated).collect()
}

/// A quadratic for a call that reads the function only at values which each argument takes in
/// `evaluations`: the first, and the nearest on either side.
fn stepwise(
    problem: &mut Problem,
    call: usize,
    evaluations: &[Evaluation],
    images: &[NodeId],
) -> Option<NodeId> {
    let (call, graph) = (problem.graph.calls[call].clone(), &mut problem.graph);
    let centre = Vec::from_iter(call.arguments.iter().map(|&a| evaluations[0].value(a)));
    let value = |changes: &[(usize, f64)]| {
        let mut point = centre.clone();
        changes.iter().for_each(|&(i, value)| point[i] = value);
        Some((call.function)(&point)).filter(|value| value.is_finite())
    };
    let level = value(&[])?;
    let mut terms = vec![Affine::constant(level)];
    // Each argument so far, with one of its other values, the rise to it, and the share moved.
    let mut probed: Vec<((usize, f64), f64, Affine)> = Vec::new();
    for (i, &argument) in call.arguments.iter().enumerate() {
        let seen = evaluations.iter().map(|e| e.value(argument));
        let above = seen.clone().filter(|&v| v > centre[i]).reduce(f64::min);
        let below = seen.filter(|&v| v < centre[i]).reduce(f64::max);
        let mut probes = (above.into_iter().chain(below))
            .filter_map(|other| Some((other, value(&[(i, other)])? - level)));
        let Some((other, rise)) = probes.next() else {
            continue;
        };
        let moved = graph.node(Affine::from(images[argument.index()]).shifted(-centre[i]));
        let share = Affine::from(moved).divided(other - centre[i]);
        let bend = probes.next().map_or(0.0, |(second, second_rise)| {
            let t = (second - centre[i]) / (other - centre[i]);
            (second_rise - rise * t) / (t * t - t)
        });
        terms.extend([
            share.scaled(rise - bend),
            graph.power(share, 2).scaled(bend),
        ]);
        for &(earlier, earlier_rise, earlier_share) in &probed {
            if let Some(both) = value(&[earlier, (i, other)]) {
                let twist = both - level - rise - earlier_rise;
                terms.push(graph.mul(share, earlier_share).scaled(twist));
            }
        }
        if call.arguments.len() <= COUPLED_ARGUMENTS {
            probed.push(((i, other), rise, share));
        }
    }
    let sum = graph.sum(terms);
    Some(graph.node(sum))
}

/// A quadratic for a call, about its arguments in the first of `evaluations`. It reads the function
/// only within the arguments' ranges in all of them.
fn quadratic(
    problem: &mut Problem,
    call: usize,
    evaluations: &[Evaluation],
    images: &[NodeId],
) -> Option<NodeId> {
    let (call, graph) = (problem.graph.calls[call].clone(), &mut problem.graph);
    let (mut centre, mut steps, mut moves) = (Vec::new(), Vec::new(), Vec::new());
    for &argument in &call.arguments {
        let range = Interval::around(evaluations.iter().map(|e| e.value(argument)))?;
        let step = range.width() / 16.0;
        let middle = range.widened(-step).clamp(evaluations[0].value(argument));
        let moved = graph.node(Affine::from(images[argument.index()]).shifted(-middle));
        moves.push(Affine::from(moved).scaled(if step > 0.0 { step.recip() } else { 0.0 }));
        centre.push(middle);
        steps.push(step);
    }
    let value = |shifts: &[(usize, f64)]| {
        let mut point = centre.clone();
        shifts
            .iter()
            .for_each(|&(i, sign)| point[i] += sign * steps[i]);
        Some((call.function)(&point)).filter(|value| value.is_finite())
    };
    let level = value(&[])?;
    let mut terms = vec![Affine::constant(level)];
    for i in 0..moves.len() {
        let (above, below) = (value(&[(i, 1.0)])?, value(&[(i, -1.0)])?);
        terms.push(moves[i].scaled((above - below) / 2.0));
        terms.push(
            graph
                .power(moves[i], 2)
                .scaled((above + below) / 2.0 - level),
        );
        for j in 0..i {
            let corner = |a: f64, b: f64| Some(a * b * value(&[(i, a), (j, b)])?);
            let twist =
                corner(1.0, 1.0)? + corner(1.0, -1.0)? + corner(-1.0, 1.0)? + corner(-1.0, -1.0)?;
            terms.push(graph.mul(moves[i], moves[j]).scaled(twist / 4.0));
        }
    }
    let sum = graph.sum(terms);
    Some(graph.node(sum))
}
