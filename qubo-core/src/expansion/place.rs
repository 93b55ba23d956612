//! The user's terms, as the macro writes them down.

use std::cell::RefCell;
use std::rc::Rc;

use crate::model::open::{self, ModelId};
use crate::{Builder, Error, Expr, Site};

/// The text, file and line of a term. A reference to a tuple of literals is promoted to a static,
/// so passing one costs a pointer and no constant evaluation.
pub type Place = &'static (&'static str, &'static str, u32);

pub(super) fn site(place: Place) -> Site {
    Site::new(place.0, place.1, place.2)
}

/// Attaches the user's text to a term.
pub fn quoted(term: Expr, place: Place) -> Expr {
    term.quoted(site(place))
}

thread_local! {
    /// The builder of the innermost block that is running. Keeping it here lets closures and
    /// functions state requirements without being handed anything.
    pub(super) static BUILDER: RefCell<Option<Rc<Builder>>> = const { RefCell::new(None) };
}

/// Records an error in the model being built. The caller goes on with a stand-in value.
///
/// # Panics
///
/// If no model is being built on this thread, so that there is no `Result` to put the error in.
#[cold]
pub(super) fn fail(place: Place, message: std::fmt::Arguments<'_>) {
    let error = Error::invalid(message.to_string()).at(site(place));
    match BUILDER.with_borrow(Clone::clone) {
        Some(builder) => builder.fail(error),
        None if open::edit(ModelId::ANY, |_, _| ()).is_some() => _ = Expr::default().fault(error),
        None => panic!("{error}"),
    }
}

/// Links one probe to the next, which is its only field.
macro_rules! falls_back {
    ($probe:ident<$($parameter:ident),*> => $next:ty) => {
        impl<$($parameter: ?Sized),*> std::ops::Deref for $probe<$($parameter),*> {
            type Target = $next;

            #[inline]
            fn deref(&self) -> &$next {
                &self.0
            }
        }
    };
}

/// Declares the steps of a probe, each of which falls back to the next.
macro_rules! probe {
    ($(#[$doc:meta])* $first:ident<$a:ident, $b:ident> => $last:ident) => {
        $(#[$doc])*
        #[derive(Default)]
        pub struct $last;
        probe!(@step $(#[$doc])* $first<$a, $b> => $last);
    };
    ($(#[$doc:meta])* $first:ident<$a:ident, $b:ident> => $next:ident => $($rest:ident)=>+) => {
        probe!($(#[$doc])* $next<$a, $b> => $($rest)=>+);
        probe!(@step $(#[$doc])* $first<$a, $b> => $next<$a, $b>);
    };
    (@step $(#[$doc:meta])* $step:ident<$a:ident, $b:ident> => $next:ty) => {
        $(#[$doc])*
        pub struct $step<$a: ?Sized, $b: ?Sized>($next, std::marker::PhantomData<$a>, std::marker::PhantomData<$b>);

        impl<$a: ?Sized, $b: ?Sized> Default for $step<$a, $b> {
            #[inline]
            fn default() -> Self {
                Self(Default::default(), std::marker::PhantomData, std::marker::PhantomData)
            }
        }

        $crate::expansion::place::falls_back!($step<$a, $b> => $next);
    };
}

/// Calls a macro with every primitive integer type.
macro_rules! with_integers {
    ($implement:ident $(, $extra:ty)*) => {
        $implement!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize $(, $extra)*);
    };
}

pub(super) use {falls_back, probe, with_integers};
