//! Bound propagation on the model.
//!
//! The graph is translated into a [`Network`] of linear rows and operations. It is a relaxation:
//! every point that [`Evaluation`](crate::model::Evaluation) accepts has an image in it, so what
//! holds for the network is proven for the model. Its own points still have to be evaluated.

mod conditions;
mod functions;
mod network;
mod one_hot;
mod operations;
mod propagate;
mod restrict;
mod survey;
mod translate;

pub(crate) use network::{Column, Constraint, Kind, Literal, Network, OBJECTIVE, Operator};
pub(crate) use propagate::{Conflict, Propagator};
pub(crate) use survey::Pull;

use crate::error::{Error, Result};
use crate::model::{Interval, Problem, VariableId};
use crate::search::meter::Meter;

pub(crate) struct Presolved<'a> {
    /// Every feasible point lies within these bounds, one for each variable.
    pub(crate) domains: Vec<Interval>,
    /// What is left of the model; `None` if presolve was interrupted.
    pub(crate) network: Option<Network<'a>>,
}

/// Tightens the variables' bounds, or proves that no point is feasible.
pub(crate) fn presolve<'a>(
    problem: &'a Problem,
    interrupts: &dyn Fn() -> bool,
) -> Result<Presolved<'a>> {
    let meter = &mut Meter::new(u64::MAX, interrupts);
    let variables = 0..problem.variables.len() as VariableId;
    let Some(network) = translate::translate(problem, meter) else {
        return Ok(Presolved {
            domains: variables.map(|id| problem.bounds(id)).collect(),
            network: None,
        });
    };
    let mut propagator = Propagator::new(&network, meter);
    if propagator.propagate(&network, meter).is_err() {
        let Some(requirement) = problem.requirements.get(propagator.culprit(&network)) else {
            return Err(Error::infeasible(
                "no value of the variables meets the requirements",
            ));
        };
        let message = "no value of the variables meets this requirement together with the others";
        return Err(Error::infeasible(message).at(problem.quote_requirement(requirement)));
    }
    let network = network.restricted(propagator.bounds(), meter);
    let domain = |id: VariableId| {
        let (bounds, declared) = (network.bounds[id as usize], problem.bounds(id));
        let value = |end: f64, otherwise| {
            if end.is_finite() {
                network.value_of(id, end)
            } else {
                otherwise
            }
        };
        Interval::new(
            value(bounds.low, declared.low),
            value(bounds.high, declared.high),
        )
    };
    Ok(Presolved {
        domains: variables.map(domain).collect(),
        network: Some(network),
    })
}
