//! `apply` for each number of arguments, so that closures need no annotations.

use super::term::{Known, Term};
use crate::Expr;

macro_rules! arities {
    ($($name:ident($($position:literal: $real:ty),*);)*) => {$(
        /// A function of that many numbers, as a term.
        pub fn $name<R: Known>(
            function: impl Fn($($real),*) -> R + Send + Sync + 'static,
            arguments: &[Expr],
        ) -> Expr {
            Expr::apply(move |values| function($(values[$position]),*).real(), arguments)
        }
    )*};
}

arities! {
    apply1(0: f64);
    apply2(0: f64, 1: f64);
    apply3(0: f64, 1: f64, 2: f64);
    apply4(0: f64, 1: f64, 2: f64, 3: f64);
    apply5(0: f64, 1: f64, 2: f64, 3: f64, 4: f64);
    apply6(0: f64, 1: f64, 2: f64, 3: f64, 4: f64, 5: f64);
    apply7(0: f64, 1: f64, 2: f64, 3: f64, 4: f64, 5: f64, 6: f64);
    apply8(0: f64, 1: f64, 2: f64, 3: f64, 4: f64, 5: f64, 6: f64, 7: f64);
}

/// A function of a slice of numbers, as a term.
pub fn apply_slice<R: Known>(
    function: impl Fn(&[f64]) -> R + Send + Sync + 'static,
    arguments: &[impl Term],
) -> Expr {
    let arguments: Vec<Expr> = arguments.iter().map(Term::term).collect();
    Expr::apply(move |values| function(values).real(), &arguments)
}
