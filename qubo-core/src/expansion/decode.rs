//! What the last expression sees: values for symbolic names, and its own copy of the data.

use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::hash::Hash;
use std::marker::PhantomData;
use std::sync::Arc;

use super::place::{falls_back, with_integers};
use super::term::{Known, reals};
use crate::{Condition, Domain, Expr, Values};

/// Reads one value from a solution.
pub type Reader<T> = Box<dyn Fn(&Values) -> T + Send + Sync>;

/// Something that holds symbolic values, and has a plain counterpart in every solution.
#[diagnostic::on_unimplemented(
    message = "the last expression cannot read `{Self}` from a solution",
    label = "depends on decision variables",
    note = "it can read terms and conditions, and vectors, arrays, tuples and maps of them; \
            bind the parts that it needs with `let`"
)]
pub trait Decode {
    /// The same shape, with `f64` for a term and `bool` for a condition.
    type Value: 'static;

    /// A reader that borrows nothing.
    fn reader(&self) -> Reader<Self::Value>;
}

/// The reader of a symbolic `let`.
pub fn reader<T: Decode + ?Sized>(symbolic: &T) -> Reader<T::Value> {
    symbolic.reader()
}

#[diagnostic::do_not_recommend]
impl Decode for Expr {
    type Value = f64;

    fn reader(&self) -> Reader<f64> {
        let term = *self;
        Box::new(move |values| values.real(term))
    }
}

#[diagnostic::do_not_recommend]
impl Decode for Condition {
    type Value = bool;

    fn reader(&self) -> Reader<bool> {
        let condition = *self;
        Box::new(move |values| values.holds(condition))
    }
}

macro_rules! constants {
    ($($constant:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Decode for $constant {
            type Value = <$constant as ToOwned>::Owned;

            fn reader(&self) -> Reader<Self::Value> {
                let value = self.to_owned();
                Box::new(move |_| value.to_owned())
            }
        }
    )*};
}
with_integers!(constants, f32, f64, bool, char, str, String);

#[diagnostic::do_not_recommend]
impl<T: Decode + ?Sized> Decode for &T {
    type Value = T::Value;

    fn reader(&self) -> Reader<T::Value> {
        T::reader(self)
    }
}

macro_rules! sequences {
    ($([$($generics:tt)*] $sequence:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Decode, $($generics)*> Decode for $sequence {
            type Value = Vec<T::Value>;

            fn reader(&self) -> Reader<Self::Value> {
                let readers: Vec<_> = self.iter().map(T::reader).collect();
                Box::new(move |values| each(&readers, |read| read(values)))
            }
        }
    )*};
}
sequences!([] [T], [] Vec<T>);

#[diagnostic::do_not_recommend]
impl<T: Decode, const N: usize> Decode for [T; N] {
    type Value = [T::Value; N];

    fn reader(&self) -> Reader<Self::Value> {
        let readers = self.each_ref().map(T::reader);
        Box::new(move |values| readers.each_ref().map(|read| read(values)))
    }
}

#[diagnostic::do_not_recommend]
impl<T: Decode> Decode for Option<T> {
    type Value = Option<T::Value>;

    fn reader(&self) -> Reader<Self::Value> {
        let reader = self.as_ref().map(T::reader);
        Box::new(move |values| reader.as_ref().map(|read| read(values)))
    }
}

macro_rules! maps {
    ($($map:ident: [$($bound:tt)*]),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<K: $($bound)* + Clone + Send + Sync + 'static, T: Decode> Decode for $map<K, T> {
            type Value = $map<K, T::Value>;

            fn reader(&self) -> Reader<Self::Value> {
                let entries = self.iter().map(|(key, item)| (key.clone(), item.reader()));
                let entries: Vec<_> = entries.collect();
                Box::new(move |values| {
                    entries.iter().map(|(key, read)| (key.clone(), read(values))).collect()
                })
            }
        }
    )*};
}
maps!(HashMap: [Eq + Hash], BTreeMap: [Ord]);

