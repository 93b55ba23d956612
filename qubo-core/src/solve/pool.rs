//! The points found so far, ranked by their true scores.

use std::cmp::Ordering;

use crate::error::{Error, ErrorKind, Result};
use crate::model::{Evaluation, Problem};
use crate::order::Order;

/// How good a point is. Feasibility comes first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Score {
    /// How far the requirements are from holding, in all; 0 if they do.
    pub(super) shortfall: f64,
    /// The objective, negated if it is to be maximised.
    pub(super) cost: f64,
}

impl Score {
    pub(super) fn at(problem: &Problem, point: &[f64]) -> Result<Self> {
        Self::of(problem, &Evaluation::new(problem, point))
    }

    /// It is an error if the objective is undefined at a feasible point.
    pub(super) fn of(problem: &Problem, evaluation: &Evaluation) -> Result<Self> {
        let requirements = problem.requirements.iter();
        let shortfall = requirements.fold(0.0, |sum, r| {
            sum + evaluation.shortfall(problem, r.condition)
        });
        let cost = problem.objective.sign() * evaluation.value(problem.objective.node);
        match (cost.is_finite(), shortfall > 0.0) {
            (true, _) => Ok(Self { shortfall, cost }),
            (false, true) => Ok(Self {
                shortfall,
                cost: f64::INFINITY,
            }),
            (false, false) => Err(undefined(problem, evaluation)),
        }
    }

    pub(super) fn is_feasible(self) -> bool {
        self.shortfall == 0.0
    }

    pub(super) fn rank(self, other: Self) -> Ordering {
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
pub(super) struct Candidate {
    pub(super) point: Vec<f64>,
    pub(super) score: Score,
}

#[derive(Debug, Default)]
pub(super) struct Pool {
    pub(super) best: Option<Candidate>,
    /// Every point, if the caller wants them all.
    pub(super) all: Option<Vec<Candidate>>,
}

impl Pool {
    pub(super) fn add(&mut self, candidate: &Candidate) {
        if self
            .best
            .as_ref()
            .is_none_or(|best| candidate.score < best.score)
        {
            self.best = Some(candidate.clone());
        }
        if let Some(all) = &mut self.all {
            all.push(candidate.clone());
        }
    }

    /// The distinct points, best first.
    pub(super) fn into_ranked(self) -> Vec<Candidate> {
        let Some(mut all) = self.all else {
            return self.best.into_iter().collect();
        };
        let mut seen = foldhash::HashSet::default();
        all.retain(|candidate| {
            seen.insert(
                candidate
                    .point
                    .iter()
                    .map(|v| v.to_bits())
                    .collect::<Vec<_>>(),
            )
        });
        all.order_by(|a, b| a.score.rank(b.score));
        all
    }
}
