//! Bound propagation on the model.
//!
//! The graph is translated into a [`System`] of linear rows and operations. It is a relaxation:
//! every point that [`Evaluation`](crate::model::Evaluation) accepts has an image in it, so what
//! holds for the system is proven for the model. Its own points still have to be evaluated.

mod conditions;
mod form;
mod functions;
mod one_hot;
mod operations;
mod propagate;
mod restrict;
mod survey;
mod system;
mod translate;

pub(crate) use propagate::{Conflict, Propagator};
pub(crate) use survey::Pull;
pub(crate) use system::{
    ColumnId, ColumnKind, Literal, OBJECTIVE, Operator, System, SystemRow, column_of,
};

use crate::error::{Error, Result};
use crate::model::{Interval, Problem, VariableId};
use crate::search::meter::Meter;

pub(crate) struct Reduction<'a> {
    /// Every feasible point lies within these bounds, one for each variable.
    pub(crate) domains: Vec<Interval>,
    /// What is left of the model; `None` if presolve was interrupted or left out.
    pub(crate) system: Option<System<'a>>,
}

impl Reduction<'_> {
    /// The bounds as they were declared.
    pub(crate) fn none(problem: &Problem) -> Self {
        let variables = VariableId::range(0..problem.variables.len());
        Self {
            domains: variables.map(|id| problem.bounds(id)).collect(),
            system: None,
        }
    }
}

/// Tightens the variables' bounds, or proves that no point is feasible.
pub(crate) fn presolve<'a>(
    problem: &'a Problem,
    interrupts: &dyn Fn() -> bool,
) -> Result<Reduction<'a>> {
    let meter = &mut Meter::new(u64::MAX, interrupts);
    let variables = VariableId::range(0..problem.variables.len());
    let Some(system) = translate::translate(problem, meter) else {
        return Ok(Reduction::none(problem));
    };
    let mut propagator = Propagator::new(&system, meter);
    if propagator.propagate(&system, meter).is_err() {
        let Some(requirement) = problem.requirements.get(propagator.culprit(&system)) else {
            return Err(Error::infeasible(
                "no value of the variables meets the requirements",
            ));
        };
        let message = "no value of the variables meets this requirement together with the others";
        return Err(Error::infeasible(message).at(problem.quote_requirement(requirement)));
    }
    let system = system.restricted(propagator.bounds(), meter);
    let domain = |id: VariableId| {
        let (bounds, declared) = (system.bounds[id.index()], problem.bounds(id));
        let value = |end: f64, otherwise| {
            if end.is_finite() {
                system.value_of(id, end)
            } else {
                otherwise
            }
        };
        Interval::new(
            value(bounds.low, declared.low),
            value(bounds.high, declared.high),
        )
    };
    Ok(Reduction {
        domains: variables.map(domain).collect(),
        system: Some(system),
    })
}
