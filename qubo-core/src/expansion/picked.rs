//! A finished table, and the term or the condition that it stands for.

use std::ops::Deref;
use std::rc::Rc;

use super::choice::{Choice, Choices};
use super::decode::{Decode, Reader};
use super::effects::GuardType;
use super::index::{lookup, lookup2};
use super::keep::View;
use super::merge::{Lift, lifts};
use super::place::{Place, probe};
use super::table::{Axis, Entries, LookupTable};
use super::term::Term;
use super::truth::Truth;
use crate::{Condition, Expr};

/// Data that decision variables pick. `S` points to an entry.
pub struct Picked<S> {
    axes: Vec<Axis>,
    /// Row by row, with none where no feasible point lies.
    entries: Rc<Vec<Option<S>>>,
    place: Place,
}

impl<S> Clone for Picked<S> {
    fn clone(&self) -> Self {
        Self {
            axes: self.axes.clone(),
            entries: self.entries.clone(),
            place: self.place,
        }
    }
}

lifts!([S] picked: Picked<S> => Picked<S>, picked.clone());

/// The entries of a table in their places.
pub fn picked<S>(table: LookupTable, entries: Entries<S>) -> Picked<S> {
    let axes = table.axes();
    let mut dense = Vec::new();
    dense.resize_with(axes.iter().map(|axis| axis.len).product(), || None);
    for (positions, entry) in entries {
        let steps = positions.iter().zip(&axes);
        dense[steps.fold(0, |at, (position, axis)| at * axis.len + position)] = Some(entry);
    }
    Picked {
        axes,
        entries: Rc::new(dense),
        place: table.place,
    }
}

impl<S: Deref> Picked<S> {
    /// Each entry under `convert`. A missing one repeats another, so that no range grows.
    fn filled<T: Copy>(&self, convert: impl Fn(&S::Target) -> T, none: T) -> Vec<T> {
        let entries: Vec<_> = self
            .entries
            .iter()
            .map(|entry| entry.as_deref().map(&convert))
            .collect();
        let filler = entries.iter().find_map(|&entry| entry).unwrap_or(none);
        entries
            .iter()
            .map(|entry| entry.unwrap_or(filler))
            .collect()
    }

    pub(super) fn term(&self) -> Expr
    where
        S::Target: Term,
    {
        term(
            &self.axes,
            &self.filled(Term::term, Expr::default()),
            self.place,
        )
    }

    pub(super) fn condition(&self) -> Condition
    where
        S::Target: Truth,
    {
        let entries = self.filled(|entry| entry.truth().into(), false.into());
        condition(&self.axes, &entries, self.place)
    }
}

fn term(axes: &[Axis], entries: &[Expr], place: Place) -> Expr {
    match axes {
        [] => entries[0],
        [axis] => lookup(entries.to_vec(), axis.index, place),
        _ if entries.is_empty() => lookup(Vec::new(), axes[0].index, place),
        [rows, columns] => {
            let entries = entries.chunks(columns.len).map(<[Expr]>::to_vec).collect();
            lookup2(entries, rows.index, columns.index, place)
        }
        [first, rest @ ..] => {
            let parts = entries.chunks(entries.len() / first.len);
            lookup(
                parts.map(|part| term(rest, part, place)).collect(),
                first.index,
                place,
            )
        }
    }
}

fn condition(axes: &[Axis], entries: &[Condition], place: Place) -> Condition {
    if axes.is_empty() {
        return entries[0];
    }
    let flags: Option<Vec<_>> = entries.iter().map(|entry| entry.as_constant()).collect();
    let flags = flags.filter(|_| axes.iter().all(|axis| axis.is_bounded));
    flags
        .and_then(|flags| comparison(axes, &flags))
        .unwrap_or_else(|| {
            let numbers: Vec<_> = entries.iter().map(Term::term).collect();
            term(axes, &numbers, place).eq(1)
        })
}

