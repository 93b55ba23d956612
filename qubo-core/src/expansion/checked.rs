//! Plain Rust inside a term, where what would panic becomes an error that quotes it.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use nalgebra::{Dim, Matrix, RawStorage};

use super::index::{Position, out_of_range};
use super::place::{Place, fail, falls_back, with_integers};

/// A primitive integer, or a reference to one.
pub trait Integer: Position {
    /// Whether the type has no negative values.
    const UNSIGNED: bool;
    /// 0.
    const ZERO: Self;
    /// 1.
    const ONE: Self;
}

macro_rules! integers {
    ($($integer:ty),*) => {$(
        impl Integer for $integer {
            const UNSIGNED: bool = <$integer>::MIN == 0;
            const ZERO: Self = 0;
            const ONE: Self = 1;
        }

        impl Integer for &$integer {
            const UNSIGNED: bool = <$integer>::MIN == 0;
            const ZERO: Self = &0;
            const ONE: Self = &1;
        }
    )*};
}
with_integers!(integers);

/// A probe that checks arithmetic on two integers, and lets all other types pass.
pub struct Arithmetic<L: ?Sized, R: ?Sized>(Unchecked, PhantomData<L>, PhantomData<R>);

/// A probe that checks an index into the collections of `std`, and lets all others pass.
pub struct Access<D: ?Sized, K: ?Sized>(Unchecked, PhantomData<D>, PhantomData<K>);

/// The end of [`Arithmetic`] and [`Access`].
pub struct Unchecked;

falls_back!(Arithmetic<L, R> => Unchecked);
falls_back!(Access<D, K> => Unchecked);

/// The probe for `left - right`, `left / right` and `left % right`.
#[inline]
pub fn arithmetic<L, R>(_: &L, _: &R) -> Arithmetic<L, R> {
    Arithmetic(Unchecked, PhantomData, PhantomData)
}

/// The probe for `data[key]`.
#[inline]
pub fn access<D: ?Sized, K>(_: &D, _: &K) -> Access<D, K> {
    Access(Unchecked, PhantomData, PhantomData)
}

impl<L: Integer, R: Integer> Arithmetic<L, R> {
    /// `right`, or 0 after an error if `left - right` would wrap around.
    #[inline]
    pub fn subtrahend(&self, left: &L, right: R, place: Place) -> R {
        let (minuend, subtrahend) = (left.position(), right.position());
        if !L::UNSIGNED || minuend >= subtrahend {
            return right;
        }
        fail(
            place,
            format_args!(
                "{minuend} - {subtrahend} is negative, which an unsigned integer cannot hold; \
                 check the data, or cast to `i64` before subtracting"
            ),
        );
        R::ZERO
    }

    /// `right`, or 1 after an error if it is 0.
    #[inline]
    pub fn divisor(&self, _: &L, right: R, place: Place) -> R {
        if right.position() != 0 {
            return right;
        }
        fail(
            place,
            format_args!("this divides an integer by 0; check the data"),
        );
        R::ONE
    }
}

impl<D: Keys<K> + ?Sized, K> Access<D, K> {
    /// Whether `data[key]` exists. If not, an error is recorded.
    #[inline]
    pub fn has(&self, data: &D, key: &K, place: Place) -> bool {
        data.has(key, place)
    }
}

impl Unchecked {
    /// `right` as it is.
    #[inline]
    pub fn subtrahend<L, R>(&self, _: &L, right: R, _: Place) -> R {
        right
    }

    /// `right` as it is.
    #[inline]
    pub fn divisor<L, R>(&self, _: &L, right: R, _: Place) -> R {
        right
    }

    /// Leaves the check to the collection.
    #[inline]
    pub fn has<D: ?Sized, K>(&self, _: &D, _: &K, _: Place) -> bool {
        true
    }
}

/// A collection whose keys can be checked ahead of use.
pub trait Keys<K> {
    /// Whether `self[key]` exists. If not, an error is recorded.
    fn has(&self, key: &K, place: Place) -> bool;
}

macro_rules! sequences {
    ($([$($generics:tt)*] $sequence:ty),*) => {$(
        impl<T, $($generics)*> Keys<usize> for $sequence {
            #[inline]
            fn has(&self, &index: &usize, place: Place) -> bool {
                if index >= self.len() {
                    out_of_range(index, self.len(), place);
                }
                index < self.len()
            }
        }
    )*};
}
sequences!([] [T], [] Vec<T>, [] VecDeque<T>, [const N: usize] [T; N]);

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<D: Keys<K> + ?Sized, K> Keys<K> for $pointer {
            #[inline]
            fn has(&self, key: &K, place: Place) -> bool {
                D::has(self, key, place)
            }
        }
    )*};
}
pointers!(&D, &mut D, Box<D>, std::rc::Rc<D>, std::sync::Arc<D>);

impl<K, Q, V, S> Keys<&Q> for HashMap<K, V, S>
where
    K: Eq + Hash + std::borrow::Borrow<Q>,
    Q: Eq + Hash + ?Sized,
    S: BuildHasher,
{
    fn has(&self, key: &&Q, place: Place) -> bool {
        self.contains_key(key) || missing_key(place)
    }
}

impl<K: Ord + std::borrow::Borrow<Q>, Q: Ord + ?Sized, V> Keys<&Q> for BTreeMap<K, V> {
    fn has(&self, key: &&Q, place: Place) -> bool {
        self.contains_key(key) || missing_key(place)
    }
}

impl<T, R: Dim, C: Dim, S: RawStorage<T, R, C>> Keys<(usize, usize)> for Matrix<T, R, C, S> {
    fn has(&self, &(row, column): &(usize, usize), place: Place) -> bool {
        let fits = |index, length| {
            if index >= length {
                out_of_range(index, length, place);
            }
            index < length
        };
        fits(row, self.nrows()) && fits(column, self.ncols())
    }
}

fn missing_key(place: Place) -> bool {
    fail(
        place,
        format_args!("the map has no entry for this key; add one, or use `get` with a default"),
    );
    false
}
