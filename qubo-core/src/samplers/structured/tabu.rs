//! Tabu search: always the best move on offer, but none at a variable that has just moved.

use super::anneal::Heat;
use super::moves::{Move, Site};
use super::walker::Walker;

/// The most sites that one step looks at.
const WINDOW: usize = 256;

impl Walker<'_> {
    /// Takes steps until it has looked at as many moves as `sweeps` sweeps would.
    pub(super) fn tabu(&mut self, heat: Heat, sweeps: usize) {
        let count = self.sites.len();
        let window = count.min(WINDOW);
        self.set_prices(2.0 * heat.hot);
        self.descend();
        let mut free_from = vec![0; count];
        for step in 0..sweeps.saturating_mul(count) / window {
            if self.is_done() {
                break;
            }
            let first = if window < count {
                step * window % count
            } else {
                self.random.below(count)
            };
            let indices = (first..count).chain(0..first).take(window);
            if let Some((index, change)) = self.best_move(indices, |index| free_from[index] <= step)
            {
                change.try_on(&mut self.state);
                self.state.keep();
                let tenure = 1 + self.random.below(2 + (count / 4).min(12) + count / 50);
                free_from[index] = step + 1 + tenure.min(count - 1);
            }
            let rules = self.state.land.forms.num_rules;
            if rules > 0 {
                self.adapt_prices(
                    self.gentlest_rate(0.1),
                    0.5 / (rules as f64).sqrt(),
                    heat.cold,
                );
            }
        }
    }

    /// A site that is not free still counts if its move leads lower than the walk has ever been.
    fn best_move(
        &mut self,
        indices: impl Iterator<Item = usize>,
        is_free: impl Fn(usize) -> bool,
    ) -> Option<(usize, Move)> {
        let record = match self.state.broken {
            0 => self.state.lowest - self.state.energy(),
            _ => f64::NEG_INFINITY,
        };
        let (mut best, mut least) = (None, f64::INFINITY);
        for index in indices {
            let site: Site = self.sites[index];
            for _ in 0..site.tries(&self.state.land.variables) {
                let change = site.propose(&self.state, &mut self.random);
                let rise = self.rise_of(change);
                let is_allowed =
                    is_free(index) || (rise < record && self.state.land.forms.num_rules == 0);
                if rise < least && is_allowed {
                    (best, least) = (Some((index, change)), rise);
                }
            }
        }
        best
    }

    fn rise_of(&mut self, change: Move) -> f64 {
        if let Move::Flip(bit) = change
            && let Some((rise, _)) = self.state.peek(bit)
        {
            return rise;
        }
        change.try_on(&mut self.state);
        let rise = self.state.rise();
        self.state.undo();
        rise
    }
}
