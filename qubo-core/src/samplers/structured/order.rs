//! An ordering of items, and the changes to it.

use std::ops::Range;

#[derive(Clone, Default)]
pub(super) struct Order {
    pub(super) items: Vec<usize>,
    pub(super) positions: Vec<usize>,
}

/// A change to the positions in `start..end`.
#[derive(Clone, Copy)]
pub(super) struct Shuffle {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// The first and the last item change places.
    Swap,
    Reverse,
    /// The items from this position on go in front of the others.
    Rotate(usize),
}

impl Shuffle {
    /// Covers the positions from `a` to `b`, in either order.
    pub(super) fn between(a: usize, b: usize, kind: Kind) -> Self {
        let (start, end) = (a.min(b), a.max(b) + 1);
        Self { start, end, kind }
    }

    /// Takes the items of `stretch` to just before position `gap`, which must lie outside it.
    pub(super) fn insert(stretch: Range<usize>, gap: usize) -> Option<Self> {
        if gap < stretch.start {
            Some(Self::between(
                gap,
                stretch.end - 1,
                Kind::Rotate(stretch.start),
            ))
        } else {
            (gap > stretch.end)
                .then(|| Self::between(stretch.start, gap - 1, Kind::Rotate(stretch.end)))
        }
    }

    /// The position whose item comes to `position`, which must be in the range.
    #[inline]
    pub(super) fn source(&self, position: usize) -> usize {
        let mirror = self.start + self.end - 1 - position;
        match self.kind {
            Kind::Swap if position != self.start && mirror != self.start => position,
            Kind::Swap | Kind::Reverse => mirror,
            Kind::Rotate(middle) => {
                let ahead = position + middle - self.start;
                if ahead < self.end {
                    ahead
                } else {
                    ahead + self.start - self.end
                }
            }
        }
    }

    /// The positions whose items change.
    pub(super) fn moved(&self) -> impl Iterator<Item = usize> + use<> {
        let stride = match self.kind {
            Kind::Swap => self.end - 1 - self.start,
            _ => 1,
        };
        (self.start..self.end).step_by(stride)
    }

    pub(super) fn apply(&self, order: &mut Order) {
        let stretch = &mut order.items[self.start..self.end];
        match self.kind {
            Kind::Swap => stretch.swap(0, stretch.len() - 1),
            Kind::Reverse => stretch.reverse(),
            Kind::Rotate(middle) => stretch.rotate_left(middle - self.start),
        }
        for position in self.moved() {
            order.positions[order.items[position]] = position;
        }
    }
}
