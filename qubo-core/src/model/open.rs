//! The models under construction on this thread.
//!
//! An expression is `Copy` and has no lifetime, so it cannot point to its graph. It carries its
//! model's number instead, and operators find the graph here.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU32, Ordering};

use super::problem::Problem;

/// Tells models apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ModelId(u32);

impl ModelId {
    /// The model of a constant, which fits any.
    pub(crate) const ANY: Self = Self(0);
    /// The model of an expression that mixes two, or was computed where its model is not open.
    pub(crate) const STRAY: Self = Self(1);

    /// The model of an expression with operands from these two.
    #[inline]
    pub(crate) fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::ANY, model) | (model, Self::ANY) => model,
            _ if self == other => self,
            _ => Self::STRAY,
        }
    }
}

thread_local! {
    static OPEN: RefCell<Vec<(ModelId, Problem)>> = const { RefCell::new(Vec::new()) };
}

/// Edits the problem of `model`, if that is open here; [`ModelId::ANY`] means the newest.
#[inline]
pub(crate) fn edit<T>(model: ModelId, edit: impl FnOnce(ModelId, &mut Problem) -> T) -> Option<T> {
    let found = OPEN.try_with(|open| {
        let mut open = open.try_borrow_mut().ok()?;
        let wanted = |entry: &&mut (ModelId, Problem)| entry.0 == model || model == ModelId::ANY;
        let (id, problem) = open.iter_mut().rev().find(wanted)?;
        Some(edit(*id, problem))
    });
    found.ok().flatten()
}

/// Keeps a model open until it is closed or dropped.
#[derive(Debug)]
pub(crate) struct OpenModel {
    pub(crate) id: ModelId,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl OpenModel {
    pub(crate) fn new() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let id = ModelId(2 + NEXT.fetch_add(1, Ordering::Relaxed) % (u32::MAX - 2));
        OPEN.with_borrow_mut(|open| open.push((id, Problem::default())));
        Self {
            id,
            stays_on_its_thread: PhantomData,
        }
    }

    pub(crate) fn close(&self) -> Option<Problem> {
        let closed = OPEN.try_with(|open| {
            let mut open = open.try_borrow_mut().ok()?;
            let place = open.iter().position(|entry| entry.0 == self.id)?;
            Some(open.remove(place).1)
        });
        closed.ok().flatten()
    }
}

impl Drop for OpenModel {
    fn drop(&mut self) {
        self.close();
    }
}
