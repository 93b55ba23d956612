//! The language of `qubo!`: what it accepts, what that means, and what it refuses.

mod build_errors;
mod compile_errors;
mod data;
mod declarations;
mod decoding;
mod differential;
mod families;
mod logic;
mod look_alikes;
mod ordinary_rust;
mod remedies;
mod terms;

use qubo::samplers::{Exact, Sampler};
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

#[track_caller]
fn assert_refused<T>(model: Result<Model<T>, Error>, parts: &[&str]) {
    let message = model.map(drop).unwrap_err().to_string();
    for part in parts {
        assert!(message.contains(part), "no `{part}` in: {message}");
    }
}

/// The best solution, which the search and an exact sampler of the QUBO have to agree on.
#[track_caller]
fn on_both_roads<T>(model: Result<Model<T>, Error>) -> Solution<T> {
    let model = model.unwrap();
    let best = model.solve().unwrap();
    let samples = Exact::new().sample(model.qubo().unwrap()).unwrap();
    let sampled = model.decode(samples.best().bits()).unwrap();
    assert!(sampled.is_feasible());
    assert!((sampled.objective() - best.objective()).abs() < 1e-9);
    best
}
