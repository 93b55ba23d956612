//! Whole models, from their statement to their decoded answer.

mod bad_input;
mod conditioning;
mod constraints;
mod display;
mod encodings;
mod extremes;
mod intervals;
mod limits;
mod linear;
mod names;
mod numbers;
mod polynomial;
mod promise;
mod proofs;
mod puzzles;
mod random_models;
mod ratios;
mod reals;
mod relations;
mod rounding;
mod solver;
mod solving;
mod support;
mod tuning;
mod unbounded;
