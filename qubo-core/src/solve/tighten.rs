//! Objectives such as the largest of many terms, which hardly any one move changes. They give a
//! search no slope, but the demand for a lower value does: it breaks once for each term in the way.

use super::round::Round;
use super::session::{Effort, Session};
use crate::error::{ErrorKind, Result};
use crate::model::{
    Affine, Binary, Evaluation, FlatSum, Node, NodeId, ONE, Problem, Relation, Requirement,
};

/// A smaller problem is searched well enough as it stands, and a narrower term has a slope.
const FEW_VARIABLES: usize = 16;
const FEW_PARTS: usize = 8;

const MOST_ROUNDS: usize = 32;

/// The search ends when so many terms have refused to fall.
const MOST_REFUSALS: usize = 2;

/// One term of such an objective.
pub(super) enum Plateau {
    /// A maximum, or a variable that requirements push up.
    Level(Affine),
    /// A cost that is paid unless the condition has this truth.
    Charge(NodeId, bool),
}

impl Plateau {
    /// The terms of the objective, if all are plateaus.
    pub(super) fn all(problem: &Problem) -> Option<Vec<Self>> {
        let objective = &problem.objective;
        if problem.variables.len() <= FEW_VARIABLES || objective.transformed.is_some() {
            return None;
        }
        let terms = FlatSum::new(&problem.graph, objective.node, |node| node).terms;
        let plateau = |&(id, weight): &(NodeId, f64)| {
            let sign = weight.signum() * objective.sign();
            Self::of(problem, Affine::from(id).scaled(sign), terms.len() == 1)
        };
        let all: Vec<_> = terms.iter().map(plateau).collect::<Option<_>>()?;
        (!all.is_empty()).then_some(all)
    }

    fn of(problem: &Problem, cost: Affine, is_alone: bool) -> Option<Self> {
        let graph = &problem.graph;
        let is_wide = |root: NodeId| {
            let kind = |id: NodeId| std::mem::discriminant(&graph[id]);
            graph.descendants([root], |id| kind(id) == kind(root)).len() >= 2 * FEW_PARTS - 1
        };
        let constant = |id: NodeId| {
            let sum = FlatSum::new(graph, id, |node| node);
            sum.terms.is_empty().then_some(cost.scale * sum.constant)
        };
        match (graph[cost.node], cost.scale > 0.0) {
            (Node::Variable(_), _) => is_alone.then_some(Self::Level(cost)),
            (Node::Binary(Binary::Max, ..), true) | (Node::Binary(Binary::Min, ..), false) => {
                is_wide(cost.node).then_some(Self::Level(cost))
            }
            (Node::Select(condition, then, otherwise), _) => {
                let truth = constant(then)? < constant(otherwise)?;
                let takes_all = matches!(
                    (graph[condition], truth),
                    (Node::And(..), true) | (Node::Or(..), false)
                );
                (takes_all && is_wide(condition)).then_some(Self::Charge(condition, truth))
            }
            _ => None,
        }
    }

    fn may_fall(&self, here: &Evaluation) -> bool {
        !matches!(*self, Self::Charge(condition, truth) if here.holds(condition) == truth)
    }

    /// Requires the term to be no higher than `here`, or with `must_fall`, to be lower.
    fn bound(&self, view: &mut Problem, here: &Evaluation, must_fall: bool) {
        let condition = match *self {
            Self::Level(cost) => {
                let excess = view.graph.node(cost.shifted(-here.affine(cost)));
                let relation = if must_fall {
                    Relation::Lt
                } else {
                    Relation::Le
                };
                view.graph.push(Node::Compare(relation, excess))
            }
            Self::Charge(..) if self.may_fall(here) && !must_fall => return,
            Self::Charge(condition, true) => condition,
            Self::Charge(condition, false) => view.graph.push(Node::Not(condition)),
        };
        for condition in view.graph.conjuncts(condition) {
            view.requirements.push(Requirement {
                condition,
                weight: None,
                name: None,
                site: view.objective.site,
            });
        }
    }
}

fn without_objective(problem: &Problem) -> Problem {
    let mut view = problem.clone();
    view.objective.node = ONE;
    view
}

/// Asks for any point at which one term is lower and none higher, for as long as there is one.
pub(super) fn iterate(session: &mut Session, plateaus: &[Plateau]) -> Result<()> {
    if session.best_cost().is_none() && !session.is_over() {
        let view = without_objective(session.problem);
        Round::new(&view, None)?.run(session, Effort::ALL, None, false)?;
    }
    let mut refused = Vec::new();
    for _ in 0..MOST_ROUNDS {
        let (Some(point), Some(cost)) = (session.best_point(), session.best_cost()) else {
            break;
        };
        let here = Evaluation::new(session.problem, &point);
        let is_open = |index: &usize| !refused.contains(index) && plateaus[*index].may_fall(&here);
        let next = (0..plateaus.len()).rfind(is_open);
        let Some(next) = next.filter(|_| refused.len() < MOST_REFUSALS && !session.is_over())
        else {
            break;
        };
        let mut view = without_objective(session.problem);
        for (index, plateau) in plateaus.iter().enumerate() {
            plateau.bound(&mut view, &here, index == next);
        }
        let outcome = Round::new(&view, Some(&point)).and_then(|round| {
            round.check_possible()?;
            round.run(session, Effort::ALL, Some(&point), false)
        });
        if let Err(error) = outcome
            && !matches!(error.kind(), ErrorKind::Infeasible | ErrorKind::TooLarge)
        {
            return Err(error);
        }
        refused.extend((session.best_cost() == Some(cost)).then_some(next));
    }
    Ok(())
}
