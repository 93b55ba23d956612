//! `!=`, `||`, `!` and functions inside requirements.

use qubo::{Model, qubo};

use crate::profile::profile;
use crate::support::{Outcome, assert_optimum, minima};

/// Checks that a model without an objective has energy 0 at its `count` feasible points alone.
#[track_caller]
fn assert_feasible_set<T>(model: &Model<T>, count: usize) -> Outcome {
    let points = profile(model)?;
    assert_eq!(points.len(), count);
    assert!(points.iter().all(|point| point.1.abs() < 1e-9));
    for bits in minima(model.qubo()?).1 {
        assert!(model.decode(&bits)?.is_feasible());
    }
    Ok(())
}

#[test]
fn colouring_needs_no_helper_bits() -> Outcome {
    let model = qubo!({
        let x: [Int<0, 2>; 4];
        for u in 0..4 {
            require(x[u] != x[(u + 1) % 4]);
        }
    })?;
    assert_eq!(model.qubo()?.num_bits(), 12);
    // The chromatic polynomial of a cycle.
    assert_feasible_set(&model, 2 * 2 * 2 * 2 + 2)
}

#[test]
fn clauses_of_any_length() -> Outcome {
    let model = qubo!({
        let x: [Binary; 6];
        require(x[0] == 1 || x[1] == 0 || x[2] == 1 || x[3] == 1 || x[4] == 1 || x[5] == 1);
        require(!(x[0] == 1 && x[2] == 1));
    })?;
    assert!(model.qubo()?.num_bits() <= 9);
    assert_feasible_set(&model, 64 - 16 - 1)
}

#[test]
fn sum_avoids_values() -> Outcome {
    let model = qubo!({
        let x: [Binary; 6];
        let size = x.iter().sum();
        require(size != 0 && size != 1 && 6 - size != 2);
    })?;
    assert_feasible_set(&model, 64 - 1 - 6 - 15)
}

#[test]
fn one_task_before_the_other() -> Outcome {
    let model = qubo!({
        let x: [Int<0, 7>; 2];
        require(x[0] + 3 <= x[1] || x[1] + 5 <= x[0]);
    })?;
    assert_feasible_set(&model, 15 + 6)
}

#[test]
fn functions_in_requirements_are_exact() -> Outcome {
    let model = qubo!({
        let x: Int<0, 7>;
        let y: Int<1, 8>;
        require(abs(x - y) <= 2 && x / y > 0.7 && sqrt(x + y) < 3.5);
    })?;
    let holds = |(x, y): &(f64, f64)| (x - y).abs() <= 2.0 && x / y > 0.7 && x + y < 12.25;
    let pairs = (0..64).map(|k| (f64::from(k / 8), f64::from(k % 8 + 1)));
    assert_feasible_set(&model, pairs.filter(holds).count())
}

#[test]
fn requirement_on_a_kink_is_not_taken_for_granted() -> Outcome {
    let model = qubo!({
        let x: [Int<0, 7>; 3];
        require(abs(x[0] + x[1] - x[2]) == 12);
        minimize(x.iter().sum());
    })?;
    assert_optimum(&model, 12.0)
}

#[test]
fn approximated_requirement_is_reported() -> Outcome {
    let model = qubo!({
        let x: [Real<0.0, 2.0>; 3];
        require(sin(x[0] + 0.3 * x[1]) + exp(x[1] - x[2] / 7.1) <= 2.0);
        maximize(x[1]);
    })?;
    assert!(
        model
            .report()?
            .to_string()
            .contains("sin(x[0] + 0.3 * x[1]) + exp")
    );
    assert!(model.solve()?.is_feasible());
    Ok(())
}

#[test]
fn two_equalities_share_their_real_variables() -> Outcome {
    let best = qubo!({
        let x: [Real<-3.0, 3.0>; 3];
        require(x[0] + x[1] + x[2] == 1 && x[0] - 0.3 * x[1] == 0.2);
        require(2 * x[0] + 0.7 * x[1] + x[2] == 1.2);
        maximize(x[1]);
    })?
    .solve()?;
    // x₂ = 0.8 − 1.3·x₁ reaches its lower bound first.
    assert!(best.is_feasible() && (best.objective() - 3.8 / 1.3).abs() < 1e-6);
    Ok(())
}
