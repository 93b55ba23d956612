//! What the code that `qubo!` generates calls. Not part of the public interface.
//!
//! The macro sees no types. Where it cannot tell data from a symbolic value, it calls a method on a
//! *probe*: a chain of types joined by `Deref`, on which method lookup stops at the first one whose
//! bounds hold. That leaves the decision to the type checker, at no cost at run time.

mod apply;
mod checked;
mod decode;
mod dispatch;
mod index;
mod keep;
mod own;
mod parameter;
mod place;
mod scope;
mod term;
mod truth;

pub use crate::{Condition, Domain, Encoding, Expr, Values};
pub use apply::*;
pub use checked::*;
pub use decode::*;
pub use dispatch::*;
pub use index::*;
pub use keep::*;
pub use own::{Own, function, functions};
pub use parameter::*;
pub use place::{Place, quoted};
pub use scope::*;
pub use term::*;
pub use truth::*;
