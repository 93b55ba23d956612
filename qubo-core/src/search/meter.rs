//! Counted work, in units of about a nanosecond.

/// The work between two questions whether to stop: about half a millisecond.
const POLL_EVERY: u64 = 500_000;

/// An allowance of work. Counting in place of timing makes a search repeatable.
pub(crate) struct Meter<'a> {
    spent: u64,
    limit: u64,
    next_poll: u64,
    is_interrupted: bool,
    interrupts: &'a dyn Fn() -> bool,
}

impl<'a> Meter<'a> {
    /// Allows `limit` units, or fewer if `interrupts` says so.
    pub(crate) fn new(limit: u64, interrupts: &'a dyn Fn() -> bool) -> Self {
        Self {
            spent: 0,
            limit,
            next_poll: POLL_EVERY,
            is_interrupted: false,
            interrupts,
        }
    }

    #[inline]
    pub(crate) fn charge(&mut self, work: usize) {
        self.spent += work as u64;
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    /// Whether to stop for good, whatever is left of the allowance.
    #[inline]
    pub(crate) fn is_interrupted(&mut self) -> bool {
        if self.spent >= self.next_poll {
            self.next_poll = self.spent + POLL_EVERY;
            self.is_interrupted |= (self.interrupts)();
        }
        self.is_interrupted
    }

    /// Charges `work` for a step that cannot be paused. `None` says to abandon it.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Option<()> {
        self.charge(work);
        (!self.is_interrupted()).then_some(())
    }

    #[inline]
    pub(crate) fn is_over(&mut self) -> bool {
        self.is_interrupted() || self.spent >= self.limit
    }

    /// Runs `step` on an allowance of its own, which may exceed what is left of this one.
    pub(crate) fn within<T>(&mut self, work: u64, step: impl FnOnce(&mut Self) -> T) -> T {
        let limit = std::mem::replace(&mut self.limit, self.spent.saturating_add(work));
        let result = step(self);
        self.limit = limit;
        result
    }
}
