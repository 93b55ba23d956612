//! The interface between the portfolio and each method of search.

use crate::error::Result;
use crate::model::{Candidate, Interval, Problem};
use crate::run::Run;

/// What a worker is made from.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) problem: &'a Problem,
    /// Each variable's bounds after presolve. Every feasible point lies within them.
    pub(super) domains: &'a [Interval],
    /// How many of the best points are wanted. Above 1, no point below the cutoff may be skipped.
    pub(super) wanted: usize,
    pub(super) run: &'a Run<'a>,
}

/// One call of a worker.
pub(super) struct Turn<'a> {
    /// The work to do, in units of about a nanosecond. It is counted and never timed, so that the
    /// answer does not depend on the machine.
    pub(super) work: u64,
    /// The best point so far. It may be infeasible.
    pub(super) incumbent: Option<&'a Candidate>,
    /// Only feasible points that cost less than this are of use.
    pub(super) cutoff: f64,
}

/// What a turn has brought. Costs are objectives, negated for `maximize`.
#[derive(Default)]
pub(super) struct Findings {
    /// Points within the variables' domains. The portfolio scores each on the whole graph, so a
    /// worker hands over only its best.
    pub(super) points: Vec<Vec<f64>>,
    /// A proof that no feasible point costs less than the lower of this and the cutoff.
    pub(super) bound: Option<f64>,
    pub(super) outlook: Outlook,
}

/// What more turns would bring.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Outlook {
    #[default]
    Promising,
    /// Probably nothing, unless the incumbent changes. A solve without a time limit ends when no
    /// worker is promising; one with a limit goes on calling.
    Converged,
    /// Nothing. The worker gets no more turns.
    Retired,
    /// It is proven that every feasible point below the cutoff has been handed over, or, where one
    /// point is wanted, the best of them.
    Exhausted,
}

/// A method of search that can be paused. It prepares itself in its first turn, on its own thread,
/// and looks at [`Run::is_over`] about once a millisecond.
pub(super) trait Worker: Send {
    fn advance(&mut self, turn: &Turn) -> Result<Findings>;

    /// Its claim on the time, where a local search that suits the model claims 1.
    fn share(&self) -> f64 {
        1.0
    }
}
