//! Curved equalities in real variables, which no point of a grid need meet. Each is widened to a
//! band that holds the grid point nearest to any solution.

use super::analysis::Supports;
use super::grids::Drift;
use super::settings::WIDEST_BAND;
use super::walls::is_over_walls;
use crate::error::Quote;
use crate::model::{Affine, Node, NodeId, Problem, Relation, Requirement, VariableId};

/// For each requirement, whether it is an equality that is not linear in its real variables.
pub(super) fn curved_equalities(problem: &Problem) -> Vec<bool> {
    let graph = &problem.graph;
    let is_equality = |id: NodeId| matches!(graph[id], Node::Compare(Relation::Eq, _));
    if problem.declarations.iter().all(|d| d.interval.is_none())
        || !problem
            .requirements
            .iter()
            .any(|r| is_equality(r.condition))
    {
        return vec![false; problem.requirements.len()];
    }
    // Degrees in the real variables, up to 2, which stands for any curve.
    let mut degrees: Vec<u8> = Vec::with_capacity(graph.len());
    for (id, node) in graph.nodes() {
        let mut highest = 0;
        graph.for_operands(id, |operand| {
            highest = degrees[operand.index()].max(highest)
        });
        degrees.push(match node {
            Node::Variable(variable) => problem.is_real(variable).into(),
            Node::Product(a, b) => (degrees[a.index()] + degrees[b.index()]).min(2),
            Node::Select(condition, ..) if degrees[condition.index()] == 0 => highest,
            Node::Sum { .. } | Node::Compare(..) => highest,
            _ => 2 * highest.min(1),
        });
    }
    let is_curved = |condition: NodeId| is_equality(condition) && degrees[condition.index()] > 1;
    problem
        .requirements
        .iter()
        .map(|r| is_curved(r.condition))
        .collect()
}

/// Widens the `curved` requirements, and returns those that it did. The ones over walls are left to
/// their tables, which follow the curve more closely.
pub(super) fn widen(problem: &mut Problem, curved: &[bool]) -> Vec<Quote> {
    let mut supports = Supports::default();
    supports.extend(problem);
    let drift = Drift::new(problem);
    let reach = |(requirement, &is_curved): (&Requirement, &bool)| {
        let Node::Compare(_, difference) = problem.graph[requirement.condition] else {
            return None;
        };
        let variables = supports[difference].variables();
        let has_table = requirement.weight.is_none()
            && variables.is_some_and(|list| is_over_walls(problem, list));
        if !is_curved || has_table {
            return None;
        }
        let bounds = drift.within_cell(difference, |id| widest_step(problem, id));
        let reach = bounds.rounding.min(WIDEST_BAND * bounds.range.width());
        // A difference that keeps its sign, as in `x * y == 0`, is 0 only at the bounds or by chance.
        let crosses = bounds.range.low < 0.0 && bounds.range.high > 0.0;
        (crosses && reach.is_normal()).then_some((difference, reach))
    };
    let reaches: Vec<_> = problem.requirements.iter().zip(curved).map(reach).collect();
    let mut widened = Vec::new();
    for (requirement, reach) in std::mem::take(&mut problem.requirements)
        .into_iter()
        .zip(reaches)
    {
        let Some((difference, reach)) = reach else {
            problem.requirements.push(requirement);
            continue;
        };
        widened.push(problem.quote_requirement(&requirement));
        for (relation, shift) in [(Relation::Le, -reach), (Relation::Ge, reach)] {
            let side = problem.graph.node(Affine::from(difference).shifted(shift));
            let condition = problem.graph.push(Node::Compare(relation, side));
            problem.restate(&requirement, condition);
        }
    }
    widened
}

/// The largest gap in the grid of a real variable, and 0 for any other.
fn widest_step(problem: &Problem, id: VariableId) -> f64 {
    let levels = &problem.variable(id).levels;
    if !problem.is_real(id) {
        return 0.0;
    }
    let gaps = levels.values().zip(levels.values().skip(1));
    (levels.step()).unwrap_or_else(|| gaps.fold(0.0, |widest, (a, b)| widest.max(b - a)))
}
