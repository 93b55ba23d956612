//! A part of the graph as a function of numbers: its values, its series and proofs of error.

mod derivatives;
mod function;
mod piece;
mod proof;
mod series;
mod span;

pub(super) use function::{Region, RegionFunction};
pub(super) use piece::Piece;
pub(super) use proof::{drift, largest_gap};
pub(super) use series::Expansion;
pub(super) use span::Span;
