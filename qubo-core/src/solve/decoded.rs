//! What the user's last expression makes of a point.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::values::Values;

pub(super) type Decoder<T> = Arc<dyn Fn(&Values) -> T + Send + Sync>;

/// The decoder may rely on the requirements, as `names[k]` does on `k < 3`. So for a point that breaks
/// one, it runs only if the value is asked for.
#[derive(Clone)]
pub(super) enum DecodedValue<T> {
    Ready(T),
    Deferred(OnceLock<T>, Decoder<T>, Arc<Values>),
}

impl<T> DecodedValue<T> {
    pub(super) fn new(decoder: &Decoder<T>, values: Values, is_feasible: bool) -> Self {
        if is_feasible {
            Self::Ready(decoder(&values))
        } else {
            Self::Deferred(OnceLock::new(), decoder.clone(), Arc::new(values))
        }
    }

    pub(super) fn get(&self) -> &T {
        match self {
            Self::Ready(value) => value,
            Self::Deferred(value, decoder, values) => value.get_or_init(|| decoder(values)),
        }
    }

    pub(super) fn into_inner(self) -> T {
        match self {
            Self::Ready(value) => value,
            Self::Deferred(value, decoder, values) => {
                value.into_inner().unwrap_or_else(|| decoder(&values))
            }
        }
    }
}

impl<T: PartialEq> PartialEq for DecodedValue<T> {
    /// Two deferred values are equal where their points are, which the solution compares itself.
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Ready(a), Self::Ready(b)) => a == b,
            (a, b) => matches!((a, b), (Self::Deferred(..), Self::Deferred(..))),
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for DecodedValue<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ready(value) => value.fmt(f),
            Self::Deferred(value, ..) => value.fmt(f),
        }
    }
}
