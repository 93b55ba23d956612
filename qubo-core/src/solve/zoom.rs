//! Refinement: finer and finer grids around the best points, scored on the true objective.

use super::projection::Projector;
use super::round::Round;
use super::session::{Effort, Session};
use super::viewport::Viewport;
use crate::error::{ErrorKind, Result};
use crate::model::Problem;
use crate::model::{Candidate, Score};
use crate::order::Order;

/// Later rounds look at up to 2⁶ points of each axis.
const WINDOW_DEPTH: i32 = 6;

/// Past this depth only a point that is still infeasible is refined, to at most [`LAST_DEPTH`].
const FINE_DEPTH: i32 = 38;
const LAST_DEPTH: i32 = 52;

/// How many separate points are followed. After every few rounds the worse half is dropped.
const TRACKS: usize = 4;
const SERIES_TRACKS: usize = 8;
const TRIAL_ROUNDS: usize = 2;
const MOST_ROUNDS: usize = 150;

/// Other centres for a series are picked from at most this many points, and this many evaluations
/// of a node.
const SCOUTS: usize = 4096;
const SCOUTING_WORK: usize = 1 << 21;

/// The points of a round that are projected onto the requirements, and the scouts that are.
const PROJECTED: usize = 16;
const PROJECTED_SCOUTS: usize = 128;

/// The most times that a good move is doubled.
const STRIDES: usize = 30;

/// From [`SETTLED_DEPTH`] on, a track ends after this many rounds in a row that gain less than
/// these shares of the cost and of the violation.
const PATIENCE: usize = 4;
const SETTLED_DEPTH: i32 = 30;
const NEGLIGIBLE: f64 = 1e-12;
const NEGLIGIBLE_VIOLATION: f64 = 1e-3;

pub(super) struct Zoom<'a> {
    viewport: &'a Viewport<'a>,
    projector: Projector<'a>,
    /// The base-2 logarithm of the points on each axis of a window.
    window_depth: i32,
}

/// A point and the grid that is being tried around it.
struct Track {
    centre: Candidate,
    depth: i32,
    stalls: usize,
    is_skewed: bool,
    is_done: bool,
}

/// Refines what a first round `found` on long grids, where its approximation may have misled it.
pub(super) fn over_grids(
    session: &mut Session,
    found: Vec<Candidate>,
    follows_centre: bool,
) -> Result<()> {
    let viewport = Viewport::new(session.problem, true);
    let middle = viewport.middle();
    Zoom::new(&viewport, WINDOW_DEPTH).follow(
        session,
        found,
        WINDOW_DEPTH,
        follows_centre.then_some(&middle),
    )
}

/// Ranks points on a view whose curves are bands, since hardly any lies on the curve itself.
fn rescore(candidates: &mut [Candidate], view: &Problem) {
    for candidate in candidates.iter_mut() {
        candidate.score = Score::at(view, &candidate.point).unwrap_or(candidate.score);
    }
    candidates.order_by(|a, b| a.score.rank(b.score));
}

impl<'a> Zoom<'a> {
    /// Windows have at most 2 to the power `depth` points on each axis.
    pub(super) fn new(viewport: &'a Viewport<'a>, depth: i32) -> Self {
        Self {
            viewport,
            projector: viewport.projector(),
            window_depth: depth.min(WINDOW_DEPTH),
        }
    }

    /// Where the grid of `view` has missed the requirements, moves the best points onto them.
    pub(super) fn mend(
        &self,
        session: &mut Session,
        found: &mut Vec<Candidate>,
        view: &Problem,
    ) -> Result<()> {
        let has_curves = self.viewport.has_curves();
        if has_curves {
            rescore(found, view);
        }
        let known = found
            .first()
            .filter(|best| !has_curves && best.score.is_feasible());
        let to_beat = known.map_or(f64::INFINITY, |best| best.score.cost);
        let hopes = found
            .iter()
            .filter(|candidate| candidate.score.cost < to_beat);
        let mut projected = Vec::new();
        for candidate in hopes.take(PROJECTED.min(self.projector.batch())) {
            if let Some(point) = self.projector.project(&candidate.point) {
                projected.push(session.consider(point)?);
            }
        }
        projected.retain(|candidate| candidate.score.is_feasible());
        if !projected.is_empty() {
            found.retain(|candidate| !has_curves && candidate.score.is_feasible());
            found.append(&mut projected);
            found.order_by(|a, b| a.score.rank(b.score));
        }
        Ok(())
    }

