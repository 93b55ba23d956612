//! Each senseless request gets an error that says what to change.

use qubo::{Builder, Domain, Error, ErrorKind, Expr};

fn lower(
    domain: Domain,
    tolerance: Option<f64>,
    term: fn(&[Expr]) -> Expr,
) -> Result<usize, Error> {
    let builder = Builder::new();
    builder.minimize(term(&builder.variables("x", &[200], domain)));
    tolerance
        .into_iter()
        .for_each(|tolerance| builder.tolerance(tolerance));
    Ok(builder.finish(|_| ())?.qubo()?.num_bits())
}

#[track_caller]
fn assert_refused(outcome: Result<usize, Error>, kind: ErrorKind, phrase: &str) {
    let error = outcome.expect_err(phrase);
    let message = error.to_string();
    assert!(
        message.contains(phrase) && message.contains("bad_input.rs:"),
        "{message}"
    );
    assert_eq!(error.kind(), kind, "{message}");
}

#[test]
fn senseless_points() {
    let refuse = |term, phrase| {
        assert_refused(
            lower(Domain::int(0, 3), None, term),
            ErrorKind::Invalid,
            phrase,
        )
    };
    refuse(
        |x| x[0].lagrange_through([(1.0, 2.0), (1.0, 3.0)]),
        "duplicate points at x = 1",
    );
    refuse(|x| x[0].lagrange_through([]), "at least 2 points");
    refuse(
        |x| x[0].lagrange_through((0..99).map(|i| (i.into(), 0.0))),
        "use `spline`",
    );
    refuse(
        |x| x[0].spline_through([(0.0, 1.0), (3.0, 2.0)], 3),
        "at least 4 points",
    );
    refuse(
        |x| x[0].spline_through([(0.0, f64::NAN), (3.0, 2.0)], 1),
        "not finite",
    );
    let beyond = lower(Domain::int(0, 3), None, |x| {
        x[0].spline_through([(0.0, 1.0), (2.0, 2.0)], 1)
    });
    assert_refused(beyond, ErrorKind::Undefined, "from 0 to 2");
}

#[test]
fn senseless_wrappers() {
    let refuse =
        |term, kind, phrase| assert_refused(lower(Domain::real(0, 3), None, term), kind, phrase);
    refuse(
        |x| x[0].sin().fourier(0.0, 3),
        ErrorKind::Invalid,
        "period = 0",
    );
    refuse(
        |x| x[0].sin().fourier(1.0, 0),
        ErrorKind::Invalid,
        "terms = 0",
    );
    refuse(
        |x| x[0].sin().spline(0, 1),
        ErrorKind::Invalid,
        "pieces = 0",
    );
    refuse(
        |x| x[0].sin().taylor(1000, None),
        ErrorKind::TooLarge,
        "limit of 32",
    );
    refuse(
        |x| x[0].sin().taylor(2, Some(f64::NAN)),
        ErrorKind::Invalid,
        "finite centre",
    );
    refuse(
        |x| x[0].sqrt().taylor(2, Some(0.0)),
        ErrorKind::Undefined,
        "set `at`",
    );
    refuse(
        |x| Expr::apply(|v| v[0], &x[..1]).taylor(2, None),
        ErrorKind::Invalid,
        "use `chebyshev`",
    );
    refuse(
        |x| (x[0] + 1e3 * x[1] + x[2]).sin().exact(),
        ErrorKind::TooLarge,
        "limit for a table",
    );
}

#[test]
fn tolerance_that_cannot_be_met() {
    let fine = lower(Domain::int(0, 1e9), Some(1e-6), |x| x[0].sin());
    assert_refused(fine, ErrorKind::Invalid, "raise the tolerance");
    let chosen = lower(Domain::real(0, 3), Some(1e-3), |x| {
        x[0].exp().taylor(2, None)
    });
    assert_refused(chosen, ErrorKind::Invalid, "the wrapper's order");
}

#[test]
fn function_that_returns_nan() {
    let term: fn(&[Expr]) -> Expr =
        |x| Expr::apply(|v| if v[0] == 777.0 { f64::NAN } else { v[0] }, &x[..1]);
    assert_refused(
        lower(Domain::int(0, 5000), None, term),
        ErrorKind::Undefined,
        "NaN or an infinity at 777",
    );
    let of_a_sum: fn(&[Expr]) -> Expr = |x| Expr::apply(|v| 1.0 / (v[0] - 77.0), &[x.iter().sum()]);
    assert_refused(
        lower(Domain::binary(), None, of_a_sum),
        ErrorKind::Undefined,
        "NaN or an infinity at",
    );
}

#[test]
fn terms_that_are_too_large() {
    let overflow = lower(Domain::int(0, 1000), None, |x| x[0].exp());
    assert_refused(overflow, ErrorKind::Undefined, "too large for an `f64`");
    let billions = lower(Domain::binary(), None, |x| {
        (x.iter().sum::<Expr>() / 99).exp().taylor(8, None)
    });
    assert_refused(billions, ErrorKind::TooLarge, "lower its degree");
    let inside = lower(Domain::binary(), None, |x| {
        (x.iter().sum::<Expr>().powi(8) - x[0]).abs()
    });
    assert_refused(inside, ErrorKind::TooLarge, "lower its degree");
}

#[test]
fn transform_that_falls() {
    let builder = Builder::new();
    builder.minimize(builder.variable("x", Domain::int(1, 9)).powi(2));
    builder.transform(|objective| 1 / objective);
    let model = builder.finish(|_| ());
    assert_refused(model.map(|_| 0), ErrorKind::Invalid, "increasing function");
}
