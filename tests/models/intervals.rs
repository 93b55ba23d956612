//! Real intervals. The test functions have their published minima.

use std::f64::consts::{E, PI};

use qubo::qubo;

use crate::support::Outcome;

macro_rules! optimum {
    ($name:ident, $optimum:expr, $model:tt) => {
        #[test]
        fn $name() -> Outcome {
            let found = qubo!($model)?.solve()?.objective();
            let optimum: f64 = $optimum;
            assert!(
                (found - optimum).abs() < 1e-6,
                "found {found}, expected {optimum}"
            );
            Ok(())
        }
    };
}

optimum!(forrester, -6.020740056, {
    let x: Real<0.0, 1.0>;
    minimize((6 * x - 2).powi(2) * sin(12 * x - 4));
});

optimum!(gramacy_lee, -0.869011135, {
    let x: Real<0.5, 2.5>;
    minimize(sin(10.0 * PI * x) / (2 * x) + (x - 1).powi(4));
});

optimum!(schwefel, -418.982887272, {
    let x: Real<-500.0, 500.0>;
    minimize(-x * sin(sqrt(abs(x))));
});

optimum!(six_hump_camel, -1.031628453, {
    let x: Real<-3.0, 3.0>;
    let y: Real<-2.0, 2.0>;
    minimize((4 - 2.1 * x * x + x.powi(4) / 3) * x * x + x * y + (4 * y * y - 4) * y * y);
});

optimum!(branin, 0.397887358, {
    let x: Real<-5.0, 10.0>;
    let y: Real<0.0, 15.0>;
    let valley = y - 5.1 * x * x / (4.0 * PI * PI) + 5 * x / PI - 6;
    minimize(valley.powi(2) + 10.0 * (1.0 - 1.0 / (8.0 * PI)) * cos(x) + 10);
});

optimum!(rastrigin, 0.0, {
    let x: [Real<-5.12, 5.12>; 10];
    let shifted = (0..10).map(|i| x[i] - 0.123 * (i + 1) as f64);
    minimize(shifted.map(|d| 10 + d * d - 10 * cos(2.0 * PI * d)).sum());
});

optimum!(ackley, 0.0, {
    let x: Real<-5.0, 5.0>;
    let y: Real<-5.0, 5.0>;
    let (u, v) = (x - 1.234, y + 2.345);
    let waves = cos(2.0 * PI * u) + cos(2.0 * PI * v);
    minimize(-20 * exp(-0.2 * sqrt(0.5 * (u * u + v * v))) - exp(0.5 * waves) + E + 20);
});

optimum!(rosenbrock, 0.0, {
    let x: Real<-2.0, 2.1>;
    let y: Real<-1.3, 3.0>;
    minimize((1 - x).powi(2) + 100 * (y - x * x).powi(2));
});

optimum!(optimum_at_the_end_of_the_range, -(0.7f64.exp()), {
    let x: Real<0.1, 0.7>;
    minimize(-exp(x));
});

optimum!(optimum_on_a_linear_inequality, 0.7 * 0.7 / 12.0, {
    let x: Real<0.0, 1.0>;
    let y: Real<0.0, 2.0>;
    require(x + 3 * y <= 0.7);
    maximize(x * y);
});

optimum!(optimum_on_a_curved_inequality, 5f64.sqrt(), {
    let x: Real<-2.0, 2.0>;
    let y: Real<-2.0, 2.0>;
    require(x * x + y * y <= 1);
    maximize(x + 2 * y);
});

// Σ cᵢwᵢ² with Σ wᵢ = 1 is least at 1 / Σ (1/cᵢ).
optimum!(
    linear_equality,
    1.0 / (1.0 + 1.0 / 2.0 + 1.0 / 3.0 + 1.0 / 4.0),
    {
        let w: [Real<0.0, 0.9>; 4];
        require(w.iter().sum() == 1);
        minimize((0..4).map(|i| (i + 1) * w[i] * w[i]).sum());
    }
);

optimum!(root_of_an_equation, 2f64.sqrt(), {
    let x: Real<0.0, 3.0>;
    require(x * x == 2);
    minimize(x);
});

optimum!(feasible_sliver_between_grid_points, 123.4561, {
    let x: Real<0.0, 1000.0>;
    require(x >= 123.4561 && x <= 123.4562);
    minimize(x);
});

optimum!(whole_and_real_variables_together, 0.09, {
    let k: Int<0, 9>;
    let x: Real<-10.0, 10.0>;
    minimize((k - 3.3).powi(2) + (x - k / 7).powi(2));
});

// A box without a lid is least at x³ = 2·volume, and a can at 2πr³ = volume.
optimum!(open_box_of_a_given_volume, 48.0, {
    let x: Real<1.0, 20.0>;
    let y: Real<1.0, 40.0>;
    require(x * x * y == 32);
    minimize(x * x + 4 * x * y);
});

