//! Values that differ from one branch to the other.

use super::place::{Place, fail, quoted};
use super::term::Term;
use super::truth::Logic;
use crate::{Condition, Expr, Number};

/// A value that has a symbolic counterpart, behind any number of references.
#[diagnostic::on_unimplemented(
    message = "this has to depend on decision variables, which `{Self}` cannot",
    label = "not a number or a condition",
    note = "use numbers or `bool`s, or a tuple, an array or a `Vec` of them; pick other data by index: `&items[k]`"
)]
pub trait Lift {
    /// The same shape, with symbolic leaves.
    type Lifted;

    /// The same values, as symbolic ones.
    fn lift(&self) -> Self::Lifted;
}

/// The same values, as symbolic ones.
#[inline]
pub fn lift<T: Lift>(value: T) -> T::Lifted {
    value.lift()
}

#[diagnostic::do_not_recommend]
impl<T: Number> Lift for T {
    type Lifted = Expr;

    #[inline]
    fn lift(&self) -> Expr {
        self.term()
    }
}

/// Implements [`Lift`] for a type and references to it. One rule for all references would overlap
/// with that for numbers.
macro_rules! lifts {
    ($generics:tt $value:ident: $own:ty => $lifted:ty, $body:expr) => {
        lifts!(@ $generics $value: $own => $lifted, $body; $own, &$own, &&$own, &&&$own, &mut $own);
    };
    (@ $generics:tt $value:ident: $own:ty => $lifted:ty, $body:expr; $($written:ty),*) => {
        $(lifts!(@one $generics $value: $own => $lifted, $body; $written);)*
    };
    (@one [$($generics:tt)*] $value:ident: $own:ty => $lifted:ty, $body:expr; $written:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::expansion::merge::Lift for $written {
            type Lifted = $lifted;

            #[inline]
            fn lift(&self) -> $lifted {
                let $value: &$own = self;
                $body
            }
        }
    };
}
pub(super) use lifts;

lifts!([] term: Expr => Expr, *term);
lifts!([] condition: Condition => Condition, *condition);
lifts!([] flag: bool => Condition, (*flag).into());
lifts!([] nothing: () => (), *nothing);
lifts!([T: Lift] items: [T] => Vec<T::Lifted>, items.iter().map(T::lift).collect());
lifts!([T: Lift] items: Vec<T> => Vec<T::Lifted>, items.as_slice().lift());
lifts!([T: Lift, const N: usize] items: [T; N] => [T::Lifted; N], items.each_ref().map(T::lift));

/// A symbolic value that a condition can choose.
#[diagnostic::on_unimplemented(
    message = "a condition on decision variables cannot choose between two of `{Self}`",
    label = "not a term or a condition",
    note = "declare it in the block, from numbers or `bool`s; for other data, choose the index: `&items[if c {{ i }} else {{ j }}]`"
)]
pub trait Merge: Sized {
    /// `then` where `test` holds, and `otherwise` elsewhere.
    fn merge(test: Condition, then: &Self, otherwise: &Self, place: Place) -> Self;

    /// The value of an `if` that no point reaches.
    fn unreached() -> Self;
}

#[diagnostic::do_not_recommend]
impl Merge for Expr {
    fn merge(test: Condition, then: &Self, otherwise: &Self, place: Place) -> Self {
        if then.as_constant().is_none() && is_same(*then, *otherwise) {
            return *then;
        }
        quoted(test.select(then, otherwise), place)
    }

    fn unreached() -> Self {
        Self::default()
    }
}

pub(super) fn is_same(a: Expr, b: Expr) -> bool {
    (a.model, a.term) == (b.model, b.term)
}

#[diagnostic::do_not_recommend]
impl Merge for Condition {
    fn merge(test: Condition, then: &Self, otherwise: &Self, _: Place) -> Self {
        (!test | *then) & (test | *otherwise)
    }

    fn unreached() -> Self {
        false.into()
    }
}

#[diagnostic::do_not_recommend]
impl Merge for () {
    fn merge(_: Condition, (): &(), (): &(), _: Place) {}

    fn unreached() {}
}

#[diagnostic::do_not_recommend]
impl<T: Merge, const N: usize> Merge for [T; N] {
    fn merge(test: Condition, then: &Self, otherwise: &Self, place: Place) -> Self {
        std::array::from_fn(|at| T::merge(test, &then[at], &otherwise[at], place))
    }

    fn unreached() -> Self {
        std::array::from_fn(|_| T::unreached())
    }
}

#[diagnostic::do_not_recommend]
impl<T: Merge> Merge for Vec<T> {
    fn merge(test: Condition, then: &Self, otherwise: &Self, place: Place) -> Self {
        let (first, second) = (then.len(), otherwise.len());
        if first != second {
            fail(
                place,
                format_args!(
                    "the length of a list cannot depend on decision variables, but this one has \
                     {first} items in one case and {second} in the other; fill the shorter one up"
                ),
            );
        }
        let (longer, both) = (
            if first < second { otherwise } else { then },
            first.min(second),
        );
        let pairs = then.iter().zip(otherwise);
        let pairs = pairs.chain(longer[both..].iter().zip(&longer[both..]));
        pairs.map(|(a, b)| T::merge(test, a, b, place)).collect()
    }

    fn unreached() -> Self {
        Vec::new()
    }
}

macro_rules! tuples {
    ($(($($item:ident $position:tt),*))*) => {$(
        lifts!([$($item: Lift),*] parts: ($($item,)*) => ($($item::Lifted,)*), ($(parts.$position.lift(),)*));

        #[diagnostic::do_not_recommend]
        impl<$($item: Merge),*> Merge for ($($item,)*) {
            fn merge(test: Condition, then: &Self, otherwise: &Self, place: Place) -> Self {
                ($($item::merge(test, &then.$position, &otherwise.$position, place),)*)
            }

            fn unreached() -> Self {
                ($($item::unreached(),)*)
            }
        }
    )*};
}
tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4));

/// The value of an `if`. A branch that cannot be taken was skipped.
#[inline]
pub fn select<T: Merge>(test: impl Logic, then: Option<T>, otherwise: Option<T>, at: Place) -> T {
    match (then, otherwise) {
        (Some(then), Some(otherwise)) => T::merge(test.into(), &then, &otherwise, at),
        (then, otherwise) => then.or(otherwise).unwrap_or_else(T::unreached),
    }
}