macro_rules! tuples {
    ($(($($item:ident $position:tt),*))*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($item: Decode),*> Decode for ($($item,)*) {
            type Value = ($($item::Value,)*);

            fn reader(&self) -> Reader<Self::Value> {
                let readers = ($(self.$position.reader(),)*);
                Box::new(move |values| ($(readers.$position(values),)*))
            }
        }
    )*};
}
tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

/// What `read` makes of each item.
pub fn each<T, U>(items: &[T], read: impl FnMut(&T) -> U) -> Vec<U> {
    items.iter().map(read).collect()
}

/// `f32` or `f64`, behind any number of references.
pub trait Float {}
impl Float for f32 {}
impl Float for f64 {}
impl<T: Float> Float for &T {}

/// A probe on the type of the numbers in a `OneOf`, which decides what it decodes to.
pub struct Listed<T: ?Sized>(ListedIntegers, PhantomData<T>);
/// The end of [`Listed`].
pub struct ListedIntegers;

falls_back!(Listed<T> => ListedIntegers);

/// The domain of a `OneOf`, and its probe.
pub fn one_of<I: Clone + IntoIterator<Item: Known>>(list: &I) -> (Domain, Listed<I::Item>) {
    let probe = Listed(ListedIntegers, PhantomData);
    (Domain::one_of(reals(list)), probe)
}

impl<T: Float> Listed<T> {
    /// Reads a listed float.
    pub fn reader(&self) -> fn(&Values, Expr) -> f64 {
        |values, variable| values.real(variable)
    }
}

impl ListedIntegers {
    /// Reads a listed integer.
    pub fn reader(&self) -> fn(&Values, Expr) -> i64 {
        |values, variable| values.int(variable)
    }
}

/// Data that the model keeps a copy of.
#[diagnostic::on_unimplemented(
    message = "a model keeps its own copy of the data that this uses, but `{Self}` cannot be cloned",
    note = "derive `Clone` for it, or bind the part that is needed with `let` first"
)]
pub trait Keep {
    /// A copy.
    fn copy(&self) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Keep for T {
    fn copy(&self) -> T {
        self.clone()
    }
}

/// A probe that copies what a reference points to, and any other value itself.
pub struct Captured<T: ?Sized>(ByValue, PhantomData<T>);
/// The end of [`Captured`].
pub struct ByValue;

falls_back!(Captured<T> => ByValue);

/// The probe for a name that the last expression or a function in `apply` uses.
pub fn captured<T>(_: &T) -> Captured<T> {
    Captured(ByValue, PhantomData)
}

impl<T: ToOwned + ?Sized> Captured<&T> {
    /// A copy of what `data` points to.
    pub fn keep(&self, data: &&T) -> Lent<T> {
        Lent(Arc::new(T::to_owned(data)))
    }
}

impl ByValue {
    /// A copy of `data`.
    pub fn keep<T: Keep>(&self, data: &T) -> Owned<T> {
        Owned(Arc::new(data.copy()))
    }
}

/// A copy of borrowed data, which is lent out again under the type that the user had.
pub struct Lent<T: ToOwned + ?Sized>(Arc<T::Owned>);

impl<T: ToOwned + ?Sized> Clone for Lent<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// A copy of owned data.
#[derive(Clone)]
pub struct Owned<T>(Arc<T>);

impl<T: ToOwned + ?Sized> Lent<T> {
    /// The data, for an expression that may consume it.
    pub fn get(&self) -> &T {
        (*self.0).borrow()
    }

    /// The data, for a function that only reads it.
    pub fn view(&self) -> View<&T> {
        View(self.get())
    }
}

/// Makes `*view` the reference that the user had, as it is the value for [`Owned`].
pub struct View<T>(T);

// A format string names the view itself.
impl<T: fmt::Display> fmt::Display for View<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T: fmt::Debug> fmt::Debug for View<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> std::ops::Deref for View<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Keep> Owned<T> {
    /// The data, for an expression that may consume it.
    pub fn get(&self) -> T {
        T::copy(&self.0)
    }

    /// The data, for a function that only reads it.
    pub fn view(&self) -> &T {
        &self.0
    }
}
