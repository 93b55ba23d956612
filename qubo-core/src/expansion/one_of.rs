//! Declarations by `OneOf` over a list, whose type decides what the variables are and decode to.

use std::fmt::Debug;
use std::marker::PhantomData;
use std::sync::Arc;

use super::choice::Choice;
use super::keyed::Keyed;
use super::place::probe;
use crate::{Domain, Expr, Number, Values};

/// A collection that a declaration reads, and that stays the user's.
#[diagnostic::on_unimplemented(
    message = "a declaration cannot list the items of `{Self}`",
    label = "not a collection that can be cloned",
    note = "lend a collection, as in `&items`; several values go between the brackets, as in `OneOf<a, b>`"
)]
pub trait Items {
    /// What it holds.
    type Item;

    /// The items, in order.
    fn listed(&self) -> Vec<Self::Item>;
}

#[diagnostic::do_not_recommend]
impl<I: Clone + IntoIterator> Items for I {
    type Item = I::Item;

    fn listed(&self) -> Vec<I::Item> {
        self.clone().into_iter().collect()
    }
}

probe! {
    /// A probe that turns an item of a borrowed collection into a value which the model can keep.
    LentItem<T, U> => LentPair => LentFirst => LentSecond => OwnItem
}

/// The probe for a key or a listed value.
pub fn kept<T>(_: &T) -> LentItem<T, ()> {
    LentItem::default()
}

macro_rules! kept {
    ($($step:ident [$($generic:ident),*] $item:ty => $kept:ty, |$pattern:pat_param| $copy:expr;)*) => {$(
        impl<$($generic: Clone),*> $step<$item, ()> {
            /// A copy of what it refers to.
            pub fn copy(&self, $pattern: &$item) -> $kept {
                $copy
            }
        }
    )*};
}
kept! {
    LentItem [T] &T => T, |&item| item.clone();
    LentPair [A, B] (&A, &B) => (A, B), |&(a, b)| (a.clone(), b.clone());
    LentFirst [A, B] (&A, B) => (A, B), |(a, b)| (A::clone(a), b.clone());
    LentSecond [A, B] (A, &B) => (A, B), |(a, b)| (a.clone(), B::clone(b));
}

impl OwnItem {
    /// A copy.
    pub fn copy<T: Clone>(&self, item: &T) -> T {
        item.clone()
    }
}

/// A variable as its declaration keeps it.
pub trait Stored {
    /// What it decodes to.
    type Value;

    /// Its value in a solution.
    fn read(values: &Values, variable: &Self) -> Self::Value;
}

/// Stored variables, which the block borrows.
pub trait Lend<'a> {
    /// The same shape, with a term or a [`Choice`] for each variable.
    type Lent;

    /// One variable of that.
    type Variable;

    /// The variables as the block sees them.
    fn lend(&'a self) -> Self::Lent;
}

/// The variables as the block sees them, and the type of one.
pub fn lend<'a, T: Lend<'a>>(stored: &'a T) -> (T::Lent, PhantomData<T::Variable>) {
    (stored.lend(), PhantomData)
}

/// Tells the type checker what the parameter of a closure is.
#[inline]
pub fn have_type<T>(_: &[T], _: PhantomData<T>) {}

/// A variable over listed numbers, and the function that reads it.
pub struct Numeric<T>(Expr, fn(&Values, Expr) -> T);

/// A variable over listed values, which holds the position of one.
pub struct Labelled<T>(Expr, Arc<[T]>);

impl<T> Stored for Numeric<T> {
    type Value = T;

    fn read(values: &Values, variable: &Self) -> T {
        variable.1(values, variable.0)
    }
}

impl<T: Clone> Stored for Labelled<T> {
    type Value = T;

    fn read(values: &Values, variable: &Self) -> T {
        variable.1[values.index(variable.0)].clone()
    }
}

impl<T> Lend<'_> for Numeric<T> {
    type Lent = Expr;
    type Variable = Expr;

    fn lend(&self) -> Expr {
        self.0
    }
}

