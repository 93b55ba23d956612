//! Dinkelbach's iteration. With D > 0, a point has N/D < λ exactly where N − λD < 0. So minimise
//! N − λD with λ the best ratio so far, until that finds nothing better.

use super::fraction::Fraction;
use super::round::Round;
use super::session::{Effort, Session};
use crate::error::Result;
use crate::samplers::Sight;

/// The iteration converges faster than linearly, so this is only a backstop.
const MOST_ROUNDS: usize = 100;

pub(super) fn iterate(session: &mut Session, fraction: Fraction) -> Result<()> {
    let Fraction {
        mut problem,
        numerator,
        denominator,
    } = fraction;
    problem.objective.maximize = false;
    let mut effort = Effort::up_to(0.25);
    for _ in 0..MOST_ROUNDS {
        let (before, start, time_before) = (
            session.best_cost(),
            session.best_point(),
            session.remaining(),
        );
        let gap = problem
            .graph
            .add(numerator, denominator.scaled(-before.unwrap_or(0.0)));
        problem.objective.node = problem.graph.node(gap);
        let round = Round::new(session, &problem, start.as_deref())?;
        round.check_possible()?;
        // A round without a ratio to beat only has to find one.
        let allowed = if before.is_some() {
            effort
        } else {
            Effort::up_to(effort.share / 4.0)
        };
        round.run(session, allowed, start.as_deref(), false)?;
        if session.best_cost() == before && session.is_round_proven {
            session.claim_optimum();
            break;
        }
        if session.is_over() {
            break;
        }
        if session.best_cost() != before {
            continue;
        }
        // Calls that the user has allowed go into one last, longer round.
        if session.calls_left().is_some() && effort.may_end_early && session.sight() == Sight::Terms
        {
            effort = Effort::ALL;
            continue;
        }
        // Nothing better was found. Time that is left goes into longer searches, unless the sampler
        // has just handed back most of its share, which it does when it has nothing more to try.
        let Some((had, has)) = time_before.zip(session.remaining()) else {
            break;
        };
        if !effort.may_end_early && had.saturating_sub(has) < had.mul_f64(effort.share / 2.0) {
            break;
        }
        effort = Effort::all_of(if effort.may_end_early { 0.5 } else { 1.0 });
    }
    Ok(())
}
