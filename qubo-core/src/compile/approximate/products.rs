//! Products of many factors, whose polynomials have exponentially many terms.

use super::settings::{LONG_CHAIN, MULTIPLIED_TERMS};
use crate::error::{Error, Result};
use crate::model::{Graph, Node, NodeId, Problem, Ranges, Unary};

/// The products that would multiply out to too many terms, and that no other such product holds.
pub(super) fn long_products(problem: &Problem) -> Vec<NodeId> {
    let graph = &problem.graph;
    // The factors in each chain that are sums. A product of lone variables is one term.
    let mut sums: Vec<u8> = Vec::with_capacity(graph.len());
    let mut found = Vec::new();
    for (id, node) in graph.nodes() {
        sums.push(match node {
            Node::Product(a, b) => sums[a as usize].saturating_add(sums[b as usize]),
            Node::Variable(variable) => (!problem.variable(variable).levels.is_binary()).into(),
            Node::Sum { .. } => 1,
            _ => 0,
        });
        if sums[id as usize] > LONG_CHAIN {
            found.push(id);
        }
    }
    if found.is_empty() {
        return found;
    }
    let is_long = |id: NodeId| sums[id as usize] > LONG_CHAIN;
    let reached = graph.descendants(problem.roots(), |id| !is_long(id));
    found.retain(|id| reached.binary_search(id).is_ok() && has_many_terms(problem, *id));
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

/// Each linear factor in variables that no earlier one has multiplies the number of terms.
fn has_many_terms(problem: &Problem, root: NodeId) -> bool {
    let (mut seen, mut terms) = (foldhash::HashSet::default(), 1.0);
    for (factor, _) in factors(&problem.graph, root) {
        let Some((variables, constant)) = problem.linear(factor) else {
            continue;
        };
        let (mut bits, mut lowest) = (0, constant);
        for (id, weight) in variables {
            let levels = &problem.variable(id).levels;
            lowest += weight * levels.low();
            bits += u32::from(seen.insert(id)) * (u64::BITS - levels.top().leading_zeros());
        }
        terms *= f64::from(bits + u32::from(lowest != 0.0)).max(1.0);
    }
    terms > MULTIPLIED_TERMS
}

/// Restates each of `products` as the exponential of a sum of logarithms. It is an error unless all
/// factors keep their sign.
pub(super) fn take_logarithms(problem: &mut Problem, products: &[NodeId]) -> Result<()> {
    let ranges = Ranges::new(problem);
    let reached = problem.graph.reached_from(problem.roots());
    let mut images: Vec<NodeId> = (0..problem.graph.len() as NodeId).collect();
    for id in (0..images.len() as NodeId).filter(|&id| reached[id as usize]) {
        if products.binary_search(&id).is_err() {
            images[id as usize] = problem.graph.copy(id, |operand| images[operand as usize]);
            continue;
        }
        let (mut logarithms, mut sign) = (Vec::new(), 1.0);
        let all = factors(&problem.graph, id);
        for &(factor, power) in &all {
            if ranges.of(factor).contains(0.0) {
                return Err(Error::too_large(format!(
                    "this product of {} factors multiplies out to more than {MULTIPLIED_TERMS} terms, and has no logarithm since `{}` can be 0 or change its sign; use fewer factors, or call `solve()`, which needs no table",
                    all.len(),
                    problem.print(factor)
                ))
                .at(problem.quote(id, problem.objective.site)));
            }
            let side = ranges.of(factor).low.signum();
            let size = problem
                .graph
                .weighted_sum([(images[factor as usize], side)]);
            logarithms.push((problem.graph.push(Node::Unary(Unary::Ln, size)), power));
            sign *= side.powf(power);
        }
        let sum = problem.graph.weighted_sum(logarithms);
        let size = problem.graph.push_for(id, Node::Unary(Unary::Exp, sum));
        images[id as usize] = problem.graph.weighted_sum([(size, sign)]);
    }
    let objective = &mut problem.objective;
    objective.node = images[objective.node as usize];
    objective.transformed = objective.transformed.map(|root| images[root as usize]);
    for requirement in std::mem::take(&mut problem.requirements) {
        problem.restate(&requirement, images[requirement.condition as usize]);
    }
    Ok(())
}
