//! Variables by key.

use std::borrow::Cow;
use std::fmt::{self, Debug};
use std::hash::Hash;
use std::iter::Zip;
use std::ops::Index;
use std::sync::Arc;
use std::{slice, vec};

use foldhash::HashMap;

use super::decode::{Decode, Reader};
use super::place::{Place, fail};

/// What `#[keyed]` declares and decodes to: a map that keeps the order of its keys.
///
/// A key may be given by value or by reference, and a `String` in it as a `&str`.
///
/// ```
/// # fn roads(go: &qubo_core::Keyed<(String, String), bool>) {
/// assert!(go[("depot", "north")]);
/// let taken = go.iter().filter(|&(_, &is_taken)| is_taken).map(|(road, _)| road);
/// # }
/// ```
pub struct Keyed<K, V> {
    /// Shared by the variables and by every solution.
    keys: Arc<(Vec<K>, HashMap<K, usize>)>,
    values: Vec<V>,
}

impl<K, V> Keyed<K, V> {
    /// The number of keys.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The keys, in the order of the declaration.
    pub fn keys(&self) -> slice::Iter<'_, K> {
        self.keys.0.iter()
    }

    /// The values, in the order of their keys.
    pub fn values(&self) -> slice::Iter<'_, V> {
        self.values.iter()
    }

    /// Each key with its value.
    pub fn iter(&self) -> Zip<slice::Iter<'_, K>, slice::Iter<'_, V>> {
        self.keys().zip(&self.values)
    }

    /// The same keys, with what `convert` makes of each value.
    pub fn map_values<'a, U>(&'a self, convert: impl FnMut(&'a V) -> U) -> Keyed<K, U> {
        Keyed {
            keys: self.keys.clone(),
            values: self.values.iter().map(convert).collect(),
        }
    }
}

impl<K: Clone + Eq + Hash, V> Keyed<K, V> {
    /// The value for `key`, if there is one.
    pub fn get(&self, key: impl KeyOf<K>) -> Option<&V> {
        self.keys.1.get(&key.as_key()).map(|&at| &self.values[at])
    }

    /// Whether there is a value for `key`.
    pub fn contains_key(&self, key: impl KeyOf<K>) -> bool {
        self.get(key).is_some()
    }
}

impl<K: Clone + Debug + Eq + Hash, V, Q: KeyOf<K>> Index<Q> for Keyed<K, V> {
    type Output = V;

    #[track_caller]
    fn index(&self, key: Q) -> &V {
        let key = key.as_key();
        match self.keys.1.get(&key) {
            Some(&at) => &self.values[at],
            None => panic!("there is no key {key:?}"),
        }
    }
}

impl<'a, K, V> IntoIterator for &'a Keyed<K, V> {
    type Item = (&'a K, &'a V);
    type IntoIter = Zip<slice::Iter<'a, K>, slice::Iter<'a, V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<K: Clone, V> IntoIterator for Keyed<K, V> {
    type Item = (K, V);
    type IntoIter = Zip<vec::IntoIter<K>, vec::IntoIter<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.0.clone().into_iter().zip(self.values)
    }
}

impl<K, V: Clone> Clone for Keyed<K, V> {
    fn clone(&self) -> Self {
        self.map_values(V::clone)
    }
}

impl<K: PartialEq, V: PartialEq> PartialEq for Keyed<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<K: Debug, V: Debug> Debug for Keyed<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}

#[diagnostic::do_not_recommend]
impl<K: Send + Sync + 'static, V: Decode> Decode for Keyed<K, V> {
    type Value = Keyed<K, V::Value>;

    fn reader(&self) -> Reader<Self::Value> {
        let readers = self.map_values(V::reader);
        Box::new(move |values| readers.map_values(|read| read(values)))
    }
}

/// What variables can be keyed by.
#[diagnostic::on_unimplemented(
    message = "variables cannot be keyed by `{Self}`, since a key is copied, looked up and printed",
    note = "derive `Clone`, `Debug`, `PartialEq`, `Eq` and `Hash` for it, or number the items with `#[each]`"
)]
pub trait Key: Sized {
    /// The name of the variables under this key of `stem`.
    fn name(&self, stem: &str) -> String;

