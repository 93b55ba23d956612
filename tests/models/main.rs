//! Whole models, from their statement to their decoded answer.

mod bad_input;
mod constraints;
mod encodings;
mod intervals;
mod limits;
mod names;
mod polynomial;
mod promise;
mod puzzles;
mod ratios;
mod rounding;
mod solving;
mod support;
mod unbounded;
