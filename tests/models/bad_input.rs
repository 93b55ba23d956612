//! Input that is wrong at run time gets an error with its cause, its term and its line.

use qubo::{Builder, Domain, Error, ErrorKind, Expr, Model, qubo};

use crate::support::Outcome;

#[track_caller]
fn assert_refused<T>(model: Result<Model<T>, Error>, kind: ErrorKind, phrases: &[&str]) {
    let error = model
        .and_then(|model| model.qubo().map(drop))
        .expect_err("the model should be refused");
    let message = error.to_string();
    assert_eq!(error.kind(), kind, "{message}");
    for phrase in phrases.iter().chain(&["bad_input.rs:"]) {
        assert!(message.contains(phrase), "`{phrase}` is not in: {message}");
    }
}

#[test]
fn senseless_domains() {
    let domains = [
        (Domain::int(5, 2), "is empty"),
        (Domain::int(0, 2.5), "not a whole number"),
        (Domain::real(0.0, f64::INFINITY), "finite bounds"),
        (Domain::real(f64::NAN, 1.0), "finite bounds"),
        (Domain::grid(0.0, 1.0, 0.0), "must be positive"),
        (Domain::one_of([0.0; 0]), "is empty"),
        (Domain::one_of([1, 2, 1]), "repeats 1"),
    ];
    for (domain, phrase) in domains {
        let builder = Builder::new();
        builder.minimize(builder.variable("x", domain));
        assert_refused(builder.finish(|_| ()), ErrorKind::Invalid, &["`x`", phrase]);
    }
}

#[test]
fn nan_coefficient() {
    let prices = [1.0, f64::NAN];
    let model = qubo!({
        let x: [Binary; 2];
        minimize((0..2).map(|i| prices[i] * x[i]).sum());
    });
    assert_refused(
        model,
        ErrorKind::Invalid,
        &["NaN * x[1]", "prices[i] * x[i]"],
    );
}

#[test]
fn nan_bound_in_a_requirement() {
    let limit = f64::NAN;
    let model = qubo!({
        let x: Int<0, 3>;
        require(x <= limit);
    });
    assert_refused(model, ErrorKind::Invalid, &["NaN", "x <= limit"]);
}

#[test]
fn index_out_of_range() {
    let edges = [(0, 1), (1, 7)];
    let model = qubo!({
        let side: [Binary; 3];
        minimize(edges.iter().map(|&(u, v)| side[u] * side[v]).sum());
    });
    assert_refused(model, ErrorKind::Invalid, &["side[v]", "7"]);
}

#[test]
fn expression_from_another_model() {
    let (first, second) = (Builder::new(), Builder::new());
    let stranger = first.variable("a", Domain::binary());
    second.minimize((second.variable("b", Domain::binary()) + stranger).exp());
    assert_refused(
        second.finish(|_| ()),
        ErrorKind::Invalid,
        &["another model"],
    );
}

#[test]
fn expression_from_a_finished_model() {
    let stranger = Builder::new().variable("a", Domain::binary());
    let builder = Builder::new();
    builder.require((stranger * stranger).le(1) | stranger.ge(0));
    assert_refused(
        builder.finish(|_| ()),
        ErrorKind::Invalid,
        &["another model"],
    );
}

#[test]
fn ragged_table() {
    let rows = vec![vec![1, 2], vec![3]];
    let builder = Builder::new();
    let p = builder.permutation("p", 2);
    builder.minimize(Expr::lookup2(&rows, p[0], p[1]));
    assert_refused(
        builder.finish(|_| ()),
        ErrorKind::Invalid,
        &["ragged", "row 1"],
    );
}

#[test]
fn too_many_variables() {
    let n = 1 << 20;
    let model = qubo!({
        let x: [[Binary; n]; n];
        minimize(x[0][0]);
    });
    assert_refused(model, ErrorKind::TooLarge, &["`x`", "limit"]);
}

#[test]
fn expansion_into_billions_of_terms() {
    let model = qubo!({
        let x: [Binary; 2000];
        minimize(x.iter().sum().powi(7));
    });
    assert_refused(model, ErrorKind::TooLarge, &["lower its degree"]);
}

#[test]
fn objective_that_overflows() {
    let model = qubo!({
        let x: Int<0, 1000>;
        minimize(x.powi(201));
    });
    assert_refused(model, ErrorKind::TooLarge, &["f64"]);
}

#[test]
fn deep_and_shared_expressions_are_fine() -> Outcome {
    let builder = Builder::new();
    let x = builder.variables("x", &[3], Domain::binary());
    let deep = (0..100_000).fold(x[0], |product, k| product * x[k % 3]);
    let shared = (0..200).fold(x[0] + x[1], |sum, _| (sum * x[2] + sum * x[1]) / 2);
    builder.maximize(deep + shared);
    assert_eq!(builder.finish(|_| ())?.solve()?.objective(), 3.0);
    Ok(())
}
