//! Large and small numbers side by side, and the user's functions on excluded values.

use qubo::samplers::{Exact, Sampler};
use qubo::{Assignment, Builder, Domain, Error, ErrorKind, Expr, Model, Solution, qubo};

use crate::support::{Outcome, assert_close, assert_optimum};

fn at<T>(model: &Model<T>, point: &[(&str, f64)]) -> Result<Solution<T>, Error> {
    model.evaluate(&Assignment::from_iter(point.iter().copied()))
}

fn minimum_of_table<T>(model: &Model<T>) -> Result<Solution<T>, Error> {
    model.decode(Exact::new().sample(model.qubo()?)?.best().bits())
}

#[test]
fn big_m_holds_whatever_its_size() -> Outcome {
    for m in [1e3, 1e9, 1e9 + 0.5, 1e15, 1e20, 1e300] {
        let model = qubo!({
            let b: Binary;
            let x: Real<0.0, 10.0>;
            require(x <= 1 + m * (1 - b));
            maximize(x + 100 * b);
        })?;
        assert!(at(&model, &[("b", 1.0), ("x", 1.0)])?.is_feasible());
        assert!(!at(&model, &[("b", 1.0), ("x", 1.000_001)])?.is_feasible());
        assert_close(model.solve()?.objective(), 101.0);
        // The default grid has steps of 10/255.
        assert_close(minimum_of_table(&model)?.objective(), 100.0 + 250.0 / 255.0);
        assert_eq!(model.report()?.error_bound(), Some(0.0));
    }
    Ok(())
}

#[test]
fn big_m_is_tightened_in_all_its_forms() -> Outcome {
    type Slack = fn(Expr, Expr) -> Expr;
    let slacks: [Slack; 5] = [
        |a, b| 1e20 * (2 - a - b),
        |a, b| 1e20 * (1 - a) + 3e17 * (1 - b),
        |a, b| 1e18 - 1e18 * a * b,
        |a, b| 1e15 * (a - b) + 7e16 * (1 - a),
        |a, b| (a.eq(1) & b.eq(1)).select(0, 1) * 1e19,
    ];
    for slack in slacks {
        let builder = Builder::new();
        let on = builder.variables("on", &[2], Domain::binary());
        let x = builder.variable("x", Domain::int(0, 7));
        builder.require(x.le(2 + slack(on[0], on[1])));
        builder.maximize(x + 10 * on[0] + 10 * on[1]);
        assert_optimum(&builder.finish(|_| ())?, 22.0)?;
    }
    Ok(())
}

#[test]
fn large_term_that_is_switched_off_costs_no_digits() -> Outcome {
    let model = qubo!({
        let b: Binary;
        let x: Int<0, 7>;
        minimize(1e18 * (1 - b) + (x - 3).powi(2) + 1);
    })?;
    assert_eq!(at(&model, &[("b", 1.0), ("x", 3.0)])?.objective(), 1.0);
    assert_eq!(model.solve()?.objective(), 1.0);
    assert!(
        model
            .report()?
            .error_bound()
            .is_none_or(|bound| bound >= 1.0)
    );
    Ok(())
}

#[test]
fn whole_number_constraints_are_exact_below_two_to_the_53() -> Outcome {
    for base in [10_000_000_000_000i64, 1_200_000_000_000_001] {
        let model = qubo!({
            let x: Int<0, 7>;
            let y: Int<0, 7>;
            require(x * base + y == 3 * base + 4);
            minimize(x + y);
        })?;
        assert!(!at(&model, &[("x", 3.0), ("y", 3.0)])?.is_feasible());
        assert_optimum(&model, 7.0)?;
    }
    Ok(())
}

#[test]
fn constants_that_nearly_cancel_keep_their_tolerance() -> Outcome {
    let model = qubo!({
        let c: Binary;
        require(3.0 + 3e-6 * c >= 3.000_003 && 3.0 + 3e-6 * c <= 3.000_003);
        minimize(c);
    })?;
    assert_optimum(&model, 1.0)
}

#[test]
fn bound_close_to_a_coarse_step_excludes_no_value() -> Outcome {
    let model = qubo!({
        let a: Int<0, 200>;
        let b: Binary;
        require(b * 300_000 * (200 - a) != 2);
        minimize(b + a);
    })?;
    assert_eq!(minimum_of_table(&model)?.objective(), 0.0);
    Ok(())
}

#[test]
fn quotient_of_large_whole_numbers_is_exact() -> Outcome {
    let builder = Builder::new();
    let x = builder.variable("x", Domain::int(0, 4e12));
    builder.minimize(x.div_euclid(1e12));
    let model = builder.finish(|_| ())?;
    assert_eq!(at(&model, &[("x", 3e12 - 1.0)])?.objective(), 2.0);
    assert_eq!(at(&model, &[("x", 3e12)])?.objective(), 3.0);
    Ok(())
}

#[test]
fn high_power_keeps_its_minimum() -> Outcome {
    let model = qubo!({
        let x: Int<0, 100>;
        minimize((x - 40).powi(20));
    })?;
    assert_eq!(model.solve()?.x, 40);
    assert_ne!(model.report()?.error_bound(), Some(0.0));
    Ok(())
}