    /// Follows the best separate points among `found`, which a round at `depth` returned. If that
    /// round rested on series about `origin`, their steps are as uncertain as they are long.
    pub(super) fn follow(
        &self,
        session: &mut Session,
        mut found: Vec<Candidate>,
        depth: i32,
        origin: Option<&Vec<f64>>,
    ) -> Result<()> {
        let apart = 4.0 * f64::from(-depth).exp2();
        let (seeds, most) = match origin {
            Some(origin) => {
                let best = found.into_iter().take(1);
                let step = |best: Candidate| (self.viewport.distance(origin, &best.point), best);
                let scouts = self.scouts(session.problem, origin);
                (
                    best.map(step)
                        .chain(scouts.into_iter().map(|scout| (apart, scout)))
                        .collect(),
                    SERIES_TRACKS,
                )
            }
            None => {
                // A band about a curve can lead far from the curve itself.
                if self.viewport.has_curves() {
                    found.extend(self.scouts(session.problem, &self.viewport.middle()));
                    rescore(&mut found, session.problem);
                }
                let seeds = found.into_iter().map(|point| (0.0, point));
                (Vec::from_iter(seeds), TRACKS)
            }
        };
        let mut tracks: Vec<Track> = Vec::new();
        for (moved, centre) in seeds {
            let is_apart =
                |track: &Track| self.viewport.distance(&track.centre.point, &centre.point) > apart;
            if tracks.len() < most && tracks.iter().all(is_apart) {
                session.consider(centre.point.clone())?;
                let depth = self.depth_after(depth, moved).max(self.window_depth);
                tracks.push(Track {
                    centre,
                    depth,
                    stalls: 0,
                    is_skewed: false,
                    is_done: false,
                });
            }
        }
        for round in 0..MOST_ROUNDS {
            if round > 0 && round % TRIAL_ROUNDS == 0 {
                tracks.order_by(|a, b| a.centre.score.rank(b.centre.score));
                tracks.truncate(tracks.len().div_ceil(2));
            }
            for track in tracks.iter_mut().filter(|track| !track.is_done) {
                if session.is_over() {
                    return Ok(());
                }
                self.advance(session, track)?;
            }
        }
        Ok(())
    }

    /// Evenly spread points that beat `origin`, best first. A series sees only the valley that its
    /// centre is in, and these lead to others.
    fn scouts(&self, problem: &Problem, origin: &[f64]) -> Vec<Candidate> {
        let to_beat = Score::at(problem, origin).ok();
        let has_curves = self.viewport.has_curves();
        let scout = |mut point: Vec<f64>| {
            if has_curves {
                point = self.projector.project(&point)?;
            }
            let score = Score::at(problem, &point).ok()?;
            (score.is_feasible() && to_beat.is_none_or(|known| score < known))
                .then_some(Candidate { point, score })
        };
        let count = if has_curves {
            self.projector.batch().min(PROJECTED_SCOUTS)
        } else {
            (SCOUTING_WORK / problem.graph.len()).min(SCOUTS)
        };
        let mut scouts: Vec<_> = self
            .viewport
            .scatter(origin)
            .take(count)
            .filter_map(scout)
            .collect();
        scouts.order_by(|a, b| a.score.rank(b.score));
        scouts
    }

    /// The depth whose window reaches about twice as far as the last move, which was `moved` of a
    /// range. It still covers a few of the old steps, and at most doubles.
    fn depth_after(&self, depth: i32, moved: f64) -> i32 {
        let fitting = (f64::from(self.window_depth - 2) - moved.log2()).round();
        let deepest = depth + (self.window_depth - 3).max(1);
        fitting.min(f64::from(deepest)) as i32
    }

    /// Repeats the move that came `from` a point, ever longer, while that gains. In a narrow
    /// valley or wedge, a window can only take a short step.
    fn stride(&self, session: &mut Session, track: &mut Track, from: &[f64]) -> Result<()> {
        for _ in 0..STRIDES {
            let onwards = track.centre.point.iter().zip(from);
            let mut point: Vec<f64> = onwards.map(|(now, then)| 2.0 * now - then).collect();
            self.viewport.confine(&mut point, &track.centre.point);
            if self.projector.batch() > 0 {
                point = self.projector.project(&point).unwrap_or(point);
            }
            let next = session.consider(point)?;
            if !next.score.is_feasible() || next.score >= track.centre.score {
                break;
            }
            track.centre = next;
        }
        Ok(())
    }

    fn advance(&self, session: &mut Session, track: &mut Track) -> Result<()> {
        let centre = track.centre.point.clone();
        let skew = (track.is_skewed || self.viewport.has_curves()).then_some(session.rounds);
        let view = self
            .viewport
            .window(&centre, track.depth, (1 << self.window_depth) - 1, skew);
        let mut found = match Round::new(&view, Some(&centre)) {
            Ok(round) => round.run(session, Effort::brief(0.15), Some(&centre), false)?,
            Err(error) if error.kind() == ErrorKind::Infeasible => Vec::new(),
            Err(error) => return Err(error),
        };
        self.mend(session, &mut found, &view)?;
        if self.viewport.has_curves() {
            rescore(&mut found, &view);
            rescore(std::slice::from_mut(&mut track.centre), &view);
        }
        let before = track.centre.score;
        if let Some(better) = found.into_iter().next().filter(|best| best.score < before) {
            track.centre = better;
            // A method that the user chose is the only guide.
            if session.problem.graph.wrappers.is_empty() {
                self.stride(session, track, &centre)?;
            }
        }
        let after = track.centre.score;
        let gained = before.violation - after.violation > NEGLIGIBLE_VIOLATION * after.violation
            || after.is_feasible() && before.cost - after.cost > NEGLIGIBLE * after.cost.abs();
        track.stalls = if gained { 0 } else { track.stalls + 1 };
        // Stay with the kind of grid that works.
        track.is_skewed ^= !gained;

        let is_finest = self.viewport.is_finest(track.depth);
        let moved = if gained {
            self.viewport.distance(&centre, &track.centre.point)
        } else {
            0.0
        };
        track.depth = self
            .depth_after(track.depth, moved)
            .max(track.depth - 1)
            .max(self.window_depth);
        let is_feasible = Score::at(session.problem, &track.centre.point)?.is_feasible();
        track.is_done = is_finest && !gained
            || track.depth > LAST_DEPTH
            || is_feasible && track.depth > FINE_DEPTH
            || track.stalls >= PATIENCE
                && (!after.is_feasible() || is_feasible && track.depth >= SETTLED_DEPTH);
        Ok(())
    }
}
