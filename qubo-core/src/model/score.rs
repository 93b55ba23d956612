//! A point's true score: how far it is from feasible, and what it costs.

use std::cmp::Ordering;

use super::evaluate::Evaluation;
use super::problem::Problem;
use crate::error::{Error, ErrorKind, Result};

/// How good a point is. Feasibility comes first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Score {
    /// How far the requirements are from holding, in all; 0 if they do.
    pub(crate) violation: f64,
    /// The objective, negated if it is to be maximised.
    pub(crate) cost: f64,
}

impl Score {
    pub(crate) fn at(problem: &Problem, point: &[f64]) -> Result<Self> {
        Self::of(problem, &Evaluation::new(problem, point))
    }

    /// It is an error if the objective is undefined at a feasible point.
    pub(crate) fn of(problem: &Problem, evaluation: &Evaluation) -> Result<Self> {
        let requirements = problem.requirements.iter();
        let violation = requirements.fold(0.0, |sum, r| {
            sum + evaluation.violation(problem, r.condition)
        });
        let cost = problem.objective.sign() * evaluation.value(problem.objective.node);
        match (cost.is_finite(), violation > 0.0) {
            (true, _) => Ok(Self { violation, cost }),
            (false, true) => Ok(Self {
                violation,
                cost: f64::INFINITY,
            }),
            (false, false) => Err(undefined(problem, evaluation)),
        }
    }

    pub(crate) fn is_feasible(self) -> bool {
        self.violation == 0.0
    }

    pub(crate) fn rank(self, other: Self) -> Ordering {
        self.partial_cmp(&other).unwrap_or(Ordering::Equal)
    }
}

/// Follows the undefined value down from the objective to the term that it starts in.
fn undefined(problem: &Problem, evaluation: &Evaluation) -> Error {
    let mut term = problem.objective.node;
    loop {
        let mut inner = None;
        problem.graph.for_operands(term, |operand| {
            inner = inner.or((!evaluation.value(operand).is_finite()).then_some(operand));
        });
        let Some(inner) = inner else { break };
        term = inner;
    }
    let message = format!(
        "`{}` is {} at a feasible point; make it finite on the whole domain, or add a `require` that rules such points out",
        problem.print(term),
        evaluation.value(term)
    );
    Error::new(ErrorKind::Undefined, message).at(problem.locate(term))
}

#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) point: Vec<f64>,
    pub(crate) score: Score,
}
