//! `Auto` on a model whose wrappers ask for series. The polynomial that they give is a model again,
//! so it is searched as one, and no table is built.

use super::session::Session;
use crate::compile::approximate::{Purpose, approximate};
use crate::error::{ErrorKind, Result};
use crate::model::{Node, Problem};

/// The most times that series are taken again about the best point.
pub(super) const RECENTRINGS: usize = 50;

/// Fills the session's pool, and returns `false` if the wrappers need a table.
pub(super) fn search(session: &mut Session) -> Result<bool> {
    for _ in 0..=RECENTRINGS {
        let before = session.pool.best.clone();
        let purpose = Purpose {
            is_round: true,
            centre: before.as_ref().map(|best| &best.point[..]),
            without_walls: true,
            ..Purpose::default()
        };
        let approximation = approximate(session.problem, purpose)?;
        if !is_model(&approximation.problem, session.problem) {
            return Ok(false);
        }
        match session.search(&approximation.problem) {
            // That a series leaves no feasible point proves nothing of the user's model.
            Err(error) if error.kind() == ErrorKind::Infeasible => break,
            outcome => outcome?,
        };
        session.rounds += 1;
        let after = session.pool.best.as_ref().map(|best| best.score);
        let has_improved = before.is_none_or(|before| after.is_some_and(|a| a < before.score));
        if !approximation.follows_centre || !has_improved || session.is_over() {
            break;
        }
    }
    Ok(true)
}

/// Whether `lowered` has the variables of `declared`, and nothing that only bits can express.
fn is_model(lowered: &Problem, declared: &Problem) -> bool {
    lowered.variables.len() == declared.variables.len()
        && (lowered.variables.iter()).all(|variable| variable.substitute.is_none())
        && !(lowered.graph.nodes()).any(|(_, node)| matches!(node, Node::Tabulated(..)))
}