    /// The variables of a `#[keyed]` declaration called `name`.
    fn keyed<V>(entries: Vec<(Self, V)>, name: &str, place: Place) -> Keyed<Self, V>;
}

#[diagnostic::do_not_recommend]
impl<K: Clone + Debug + Eq + Hash> Key for K {
    fn name(&self, stem: &str) -> String {
        format!("{stem}[{self:?}]")
    }

    fn keyed<V>(entries: Vec<(K, V)>, name: &str, place: Place) -> Keyed<K, V> {
        let (keys, values): (Vec<K>, _) = entries.into_iter().unzip();
        let mut positions = HashMap::default();
        for (position, key) in keys.iter().enumerate() {
            if positions.insert(key.clone(), position).is_some() {
                fail(
                    place,
                    format_args!("`{name}` has the key {key:?} twice; list each key once"),
                );
            }
        }
        Keyed {
            keys: Arc::new((keys, positions)),
            values,
        }
    }
}

/// A way to write a key of type `K`.
#[diagnostic::on_unimplemented(
    message = "these variables are keyed by `{K}`, and not by `{Self}`",
    label = "not a key"
)]
pub trait KeyOf<K: Clone> {
    /// The key.
    fn as_key(&self) -> Cow<'_, K>;

    /// The variables as a list, and the position of `key` in it. After an error that is out of range.
    #[doc(hidden)]
    fn entry<'a, V>(map: &'a Keyed<K, V>, key: &Self, place: Place) -> (&'a [V], i128)
    where
        K: Debug + Eq + Hash,
    {
        let key = key.as_key();
        let position = map.keys.1.get(&key).map_or(-1, |&at| at as i128);
        if position < 0 {
            fail(
                place,
                format_args!("there is no variable for the key {key:?}; declare one, or use `get`"),
            );
        }
        (&map.values, position)
    }
}

macro_rules! borrowed {
    ($($written:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<K: Clone> KeyOf<K> for $written {
            fn as_key(&self) -> Cow<'_, K> {
                Cow::Borrowed(self)
            }
        }
    )*};
}
borrowed!(K, &K, &&K);

macro_rules! converted {
    ($([$($generic:ident)*] $written:ty => $key:ty, |$pattern:pat_param| $convert:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generic: Clone),*> KeyOf<$key> for $written {
            fn as_key(&self) -> Cow<'_, $key> {
                let $pattern = self;
                Cow::Owned($convert)
            }
        }
    )*};
}

// A rule for each part of a tuple would overlap with that for the key itself.
converted! {
    [] &str => String, |text| String::from(*text);
    [] &&str => String, |text| String::from(**text);
    [A B] (&A, &B) => (A, B), |(a, b)| (A::clone(a), B::clone(b));
    [A B] (&A, B) => (A, B), |(a, b)| (A::clone(a), b.clone());
    [A B] (A, &B) => (A, B), |(a, b)| (a.clone(), B::clone(b));
    [A B] &(&A, &B) => (A, B), |(a, b)| (A::clone(a), B::clone(b));
    [] (&str, &str) => (String, String), |&(a, b)| (a.into(), b.into());
    [] &(&str, &str) => (String, String), |&&(a, b)| (a.into(), b.into());
    [B] (&str, B) => (String, B), |(a, b)| (String::from(*a), b.clone());
    [B] (&str, &B) => (String, B), |&(a, b)| (a.into(), b.clone());
    [A] (A, &str) => (A, String), |(a, b)| (a.clone(), String::from(*b));
    [A] (&A, &str) => (A, String), |&(a, b)| (a.clone(), b.into());
    [A B C] (&A, &B, &C) => (A, B, C), |&(a, b, c)| (a.clone(), b.clone(), c.clone());
    [A B C] (&A, &B, C) => (A, B, C), |(a, b, c)| (A::clone(a), B::clone(b), c.clone());
    [A B C] (&A, B, C) => (A, B, C), |(a, b, c)| (A::clone(a), b.clone(), c.clone());
}
