//! The worked examples of Gabor et al., "How to Approximate any Objective Function via Quadratic
//! Unconstrained Binary Optimization", recomputed.

use qubo::qubo;

use crate::profile::{assert_energy, bound, profile, worst_error};
use crate::support::{Outcome, assert_close, assert_optimum};

#[test]
fn lagrange_through_three_points() -> Outcome {
    let model = qubo!({
        let x: Real<-2.0, 5.0, step = 0.5>;
        minimize(lagrange(x, points = [(1, 2), (2, 6), (3, 12)]));
        x
    })?;
    assert_eq!((model.qubo()?.num_bits(), bound(&model)?), (4, 0.0));
    assert_energy(&model, |x| x + x * x)
}

#[test]
fn spline_takes_one_selector_for_each_interval() -> Outcome {
    let model = qubo!({
        let x: Int<0, 31>;
        minimize(spline(x.sqrt(), pieces = 4, degree = 1));
    })?;
    assert_eq!(model.qubo()?.num_bits(), 5 + 4 + 3);
    assert!(worst_error(&model)? < 0.5);
    Ok(())
}

#[test]
fn equality_is_substituted() -> Outcome {
    let model = qubo!({
        let x: Int<-10, 10>;
        let y: Int<-10, 10>;
        let z: Int<-10, 10>;
        require(x == y);
        minimize(z * x + z * y);
    })?;
    assert_eq!(model.qubo()?.num_bits(), 10);
    assert_optimum(&model, -200.0)
}

#[test]
fn side_condition_on_a_product() -> Outcome {
    let model = qubo!({
        let x: [Binary; 3];
        require(x[0] * x[1] * x[2] == 0);
        maximize(3 * x[0] + 2 * x[1] + x[2]);
    })?;
    assert_optimum(&model, 5.0)
}

#[test]
fn logarithm_turns_a_ratio_into_a_difference() -> Outcome {
    let model = qubo!({
        let x: Int<2, 7>;
        let y: Int<1, 6>;
        #[transform(ln)]
        minimize(x / y);
    })?;
    let qubo = model.qubo()?;
    assert!(
        qubo.terms().all(|(i, j, _)| (i < 5) == (j < 5)),
        "x and y are not coupled"
    );
    for (point, energy) in profile(&model)? {
        assert_close(energy, (point.x as f64).ln() - (point.y as f64).ln());
    }
    assert_close(model.solve()?.objective(), 2.0 / 6.0);
    Ok(())
}

#[test]
fn fourier_series_of_the_sawtooth() -> Outcome {
    let model = qubo!({
        let x: OneOf<0.1, 0.25, 0.5, 0.9>;
        minimize(fourier((x - 1).rem_euclid(2) - 1, period = 2.0, terms = 3));
        x
    })?;
    let values = [
        (0.1, 0.181307),
        (0.25, 0.281901),
        (0.5, 0.424413),
        (0.9, 0.555503),
    ];
    assert_energy(&model, |x| {
        values.iter().find(|v| v.0 == x).map_or(f64::NAN, |v| v.1)
    })?;
    assert_close(model.solve()?.objective(), 0.1);
    Ok(())
}

#[test]
fn taylor_series_of_the_fourier_series() -> Outcome {
    let model = qubo!({
        let x: Real<0.1, 0.9, step = 0.2>;
        let waves = fourier((x - 1).rem_euclid(2) - 1, period = 2.0, terms = 3);
        minimize(taylor(waves, order = 5, at = 0.0));
        x
    })?;
    assert_energy(&model, |x| {
        2.0 * x - 19.739208802 * x.powi(3) + 107.150000137 * x.powi(5)
    })?;
    assert!((bound(&model)? - (50.68 - 0.9)).abs() < 0.01);
    Ok(())
}

#[test]
fn taylor_series_of_the_logarithm() -> Outcome {
    let model = qubo!({
        let x: Real<-0.5, 0.5, step = 0.0625>;
        minimize(taylor(ln(1 + x), order = 2, at = 0.0));
        x
    })?;
    assert_close(bound(&model)?, -0.625 - 0.5f64.ln());
    assert_energy(&model, |x| x - x * x / 2.0)
}

#[test]
fn taylor_series_of_the_cross_entropy() -> Outcome {
    let model = qubo!({
        let x: [Real<-1.0, 1.0, step = 0.5>; 2];
        let z = 0.3 * x[0] - 0.8 * x[1];
        minimize(taylor(ln(1 + exp(-z)), order = 2, at = 0.0));
        z
    })?;
    assert_energy(&model, |z| 2f64.ln() - z / 2.0 + z * z / 8.0)
}
