//! Moves within a permutation: swap, 2-opt, Or-opt and cross-exchange.

use std::ops::Range;

use smallvec::SmallVec;

use super::path::{END, Path};
use crate::random::Random;
use crate::search::network::{NONE, State, UnknownId};

/// The longest stretch that Or-opt mostly moves, and that a cross-exchange does.
const SHORT_STRETCH: u64 = 3;
const LONG_STRETCH: u64 = 16;
/// Along a path, one move in this many ignores the neighbour lists.
const UNGUIDED_ODDS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ReorderKind {
    Swap,
    /// 2-opt.
    Reverse,
    /// Or-opt: a stretch goes elsewhere.
    Insert,
    /// Two stretches trade places.
    Exchange,
}

impl ReorderKind {
    pub(super) const ALL: [Self; 4] = [Self::Swap, Self::Reverse, Self::Insert, Self::Exchange];
}

/// Some positions, and whether they are read backwards.
type Segment = (Range<usize>, bool);

/// The positions in `span` take the items of `pieces`, one piece after another.
pub(super) struct Reorder<'a> {
    positions: &'a [UnknownId],
    span: Range<usize>,
    pieces: [Segment; 3],
}

impl<'a> Reorder<'a> {
    /// A move that puts the item of `id` beside another: a near one, if there is a `path`.
    #[inline]
    pub(super) fn draw(
        state: &State<'a>,
        id: UnknownId,
        shape: ReorderKind,
        path: Option<&Path>,
        random: &mut Random,
    ) -> Option<Self> {
        let unknown = &state.network.unknowns[id];
        let positions =
            &state.network.unknowns.permutations[unknown.permutation as usize].positions[..];
        let (own, len) = (unknown.position as usize, positions.len());
        let near = path
            .filter(|_| !random.one_in(UNGUIDED_ODDS))
            .and_then(|path| {
                let neighbours = path.neighbours(state.value(id) as u32);
                let item = neighbours.get(random.below(neighbours.len().max(1)))?.0;
                Some(state.position(unknown.permutation, item.into()))
                    .filter(|&place| place != NONE)
            });
        let other = near.map_or_else(|| random.below(len), |place| place as usize);
        let is_after = random.one_in(2);
        if shape == ReorderKind::Reverse {
            let shift = usize::from(is_after);
            let span = own.min(other) + shift..own.max(other) + shift;
            let pieces = [(span.clone(), true), (0..0, false), (0..0, false)];
            return (span.len() > 1).then_some(Self {
                positions,
                span,
                pieces,
            });
        }
        let mut stretch = |longest| random.any_size(longest) as usize;
        let (moved, displaced) = match shape {
            ReorderKind::Insert if stretch(SHORT_STRETCH) == 3 => (stretch(len as u64), 0),
            ReorderKind::Insert => (stretch(SHORT_STRETCH), 0),
            ReorderKind::Exchange => (stretch(LONG_STRETCH), stretch(LONG_STRETCH)),
            ReorderKind::Swap | ReorderKind::Reverse => (1, 1),
        };
        // Without a path the order within a stretch is likely to matter, so it is kept.
        let leads = if path.is_some() {
            random.one_in(2)
        } else {
            is_after
        };
        let from = |start: usize, len: usize| {
            Some(start..start + len).filter(|r| r.end <= positions.len())
        };
        let to = |end: usize, len: usize| Some(end.checked_sub(len)?..end);
        let mover = if leads {
            from(own, moved)
        } else {
            to(own + 1, moved)
        }?;
        let target = if is_after {
            from(other + 1, displaced)
        } else {
            to(other, displaced)
        }?;
        let turns = displaced > 1 && path.is_some() && random.one_in(2);
        let [first, second] = match [(mover, leads != is_after), (target, turns)] {
            [a, b] if a.0.end <= b.0.start => [a, b],
            [a, b] if b.0.end <= a.0.start => [b, a],
            _ => return None,
        };
        let (span, middle) = (first.0.start..second.0.end, first.0.end..second.0.start);
        let is_idle = middle.is_empty() && displaced == 0;
        (!is_idle).then_some(Self {
            positions,
            span,
            pieces: [second, (middle, false), first],
        })
    }

    /// The change in the cost, from the ends of the pieces alone; `None` where they do not tell.
    #[inline]
    pub(super) fn delta(&self, state: &State, path: &Path) -> Option<f64> {
        let (span, len) = (&self.span, self.positions.len());
        if !path.is_whole_cost || span.len() == len {
            return None;
        }
        let item = |place: usize| state.value(self.positions[place]) as u32;
        let outside = |place: usize| if path.is_closed() { item(place) } else { END };
        let before = |place: usize| {
            if place == 0 {
                outside(len - 1)
            } else {
                item(place - 1)
            }
        };
        let after = if span.end == len {
            outside(0)
        } else {
            item(span.end)
        };
        let (mut last, mut delta) = (before(span.start), -path.leg(item(span.end - 1), after));
        for (range, is_reversed) in self.pieces.iter().filter(|piece| !piece.0.is_empty()) {
            if *is_reversed && range.len() > 1 && !path.is_symmetric {
                return None;
            }
            let (head, tail) = (item(range.start), item(range.end - 1));
            let (enters, leaves) = if *is_reversed {
                (tail, head)
            } else {
                (head, tail)
            };
            delta += path.leg(last, enters) - path.leg(before(range.start), head);
            last = leaves;
        }
        Some(delta + path.leg(last, after))
    }

    pub(super) fn apply(&self, state: &mut State) {
        let mut changes = SmallVec::<[(UnknownId, f64); 64]>::new();
        let mut place = self.span.start;
        for (range, is_reversed) in &self.pieces {
            if *is_reversed || range.start != place {
                for step in 0..range.len() {
                    let source = if *is_reversed {
                        range.end - 1 - step
                    } else {
                        range.start + step
                    };
                    changes.push((
                        self.positions[place + step],
                        state.value(self.positions[source]),
                    ));
                }
            }
            place += range.len();
        }
        super::moves::replay(state, &changes);
    }
}
