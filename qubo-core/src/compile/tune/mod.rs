//! Penalty weights and multipliers that suit an annealer.
//!
//! `penalties` takes a proven QUBO apart, and `template` puts it together again with any weights.
//! `pilots` searches for those. It moves them by the steps of `tuner`, from what `observation`
//! finds in each batch of reads.

mod observation;
mod penalties;
mod pilots;
mod settings;
mod slack;
mod template;
mod tuner;

pub(crate) use observation::{feasible_cost, is_below};
pub(crate) use pilots::tune;
pub(crate) use template::Template;
pub(crate) use tuner::Tuner;
