//! A small term beside a large one is kept, or the table says that it may not be.

use qubo::{Assignment, CompileOptions, ErrorKind, Model, Status, qubo};

use crate::support::{Outcome, minima};

/// The table is exact, and `point` is feasible and has `cost` as its energy.
fn is_exact_at<T>(model: &Model<T>, point: &[(&str, f64)], cost: f64) -> Outcome {
    let table = model.compile(&CompileOptions::new())?;
    assert_eq!(table.report().error_bound(), Some(0.0));
    let point = Assignment::from_iter(point.iter().copied());
    assert!(model.evaluate(&point)?.is_feasible());
    assert_eq!(table.qubo().energy(&table.encode(&point)?), cost);
    Ok(())
}

#[test]
fn big_m_keeps_a_small_weight_on_its_own_switch() -> Outcome {
    let model = qubo!({
        let b: Binary;
        let x: Int<0, 3>;
        require(b + 2 * (3 - x) - 2.5e17 * (1 - b) == 1);
        minimize(x);
    })?;
    is_exact_at(&model, &[("b", 1.0), ("x", 3.0)], 3.0)
}

#[test]
fn long_step_does_not_hide_a_small_constant() -> Outcome {
    let model = qubo!({
        let x: Int<0, 200>;
        let y: Int<0, 200>;
        minimize(if 3e10 * (x + y) == 1 { 3 } else { x });
    })?;
    is_exact_at(&model, &[("x", 0.0), ("y", 0.0)], 0.0)
}

#[test]
fn weights_that_nearly_cancel_keep_their_tolerance() -> Outcome {
    let model = qubo!({
        let x: Int<1, 3>;
        require(x == x - 1e-5 * (3 - x));
        minimize(x);
    })?;
    for x in [1.0, 2.0, 3.0] {
        let scored = model.evaluate(&Assignment::from_iter([("x", x)]))?;
        assert_eq!(scored.is_feasible(), x == 3.0);
    }
    Ok(())
}

#[test]
fn ill_conditioned_comparison_is_quoted_and_has_no_bound() -> Outcome {
    let report = |shift: f64| {
        qubo!({
            let x: Int<0, 3>;
            let y: Int<0, 200>;
            minimize(if x + shift != y { x } else { 5 });
        })?
        .report()
    };
    assert_eq!(report(0.5)?.error_bound(), Some(0.0));
    let report = report(1e-8)?;
    assert_eq!(report.error_bound(), None);
    let is_quoted = |text: &String| text.contains("differ so much") && text.contains(file!());
    assert!(report.warnings().iter().any(is_quoted), "{report}");
    Ok(())
}

#[test]
fn ill_conditioned_table_proves_no_infeasibility() -> Outcome {
    for (weight, is_proven) in [(0.25, true), (1e-9, false)] {
        let model = qubo!({
            let x: Int<0, 3>;
            let b: Binary;
            require(x + weight * b > 3.0 + weight);
            minimize(x);
        })?;
        let error = model.qubo().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Infeasible);
        assert_eq!(error.is_proven(), is_proven, "{error}");
    }
    Ok(())
}

#[test]
fn constants_that_cancel_give_no_false_proof() -> Outcome {
    let model = qubo!({
        let x: Int<-2, 2>;
        require(300000 + (x + 0.3 * (-2 - x)) == 300000.8 || x > 2);
        minimize(x);
    })?;
    assert_eq!(model.solve()?.objective(), 2.0);
    assert!(!model.qubo().is_err_and(|error| error.is_proven()));
    Ok(())
}

#[test]
fn kink_that_the_bounds_decide_stays_whole() -> Outcome {
    let model = qubo!({
        let x: Int<-1_000_000, 1_000_000>;
        let y: Int<0, 3>;
        let b: Binary;
        require(x == 1_000_000);
        require(x + y < 0 || y.max(-x).abs() == y + b);
        minimize(y);
    })?;
    is_exact_at(&model, &[("x", 1e6), ("y", 2.0), ("b", 0.0)], 2.0)
}

#[test]
fn cost_that_rounding_has_wiped_out_is_not_called_optimal() -> Outcome {
    for large in [7.0, 7e17] {
        let model = qubo!({
            let x: Int<-2, 2>;
            let b: Binary;
            require(b == 1);
            minimize((x - large * b) - (2 * x * b - large * b));
        })?;
        let solved = model.solve()?;
        assert_eq!(solved.status() == Status::Optimal, large == 7.0, "{solved}");
    }
    Ok(())
}

#[test]
fn kink_keeps_the_tolerance_of_its_argument() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 1.5, step = 0.5>;
        let b: Binary;
        require(abs(0.3 * (1.5 - x)) <= b);
        require(max(0.3 * (1.5 - x), -x) <= b);
        minimize(x + 2 * b);
    })?;
    assert_eq!(model.solve()?.objective(), 1.5);
    is_exact_at(&model, &[("x", 1.5), ("b", 0.0)], 1.5)
}

#[test]
fn constants_that_cancel_leave_their_decimal() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 0.3, step = 0.1>;
        minimize(if x + 100_010 == 100_010.1 { 0 } else { 1 });
    })?;
    is_exact_at(&model, &[("x", 0.1)], 0.0)
}

#[test]
fn whole_equality_is_substituted_only_if_it_holds_exactly() -> Outcome {
    let model = qubo!({
        let b: Binary;
        let x: Int<0, 3>;
        require(1e13 * b + 1e7 * x - 9_999_999 * x == 1e13 + 1.0);
        maximize(x);
    })?;
    let (_, minima) = minima(model.qubo()?);
    for bits in minima {
        assert_eq!(model.decode(&bits)?.x, 1);
    }
    Ok(())
}

#[test]
fn value_lost_beside_a_huge_one_counts_in_the_bound() -> Outcome {
    let model = qubo!({
        let b: Binary;
        minimize(if b == 1 { -0.25 } else { 2e17 });
    })?;
    let error = (model.qubo()?.energy(&[true]) + 0.25).abs();
    assert!(model.report()?.error_bound() >= Some(error));
    Ok(())
}
