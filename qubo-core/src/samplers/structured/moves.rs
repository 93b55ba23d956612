//! The random moves, by the variable at which they start.

use super::order::Shuffle;
use super::state::State;
use super::variables::{Spelling, Variables};
use crate::qubo::Bit;
use crate::random::Random;

/// Where a move starts.
#[derive(Clone, Copy)]
pub(super) enum Site {
    Single(Bit),
    Dial(usize),
    Position { grid: usize, position: usize },
}

#[derive(Clone, Copy)]
pub(super) enum Move {
    Flip(Bit),
    Turn { dial: usize, level: u64 },
    Shuffle { grid: usize, shuffle: Shuffle },
}

impl Site {
    pub(super) fn all(variables: &Variables) -> Vec<Self> {
        let singles = variables.singles.iter().map(|&bit| Self::Single(bit));
        let positions = (variables.grids.iter().enumerate()).flat_map(|(grid, g)| {
            (0..g.size).map(move |position| Self::Position { grid, position })
        });
        singles
            .chain((0..variables.free_dials).map(Self::Dial))
            .chain(positions)
            .collect()
    }

    /// How many moves a sweep tries here.
    #[inline]
    pub(super) fn tries(self, variables: &Variables) -> u32 {
        match self {
            Self::Single(_) => 1,
            Self::Dial(dial) => variables.dials[dial].top.ilog2() + 1,
            Self::Position { .. } => 4,
        }
    }

    #[inline]
    pub(super) fn propose(self, state: &State, random: &mut Random) -> Move {
        let variables = &state.land.variables;
        match self {
            Self::Single(bit) => Move::Flip(bit),
            Self::Dial(dial) => {
                let (shape, old) = (&variables.dials[dial], state.levels[dial]);
                // The levels of a one-hot dial need not be in any order that means something.
                let is_listed = matches!(shape.spelling, Spelling::OneHot(_));
                let level = if is_listed && (shape.top < 16 || random.one_in(2)) {
                    let other = random.up_to(shape.top - 1);
                    other + u64::from(other >= old)
                } else if old == shape.top || (old > 0 && random.one_in(2)) {
                    old.saturating_sub(random.any_size(shape.top))
                } else {
                    shape.top.min(old + random.any_size(shape.top))
                };
                Move::Turn { dial, level }
            }
            Self::Position { grid, position } => {
                let shuffle = variables.grids[grid].propose(&state.orders[grid], position, random);
                Move::Shuffle { grid, shuffle }
            }
        }
    }
}

impl Move {
    /// Adds the move to the state's trial.
    #[inline]
    pub(super) fn try_on(self, state: &mut State) {
        match self {
            Self::Flip(bit) => state.flip(bit),
            Self::Turn { dial, level } => state.turn(dial, level),
            Self::Shuffle { grid, shuffle } => state.shuffle(grid, shuffle),
        }
    }
}
