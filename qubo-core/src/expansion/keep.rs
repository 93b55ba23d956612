//! Copies of the user's data, for code that outlives the block: the last expression and `apply`.

use std::borrow::Borrow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use super::place::falls_back;

/// Data that the model keeps a copy of.
#[diagnostic::on_unimplemented(
    message = "a model keeps its own copy of the data that this uses, but `{Self}` cannot be cloned",
    label = "needed after the model is built",
    note = "derive `Clone` for it, or bind the part that is needed with `let` first"
)]
pub trait Keep: Sized {
    /// A copy.
    fn keep(&self) -> Owned<Self>;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Keep for T {
    fn keep(&self) -> Owned<T> {
        Owned(Arc::new(self.clone()), T::clone)
    }
}

/// A probe that copies what a reference points to, and any other value itself.
pub struct Captured<T: ?Sized>(ByValue, PhantomData<T>);
/// The end of [`Captured`].
pub struct ByValue;

falls_back!(Captured<T> => ByValue);

/// The probe for a name that is used after the block.
pub fn captured<T>(_: &T) -> Captured<T> {
    Captured(ByValue, PhantomData)
}

impl<T: ToOwned + ?Sized> Captured<&T> {
    /// Points to what has to be kept.
    pub fn source(&self, data: &&T) -> View<T::Owned> {
        View(T::to_owned(data))
    }

    /// The copy, as the user's code will see it.
    pub fn present(&self, copy: Owned<T::Owned>) -> Lent<T> {
        Lent(copy)
    }
}

impl ByValue {
    /// Points to what has to be kept.
    pub fn source<'a, T>(&self, data: &'a T) -> &'a T {
        data
    }

    /// The copy, as the user's code will see it.
    pub fn present<T>(&self, copy: Owned<T>) -> Owned<T> {
        copy
    }
}

/// A copy of owned data, and the way to copy it again.
pub struct Owned<T>(Arc<T>, fn(&T) -> T);

impl<T> Owned<T> {
    /// The data, for an expression that may consume it.
    pub fn get(&self) -> T {
        self.1(&self.0)
    }

    /// The data, for a function that only reads it.
    pub fn view(&self) -> &T {
        &self.0
    }
}

impl<T> Clone for Owned<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0), self.1)
    }
}

/// A copy of borrowed data, which is lent out again under the type that the user had.
pub struct Lent<T: ToOwned + ?Sized>(Owned<T::Owned>);

impl<T: ToOwned + ?Sized> Lent<T> {
    /// The data, for an expression that may consume it.
    pub fn get(&self) -> &T {
        self.0.view().borrow()
    }

    /// The data, for a function that only reads it.
    pub fn view(&self) -> View<&T> {
        View(self.get())
    }
}

impl<T: ToOwned + ?Sized> Clone for Lent<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// A value that stands where a reference to it could.
#[derive(Clone, Copy)]
pub struct View<T>(pub T);

impl<T> Deref for View<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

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
