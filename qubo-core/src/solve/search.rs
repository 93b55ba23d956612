//! Which rounds a problem needs.

use super::fraction::Fraction;
use super::polish::polish;
use super::round::Round;
use super::session::{Effort, Session};
use super::tighten::{self, Plateau};
use super::viewport::Viewport;
use super::{dinkelbach, intervals, zoom};
use crate::error::{ErrorKind, Result};

/// The most times that series are re-centred on a discrete problem.
const RECENTRINGS: usize = 50;

/// Fills the session's pool.
pub(super) fn search(session: &mut Session) -> Result<()> {
    let problem = session.problem;
    if Viewport::has_intervals(problem) {
        intervals::search(session)?;
        // Only users' functions are so coarsely lowered there that the discrete part may be wrong.
        return if problem.graph.calls.is_empty() {
            Ok(())
        } else {
            finish(session)
        };
    }
    if let Some(fraction) = Fraction::of(problem) {
        match dinkelbach::iterate(session, fraction) {
            // One denominator can raise the degree past the limits, where approximation does not.
            Err(error) if error.kind() == ErrorKind::TooLarge => {}
            outcome => return outcome,
        }
    }
    let start = session.best_point();
    let round = Round::for_sampler(session, problem, start.as_deref())?;
    round.check_possible()?;
    if round.is_exact() {
        if let Some(plateaus) = Plateau::all(problem) {
            round.run(session, Effort::up_to(0.4), start.as_deref(), true)?;
            return tighten::iterate(session, &plateaus);
        }
        let is_plain = problem.objective.transformed.is_none();
        return round
            .run(session, Effort::ALL, start.as_deref(), is_plain)
            .map(drop);
    }
    let follows_centre = round.follows_centre();
    let can_zoom = Viewport::has_long_grids(problem);
    let effort = if follows_centre || can_zoom {
        Effort::up_to(0.5)
    } else {
        Effort::all_of(0.8)
    };
    let found = round.run(session, effort, start.as_deref(), false)?;
    if can_zoom {
        zoom::over_grids(session, found, follows_centre)?;
    }
    if follows_centre {
        recentre(session)?;
    }
    finish(session)
}

/// Makes up for the error of the QUBOs, unless the user has chosen how they are approximated.
fn finish(session: &mut Session) -> Result<()> {
    if session.problem.graph.wrappers.is_empty() {
        polish(session)?;
    }
    Ok(())
}

/// Takes the series about the best point, for as long as that finds a better one.
fn recentre(session: &mut Session) -> Result<()> {
    for _ in 0..RECENTRINGS {
        let Some(best) = session.pool.best.clone().filter(|_| !session.is_over()) else {
            break;
        };
        let round = Round::new(session.problem, Some(&best.point))?;
        let found = round.run(session, Effort::up_to(0.5), Some(&best.point), false)?;
        if !found.iter().any(|candidate| candidate.score < best.score) {
            break;
        }
    }
    Ok(())
}
