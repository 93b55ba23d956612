//! Search by derivatives, for models with reals and for wide integers under curved terms.
//!
//! | part | job |
//! |---|---|
//! | [`analysis`] | what can be relaxed, and which way each node is pushed |
//! | [`restriction`] | the smooth program that is left when some variables are held |
//! | [`nlp`] | derivatives, and a local solver for such a program |
//! | [`descent`] | the best reals near a point, across kinks and conditions |
//! | [`tree`], [`branching`], [`neighbourhood`] | the discrete choices, by branching on relaxations |
//! | [`rounding`], [`lattice`] | coupled integers, rounded together |
//! | [`starts`] | points to descend from |
//! | [`worker`] | which of these runs next |

mod analysis;
mod branching;
mod descent;
mod lattice;
mod neighbourhood;
mod nlp;
mod restriction;
mod rounding;
mod starts;
mod tree;
mod worker;

pub(super) use worker::Reals;
