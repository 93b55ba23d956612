//! A last local search on the true objective, for discrete variables whose QUBOs only came close.
//!
//! It is late-acceptance hill climbing (Burke and Bykov 2017), which needs only an order on scores.

use super::session::Session;
use crate::error::Result;
use crate::model::{Candidate, Score};
use crate::model::{Problem, VariableId};
use crate::random::Random;

/// The search scores at most this many points, and evaluates at most this many nodes.
const POINTS: usize = 1 << 18;
const WORK: usize = 1 << 23;

/// The first climb remembers this many scores, and each later one twice as many, up to the second.
const MEMORY: [usize; 2] = [4, 256];

/// It ends when this many climbs in a row have come back to the best score.
const AGREEMENTS: usize = 4;

/// Improves the session's best point, if it can.
pub(super) fn polish(session: &mut Session) -> Result<()> {
    let problem = session.problem;
    let is_discrete = |&id: &VariableId| {
        problem.declaration_of(id).interval.is_none() && problem.variable(id).levels.top() > 0
    };
    let all = 0..problem.variables.len() as VariableId;
    let mut climber = Climber {
        problem,
        variables: all.filter(is_discrete).collect(),
        random: Random::seeded(session.seed()),
        points_left: POINTS.min(WORK / problem.graph.len()),
    };
    let (mut memory, mut agreements) = (MEMORY[0], 0);
    while !climber.variables.is_empty()
        && climber.points_left > 0
        && agreements < AGREEMENTS
        && !session.is_over()
        && let Some(best) = session.pool.best.clone()
    {
        let mut start = best.point;
        // The first climb starts at the best point, and later ones ever further from it.
        for _ in 0..(memory - MEMORY[0]).min(2 * climber.variables.len()) {
            climber.change(&mut start);
        }
        let found = climber.climb(session, start, memory)?;
        agreements = if found.score == best.score {
            agreements + 1
        } else {
            0
        };
        session.pool.add(&found, super::Source::Classical);
        memory = MEMORY[1].min(2 * memory);
    }
    Ok(())
}

struct Climber<'a> {
    problem: &'a Problem,
    variables: Vec<VariableId>,
    random: Random,
    points_left: usize,
}

impl Climber<'_> {
    /// The best point of a walk that takes any step no worse than where it was `memory` steps ago.
    fn climb(&mut self, session: &Session, point: Vec<f64>, memory: usize) -> Result<Candidate> {
        let score = Score::at(self.problem, &point)?;
        let mut current = Candidate { point, score };
        let mut best = current.clone();
        let mut history = vec![score; memory];
        let patience = memory + 64 * self.variables.len();
        let mut idle = 0;
        while idle < patience && self.points_left > 0 && !session.is_over() {
            self.points_left -= 1;
            let mut point = current.point.clone();
            self.change(&mut point);
            // Most requirements can only be kept by changing several variables at once.
            while self.random.one_in(2) {
                self.change(&mut point);
            }
            let score = Score::at(self.problem, &point)?;
            let earlier = &mut history[self.points_left % memory];
            idle = if score < current.score { 0 } else { idle + 1 };
            if score <= current.score || score < *earlier {
                current = Candidate { point, score };
            }
            if current.score < *earlier {
                *earlier = current.score;
            }
            if current.score < best.score {
                best = current.clone();
            }
        }
        Ok(best)
    }

    /// Moves one variable, or reorders a stretch of its array.
    fn change(&mut self, point: &mut [f64]) {
        let variable = self.variables[self.random.below(self.variables.len())];
        let (declaration, place) = (self.problem.declaration_of(variable), variable as usize);
        if declaration.is_permutation || declaration.len() > 1 && self.random.one_in(4) {
            let other = declaration.first as usize + self.random.below(declaration.len());
            let stretch = &mut point[place.min(other)..=place.max(other)];
            match self.random.below(4) {
                0 if declaration.is_permutation => stretch.reverse(),
                1 if declaration.is_permutation => stretch.rotate_left(1),
                2 if declaration.is_permutation => stretch.rotate_right(1),
                _ => stretch.swap(0, stretch.len() - 1),
            }
            return;
        }
        let levels = &self.problem.variable(variable).levels;
        let (level, top) = (levels.nearest(point[place]), levels.top());
        point[place] = levels.value(if level == top || level > 0 && self.random.one_in(2) {
            level - self.random.any_size(level)
        } else {
            level + self.random.any_size(top - level)
        });
    }
}
