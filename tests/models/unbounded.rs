//! Variables with an infinite bound, and points at which a term is undefined.

use qubo::{Builder, Domain, ErrorKind, qubo};

use crate::support::{Outcome, assert_close, assert_optimum};

const INFINITY: f64 = f64::INFINITY;

#[test]
fn a_table_takes_its_bounds_from_the_requirements() -> Outcome {
    let model = qubo!({
        let n: [Int<0, f64::INFINITY>; 2];
        require(2 * n[0] + 3 * n[1] <= 7);
        maximize(3 * n[0] + 5 * n[1]);
    })?;
    assert_optimum(&model, 11.0)
}

#[test]
fn a_table_asks_for_a_bound_that_nothing_implies() -> Outcome {
    let model = qubo!({
        let x: Real<f64::NEG_INFINITY, INFINITY>;
        minimize((x - 3).powi(2));
    })?;
    let error = model.qubo().expect_err("no table");
    assert!(error.to_string().contains("finite bounds"), "{error}");
    Ok(())
}

#[test]
fn poles_are_found_in_an_unbounded_range() {
    let build = |pole: f64| {
        let builder = Builder::new();
        let x = builder.variable("x", Domain::real(0, INFINITY));
        builder.minimize(1 / (x - pole) + 1 / (x * x - x + 1));
        builder.finish(|_| ()).map(drop).map_err(|e| e.kind())
    };
    assert_eq!(build(1234.5), Err(ErrorKind::Undefined));
    assert_eq!(build(-0.5), Ok(()));
}

#[test]
fn undefined_points_can_be_excluded() -> Outcome {
    let builder = Builder::new();
    builder.exclude_undefined();
    let n = builder.variable("n", Domain::int(-3, 8));
    builder.minimize(n.ln() + 1 / (n - 1));
    let model = builder.finish(|_| ())?;
    assert_close(model.solve()?.objective(), 3f64.ln() + 0.5);
    Ok(())
}

#[test]
fn a_table_gets_bounds_that_only_a_chain_of_requirements_implies() {
    let builder = qubo::Builder::new();
    let x = builder.variables("x", &[4], qubo::Domain::int(0, f64::INFINITY));
    (0..3).for_each(|i| builder.require(x[i].lt(x[i + 1])));
    builder.require(x[3].le(5));
    builder.maximize(x[0]);
    let model = builder.finish(|_| ()).unwrap();
    let samples =
        qubo::samplers::Sampler::sample(&qubo::samplers::Exact::new(), model.qubo().unwrap())
            .unwrap();
    assert_eq!(
        model.decode(samples.best().bits()).unwrap().objective(),
        2.0
    );
}