#[test]
fn sign_of_zero_follows_the_type() -> Outcome {
    let model = qubo!({
        let x: Int<-1, 1>;
        require(x.signum() == 0);
    })?;
    assert_eq!((model.solve()?.x, minimum_of_table(&model)?.x), (0, 0));
    let model = qubo!({
        let x: Real<-1.0, 1.0, step = 1.0>;
        minimize(x.signum());
    })?;
    assert_eq!(at(&model, &[("x", 0.0)])?.objective(), 0f64.signum());
    Ok(())
}

#[test]
fn single_precision_data_means_its_decimals() -> Outcome {
    for (weights, total) in [([0.1f32, 0.2], 0.3f32), ([12345.67, 0.01], 12345.68)] {
        let model = qubo!({
            let x: [Binary; 2];
            require(x[0] * weights[0] + x[1] * weights[1] == total);
        })?;
        assert_eq!(model.solve()?.x, [true, true]);
        assert_eq!(minimum_of_table(&model)?.x, [true, true]);
    }
    Ok(())
}

#[test]
fn listed_integer_without_an_exact_value_is_refused() {
    let builder = Builder::new();
    builder.variable("k", Domain::one_of([1u64, 9_007_199_254_740_993]));
    let error = builder.finish(|_| ()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert!(error.to_string().contains("9007199254740993"), "{error}");
}

#[test]
fn bound_covers_the_rounding_of_wide_coefficients() -> Outcome {
    for large in [1e12, 1e15, 1e18] {
        let model = qubo!({
            let x: [Binary; 3];
            minimize(
                large * (x[0] + x[1] + x[2] - 1).powi(2) + 0.3 * x[0] + 0.1 * x[1] + 0.2 * x[2],
            );
        })?;
        let bound = model.report()?.error_bound().unwrap_or(f64::INFINITY);
        assert!(bound > 0.0 && minimum_of_table(&model)?.objective() <= 0.1 + 2.0 * bound);
        assert_close(model.solve()?.objective(), 0.1);
    }
    Ok(())
}

#[test]
fn shared_term_may_cancel() -> Outcome {
    let model = qubo!({
        let x: Int<0, 200>;
        let y: Int<0, 3>;
        let s = x.max(5);
        minimize(((s + x) - (s + y)).abs());
    })?;
    assert_eq!(model.solve()?.objective(), 0.0);
    assert_eq!(minimum_of_table(&model)?.objective(), 0.0);
    Ok(())
}

#[test]
fn function_is_not_run_past_a_requirement_or_a_guard() -> Outcome {
    let w = [5.0, 2.0, 7.0];
    let required = qubo!({
        let x: Int<0, 5>;
        require(x <= 2);
        minimize(apply(|a| w[a as usize], x));
    })?;
    assert_optimum(&required, 2.0)?;
    assert!(!at(&required, &[("x", 4.0)])?.is_feasible());
    let guarded = qubo!({
        let x: Int<0, 5>;
        minimize(if x <= 2 {
            apply(|a| w[a as usize], x)
        } else {
            6 - x
        });
    })?;
    assert_optimum(&guarded, 1.0)?;
    let implied = qubo!({
        let x: Int<0, 5>;
        if x < 3 {
            require(apply(|a| w[a as usize], x) <= 4);
        }
        minimize(x);
    })?;
    assert_optimum(&implied, 1.0)
}

#[test]
fn function_is_not_run_in_the_gaps_of_its_arguments() -> Outcome {
    let w = [Some(3.0), None, Some(2.0), None, None, Some(4.0)];
    let listed = qubo!({
        let k: OneOf<0, 2, 5>;
        minimize(apply(|a| w[a as usize - 1].unwrap(), k + 1));
    })?;
    assert_optimum(&listed, 2.0)?;
    let is_given = w.map(|entry| entry.is_some());
    let masked = qubo!({
        let k: Int<0, 5>;
        require(is_given[k]);
        minimize(apply(|a| w[a as usize].unwrap(), k));
    })?;
    assert_optimum(&masked, 2.0)
}

#[test]
fn function_is_not_run_on_pairs_that_are_excluded() -> Outcome {
    let triangle = [vec![], vec![4.0], vec![3.0, 5.0]];
    let below = qubo!({
        let i: Int<0, 2>;
        let j: Int<0, 2>;
        require(j < i);
        minimize(apply(|i, j| triangle[i as usize][j as usize], (i, j)));
    })?;
    assert_optimum(&below, 3.0)?;
    let ordered = qubo!({
        let p: Permutation<3>;
        minimize(apply(
            |a, b| triangle[a.max(b) as usize][a.min(b) as usize],
            (p[0], p[1]),
        ));
    })?;
    assert_optimum(&ordered, 3.0)
}

#[test]
fn function_of_a_real_is_not_run_past_its_bound() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 10.0>;
        require(x <= 2);
        maximize(apply(
            |a| {
                assert!(a <= 2.0);
                a * (5.0 - a)
            },
            x,
        ));
    })?;
    assert_close(model.solve()?.objective(), 6.0);
    model.qubo().map(|_| ())
}

#[test]
fn long_step_does_not_hide_which_side_of_a_kink_a_value_is_on() -> Outcome {
    let model = qubo!({
        let a: Int<0, 200>;
        minimize((70_000_000_000i64 * a - 1400).max(0));
    })?;
    let table = model.compile(&qubo::CompileOptions::new())?;
    for (a, cost) in [(0.0, 0.0), (1.0, 7e10 - 1400.0)] {
        let bits = table.encode(&Assignment::from_iter([("a", a)]))?;
        assert_eq!(table.qubo().energy(&bits), cost);
    }
    Ok(())
}
