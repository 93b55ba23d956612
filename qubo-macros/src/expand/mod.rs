//! Statements to calls of the builder.
//!
//! The macro sees no types, so it infers a [`kind::Kind`] for every expression. Plain Rust is left
//! as it is, what is sure to be symbolic is checked and rewritten, and for the rest the generated
//! code lets the type checker decide. A mistake becomes a stand-in, and the walk goes on.

/// `quote!` with hygiene, so that generated locals and labels never meet the user's.
macro_rules! code {
    ($($tokens:tt)*) => {
        quote::quote_spanned!(proc_macro2::Span::mixed_site()=> $($tokens)*)
    };
}

mod apply;
mod assignments;
mod branches;
mod calls;
mod capture;
mod casts;
mod closures;
mod conversions;
mod declarations;
mod directives;
mod effects;
mod ending;
mod expander;
mod expressions;
mod families;
mod filters;
mod functions;
mod indexing;
mod iterators;
mod kind;
mod macros;
mod matrices;
mod methods;
mod model;
mod names;
mod operators;
mod patterns;
mod statements;
mod survey;
mod tables;
mod term;
mod writes;

pub(crate) use model::{function, model};
