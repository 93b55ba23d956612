//! Requirements at their cheapest, their weights, and what the report says of them.

use qubo::{Model, qubo};

use crate::support::{Outcome, assert_optimum, minima};

fn largest_coefficient<T>(model: &Model<T>) -> Result<f64, qubo::Error> {
    Ok(model
        .qubo()?
        .terms()
        .map(|term| term.2.abs())
        .fold(0.0, f64::max))
}

#[test]
fn implications_and_switches_need_no_slack() -> Outcome {
    let model = qubo!({
        let x: [Binary; 4];
        let open: Binary;
        require(x[0] <= x[1]);
        require(x[2] + x[3] >= 1);
        require(x.iter().sum() <= 4 * open);
        minimize(5 * open - 2 * x[0] + x[1] + x[2] + 2 * x[3]);
    })?;
    assert_eq!(model.qubo()?.num_bits(), 5);
    assert_optimum(&model, 5.0)
}

#[test]
fn slack_is_sized_after_dividing_by_the_gcd() -> Outcome {
    let model = qubo!({
        let x: [Binary; 6];
        require(1000 * x.iter().sum() <= 3999);
        maximize(x.iter().sum());
    })?;
    // Four sums are allowed, and the penalty itself absorbs one of their two bits.
    assert_eq!(model.qubo()?.num_bits(), 6 + 1);
    assert_optimum(&model, 3.0)
}

#[test]
fn requirement_that_always_holds_costs_nothing() -> Outcome {
    let model = qubo!({
        let x: [Binary; 3];
        require(x.iter().sum() <= 3);
        minimize(x[0]);
    })?;
    assert_eq!(model.qubo()?.terms().collect::<Vec<_>>(), [(0, 0, 1.0)]);
    Ok(())
}

#[test]
fn two_bounds_on_one_sum_share_their_slack() -> Outcome {
    let model = qubo!({
        let x: [Binary; 9];
        let size = x.iter().sum();
        require(size >= 1 && 9 - size >= 1);
        minimize(size);
    })?;
    assert_eq!(model.qubo()?.num_bits(), 9 + 2);
    assert_optimum(&model, 1.0)
}

#[test]
fn packing_weight_does_not_grow_with_the_model() -> Outcome {
    let model = qubo!({
        let x: [Binary; 500];
        for i in 1..500 {
            require(x[i - 1] + x[i] <= 1);
        }
        maximize(x.iter().sum());
    })?;
    assert_eq!(largest_coefficient(&model)?, 2.0);
    Ok(())
}

#[test]
fn tour_weight_is_just_above_the_longest_leg() -> Outcome {
    let dist = [[0, 3, 9, 4], [3, 0, 5, 8], [9, 5, 0, 2], [4, 8, 2, 0]];
    let model = qubo!({
        let p: Permutation<4>;
        minimize((0..4).map(|t| dist[p[t]][p[(t + 1) % 4]]).sum());
    })?;
    assert_eq!(model.qubo()?.num_bits(), 16);
    assert_eq!(largest_coefficient(&model)?, 2.0 * 10.0);
    assert_optimum(&model, 14.0)
}

#[test]
fn irrational_coefficients_are_exact_over_few_bits() -> Outcome {
    let sizes = [2f64.sqrt(), 3f64.sqrt(), 5f64.sqrt(), 7f64.sqrt()];
    let model = qubo!({
        let x: [Binary; 4];
        require((0..4).map(|i| sizes[i] * x[i]).sum() <= sizes[0] + sizes[3]);
        maximize((0..4).map(|i| (i + 1) * x[i]).sum());
    })?;
    assert_optimum(&model, 5.0)
}

#[test]
fn rounded_requirement_is_reported() -> Outcome {
    let model = qubo!({
        let x: [Binary; 20];
        require((0..20).map(|i| (i as f64 + 2.0).sqrt() * x[i]).sum() <= 7.4);
        maximize(x.iter().sum());
    })?;
    // The four smallest roots add up to 7.38.
    assert_eq!(model.solve()?.objective(), 4.0);
    assert!(model.report()?.warnings()[0].contains("is approximated"));
    Ok(())
}

#[test]
fn soft_requirement_is_broken_only_when_that_pays() -> Outcome {
    for (cost, optimum, unmet) in [(1.5, 5.5, 1), (10.0, 3.0, 0)] {
        let model = qubo!({
            let x: Int<0, 7>;
            #[soft(cost)]
            require(x <= 3);
            maximize(x);
        })?;
        assert_eq!(model.solve()?.unmet_preferences().len(), unmet);
        assert_optimum(&model, optimum)?;
    }
    Ok(())
}

#[test]
fn light_weight_is_used_and_warned_of() -> Outcome {
    let model = qubo!({
        let a: Binary;
        let b: Binary;
        #[weight(0.5)]
        require(a + b <= 1);
        maximize(3 * a + 2 * b);
    })?;
    assert_eq!(model.qubo()?.energy(&[true, true]), -4.5);
    let report = model.report()?;
    assert!(
        report.warnings()[0].contains("the weight 0.5 of `"),
        "{report}"
    );
    assert!(
        report.warnings()[0].contains("below the proven 3"),
        "{report}"
    );
    Ok(())
}

#[test]
fn report_names_the_cause_of_the_largest_coefficient() -> Outcome {
    let model = qubo!({
        let x: [Binary; 3];
        require(1_000_000_007 * x[0] + 999_999_937 * x[1] + x[2] == 1_000_000_008);
        minimize(0.001 * x[0] + x[1]);
    })?;
    let report = model.report()?.to_string();
    let line = report
        .lines()
        .find(|line| line.starts_with("coefficients"))
        .unwrap();
    assert!(
        line.contains("the largest comes from") && line.contains("== 1_000_000_008"),
        "{report}"
    );
    assert!(
        report.contains("more than an `f64` holds exactly"),
        "{report}"
    );
    Ok(())
}

#[test]
fn weight_that_is_too_low_still_gives_the_optimum() -> Outcome {
    let model = qubo!({
        let x: [Int<0, 50>; 12];
        #[weight(0.001)]
        require(x.iter().sum() >= 300);
        minimize(x.iter().sum());
    })?;
    assert_eq!(model.solve()?.objective(), 300.0);
    Ok(())
}

#[test]
fn costs_that_cancel_leave_no_weight_of_rounding_size() -> Outcome {
    let model = qubo!({
        let a: Int<-4, 0>;
        let b: OneOf<1, 2, 7>;
        maximize(a / b - 1.5 * a);
    })?;
    for bits in minima(model.qubo()?).1 {
        let best = model.decode(&bits)?;
        assert!(best.is_feasible());
        assert_eq!((best.a, best.b), (-4, 7));
    }
    Ok(())
}
