//! The end of a turn, for a worker that counts its own work.

use crate::run::Run;
use crate::search::worker::{Task, Turn};

/// The work between two looks at the clock.
pub(super) const WORK_PER_CHECK: u64 = 300_000;

pub(super) struct WorkBudget<'a> {
    run: &'a Run<'a>,
    end: u64,
    next_check: u64,
}

impl<'a> WorkBudget<'a> {
    /// For a worker that has done this much `work` before the turn.
    pub(super) fn new(task: Task<'a>, turn: &Turn, work: u64) -> Self {
        Self {
            run: task.run,
            end: work + turn.work,
            next_check: work + WORK_PER_CHECK,
        }
    }

    /// Whether the turn goes on, now that the worker has done this much `work`.
    #[inline]
    pub(super) fn lasts(&mut self, work: u64) -> bool {
        if work >= self.next_check {
            self.next_check = work + WORK_PER_CHECK;
            if self.run.is_over() {
                return false;
            }
        }
        work < self.end
    }
}
