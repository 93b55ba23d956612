//! `data[a]` and `data[a][b]` on plain numbers, which need no [`Table`](super::Table).
//!
//! A tour has one such term for each stop, all on the same n² distances. Where the macro can see that
//! the block never changes them, they are read once.

use std::cell::RefCell;

use foldhash::HashMap;

use super::index::List;
use super::place::{Place, probe, quoted};
use super::term::Term;
use crate::model::Node;
use crate::model::open;
use crate::{Expr, Number};

/// The term in the source, and the address and the length of its data.
type DataAddress = (*const (), *const (), usize);

thread_local! {
    /// The number under which the model's graph holds each table that the running block has read.
    pub(super) static STORED: RefCell<HashMap<DataAddress, u32>> = RefCell::default();
}

/// The entry at these indices of the table that `read` gives a term of.
fn stored<T>(
    data: &[T],
    (row, column): (Expr, Option<Expr>),
    (is_constant, place): (bool, Place),
    read: impl FnOnce() -> Expr,
) -> Expr {
    let key: DataAddress = (
        std::ptr::from_ref(place).cast(),
        data.as_ptr().cast(),
        data.len(),
    );
    let term = match (
        STORED
            .with_borrow(|stored| stored.get(&key).copied())
            .filter(|_| is_constant),
        column,
    ) {
        (Some(data), Some(column)) => {
            Expr::operation([row, column], |_, [a, b]| Node::Lookup(data, a, Some(b)))
        }
        (Some(data), None) => Expr::operation([row], |_, [a]| Node::Lookup(data, a, None)),
        (None, _) => read(),
    };
    if is_constant
        && let Some(Node::Lookup(data, ..)) =
            open::edit(term.model, |_, problem| problem.graph[term.term.node])
    {
        STORED.with_borrow_mut(|stored| stored.insert(key, data));
    }
    quoted(term, place)
}

probe! {
    /// A probe on the data `D` and the indices `I` of a lookup.
    Numbers<D, I> => OtherData
}

/// The probe for a lookup.
#[inline]
pub fn numbers<D: ?Sized, I>(_: &D, _: &I) -> Numbers<D, I> {
    Numbers::default()
}

impl<D: List<Item: Number> + ?Sized, A: Term> Numbers<D, (&A,)> {
    /// `data[a]`.
    pub fn lookup(&self, data: &D, (a,): (&A,), how: (bool, Place)) -> Option<Expr> {
        let (data, a) = (data.items(), a.term());
        Some(stored(data, (a, None), how, || Expr::lookup(data, a)))
    }
}

impl<D: List<Item: List<Item: Number>> + ?Sized, A: Term, B: Term> Numbers<D, (&A, &B)> {
    /// `data[a][b]`.
    pub fn lookup(&self, data: &D, (a, b): (&A, &B), how: (bool, Place)) -> Option<Expr> {
        let (rows, a, b) = (data.items(), a.term(), b.term());
        let read = || Expr::lookup2(&Vec::from_iter(rows.iter().map(List::items)), a, b);
        Some(stored(rows, (a, Some(b)), how, read))
    }
}

impl OtherData {
    /// Leaves it to a table.
    pub fn lookup<D: ?Sized, I, T>(&self, _: &D, _: I, _: (bool, Place)) -> Option<T> {
        None
    }
}
