//! Goes through the terms that can be undefined, and looks closer where ranges leave a doubt.

use super::arguments::{check_transform, check_wrappers};
use super::guards::Guards;
use super::messages::undefined;
use super::search::Search;
use crate::error::Result;
use crate::model::{Binary, Node, Problem, Ranges, Unary};

/// Refuses a problem with a term that can be undefined, or a wrapper with senseless arguments.
pub(crate) fn check(problem: &Problem) -> Result<()> {
    check_wrappers(problem)?;
    let graph = &problem.graph;
    let transformed = problem.objective.transformed;
    if transformed.is_none() && !graph.nodes().any(|(_, node)| is_partial(node)) {
        return Ok(());
    }
    let ranges = Ranges::new(problem);
    let mut closer_look = None;
    for (id, node) in graph.nodes() {
        if !is_partial(node) || !ranges.may_fail(graph, id, |a| ranges.of(a)) {
            continue;
        }
        let (guards, search) = closer_look
            .get_or_insert_with(|| (Guards::new(problem), Search::new(problem, &ranges)));
        for assumptions in guards.of(id) {
            if let Some(failure) = search.find_failure(id, &assumptions) {
                return Err(undefined(problem, &ranges, id, &failure));
            }
        }
    }
    transformed.map_or(Ok(()), |root| check_transform(problem, &ranges, root))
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
