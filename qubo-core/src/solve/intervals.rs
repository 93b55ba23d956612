//! The search over real intervals: a survey of the whole, a zoom, and both again on a fitter scale.

use std::borrow::Cow;

use super::round::Round;
use super::session::{Effort, Session};
use super::viewport::Viewport;
use super::zoom::Zoom;
use crate::error::{ErrorKind, Result};
use crate::model::{Node, Problem, Ranges, Relation};

/// The first round divides each interval into 2⁸ steps, or fewer if that is too much.
const FIRST_DEPTH: i32 = 8;
const COARSEST_DEPTH: i32 = 2;

/// The most times that loose intervals are cut to the scale of the best point.
const RESCALINGS: usize = 10;

/// The evaluations of a node that trying tested values may take.
const PINNING_WORK: usize = 1 << 21;

/// Solves a problem with real intervals.
pub(super) fn search(session: &mut Session) -> Result<()> {
    let problem = with_pinches_closed(session.problem);
    let whole = Viewport::new(&problem, false);
    survey(session, &whole)?;
    let mut last: Option<Viewport> = None;
    for _ in 0..RESCALINGS {
        let scaled = session.best_point().and_then(|best| whole.scaled_to(&best));
        let is_new = |scaled: &Viewport| last.as_ref().is_none_or(|last| !last.resembles(scaled));
        let Some(scaled) = scaled.filter(|scaled| is_new(scaled) && !session.is_over()) else {
            break;
        };
        survey(session, &scaled)?;
        last = Some(scaled);
    }
    tidy(session, &whole)
}

/// One round over all that `viewport` shows, and then the zoom into its best points.
fn survey(session: &mut Session, viewport: &Viewport) -> Result<()> {
    let start = session.best_point();
    let centre = start.clone().unwrap_or_else(|| viewport.middle());
    let mut depth = FIRST_DEPTH;
    loop {
        let view = viewport.overview(&centre, depth);
        let outcome = Round::new(&view, Some(&centre)).and_then(|round| {
            let follows_centre = round.follows_centre();
            Ok((
                round.run(session, Effort::up_to(0.4), start.as_deref(), false)?,
                follows_centre,
            ))
        });
        match outcome {
            Err(error) if error.kind() == ErrorKind::TooLarge && depth > COARSEST_DEPTH => {
                depth -= 1
            }
            Err(error) => return Err(error),
            Ok((mut found, follows_centre)) => {
                let zoom = Zoom::new(viewport, depth);
                zoom.mend(session, &mut found, &view)?;
                return zoom.follow(session, found, depth, follows_centre.then_some(&centre));
            }
        }
    }
}

/// Tries the best point with values that are approached but seldom hit: those that a variable is
/// tested for, and those with fewer digits, such as 7.5.
fn tidy(session: &mut Session, viewport: &Viewport) -> Result<()> {
    let most = PINNING_WORK / session.problem.graph.len();
    for (place, pin) in viewport.pins().take(most) {
        if let Some(mut point) = session.best_point() {
            point[place] = pin;
            session.consider(point)?;
        }
    }
    let Some(best) = session.best_point() else {
        return Ok(());
    };
    for unit in [1e3, 1e6] {
        session.consider(
            best.iter()
                .map(|value| (value * unit).round() / unit + 0.0)
                .collect(),
        )?;
    }
    Ok(())
}

/// The problem with an equality for each inequality that the others leave no room, as when a sum
/// is both at most and at least 7. Equalities are met by substitution or by a band.
fn with_pinches_closed(problem: &Problem) -> Cow<'_, Problem> {
    let ranges = Ranges::new(problem);
    let mut closed = Cow::Borrowed(problem);
    for (index, requirement) in problem.requirements.iter().enumerate() {
        if let Node::Compare(Relation::Le | Relation::Ge, difference) =
            problem.graph[requirement.condition]
            && ranges.of(difference).as_point() == Some(0.0)
        {
            let closed = closed.to_mut();
            let equality = closed.graph.push(Node::Compare(Relation::Eq, difference));
            closed.requirements[index].condition = equality;
        }
    }
    closed
}