/// The table as `==` or `!=` on its indices, if it is one. Those have the best encodings.
fn comparison(axes: &[Axis], flags: &[bool]) -> Option<Condition> {
    [true, false].into_iter().find_map(|outcome| {
        let hits: Vec<_> = (0..flags.len())
            .filter(|&at| flags[at] == outcome)
            .collect();
        let equal = match (axes, hits.as_slice()) {
            (_, []) => false.into(),
            ([axis], &[only]) => axis.index.eq(only),
            ([a, b], _)
                if a.len == b.len
                    && hits
                        .iter()
                        .copied()
                        .eq((0..a.len).map(|at| at * (a.len + 1))) =>
            {
                a.index.eq(b.index)
            }
            _ => return None,
        };
        Some(if outcome { equal } else { !equal })
    })
}

#[diagnostic::do_not_recommend]
impl<S: Deref> Choices for Picked<S> {
    type Item = S::Target;

    fn open(&self, table: &LookupTable) -> Option<&S::Target> {
        let step = |at, &axis: &Axis| Some(at * axis.len + table.open(axis)?);
        self.entries
            .get(self.axes.iter().try_fold(0, step)?)?
            .as_deref()
    }
}

#[diagnostic::do_not_recommend]
impl<S: Deref<Target: Clone + Send + Sync + 'static>> Decode for Picked<S> {
    type Value = S::Target;

    fn reader(&self) -> Reader<S::Target> {
        let entries: Vec<_> = self
            .entries
            .iter()
            .map(|entry| entry.as_deref().cloned())
            .collect();
        let axes = self.axes.clone();
        Box::new(move |values| {
            let at = axes
                .iter()
                .fold(0, |at, axis| at * axis.len + values.index(axis.index));
            // Only an infeasible point misses its entry.
            let entry = entries.get(at).into_iter().chain(&entries).flatten().next();
            entry.expect("no feasible point reaches this data").clone()
        })
    }
}

probe! {
    /// A probe on the guard `L` of a table and on its entries `T`, which decide what it stands for.
    Single<L, T> => Truths => Terms => Statements => Variables => Data
}

/// The probe for a finished table.
#[inline]
pub fn outcome<L, S: Deref>(_: GuardType<L>, _: &Picked<S>) -> Single<L, S::Target> {
    Single::default()
}

impl<T> Single<bool, T> {
    /// The one entry, where the types show that nothing was picked.
    pub fn settle(&self, table: Picked<View<T>>) -> T {
        let entry = Rc::into_inner(table.entries).and_then(|mut entries| entries.pop()?);
        entry.expect("a table without axes has one entry").0
    }
}

impl<L, T: Truth> Truths<L, T> {
    /// The condition.
    pub fn settle(&self, table: Picked<impl Deref<Target = T>>) -> Condition {
        table.condition()
    }
}

impl<L, T: Term> Terms<L, T> {
    /// The term.
    pub fn settle(&self, table: Picked<impl Deref<Target = T>>) -> Expr {
        table.term()
    }
}

impl<L> Statements<L, ()> {
    /// Nothing.
    pub fn settle<S>(&self, _: Picked<S>) {}
}

impl<'a, L, V: 'a, T: Lift<Lifted = Choice<'a, V>>> Variables<L, T> {
    /// The choice that one of several variables has made.
    pub fn settle(&self, table: Picked<impl Deref<Target = T>>) -> Choice<'a, V> {
        let choices = table.filled(T::lift, Choice::default());
        let first = choices.first().copied().unwrap_or_default();
        let indices: Vec<_> = choices
            .iter()
            .map(|other| first.position_of(other, table.place))
            .collect();
        first.with_index(term(&table.axes, &indices, table.place))
    }
}

impl Data {
    /// The data, for a field, a method or a comparison to turn into a term later.
    pub fn settle<S>(&self, table: Picked<S>) -> Picked<S> {
        table
    }
}
