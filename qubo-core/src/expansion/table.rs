//! Plain Rust on data that decision variables pick: it runs for each value of them, and gives a table.
//!
//! The macro puts the expression in a loop. Each symbolic index in it opens an axis the first time
//! that it is met, and [`LookupTable::advance`] counts through the axes like an odometer.

use std::cell::{Cell, RefCell};
use std::convert::Infallible;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::effects::GuardType;
use super::guards::{Branch, GUARDS, Guard};
use super::merge::is_same;
use super::place::{Place, fail};
use super::reachable::{self, are_distinct};
use crate::model::Interval;
use crate::{Condition, Expr, limits};

type Positions = SmallVec<[usize; 2]>;

/// The entries so far, each with its position on every axis.
pub type Entries<S> = Vec<(Positions, S)>;

/// A symbolic index, and the number of items that it picks from.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub(super) index: Expr,
    pub(super) len: usize,
    /// Whether the index cannot leave `0..len`. Any other needs the check that a lookup brings.
    pub(super) is_bounded: bool,
}

/// A table that is being filled.
pub struct LookupTable {
    cursors: RefCell<Vec<Cursor>>,
    /// The axes that the current entry has opened.
    opened: Cell<usize>,
    /// Whether values that no feasible point has are left out.
    skips: bool,
    guards: Branch,
    pub(super) place: Place,
}

struct Cursor {
    axis: Axis,
    position: usize,
    /// The length at the first visit, which every row has to have.
    width: usize,
    /// Bounds on the index, where it has too many values to list.
    range: Option<Interval>,
    /// The values that it can take.
    values: Option<HashSet<Positions>>,
    /// The values that it can take together with the earlier axes.
    joint: Option<HashSet<Positions>>,
    /// The earlier axes that it never equals.
    distinct: Vec<usize>,
}

impl LookupTable {
    /// An empty table. If the user's code runs for each entry, it `skips` the excluded ones; data
    /// alone is copied whole, so that an infeasible point still has its true score.
    pub fn new(skips: bool, place: Place) -> Self {
        let (cursors, opened) = Default::default();
        Self {
            cursors,
            opened,
            skips,
            guards: Branch::new(),
            place,
        }
    }

    /// The position on `axis` for the current entry, unless that is to be left out.
    pub(super) fn open(&self, axis: Axis) -> Option<usize> {
        let (mut cursors, depth) = (self.cursors.borrow_mut(), self.opened.get());
        let mut earlier = cursors[..depth].iter_mut();
        if let Some(same) = earlier.find(|cursor| is_same(cursor.axis.index, axis.index)) {
            same.axis.len = same.axis.len.min(axis.len);
            return (same.position < axis.len).then_some(same.position);
        }
        if depth == cursors.len() {
            let cursor = self.cursor(axis, &cursors)?;
            cursors.push(cursor);
        }
        self.opened.set(depth + 1);
        let (cursor, width) = (&cursors[depth], cursors[depth].width);
        if width != axis.len {
            fail(
                self.place,
                format_args!(
                    "this table is ragged: one row has {width} entries, but another has {}; \
                     give all rows the same length",
                    axis.len
                ),
            );
            return None;
        }
        let (position, all) = (
            cursor.position,
            cursors[..=depth].iter().map(|c| c.position),
        );
        let is_reached = cursor
            .range
            .is_none_or(|range| range.widened(0.5).contains(position as f64))
            && (cursor.values.as_ref()).is_none_or(|values| values.contains(&[position][..]))
            && (cursor.joint.as_ref())
                .is_none_or(|joint| joint.contains(&all.collect::<Positions>()))
            && cursor
                .distinct
                .iter()
                .all(|&other| cursors[other].position != position);
        GUARDS.with_borrow_mut(|guards| guards.push(Guard::Index(axis.index, position as f64)));
        is_reached.then_some(position)
    }

    fn cursor(&self, axis: Axis, earlier: &[Cursor]) -> Option<Cursor> {
        let size = earlier
            .iter()
            .fold(axis.len, |size, c| size.saturating_mul(c.width));
        if size == 0 {
            fail(
                self.place,
                format_args!("this table is empty, so no index fits it"),
            );
            return None;
        } else if size > limits::TERMS {
            let limit = limits::TERMS;
            fail(
                self.place,
                format_args!("this table has more than {limit} entries; make it smaller"),
            );
            return None;
        }
        let mut cursor = Cursor {
            axis,
            position: 0,
            width: axis.len,
            range: None,
            values: None,
            joint: None,
            distinct: Vec::new(),
        };
        if self.skips {
            let guards = self.guards.outer();
            cursor.values = positions(&[axis.index], &guards, false);
            if cursor.values.is_none() {
                cursor.range = reachable::range(axis.index, &guards);
            }
            let mut indices: Vec<_> = earlier.iter().map(|cursor| cursor.axis.index).collect();
            let is_distinct = |&other: &usize| are_distinct(indices[other], axis.index);
            cursor.distinct = (0..indices.len()).filter(is_distinct).collect();
            if !indices.is_empty() {
                indices.push(axis.index);
                cursor.joint = positions(&indices, &guards, true);
            }
        }
        Some(cursor)
    }

    /// Stores the current entry.
    #[inline]
    pub fn record<S>(&self, entries: &mut Entries<S>, entry: S) {
        entries.push((
            self.cursors.borrow().iter().map(|c| c.position).collect(),
            entry,
        ));
    }

    /// Moves on to the next entry, if there is one.
    pub fn advance(&self) -> bool {
        self.guards.close();
        let mut cursors = self.cursors.borrow_mut();
        for cursor in cursors[..self.opened.take()].iter_mut().rev() {
            cursor.position += 1;
            if cursor.position < cursor.axis.len {
                return true;
            }
            cursor.position = 0;
        }
        false
    }

    pub(super) fn axes(&self) -> Vec<Axis> {
        self.cursors
            .borrow()
            .iter()
            .map(|cursor| cursor.axis)
            .collect()
    }
}

/// The combinations of values that `indices` can take, if they can be listed.
fn positions(indices: &[Expr], guards: &[Guard], only_linked: bool) -> Option<HashSet<Positions>> {
    let values = reachable::points(indices, guards, only_linked)?;
    let points = values
        .chunks(indices.len())
        .filter(|point| point.iter().all(|&value| value > -0.5));
    Some(
        points
            .map(|point| point.iter().map(|value| value.round() as usize).collect())
            .collect(),
    )
}

/// The type of the guard on a table's entries: `bool` if no axis is ever opened.
pub trait Repeat {
    /// Has no values if the loop cannot run twice. The borrow checker then lets its body move things.
    type Again;

    /// Marks the start of another round.
    fn again() -> Self::Again;
}

impl Repeat for bool {
    type Again = Infallible;

    fn again() -> Infallible {
        unreachable!("a table without axes has one entry")
    }
}

impl Repeat for Condition {
    type Again = ();

    #[inline]
    fn again() {}
}

/// See [`Repeat`].
#[inline]
pub fn again<L: Repeat>(_: GuardType<L>) -> L::Again {
    L::again()
}
