//! A decoded point, scored on what the user wrote.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::decoded::DecodedValue;
use crate::error::Site;
use crate::model::{Assignment, Evaluation, Problem, Requirement, VariableId};

/// One point of a model. It derefs to the decoded value.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution<T> {
    pub(super) point: VariableValues,
    pub(super) is_optimal: bool,
    pub(super) bound: Option<f64>,
    pub(super) source: Source,
    pub(super) value: DecodedValue<T>,
    pub(super) objective: f64,
    pub(super) violations: Vec<Violation>,
    pub(super) unmet_preferences: Vec<Violation>,
    pub(super) rounds: usize,
}

/// What is known about a [`Solution`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It is proven that no feasible point is better.
    Optimal,
    /// Every requirement holds, and a better point may exist.
    Feasible,
    /// Some requirement does not hold.
    Infeasible,
}

/// What found a [`Solution`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    /// It was decoded from an assignment of a QUBO's bits.
    Sampler,
    /// A search on the model's own variables found it, or it was given.
    Classical,
}

/// The variables' values. It keeps the problem so that names are made only when asked for.
#[derive(Clone)]
pub(super) struct VariableValues {
    pub(super) problem: Arc<Problem>,
    pub(super) values: Vec<f64>,
}

impl PartialEq for VariableValues {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl fmt::Debug for VariableValues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The decoded value shows them.
        write!(f, "<{} variables>", self.values.len())
    }
}

impl<T> Solution<T> {
    /// Whether the point is feasible, and whether it is proven optimal.
    pub fn status(&self) -> Status {
        match (self.is_feasible(), self.is_optimal) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Feasible,
            (false, _) => Status::Infeasible,
        }
    }

    /// A value that no feasible point's objective is better than, if one is proven.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// Whether a sampler found the point, or a classical step.
    pub fn source(&self) -> Source {
        self.source
    }

    /// Every variable by name, with its value.
    pub fn assignment(&self) -> Assignment {
        Assignment::of_point(&self.point.problem, &self.point.values)
    }

    /// The objective as you wrote it, never its approximation, with the costs of unmet soft
    /// requirements. At an infeasible point where it is undefined, it is infinitely bad.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// Whether every requirement holds.
    pub fn is_feasible(&self) -> bool {
        self.violations.is_empty()
    }

    /// The requirements that do not hold, and the variables whose bits spell no value.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// The soft requirements that do not hold.
    pub fn unmet_preferences(&self) -> &[Violation] {
        &self.unmet_preferences
    }

    /// How many rounds of QUBOs the search took; 0 for decoded bits.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// The decoded value.
    pub fn into_inner(self) -> T {
        self.value.into_inner()
    }
}

impl<T> Deref for Solution<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value.get()
    }
}

/// A requirement that does not hold. It prints as you wrote it, with its file and line.
#[derive(Clone, PartialEq)]
pub struct Violation {
    name: Option<Arc<str>>,
    site: Site,
    /// The requirement with its indices and data filled in.
    instance: String,
    amount: f64,
}

impl Violation {
    /// The name that you gave to the requirement.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The gap between the two sides of a comparison, or 1 for any other condition.
    pub fn amount(&self) -> f64 {
        self.amount
    }

    pub(super) fn among(
        requirements: &[Requirement],
        problem: &Problem,
        evaluation: &Evaluation,
    ) -> Vec<Self> {
        let broken = requirements
            .iter()
            .filter(|r| !evaluation.holds(r.condition));
        let violation = |requirement: &Requirement| Self {
            name: problem.requirement_name(requirement).cloned(),
            site: requirement.site,
            instance: problem.render(requirement.condition),
            amount: evaluation.violation(problem, requirement.condition),
        };
        broken.map(violation).collect()
    }

    pub(super) fn invalid_codeword(problem: &Problem, variable: VariableId) -> Self {
        let declaration = problem.declaration_of(variable);
        let name = if declaration.is_permutation {
            declaration.name.clone()
        } else {
            problem.name_of(variable)
        };
        Self {
            name: None,
            site: declaration.site,
            instance: format!("the bits of {name} spell no value"),
            amount: 1.0,
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Site { text, file, line } = self.site;
        if let Some(name) = &self.name {
            write!(f, "{name}: ")?;
        }
        if file.is_empty() && text.is_empty() {
            // A model from a file knows the line, if the file has lines.
            let place = (line > 0).then(|| format!(" at line {line}"));
            write!(f, "`{}`{}", self.instance, place.unwrap_or_default())
        } else if text.is_empty() {
            write!(f, "`{}` at {file}:{line}", self.instance)
        } else if text.contains(&self.instance) {
            write!(f, "`{text}` at {file}:{line}")
        } else {
            write!(f, "`{text}` at {file}:{line} ({})", self.instance)
        }
    }
}

impl fmt::Debug for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
