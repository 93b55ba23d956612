//! The user's terms, as the macro writes them down.

use std::cell::RefCell;

use crate::{Error, Expr, Site};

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
    /// The first error that the innermost open model has not collected yet. Keeping it here spares
    /// the user's closures from capturing the builder.
    pub(super) static PENDING: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// Records an error in the model being built. The caller goes on with a stand-in value.
#[cold]
pub(super) fn fail(place: Place, message: std::fmt::Arguments<'_>) {
    PENDING.with_borrow_mut(|pending| {
        pending.get_or_insert_with(|| Error::invalid(message.to_string()).at(site(place)));
    });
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

/// Calls a macro with every primitive integer type.
macro_rules! with_integers {
    ($implement:ident $(, $extra:ty)*) => {
        $implement!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize $(, $extra)*);
    };
}

pub(super) use {falls_back, with_integers};
