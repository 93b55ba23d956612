//! For a round of `solve`: replaces users' functions that are too many or too wide for tables by
//! quadratics through nearby values, since they have no series.

use super::analysis::Supports;
use super::tolerance::scattered_points;
use crate::model::{Affine, Evaluation, Interval, Node, NodeId, Problem};

/// Functions of real variables are tabulated up to this many arguments, and this many calls.
const TABULATED_ARGUMENTS: usize = 3;
const TABULATED_CALLS: usize = 12;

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
            Node::Apply(call) if is_wide && is_real && reached[id as usize] => {
                Some((id, call as usize))
            }
            _ => None,
        }
    };
    let mut calls: Vec<_> = problem.graph.nodes().filter_map(wide_call).collect();
    if calls.len() <= TABULATED_CALLS {
        calls.retain(|&(_, call)| problem.graph.calls[call].arguments.len() > TABULATED_ARGUMENTS);
    }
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
    let mut images: Vec<NodeId> = (0..problem.graph.len() as NodeId).collect();
    for id in (0..images.len() as NodeId).filter(|&id| reached[id as usize]) {
        let call = calls.binary_search_by_key(&id, |call| call.0).ok();
        let quadratic =
            call.and_then(|place| quadratic(problem, calls[place].1, &evaluations, &images));
        images[id as usize] =
            quadratic.unwrap_or_else(|| problem.graph.copy(id, |a| images[a as usize]));
    }
    problem.objective.node = images[problem.objective.node as usize];
    for requirement in std::mem::take(&mut problem.requirements) {
        problem.restate(&requirement, images[requirement.condition as usize]);
    }
    true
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
        let moved = graph.node(Affine::from(images[argument as usize]).shifted(-middle));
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
