//! Gives the workers their turns, and gathers what they find.
//!
//! Without a time limit they go in epochs of counted work, so that the threads cannot change the
//! answer. With one, each thread takes whichever worker is furthest behind its share of the time.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::pool::Pool;
use super::portfolio::Outcome;
use super::worker::{Findings, Outlook, Task, Turn, Worker};
use crate::error::{Error, Result};
use crate::model::{Candidate, Score};

/// The first turn is this short, so that a small model is answered at once.
const FIRST_TURN: u64 = 200_000;
/// Turns double up to this. Longer ones would pass on a good point too late.
const LONGEST_TURN: u64 = 25_000_000;
/// A turn is at least this much for each node, since its points are scored on the whole graph.
const TURN_PER_NODE: u64 = 100;
/// The work of a solve without a time limit: two seconds or so on one core.
const BUDGET: f64 = 2e9;
/// No answer is worse than a late one, so the budget is this much larger while there is none.
const PATIENCE: f64 = 3.0;
/// A worker's share is multiplied by 1 plus this times its part in the recent improvements.
const REWARD: f64 = 3.0;
/// How much of the credit for earlier improvements is left after each new one.
const CREDIT_KEPT: f64 = 0.7;
/// What is left of a worker's share while it has converged.
const CONVERGED_SHARE: f64 = 0.5;

struct Seat<'a> {
    /// `None` while it is at work, and once it has retired.
    worker: Option<Box<dyn Worker + 'a>>,
    outlook: Outlook,
    /// The number of improvements that it had heard of when its last turn began.
    heard: usize,
    turns: u32,
    credit: f64,
    /// Its seconds so far, each divided by its share at the time.
    virtual_time: f64,
}

/// What all threads share.
struct Board<'a> {
    seats: Vec<Seat<'a>>,
    pool: Pool,
    bound: f64,
    improvements: usize,
    is_exhausted: bool,
    error: Option<Error>,
}

pub(super) struct Scheduler<'a> {
    task: Task<'a>,
    board: Mutex<Board<'a>>,
}

/// A worker that has left its seat for a turn.
struct Shift<'a> {
    seat: usize,
    worker: Box<dyn Worker + 'a>,
    share: f64,
    work: u64,
    incumbent: Option<Candidate>,
    cutoff: f64,
}

/// [`Findings`], with the points scored.
type Scored = Result<(Vec<Candidate>, Findings)>;

impl<'a> Scheduler<'a> {
    pub(super) fn new(
        task: Task<'a>,
        workers: Vec<Box<dyn Worker + 'a>>,
        starts: Vec<Vec<f64>>,
    ) -> Result<Self> {
        let mut pool = Pool::new(task.wanted);
        for start in score(task, starts)? {
            pool.add(start);
        }
        let seat = |worker| Seat {
            worker: Some(worker),
            outlook: Outlook::Promising,
            heard: 0,
            turns: 0,
            credit: 0.0,
            virtual_time: 0.0,
        };
        let board = Mutex::new(Board {
            seats: workers.into_iter().map(seat).collect(),
            pool,
            bound: f64::NEG_INFINITY,
            improvements: 0,
            is_exhausted: false,
            error: None,
        });
        Ok(Self { task, board })
    }

    pub(super) fn run(self) -> Result<Outcome> {
        let run = self.task.run;
        if run.fills_time() {
            run.map(run.threads(), |_| self.run_against_the_clock());
        } else {
            self.run_in_epochs();
        }
        let mut board = (self.board.into_inner()).unwrap_or_else(PoisonError::into_inner);
        if board.pool.best().is_none() {
            let point = self.task.problem.first_point();
            score(self.task, vec![point])?
                .into_iter()
                .for_each(|first| _ = board.pool.add(first));
        }
        let best = board.pool.best_cost();
        let bound = if board.is_exhausted {
            best
        } else {
            board.bound.min(best)
        };
        let ranked = board.pool.into_ranked();
        board.error.map_or(Ok(Outcome { ranked, bound }), Err)
    }

