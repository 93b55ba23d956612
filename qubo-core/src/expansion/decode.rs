//! The values that symbolic names stand for in a solution.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;

use super::place::with_integers;
use crate::{Condition, Expr, Values};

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
