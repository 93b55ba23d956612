//! The methods of iterators and collections whose outcome depends on decision variables.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::ops::{self, Bound, RangeBounds};

use super::guards::branch;
use super::merge::{Lift, Merge};
use super::place::Place;
use super::term::Term;
use super::truth::{Logic, Truth};
use crate::{Condition, Expr};

/// `Iterator::all` on the results of its predicate.
pub fn all<T: Logic>(values: impl Iterator<Item = T>) -> T {
    fold_until(values, false, |a, b| a & b)
}

/// `Iterator::any` on the results of its predicate.
pub fn any<T: Logic>(values: impl Iterator<Item = T>) -> T {
    fold_until(values, true, |a, b| a | b)
}

fn fold_until<T: Logic>(mut values: impl Iterator<Item = T>, stop: bool, join: fn(T, T) -> T) -> T {
    let mut result = T::from(!stop);
    while result.decided() != Some(stop) {
        // Rust asks for the next item only if none so far has settled the answer.
        let _unsettled = branch(result, !stop);
        match values.next() {
            Some(value) => result = join(result, value),
            None => break,
        }
    }
    result
}

/// An iterator after a `filter` on decision variables: each item with the condition that it is kept.
/// It is no `Iterator`, since most of those methods need to know which items there are.
pub struct Filtered<I>(I);

/// All of `items`, ready for a `filter`.
pub fn filtered<I: Iterator>(items: I) -> Filtered<impl Iterator<Item = (Condition, I::Item)>> {
    Filtered(items.map(|item| (true.into(), item)))
}

impl<T, I: Iterator<Item = (Condition, T)>> Filtered<I> {
    /// As `Iterator::filter`.
    pub fn filter<L: Truth>(
        self,
        mut test: impl FnMut(&T) -> L,
    ) -> Filtered<impl Iterator<Item = (Condition, T)>> {
        Filtered(self.0.filter_map(move |(is_kept, item)| {
            let _kept = branch(is_kept, true);
            let passes = test(&item).truth();
            (passes.decided() != Some(false)).then(|| (is_kept & passes, item))
        }))
    }

    /// As `Iterator::map`.
    pub fn map<U>(
        self,
        mut function: impl FnMut(T) -> U,
    ) -> Filtered<impl Iterator<Item = (Condition, U)>> {
        Filtered(self.0.map(move |(is_kept, item)| {
            let _kept = branch(is_kept, true);
            (is_kept, function(item))
        }))
    }

    /// As `Iterator::copied` and `Iterator::cloned`.
    pub fn cloned(self) -> Filtered<impl Iterator<Item = (Condition, T::Target)>>
    where
        T: ops::Deref<Target: Clone>,
    {
        self.map(|item| T::Target::clone(&item))
    }

    /// As `Iterator::for_each`.
    pub fn for_each(self, function: impl FnMut(T)) {
        self.map(function).0.for_each(drop);
    }

    /// Each item with its condition, for a `for` loop.
    pub fn guarded(self) -> I {
        self.0
    }

    /// Each item where it is kept, and `neutral` where it is not.
    pub fn or<N: Lift<Lifted: Merge>>(
        self,
        neutral: N,
        at: Place,
    ) -> impl Iterator<Item = N::Lifted>
    where
        T: Lift<Lifted = N::Lifted>,
    {
        (self.0)
            .map(move |(is_kept, item)| Merge::merge(is_kept, &item.lift(), &neutral.lift(), at))
    }
}

/// Data that can be asked whether it contains a term.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be asked whether it contains a term",
    label = "not a range, a list or a set of numbers",
    note = "write `values.iter().any(|v| x == v)`"
)]
pub trait Container {
    /// The condition that it does.
    fn holds(&self, term: Expr) -> Condition;
}

macro_rules! containers {
    ($test:ident: $([$($generics:tt)*] $container:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Term, $($generics)*> Container for $container {
            fn holds(&self, term: Expr) -> Condition {
                $test(self, term)
            }
        }
    )*};
}
containers!(
    is_within: [] ops::Range<T>, [] ops::RangeInclusive<T>, [] ops::RangeFrom<T>,
    [] ops::RangeTo<T>, [] ops::RangeToInclusive<T>
);
containers!(
    is_among: [] [T], [] Vec<T>, [const N: usize] [T; N], [] VecDeque<T>, [] BTreeSet<T>,
    [S] HashSet<T, S>
);

#[diagnostic::do_not_recommend]
impl<C: Container + ?Sized> Container for &C {
    fn holds(&self, term: Expr) -> Condition {
        C::holds(self, term)
    }
}

fn is_within<T: Term>(range: &impl RangeBounds<T>, term: Expr) -> Condition {
    let side = |bound: Bound<&T>, tests: [fn(Expr, Expr) -> Condition; 2]| match bound {
        Bound::Included(end) => tests[0](term, end.term()),
        Bound::Excluded(end) => tests[1](term, end.term()),
        Bound::Unbounded => true.into(),
    };
    side(range.start_bound(), [Expr::ge, Expr::gt]) & side(range.end_bound(), [Expr::le, Expr::lt])
}

fn is_among<'a, T: Term + 'a>(items: impl IntoIterator<Item = &'a T>, term: Expr) -> Condition {
    let mut items: Vec<_> = items.into_iter().map(T::term).collect();
    // The order of a hash set differs from run to run, and the model must not.
    items.sort_by(|a, b| a.term.offset.total_cmp(&b.term.offset));
    any(items.into_iter().map(|item| term.eq(item)))
}