optimum!(
    can_of_a_given_volume,
    6.0 * PI * (500.0 / PI).powf(2.0 / 3.0),
    {
        let r: Real<1.0, 20.0>;
        let h: Real<1.0, 40.0>;
        require(PI * r * r * h == 1000);
        minimize(2.0 * PI * r * (r + h));
    }
);

// The lightest coil spring (Arora 1989) lies in a narrow wedge between two curves.
optimum!(coil_spring, 0.012_665_233, {
    let wire: Real<0.05, 2.0>;
    let coil: Real<0.25, 1.3>;
    let turns: Real<2.0, 15.0>;
    let shear = (4 * coil * coil - wire * coil) / (12_566 * (coil * wire.powi(3) - wire.powi(4)));
    require(1 - coil.powi(3) * turns / (71_785 * wire.powi(4)) <= 0);
    require(shear + 1 / (5108 * wire * wire) <= 1);
    require(1 - 140.45 * wire / (coil * coil * turns) <= 0);
    require(coil + wire <= 1.5);
    minimize((turns + 2) * coil * wire * wire);
});

optimum!(two_curves_cross, 2.0, {
    let x: Real<-3.0, 3.0>;
    let y: Real<-3.0, 3.0>;
    require(x * x + y * y == 5 && exp(x - 2) + y == 0);
    maximize(x);
});

optimum!(generous_bounds_under_requirements, 36.0, {
    let x: Real<0.0, 1e9>;
    let y: Real<0.0, 1e9>;
    require(x <= 4 && 2 * y <= 12 && 3 * x + 2 * y <= 18);
    maximize(3 * x + 5 * y);
});

optimum!(generous_bounds_over_a_cover, 0.5, {
    let x: Real<0.0, 1e12>;
    let y: Real<0.0, 1e6>;
    require(2 * x + y >= 0.7 && x + 2 * y >= 0.8);
    minimize(x + y);
});

optimum!(generous_bounds_around_a_kink, 0.0, {
    let x: Real<-1e15, 1e15>;
    minimize(abs(x - 0.123_456));
});

optimum!(isolated_feasible_value, 0.0, {
    let x: Real<-3.0, 10.0>;
    require(x == 0 || x >= 2);
    minimize(x * x);
});

optimum!(second_isolated_feasible_value, 0.7, {
    let x: Real<-3.0, 10.0>;
    require(x == 1.3 || x == 0.7 || x >= 2);
    minimize(x);
});

optimum!(fixed_charge, 0.0, {
    let x: Real<-3.0, 10.0>;
    minimize(if x == 0 { 0 } else { 10 + x });
});

optimum!(opposite_inequalities_make_an_equality, 7.0, {
    let x: Real<0.0, 10.0>;
    let y: Real<0.0, 9.0>;
    require(x + 1.1 * y >= 7 && x + 1.1 * y <= 7);
    maximize(x);
});

optimum!(small_optimum_on_a_long_grid, 0.0, {
    let x: Int<0, 1_000_000_000>;
    minimize(ln(1 + (x - 3).powi(2)));
});

#[test]
fn long_grid_is_searched_to_its_last_step() -> Outcome {
    let model = qubo!({
        let k: Int<1, 10_000_000>;
        minimize(k - 1_234_567 * ln(k));
    })?;
    assert_eq!(model.solve()?.k, 1_234_567);
    Ok(())
}

#[test]
fn curved_equality_is_met_and_followed() -> Outcome {
    let model = qubo!({
        let x: Real<0.1, 5.0>;
        let y: Real<0.1, 5.0>;
        require(x * y == 3);
        minimize(2 * x + y);
    })?;
    let best = model.solve()?;
    assert!((best.x * best.y - 3.0).abs() < 1e-10);
    assert!((best.objective() - 2.0 * 6f64.sqrt()).abs() < 1e-9);
    Ok(())
}

#[test]
fn round_optimum_comes_back_round() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 11.0>;
        require(2 * x <= 15);
        maximize(x);
    })?;
    assert_eq!(model.solve()?.x, 7.5);
    Ok(())
}

#[test]
fn logarithm_of_one_plus_an_exponential_does_not_overflow() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 2000.0>;
        maximize(ln(1 + exp(x)));
    })?;
    assert_eq!(model.solve()?.objective(), 2000.0);
    Ok(())
}

#[test]
fn fit_finds_a_frequency_far_from_the_middle() -> Outcome {
    let times = (0..60).map(|k| 0.1 * f64::from(k));
    let data: Vec<_> = times.map(|t| (t, 1.5 * (8.3 * t + 0.4).sin())).collect();
    let model = qubo!({
        let height: Real<0.0, 3.0>;
        let rate: Real<0.5, 10.0>;
        let phase: Real<-1.0, 1.0>;
        minimize(
            data.iter()
                .map(|(t, y)| (height * sin(rate * t + phase) - y).powi(2))
                .sum(),
        );
    })?;
    assert!((model.solve()?.rate - 8.3).abs() < 1e-4);
    Ok(())
}
