//! What approximation is asked for, and what it returns.

use std::borrow::Cow;

use crate::error::{Error, ErrorKind, Quote, Result};
use crate::model::{Problem, VariableId};

/// Where and why a problem is approximated.
#[derive(Clone, Copy, Default)]
pub(crate) struct Purpose<'a> {
    /// Whether this is one round of `solve`, and not the self-contained QUBO. A round need not
    /// meet the tolerance or prove a bound; it should be cheap, and rank points well.
    pub(crate) is_round: bool,
    /// The best point so far, with a value for each variable. Series without a fixed centre are
    /// taken about it.
    pub(crate) centre: Option<&'a [f64]>,
    /// Whether the weights will be tuned for an annealer, so that smoothness counts for more than bits.
    pub(crate) is_tuned: bool,
    /// Each unit halves the grids and tables, and allows fits four times the error.
    pub(crate) coarseness: f64,
    /// Whether to lower in the fewest bits, for a sampler that moves whole variables and so gains
    /// nothing from domain walls.
    pub(crate) without_walls: bool,
    /// Tells when the solve that asks for this has ended.
    pub(crate) is_over: Option<&'a dyn Fn() -> bool>,
}

impl Purpose<'_> {
    /// The factor by which the steps of grids grow.
    pub(super) fn coarsening(self) -> f64 {
        self.coarseness.exp2()
    }

    pub(super) fn check_time(self) -> Result<()> {
        if self.is_over.is_some_and(|is_over| is_over()) {
            let message = "the solve ended while its QUBO was being built; allow it more time";
            return Err(Error::new(ErrorKind::Sampler, message));
        }
        Ok(())
    }
}

/// A problem that [`encode`](crate::compile::encode) accepts, and how far it is from the user's.
///
/// Its objective, substitutes and definitions reach only `One`, `Variable`, `Sum`, `Product`,
/// `Power` and `Tabulated` nodes. Each requirement is a `Compare` of such a polynomial, by any
/// relation but `Ne`. The objective has no `transformed`. The user's variables keep their numbers.
#[derive(Debug)]
pub(crate) struct Approximation<'a> {
    pub(crate) problem: Cow<'a, Problem>,
    pub(crate) choices: Vec<Treatment>,
    /// The proven bound on the objective's error at feasible points. In a round it is `Some(0.0)`
    /// if all is exact, and may otherwise be `None`.
    pub(crate) error_bound: Option<f64>,
    /// The requirements whose boundary is only approximate.
    pub(crate) inexact_requirements: Vec<Quote>,
    /// Whether another `centre` would give another result.
    pub(crate) follows_centre: bool,
    /// Whether a term is a spline, which may pass through every value and so have no error.
    pub(crate) has_splines: bool,
}

/// What was done with one term.
#[derive(Clone, Debug)]
pub(crate) struct Treatment {
    pub(crate) term: Quote,
    /// Such as "exact table of 8 values".
    pub(crate) method: String,
    /// The variables defined for it, whose bits the report counts.
    pub(crate) variables: Vec<VariableId>,
    pub(crate) error: Option<f64>,
}

impl<'a> Approximation<'a> {
    /// A problem that is polynomial as it stands.
    pub(super) fn exact(problem: Cow<'a, Problem>) -> Self {
        Self {
            problem,
            choices: Vec::new(),
            error_bound: Some(0.0),
            inexact_requirements: Vec::new(),
            follows_centre: false,
            has_splines: false,
        }
    }
}