    fn board(&self) -> MutexGuard<'_, Board<'a>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run_in_epochs(&self) {
        let (task, mut spent) = (self.task, 0.0);
        loop {
            let mut board = self.board();
            let has_answer = board.pool.best_cost().is_finite();
            let budget = if has_answer {
                BUDGET
            } else {
                PATIENCE * BUDGET
            };
            task.run.advance(spent / budget);
            let is_promising = |seat: &Seat| {
                seat.worker.is_some()
                    && (seat.outlook == Outlook::Promising || seat.heard < board.improvements)
            };
            let mut due: Vec<usize> = (0..board.seats.len()).collect();
            due.retain(|&seat| is_promising(&board.seats[seat]));
            if due.is_empty() || spent >= budget || board.is_finished(task) {
                return;
            }
            let mut shifts = Vec::new();
            for mut shift in due.into_iter().filter_map(|seat| board.start(seat, task)) {
                shift.work = (shift.work as f64 * shift.share.min(1.0)).ceil() as u64;
                spent += shift.work as f64;
                shifts.push(Mutex::new(shift));
            }
            drop(board);
            let results = task.run.map(shifts.len(), |index| {
                let shift = shifts[index].lock();
                shift.unwrap_or_else(PoisonError::into_inner).work(task)
            });
            for (shift, result) in shifts.into_iter().zip(results) {
                let shift = shift.into_inner().unwrap_or_else(PoisonError::into_inner);
                self.board().end(shift, result, task);
            }
        }
    }

    fn run_against_the_clock(&self) {
        let task = self.task;
        loop {
            let mut board = self.board();
            let seated = (0..board.seats.len()).filter(|&s| board.seats[s].worker.is_some());
            let time = |seat: &usize| board.seats[*seat].virtual_time;
            let next = seated.min_by(|a, b| time(a).total_cmp(&time(b)));
            let next = next.filter(|_| !board.is_finished(task));
            let Some(mut shift) = next.and_then(|seat| board.start(seat, task)) else {
                return;
            };
            drop(board);
            let began = Instant::now();
            let result = shift.work(task);
            let mut board = self.board();
            board.seats[shift.seat].virtual_time += began.elapsed().as_secs_f64() / shift.share;
            board.end(shift, result, task);
        }
    }
}

impl<'a> Board<'a> {
    /// A run that is over still gets one point, so that there is something to report.
    fn is_finished(&self, task: Task) -> bool {
        let has_begun = self.pool.best().is_some() || self.seats.iter().all(|s| s.turns > 0);
        self.error.is_some()
            || self.is_exhausted
            || self.bound >= self.pool.cutoff()
            || task.run.meets_target(self.pool.cutoff())
            || (has_begun && task.run.is_over())
    }

    fn start(&mut self, index: usize, task: Task) -> Option<Shift<'a>> {
        let seat = &mut self.seats[index];
        let worker = seat.worker.take()?;
        let is_stale = seat.outlook == Outlook::Converged && seat.heard == self.improvements;
        let interest = if is_stale { CONVERGED_SHARE } else { 1.0 };
        let work = (FIRST_TURN << seat.turns.min(16)).min(LONGEST_TURN);
        (seat.turns, seat.heard) = (seat.turns + 1, self.improvements);
        Some(Shift {
            seat: index,
            share: worker.share() * interest * (1.0 + REWARD * seat.credit),
            worker,
            work: work.max(TURN_PER_NODE * task.problem.graph.len() as u64),
            incumbent: self.pool.best().cloned(),
            cutoff: self.pool.cutoff(),
        })
    }

    fn end(&mut self, shift: Shift<'a>, result: Scored, task: Task) {
        let (candidates, findings) = match result {
            Ok(scored) => scored,
            Err(error) => {
                self.error.get_or_insert(error);
                return;
            }
        };
        let added = candidates.into_iter().map(|point| self.pool.add(point));
        if added.filter(|&is_added| is_added).count() > 0 {
            self.improvements += 1;
            (self.seats.iter_mut()).for_each(|seat| seat.credit *= CREDIT_KEPT);
            self.seats[shift.seat].credit += 1.0 - CREDIT_KEPT;
            if self.pool.best_cost().is_finite() {
                task.run.record(self.pool.best_cost(), 0.0);
            }
        }
        if let Some(bound) = findings.bound {
            self.bound = self.bound.max(bound.min(shift.cutoff));
        }
        self.is_exhausted |= findings.outlook == Outlook::Exhausted;
        if self.is_exhausted && task.run.fills_time() {
            task.run.stop();
        }
        let seat = &mut self.seats[shift.seat];
        seat.outlook = findings.outlook;
        seat.worker = (findings.outlook != Outlook::Retired).then_some(shift.worker);
    }
}

impl Shift<'_> {
    fn work(&mut self, task: Task) -> Scored {
        let mut findings = self.worker.advance(&Turn {
            work: self.work,
            incumbent: self.incumbent.as_ref(),
            cutoff: self.cutoff,
        })?;
        Ok((score(task, std::mem::take(&mut findings.points))?, findings))
    }
}

fn score(task: Task, points: Vec<Vec<f64>>) -> Result<Vec<Candidate>> {
    let candidate = |point: Vec<f64>| {
        let score = Score::at(task.problem, &point)?;
        Ok(Candidate { point, score })
    };
    points.into_iter().map(candidate).collect()
}
