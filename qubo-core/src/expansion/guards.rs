//! The conditions on decision variables under which the current statement is reached.
//!
//! Code under a guard runs once, whatever the variables turn out to be. Its requirements become
//! implications and its assignments become choices; [`super::effects`] refuses its other effects.

use std::cell::RefCell;

use super::merge::Merge;
use super::place::{Place, quoted};
use super::truth::Logic;
use crate::{Condition, Expr};

/// One step on the way to a statement. It adds to the graph only if a statement asks for it.
#[derive(Clone, Copy)]
pub(super) enum Guard {
    /// The condition has this value.
    Outcome(Condition, bool),
    /// The index of a table has this value.
    Index(Expr, f64),
}

thread_local! {
    /// Outermost first.
    pub(super) static GUARDS: RefCell<Vec<Guard>> = const { RefCell::new(Vec::new()) };
}

/// When dropped, closes the guards that were opened after it was made.
pub struct Branch(Option<usize>);

impl Branch {
    pub(super) fn new() -> Self {
        Self(Some(GUARDS.with_borrow(Vec::len)))
    }

    pub(super) fn close(&self) {
        if let Some(outer) = self.0 {
            GUARDS.with_borrow_mut(|guards| guards.truncate(outer));
        }
    }

    /// The guards around this one.
    pub(super) fn outer(&self) -> Vec<Guard> {
        GUARDS.with_borrow(|guards| guards[..self.0.unwrap_or(guards.len())].to_vec())
    }
}

impl Drop for Branch {
    #[inline]
    fn drop(&mut self) {
        self.close();
    }
}

/// Opens the branch in which `test` has the value `outcome`.
#[inline]
pub fn branch(test: impl Logic, outcome: bool) -> Branch {
    if test.decided().is_some() {
        return Branch(None);
    }
    let branch = Branch::new();
    GUARDS.with_borrow_mut(|guards| guards.push(Guard::Outcome(test.into(), outcome)));
    branch
}

/// The condition under which the current statement is reached, unless it always is.
pub(super) fn reached() -> Option<Condition> {
    let condition = |guard: &Guard| match *guard {
        Guard::Outcome(test, true) => test,
        Guard::Outcome(test, false) => !test,
        Guard::Index(index, value) => index.eq(value),
    };
    GUARDS.with_borrow(|guards| guards.iter().map(condition).reduce(|a, b| a & b))
}

/// Sets `target` to `new` wherever the current statement is reached.
pub fn assign<T: Merge>(new: T, target: &mut T, place: Place) {
    *target = match reached() {
        Some(reached) => T::merge(reached, &new, target, place),
        None => new,
    };
}

/// `amount` wherever the current statement is reached, and 0 elsewhere.
pub fn gated(amount: Expr, place: Place) -> Expr {
    reached().map_or(amount, |reached| quoted(reached.select(amount, 0), place))
}

/// Applies `change` to the items wherever the current statement is reached.
pub fn rearrange<T: Merge + Clone>(items: &mut [T], place: Place, change: impl FnOnce(&mut [T])) {
    let mut changed = items.to_vec();
    change(&mut changed);
    let reached = reached().unwrap_or(true.into());
    for (item, new) in items.iter_mut().zip(&changed) {
        *item = T::merge(reached, new, item, place);
    }
}