impl<'a, T: 'a> Lend<'a> for Labelled<T> {
    type Lent = Choice<'a, T>;
    type Variable = Choice<'a, T>;

    fn lend(&'a self) -> Choice<'a, T> {
        Choice::new(self.0, &self.1)
    }
}

impl<'a, T: Lend<'a>> Lend<'a> for Vec<T> {
    type Lent = Vec<T::Lent>;
    type Variable = T::Variable;

    fn lend(&'a self) -> Self::Lent {
        self.iter().map(T::lend).collect()
    }
}

impl<'a, K, T: Lend<'a>> Lend<'a> for Keyed<K, T> {
    type Lent = Keyed<K, T::Lent>;
    type Variable = T::Variable;

    fn lend(&'a self) -> Self::Lent {
        self.map_values(T::lend)
    }
}

/// `f32` or `f64`, behind any number of references.
pub trait Float: Number {}
impl Float for f32 {}
impl Float for f64 {}
impl<T: Float> Float for &T {}

/// A value that a `OneOf` can list.
#[diagnostic::on_unimplemented(
    message = "`OneOf` cannot list `{Self}`, since it compares its values and keeps copies of them",
    note = "derive `Clone` and `PartialEq` for it, or declare the index: `Int<0, {{ items.len() - 1 }}>`"
)]
pub trait Listable: Sized {
    /// Whether the two are one value.
    fn is(&self, other: &Self) -> bool;
}

#[diagnostic::do_not_recommend]
impl<T: Clone + PartialEq> Listable for T {
    fn is(&self, other: &Self) -> bool {
        self == other
    }
}

probe! {
    /// A probe on the values of a `OneOf`.
    Floats<T, U> => Integers => Printable => Opaque
}

/// The probe for the values of a `OneOf`.
pub fn one_of<T>(_: &[T]) -> Floats<T, ()> {
    Floats::default()
}

/// The domain of a `OneOf`, and the function that stores a variable of it.
pub type Listed<V> = (Domain, Box<dyn Fn(Expr) -> V>);

impl<T: Float> Floats<T, ()> {
    /// Numbers that decode to `f64`.
    pub fn declare(&self, values: Vec<T>) -> Listed<Numeric<f64>> {
        (
            Domain::one_of(values),
            Box::new(|variable| Numeric(variable, Values::real)),
        )
    }
}

impl<T: Number> Integers<T, ()> {
    /// Numbers that decode to `i64`.
    pub fn declare(&self, values: Vec<T>) -> Listed<Numeric<i64>> {
        (
            Domain::one_of(values),
            Box::new(|variable| Numeric(variable, Values::int)),
        )
    }
}

impl<T: Debug> Printable<T, ()> {
    /// Values whose bits are named after them.
    pub fn declare(&self, values: Vec<T>) -> Listed<Labelled<T>>
    where
        T: Listable + 'static,
    {
        labelled(values, |_, value| {
            format!("{value:?}").trim_matches('"').to_owned()
        })
    }
}

impl Opaque {
    /// Values whose bits are numbered.
    pub fn declare<T: Listable + 'static>(&self, values: Vec<T>) -> Listed<Labelled<T>> {
        labelled(values, |position, _| position.to_string())
    }
}

fn labelled<T: Listable + 'static>(
    values: Vec<T>,
    label: fn(usize, &T) -> String,
) -> Listed<Labelled<T>> {
    let mut labels: Vec<String> = Vec::new();
    for (position, value) in values.iter().enumerate() {
        // Equal values get one label, which the domain refuses; others that print alike get two.
        let own = label(position, value);
        labels.push(
            match values[..position].iter().position(|other| other.is(value)) {
                Some(first) => labels[first].clone(),
                None if labels.contains(&own) => format!("{own}#{position}"),
                None => own,
            },
        );
    }
    let values: Arc<[T]> = values.into();
    (
        Domain::labelled(labels),
        Box::new(move |variable| Labelled(variable, values.clone())),
    )
}
