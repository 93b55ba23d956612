//! Each limit that is cheap to reach holds at its edge, and refuses just past it.

use qubo::samplers::{Annealer, Bifurcation, Exact, Qaoa, QuantumAnnealer, Sampler};
use qubo::{Builder, Domain, Encoding, Error, Expr, Qubo};

/// Builds the QUBO of the objective that `state` returns.
fn built(state: impl FnOnce(&Builder) -> Expr) -> Result<(), Error> {
    let builder = Builder::new();
    builder.minimize(state(&builder));
    builder.finish(|_| ())?.qubo().map(drop)
}

fn bits(builder: &Builder, count: usize) -> impl Iterator<Item = Expr> + use<> {
    builder
        .variables("x", &[count], Domain::binary())
        .into_iter()
}

#[track_caller]
fn assert_past(limit: usize, attempt: impl Fn(usize) -> Result<(), Error>) {
    let error = attempt(limit + 1).expect_err("past the limit");
    assert!(
        error.to_string().contains(|c: char| c.is_ascii_digit()),
        "no limit is named in: {error}"
    );
}

#[track_caller]
fn assert_edge(limit: usize, attempt: impl Fn(usize) -> Result<(), Error>) {
    attempt(limit).expect("at the limit");
    assert_past(limit, attempt);
}

#[test]
fn sizes_of_a_model() {
    assert_past(1 << 24, |n| built(|b| bits(b, n).sum()));
    assert_past(1 << 24, |n| Qubo::new(n, 0.0, []).map(drop));
    assert_past(4096, |n| built(|b| b.permutation("p", n).iter().sum()));
    assert_edge(64, |n| built(|b| bits(b, n).product()));
    assert_past(4096, |n| {
        built(|b| bits(b, n).sum::<Expr>() * bits(b, n).sum::<Expr>() * bits(b, 1).sum::<Expr>())
    });
    let pairs = |b: &Builder, n| bits(b, n).zip(bits(b, n)).map(|(x, y)| x * y).sum::<Expr>();
    assert_past(1 << 16, |n| built(|b| pairs(b, n).powi(2)));
}

#[test]
fn sizes_of_a_domain() {
    let variable = |domain| built(|b| b.variable("x", domain));
    assert_edge(1 << 52, |n| variable(Domain::int(1, n)));
    assert_edge((1 << 53) - 1, |n| variable(Domain::int(n - 1, n)));
    assert_edge(1 << 16, |n| {
        variable(Domain::int(1, n).encoding(Encoding::DomainWall))
    });
    let uneven = |n: usize| Encoding::Base((0..n).map(|k| 1.0 + 0.5 * k as f64).collect());
    assert_past(16, |n| variable(Domain::int(0, 1).encoding(uneven(n))));
}

#[test]
fn sizes_of_an_approximation() {
    let x = |b: &Builder| b.variable("x", Domain::grid(0.0, 1.0, 0.125));
    assert_edge(32, |n| built(|b| x(b).exp().taylor(n, None)));
    assert_past(32, |n| built(|b| x(b).exp().chebyshev(n)));
    assert_past(256, |n| built(|b| x(b).abs().fourier(2.0, n)));
    assert_past(1 << 16, |n| built(|b| x(b).exp().spline(n, 1)));
    assert_past(1 << 16, |n| {
        built(|b| b.variable("k", Domain::int(1, n)).ln().exact())
    });
}

#[test]
fn sizes_for_a_sampler() {
    let sample = |sampler: &dyn Sampler, bits| sampler.sample(&Qubo::new(bits, 0.0, [])?).map(drop);
    assert_past(32, |n| sample(&Exact::new(), n));
    assert_past(1 << 20, |n| sample(&Exact::new().keep(n), 21));
    assert_past(1 << 22, |n| sample(&Bifurcation::new(), n));
    assert_past(1 << 20, |n| sample(&Annealer::new().reads(n), 1 << 10));
    assert_past(26, |n| sample(&Qaoa::new(), n));
    assert_past(1000, |n| sample(&Qaoa::new().layers(n), 2));
    assert_past(1 << 24, |n| sample(&Qaoa::new().shots(n), 2));
    assert_past(1024, |n| sample(&QuantumAnnealer::new().slices(n), 2));
    assert_past(11_585, |n| Qubo::new(n, 0.0, [])?.to_matrix().map(drop));
}
