//! Goes through the terms that can be undefined, and looks closer where ranges leave a doubt.

use super::arguments::{check_transform, check_wrappers};
use super::calls::restrict_calls;
use super::guards::Guards;
use super::messages::undefined;
use super::search::WitnessSearch;
use crate::error::Result;
use crate::model::{Affine, Binary, Node, NodeId, Problem, Ranges, Relation, Requirement, Unary};

/// Refuses a problem with a term that can be undefined, or a wrapper with senseless arguments.
/// It also restricts the user's functions to the arguments that the problem allows.
pub(crate) fn check(problem: &mut Problem) -> Result<()> {
    check_except(problem, &[])
}

/// Requires of each operand what its operation needs, and checks the terms that this leaves.
pub(crate) fn exclude_undefined(problem: &mut Problem) -> Result<()> {
    if !has_partial_terms(problem) {
        return check(problem);
    }
    let (ranges, guards) = (Ranges::new(problem), Guards::new(problem));
    let mut excluded = Vec::new();
    for id in NodeId::range(0..problem.graph.len()) {
        let Some((operand, relation)) = need(problem, &ranges, id) else {
            continue;
        };
        excluded.push(id);
        let graph = &mut problem.graph;
        let operand = graph.node(operand);
        let defined = graph.push(Node::Compare(relation, operand));
        for assumptions in guards.of(id) {
            let condition = assumptions.iter().fold(defined, |rest, &(guard, truth)| {
                let skipped = if truth {
                    graph.push(Node::Not(guard))
                } else {
                    guard
                };
                graph.push(Node::Or(skipped, rest))
            });
            problem.requirements.push(Requirement {
                condition,
                weight: None,
                name: None,
                site: problem.objective.site,
            });
        }
    }
    check_except(problem, &excluded)
}

/// The comparison with 0 under which `id` is defined, if there is one and it may fail.
fn need(problem: &Problem, ranges: &Ranges, id: NodeId) -> Option<(Affine, Relation)> {
    let nonzero = |a: NodeId| match ranges.of(a) {
        range if range.low >= 0.0 => Relation::Gt,
        range if range.high <= 0.0 => Relation::Lt,
        _ => Relation::Ne,
    };
    let need = match problem.graph[id] {
        Node::Quotient(_, b) | Node::Binary(Binary::Rem | Binary::RemEuclid, _, b) => {
            (b.into(), nonzero(b))
        }
        Node::Unary(Unary::Sqrt, a) => (a.into(), Relation::Ge),
        Node::Unary(Unary::Ln | Unary::Log2 | Unary::Log10, a) => (a.into(), Relation::Gt),
        Node::Unary(Unary::Ln1p, a) => (Affine::from(a).shifted(1.0), Relation::Gt),
        Node::Binary(Binary::Powf, a, b) => match ranges.of(b) {
            power if power.as_point().is_some_and(|y| y.fract() == 0.0) => (a.into(), nonzero(a)),
            power if power.low < 0.0 => (a.into(), Relation::Gt),
            _ => (a.into(), Relation::Ge),
        },
        _ => return None,
    };
    (ranges.may_fail(&problem.graph, id, |a| ranges.of(a))).then_some(need)
}

/// As [`check`], but for the terms in `excluded`, which ascend.
fn check_except(problem: &mut Problem, excluded: &[NodeId]) -> Result<()> {
    check_wrappers(problem)?;
    let transformed = problem.objective.transformed;
    if transformed.is_none() && !has_partial_terms(problem) {
        return Ok(());
    }
    let ranges = restrict_calls(problem);
    let (problem, graph) = (&*problem, &problem.graph);
    let mut closer_look = None;
    for (id, node) in graph.nodes() {
        let is_open = is_partial(node) && excluded.binary_search(&id).is_err();
        if !is_open || !ranges.may_fail(graph, id, |a| ranges.of(a)) {
            continue;
        }
        let (guards, search) = closer_look
            .get_or_insert_with(|| (Guards::new(problem), WitnessSearch::new(problem, &ranges)));
        for assumptions in guards.of(id) {
            if let Some(failure) = search.find_failure(id, &assumptions) {
                return Err(undefined(problem, &ranges, id, &failure));
            }
        }
    }
    transformed.map_or(Ok(()), |root| check_transform(problem, &ranges, root))
}

fn has_partial_terms(problem: &Problem) -> bool {
    (problem.graph.non_polynomial()).any(|(_, node)| is_partial(node))
}

fn is_partial(node: Node) -> bool {
    use Unary::{Ln, Ln1p, Log2, Log10, Sqrt, Tan};
    matches!(
        node,
        Node::Quotient(..)
            | Node::Unary(Sqrt | Ln | Ln1p | Log2 | Log10 | Tan, _)
            | Node::Binary(Binary::Powf | Binary::Rem | Binary::RemEuclid, ..)
            | Node::Lookup(..)
            | Node::Apply(_)
            | Node::Curve(..)
    )
}
