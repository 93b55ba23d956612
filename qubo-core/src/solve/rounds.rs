//! Which rounds a problem needs, and whether a search on the model has to finish them.

use super::fraction::Fraction;
use super::round::Round;
use super::series::RECENTRINGS;
use super::session::{Effort, Session};
use super::{dinkelbach, grid};
use crate::error::Result;
use crate::model::Problem;

/// The sampler's share of the time where its table is not exact. The search on the model that
/// follows starts from a good point, and needs little.
const INEXACT_SHARE: f64 = 0.8;

/// Fills the session's pool.
pub(super) fn run(session: &mut Session) -> Result<()> {
    let problem = session.problem;
    if grid::has_reals(problem) {
        let with_series = grid::sample(session, Effort::up_to(INEXACT_SHARE))?;
        // More rounds cost calls, so they only stand in for the search.
        if let Some(gridded) = with_series.filter(|_| !session.allows_classical()) {
            recentre(session, &gridded)?;
        }
        return session.search_the_model();
    }
    if let Some(fraction) = Fraction::of(problem) {
        return dinkelbach::iterate(session, fraction);
    }
    let start = session.best_point();
    let round = Round::for_sampler(session, problem, start.as_deref())?;
    round.check_possible()?;
    if round.is_exact() {
        let is_plain = problem.objective.transformed.is_none();
        return round
            .run(session, Effort::ALL, start.as_deref(), is_plain)
            .map(drop);
    }
    if round.follows_centre() {
        round.run(session, Effort::up_to(0.5), start.as_deref(), false)?;
        recentre(session, problem)?;
    } else {
        let effort = Effort::all_of(INEXACT_SHARE);
        round.run(session, effort, start.as_deref(), false)?;
    }
    // A user who has chosen an approximation gets its answer.
    if problem.graph.wrappers.is_empty() {
        session.search_the_model()?;
    }
    Ok(())
}

/// Takes the series about the best point, for as long as that finds a better one.
fn recentre(session: &mut Session, problem: &Problem) -> Result<()> {
    for _ in 0..RECENTRINGS {
        let Some(best) = session.pool.best.clone().filter(|_| !session.is_over()) else {
            break;
        };
        let round = Round::new(session, problem, Some(&best.point))?;
        let found = round.run(session, Effort::up_to(0.5), Some(&best.point), false)?;
        if !found.iter().any(|candidate| candidate.score < best.score) {
            break;
        }
    }
    Ok(())
}
