//! `round`, `ceil`, `div_euclid`, `hypot` and `pow` mean what they mean on plain numbers.

use qubo::{Assignment, Builder, Domain, Expr};

use crate::support::{Outcome, assert_close};

/// Compares `term` with `plain` at every point, and the solution with the least of them.
fn agrees(term: fn(Expr, Expr) -> Expr, plain: fn(f64, f64) -> f64) -> Outcome {
    let (xs, ys) = ([-2.5, -2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0], [-2.0, 3.0]);
    let builder = Builder::new();
    let x = builder.variable("x", Domain::one_of(xs));
    let y = builder.variable("y", Domain::one_of(ys));
    builder.minimize(term(x, y));
    let model = builder.finish(|_| ())?;
    let mut least = f64::INFINITY;
    for (x, y) in xs.into_iter().flat_map(|x| ys.map(|y| (x, y))) {
        let point = Assignment::from_iter([("x", x), ("y", y)]);
        assert_close(model.evaluate(&point)?.objective(), plain(x, y));
        least = least.min(plain(x, y));
    }
    assert_close(model.solve()?.objective(), least);
    Ok(())
}

#[test]
fn halves_round_away_from_zero() -> Outcome {
    agrees(|x, _| x.round(), |x, _| x.round())?;
    agrees(|x, _| x.ceil(), |x, _| x.ceil())
}

#[test]
fn euclidean_quotient_follows_the_sign_of_the_divisor() -> Outcome {
    agrees(|x, _| x.div_euclid(2), |x, _| x.div_euclid(2.0))?;
    agrees(|x, _| x.div_euclid(-2), |x, _| x.div_euclid(-2.0))?;
    agrees(|x, y| x.div_euclid(y), f64::div_euclid)
}

#[test]
fn hypot_and_pow_are_those_of_plain_numbers() -> Outcome {
    agrees(|x, y| x.hypot(y), f64::hypot)?;
    agrees(|x, _| x.pow(2), |x, _| x * x)
}
