//! Products of many factors, whose polynomials have exponentially many terms.

use foldhash::HashSet;

use super::settings::{LONG_CHAIN, MULTIPLIED_TERMS};
use crate::error::{Error, Result};
use crate::model::{Graph, Node, NodeId, Problem, Ranges, Unary, VariableId};

/// The products of many factors that no other such product holds.
pub(super) fn long_products(problem: &Problem) -> Vec<NodeId> {
    let graph = &problem.graph;
    let is_product = |id: NodeId| matches!(graph[id], Node::Product(..));
    let is_chain = |node| matches!(node, Node::Product(a, b) if is_product(a) || is_product(b));
    if !graph.nodes().any(|(_, node)| is_chain(node)) {
        return Vec::new();
    }
    // The factors in each chain that have several terms. A product of lone bits is one term.
    let mut counts: Vec<u8> = Vec::with_capacity(graph.len());
    let mut found = Vec::new();
    for (id, node) in graph.nodes() {
        counts.push(match node {
            Node::Product(a, b) => counts[a.index()].saturating_add(counts[b.index()]),
            Node::Variable(variable) => (!problem.variable(variable).levels.is_binary()).into(),
            _ => 1,
        });
        if counts[id.index()] > LONG_CHAIN {
            found.push(id);
        }
    }
    if found.is_empty() {
        return found;
    }
    let reached = graph.descendants(problem.roots(), |id| counts[id.index()] <= LONG_CHAIN);
    found.retain(|id| {
        reached.binary_search(id).is_ok() && terms(problem, *id)[1] > MULTIPLIED_TERMS
    });
    found
}

fn factors(graph: &Graph, root: NodeId) -> Vec<(NodeId, f64)> {
    let is_product = |id: NodeId| matches!(graph[id], Node::Product(..));
    let nodes = graph.descendants([root], is_product);
    let mut powers = vec![0.0; nodes.len()];
    powers[nodes.len() - 1] = 1.0;
    for (place, &id) in nodes
        .iter()
        .enumerate()
        .rev()
        .filter(|node| is_product(*node.1))
    {
        let power = powers[place];
        graph.for_operands(id, |factor| {
            powers[nodes.partition_point(|&a| a < factor)] += power
        });
    }
    (nodes.into_iter().zip(powers))
        .filter(|factor| !is_product(factor.0))
        .collect()
}

/// The terms of a product, at least: from its linear factors alone, and from all. Each factor
/// multiplies them by the bits that it is the first to read.
fn terms(problem: &Problem, root: NodeId) -> [f64; 2] {
    let (graph, mut seen, mut terms) = (&problem.graph, HashSet::default(), [1.0; 2]);
    for (factor, _) in factors(graph, root) {
        let bits = |id: NodeId| match graph[id] {
            Node::Variable(variable) => {
                u64::BITS - problem.variable(variable).levels.top().leading_zeros()
            }
            _ => 0,
        };
        let mut fresh = 0;
        graph.descendants([factor], |id| {
            let is_fresh = seen.insert(id);
            fresh += u32::from(is_fresh) * bits(id);
            is_fresh
        });
        let lowest = |&(id, weight): &(VariableId, f64)| weight * problem.variable(id).levels.low();
        let line = problem.linear(factor);
        let has_constant = (line.as_ref()).is_none_or(|(variables, constant)| {
            constant + variables.iter().map(lowest).sum::<f64>() != 0.0
        });
        let own = f64::from(fresh + u32::from(has_constant)).max(1.0);
        terms = [
            if line.is_some() {
                terms[0] * own
            } else {
                terms[0]
            },
            terms[1] * own,
        ];
    }
    terms
}

/// Restates each of `products` whose factors keep their signs as the exponential of a sum of
/// logarithms. It is an error if another is sure to be too large.
pub(super) fn take_logarithms(problem: &mut Problem, products: &[NodeId]) -> Result<()> {
    let ranges = Ranges::new(problem);
    let reached = problem.graph.reached_from(problem.roots());
    let mut images: Vec<NodeId> = NodeId::range(0..problem.graph.len()).collect();
    for id in NodeId::range(0..images.len()).filter(|&id| reached[id.index()]) {
        let all = (products.binary_search(&id)).map_or(Vec::new(), |_| factors(&problem.graph, id));
        let unsigned = all.iter().find(|factor| ranges.of(factor.0).contains(0.0));
        if let Some(&(factor, _)) = unsigned.filter(|_| terms(problem, id)[0] > MULTIPLIED_TERMS) {
            return Err(Error::too_large(format!(
                "this product of {} factors multiplies out to more than {MULTIPLIED_TERMS} terms, and has no logarithm since `{}` can be 0 or change its sign; use fewer factors, or call `solve()`, which needs no table",
                all.len(),
                problem.print(factor)
            ))
            .at(problem.quote(id, problem.objective.site)));
        }
        if all.is_empty() || unsigned.is_some() {
            images[id.index()] = problem.graph.copy(id, |operand| images[operand.index()]);
            continue;
        }
        let (mut logarithms, mut sign) = (Vec::new(), 1.0);
        for (factor, power) in all {
            let side = ranges.of(factor).low.signum();
            let size = problem.graph.weighted_sum([(images[factor.index()], side)]);
            logarithms.push((problem.graph.push(Node::Unary(Unary::Ln, size)), power));
            sign *= side.powf(power);
        }
        let sum = problem.graph.weighted_sum(logarithms);
        let size = problem.graph.push_for(id, Node::Unary(Unary::Exp, sum));
        images[id.index()] = problem.graph.weighted_sum([(size, sign)]);
    }
    let objective = &mut problem.objective;
    objective.node = images[objective.node.index()];
    objective.transformed = objective.transformed.map(|root| images[root.index()]);
    for requirement in std::mem::take(&mut problem.requirements) {
        problem.restate(&requirement, images[requirement.condition.index()]);
    }
    Ok(())
}
