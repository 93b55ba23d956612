//! Polynomial models of the kinds on which hand-made QUBOs go wrong.

use qubo::{ErrorKind, qubo};

use crate::support::{Outcome, assert_close, assert_optimum};

/// A test that the model has this optimum, through `solve()` and through its table.
macro_rules! optimum {
    ($name:ident, $optimum:expr, $model:tt) => {
        #[test]
        fn $name() -> Outcome {
            assert_optimum(&qubo!($model)?, $optimum)
        }
    };
}

optimum!(reduction_weight_is_large_enough, -18.0, {
    let x: [Binary; 3];
    minimize(20 * x[0] * x[1] * x[2] - 9 * (x[0] + x[1] + x[2]));
});

optimum!(terms_of_very_different_size, -2.0, {
    let x: [Binary; 6];
    minimize(1000 * x[0] * x[1] * x[2] + x[3] * x[4] * x[5] - 0.5 * x.iter().sum());
});

optimum!(reduction_under_maximize, 1.0, {
    let x: [Binary; 3];
    maximize(4 * x[0] * x[1] * x[2] - x[0] - x[1] - x[2]);
});

optimum!(spins_of_degree_three, -3.0, {
    let s: [Spin; 3];
    minimize(s[0] * s[1] * s[2] - s[0] - s[1]);
});

optimum!(fractional_inequality_keeps_its_boundary_point, 5.0, {
    let x: [Binary; 3];
    require(0.1 * x[0] + 0.2 * x[1] + 0.35 * x[2] <= 0.3);
    maximize(2 * x[0] + 3 * x[1] + 4 * x[2]);
});

optimum!(lower_bound_other_than_zero, -49.0, {
    let x: Int<5, 8>;
    minimize(x * x - 14 * x);
});

optimum!(range_that_is_no_power_of_two, 5.0, {
    let x: Int<0, 5>;
    maximize(x);
});

optimum!(reals_in_a_constraint, 0.5, {
    let x: Real<0.0, 2.0, step = 0.25>;
    let y: Real<0.0, 2.0, step = 0.25>;
    require(x + 2 * y <= 2);
    maximize(x * y);
});

optimum!(listed_values, -16.0, {
    let x: OneOf<2, 4, 6>;
    let y: Int<-2, 2>;
    minimize((x - 5).powi(2) * y + y * y - x);
});

optimum!(quadratic_constraint, 7.0, {
    let x: Int<1, 6>;
    let y: Int<1, 6>;
    require(x * y == 6);
    minimize(2 * x + y);
});

optimum!(tiny_coefficient, -2.0, {
    let a: Binary;
    let b: Binary;
    minimize(1e-40 * a * b - a - b);
});

optimum!(constraint_that_leaves_no_room, 0.0, {
    let a: Binary;
    let b: Binary;
    require(a + b <= 0);
    maximize(a + b);
});

#[test]
fn cubic_constraint() -> Outcome {
    let model = qubo!({
        let v: [Int<-3, 3>; 3];
        require(v[0] * v[1] * v[2] == 0);
        minimize((v[0] - 1).powi(2) + (v[1] - 2).powi(2) + (v[2] - 3).powi(2));
    })?;
    let best = model.solve()?;
    assert_eq!((best.objective(), &best.v[..]), (1.0, &[0, 2, 3][..]));
    Ok(())
}

#[test]
fn large_coefficients() -> Outcome {
    let model = qubo!({
        let x: Int<0, 255>;
        minimize((x * x - 40000).powi(2));
    })?;
    let best = model.solve()?;
    assert_eq!((best.objective(), best.x), (0.0, 200));
    Ok(())
}

#[test]
fn step_that_is_no_binary_fraction() -> Outcome {
    let model = qubo!({
        let x: Real<1.0, 2.0, step = 0.1>;
        minimize((x - 1.3).powi(2));
    })?;
    assert_eq!(model.solve()?.x, 1.3);
    assert_optimum(&model, 0.0)
}

#[test]
fn at_most_one_needs_no_slack() -> Outcome {
    let model = qubo!({
        let a: Binary;
        let b: Binary;
        require(a + b <= 1);
        maximize(a + b);
    })?;
    assert_eq!(model.qubo()?.num_bits(), 2);
    assert_optimum(&model, 1.0)
}

#[test]
fn one_value_needs_no_bits() -> Outcome {
    let model = qubo!({
        let x: Int<3, 3>;
        minimize(x);
    })?;
    assert_eq!((model.qubo()?.num_bits(), model.solve()?.x), (0, 3));
    assert_optimum(&model, 3.0)
}

#[test]
fn variable_that_cancels_is_still_decoded() -> Outcome {
    let model = qubo!({
        let a: Binary;
        let b: Binary;
        minimize(0 * a + b);
    })?;
    assert!(model.decode(&[true, false])?.a);
    assert_optimum(&model, 0.0)
}

#[test]
fn infeasible_model_quotes_its_requirement() {
    let least = 3;
    let model = qubo!({
        let a: Binary;
        let b: Binary;
        require(a + b >= least);
    });
    let error = model.and_then(|model| model.solve()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Infeasible);
    let message = error.to_string();
    assert!(
        message.contains("a + b >= least") && message.contains("polynomial.rs:"),
        "{message}"
    );
}

#[test]
fn long_inequality() -> Outcome {
    let model = qubo!({
        let x: [Binary; 800];
        require(x.iter().sum() >= 400);
        minimize((0..800).map(|i| (i + 1) * x[i]).sum());
    })?;
    assert_close(model.solve()?.objective(), 400.0 * 401.0 / 2.0);
    Ok(())
}

#[test]
fn long_and_sparse() -> Outcome {
    let n = 262_144;
    let model = qubo!({
        let x: [Binary; n];
        minimize((1..n).map(|i| 2 * x[i - 1] * x[i]).sum() - x.iter().sum());
    })?;
    assert_eq!(model.solve()?.objective(), -131_072.0);
    Ok(())
}
