//! The language of `qubo!`: what it accepts, what that means, and what it refuses.

mod build_errors;
mod compile_errors;
mod data;
mod declarations;
mod decoding;
mod logic;
mod look_alikes;
mod terms;

use qubo::{Error, Model, Solution};

/// The best solution of a model that is expected to build.
#[track_caller]
fn solved<T>(model: Result<Model<T>, Error>) -> Solution<T> {
    model.unwrap().solve().unwrap()
}

#[track_caller]
fn assert_optimum<T>(model: Result<Model<T>, Error>, expected: f64) {
    let found = solved(model).objective();
    assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
}
