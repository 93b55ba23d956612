//! Going downhill until no move helps.

use super::moves::{Move, Site};
use super::state::Point;
use super::variables::Spelling;
use super::walker::Walker;

/// Rounding can make a level circle look like a way down, so the passes are counted.
const MOST_PASSES: usize = 200;

/// Up to here a descent tries every level of a dial, and beyond it steps of doubling size.
const FEW_LEVELS: u64 = 16;

/// How often the prices of broken rules are raised fourfold before the QUBO's weights apply.
const MOST_RAISES: usize = 24;

impl Walker<'_> {
    /// Ends a read at a local minimum of the true energy, no higher than any point on its way.
    pub(super) fn finish(&mut self) -> Point {
        for _ in 0..MOST_RAISES {
            if self.state.broken == 0 || self.is_done() {
                break;
            }
            let has_risen = self.adapt_prices(3.0, 0.0, 0.0);
            if !has_risen {
                break;
            }
            self.pass();
        }
        self.state.prices.fill(f64::INFINITY);
        self.descend();
        self.state.load(self.state.bits.saved());
        if self.descend() {
            self.state.load(self.state.bits.current());
        }
        self.state.point()
    }

    /// Returns whether it moved.
    pub(super) fn descend(&mut self) -> bool {
        (0..MOST_PASSES).take_while(|_| self.pass()).count() > 0
    }

    fn pass(&mut self) -> bool {
        let mut has_moved = false;
        for &site in self.sites {
            if self.must_stop() {
                return false;
            }
            has_moved |= match site {
                Site::Single(bit) => self.attempt(Move::Flip(bit), 0.0),
                Site::Dial(dial) => self.lower_dial(dial),
                Site::Position { grid, position } => {
                    let order = &self.state.orders[grid];
                    let shuffles =
                        self.state.land.variables.grids[grid].neighbours(order, position);
                    (shuffles.into_iter())
                        .any(|shuffle| self.attempt(Move::Shuffle { grid, shuffle }, 0.0))
                }
            };
        }
        for direction in self.directions {
            for sign in [1, -1] {
                let mut size = 1;
                while size <= direction.reach && self.slide(direction, sign * size as i64, 0.0) {
                    (size, has_moved) = (2 * size, true);
                }
            }
        }
        has_moved
    }

    fn lower_dial(&mut self, dial: usize) -> bool {
        let (shape, first) = (
            &self.state.land.variables.dials[dial],
            self.state.levels[dial],
        );
        if shape.top < FEW_LEVELS || matches!(shape.spelling, Spelling::OneHot(_)) {
            for level in (0..=shape.top).filter(|&level| level != first) {
                self.attempt(Move::Turn { dial, level }, 0.0);
            }
        } else {
            for size in (0..=shape.top.ilog2()).rev().map(|power| 1 << power) {
                let old = self.state.levels[dial];
                let mut levels = [size, -size]
                    .into_iter()
                    .filter_map(|step| shape.step(old, step));
                levels.any(|level| self.attempt(Move::Turn { dial, level }, 0.0));
            }
        }
        self.state.levels[dial] != first
    }
}
