//! What the code that `qubo!` generates calls. Not part of the public interface.
//!
//! The macro sees no types. Where it cannot tell data from a symbolic value, it calls a method on a
//! *probe*: a chain of types joined by `Deref`, on which method lookup stops at the first one whose
//! bounds hold. That leaves the decision to the type checker, at no cost at run time.

mod apply;
mod cast;
mod checked;
mod choice;
mod decode;
mod dispatch;
mod effects;
mod guards;
mod index;
mod iterators;
mod keep;
mod keyed;
mod matrix;
mod merge;
mod numbers;
mod one_of;
mod own;
mod parameter;
mod picked;
mod place;
mod reachable;
mod scope;
mod table;
mod table_arguments;
mod term;
mod truth;

pub use crate::{Condition, Domain, Encoding, Expr, Values};
pub use apply::*;
pub use cast::*;
pub use checked::*;
pub use choice::*;
pub use decode::*;
pub use dispatch::*;
pub use effects::*;
pub use guards::*;
pub use index::*;
pub use iterators::*;
pub use keep::*;
pub use keyed::*;
pub use matrix::*;
pub use merge::*;
pub use numbers::*;
pub use one_of::*;
pub use own::{Own, function, functions};
pub use parameter::*;
pub use picked::*;
pub use place::{Place, quoted};
pub use scope::*;
pub use table::*;
pub use table_arguments::*;
pub use term::*;
pub use truth::*;
