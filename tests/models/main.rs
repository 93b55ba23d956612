//! Whole models, from their statement to their decoded answer.

mod bad_input;
mod constraints;
mod encodings;
mod intervals;
mod limits;
mod linear;
mod names;
mod polynomial;
mod promise;
mod proofs;
mod puzzles;
mod random_models;
mod ratios;
mod rounding;
mod solving;
mod support;
mod unbounded;
