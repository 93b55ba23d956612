//! Reals under kinks, conditions and discrete choices. Each optimum has a closed form, or comes
//! from enumerating the discrete part.

use std::time::Duration;

use qubo::qubo;

use crate::support::{Outcome, assert_close};

/// A fixed sequence of numbers in `0.0..1.0`.
fn noise(index: usize) -> f64 {
    ((index * index * 7919 + index * 104_729 + 13) % 1009) as f64 / 1009.0
}

#[test]
fn free_variables_meet_a_curved_equality() -> Outcome {
    let model = qubo!({
        let x: [Real<f64::NEG_INFINITY, f64::INFINITY>; 2];
        require(x[0] * x[0] + x[1] * x[1] == 25_000_000);
        maximize(3 * x[0] - 4 * x[1]);
    })?;
    assert_close(model.solve()?.objective(), 25_000.0);
    Ok(())
}

#[test]
fn unbounded_integers_follow_a_smooth_objective() -> Outcome {
    let model = qubo!({
        let n: [Int<f64::NEG_INFINITY, f64::INFINITY>; 2];
        minimize((n[0] + 123_456.3).powi(2) + (n[1] - n[0] - 7.6).powi(2));
    })?;
    assert_eq!(model.solve()?.n, [-123_456, -123_448]);
    Ok(())
}

#[test]
fn coupled_integers_are_rounded_together() -> Outcome {
    let cost = |a: f64, b: f64| 1e6 * (31.0 * a - 73.0 * b - 1.0).powi(2) + (a - 500.4).powi(2);
    let model = qubo!({
        let x: [Int<-5000, 5000>; 2];
        minimize(1e6 * (31 * x[0] - 73 * x[1] - 1).powi(2) + (x[0] - 500.4).powi(2));
    })?;
    let points = (0..1000).map(f64::from);
    let costs = points.map(|a| cost(a, ((31.0 * a - 1.0) / 73.0).round()));
    assert_close(
        model.solve()?.objective(),
        costs.fold(f64::INFINITY, f64::min),
    );
    Ok(())
}

#[test]
fn minimax_line_equioscillates() -> Outcome {
    let model = qubo!({
        let c: [Real<-5.0, 5.0>; 2];
        let miss = |t: f64| (exp(c[0]) * t + c[1] - t * t).abs();
        minimize((0..=20).map(|k| miss(f64::from(k) / 20.0)).max().unwrap());
    })?;
    assert_close(model.solve()?.objective(), 0.125);
    Ok(())
}

#[test]
fn huber_loss_written_with_a_condition() -> Outcome {
    let data: Vec<f64> = (0..41).map(|k| 10.0 * noise(k)).collect();
    let model = qubo!({
        let centre: Real<-100.0, 100.0>;
        let loss = |y: f64| {
            let miss = centre - y;
            if miss.abs() <= 1 {
                miss * miss / 2
            } else {
                miss.abs() - 0.5
            }
        };
        minimize(data.iter().map(|&y| loss(y)).sum());
    })?;
    let centre = model.solve()?.centre;
    let slope: f64 = data.iter().map(|y| (centre - y).clamp(-1.0, 1.0)).sum();
    assert!(slope.abs() < 1e-5, "{slope}");
    Ok(())
}

#[test]
fn equality_through_a_kink() -> Outcome {
    let model = qubo!({
        let x: [Real<-4.0, 4.0>; 3];
        require(x[2] == max(x[0] * x[0], (x[1] - 2).abs()));
        require(x[0] == x[1]);
        minimize(x[2]);
    })?;
    assert_close(model.solve()?.objective(), 1.0);
    Ok(())
}

#[test]
fn steps_of_a_floor_are_crossed() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 500.0>;
        minimize((x - 200.3).powi(2) - 2 * x.floor());
    })?;
    assert_close(model.solve()?.objective(), 0.7 * 0.7 - 402.0);
    Ok(())
}

/// The least of `Σ cᵢwᵢ² + fᵢ` over the sets of used `wᵢ`, which add up to 1.
fn best_subset(curvature: &[f64], charge: &[f64]) -> f64 {
    let cost = |set: usize| {
        let used = || (0..charge.len()).filter(|i| set >> i & 1 == 1);
        1.0 / used().map(|i| 1.0 / curvature[i]).sum::<f64>()
            + used().map(|i| charge[i]).sum::<f64>()
    };
    (1..1 << charge.len())
        .map(cost)
        .fold(f64::INFINITY, f64::min)
}

#[test]
fn fixed_charges_by_binaries_and_by_conditions() -> Outcome {
    let curvature: Vec<f64> = (0..12).map(|i| 20.0 + 60.0 * noise(i)).collect();
    let charge: Vec<f64> = (12..24).map(|i| 1.0 + 3.0 * noise(i)).collect();
    let optimum = best_subset(&curvature, &charge);
    let binaries = qubo!({
        let w: [Real<0.0, 1.0>; 12];
        let used: [Binary; 12];
        require(w.iter().sum() == 1);
        for i in 0..12 {
            if !used[i] {
                require(w[i] == 0);
            }
        }
        minimize(
            (0..12)
                .map(|i| curvature[i] * w[i] * w[i] + charge[i] * used[i])
                .sum(),
        );
    })?;
    assert_close(binaries.solve()?.objective(), optimum);
    let conditions = qubo!({
        let w: [Real<0.0, 1.0>; 12];
        require(w.iter().sum() == 1);
        let paid = |i: usize| if w[i] > 0 { charge[i] } else { 0.0 };
        minimize((0..12).map(|i| curvature[i] * w[i] * w[i] + paid(i)).sum());
    })?;
    assert_close(conditions.solve()?.objective(), optimum);
    Ok(())
}

#[test]
fn semi_continuous_values() -> Outcome {
    let wish: Vec<f64> = (0..30).map(|i| 3.0 * noise(i)).collect();
    let model = qubo!({
        let x: [Real<0.0, 10.0>; 30];
        for i in 0..30 {
            require(x[i] == 0 || x[i] >= 2);
        }
        minimize((0..30).map(|i| (x[i] - wish[i]).powi(2)).sum());
    })?;
    let misses = wish
        .iter()
        .map(|wish| wish.min((2.0 - wish).max(0.0)).powi(2));
    assert_close(model.solve()?.objective(), misses.sum());
    Ok(())
}

#[test]
fn an_index_and_a_real_are_chosen_together() -> Outcome {
    let (price, gain) = ([5.0, 1.0, 3.0, 2.0, 4.0], [9.0, 1.5, 8.0, 2.0, 7.0]);
    let model = qubo!({
        let kind: Int<0, 4>;
        let x: Real<0.0, 50.0>;
        maximize(gain[kind] * x - price[kind] * x * x);
    })?;
    assert_close(model.solve()?.objective(), 64.0 / 12.0);
    Ok(())
}

#[test]
fn a_big_m_does_not_leak() -> Outcome {
    let model = qubo!({
        let open: Binary;
        let x: Real<0.0, 1e9>;
        require(x <= 1e9 * open);
        minimize((x - 3).powi(2) + 4 * open);
    })?;
    assert_close(model.solve()?.objective(), 4.0);
    Ok(())
}

#[test]
fn a_long_chain_of_curved_equalities() -> Outcome {
    // The least effort that takes a growing stock from 1 to 2 spreads its logarithm evenly.
    let n: usize = 300;
    let model = qubo!({
        let stock: [Real<0.5, 4.0>; n + 1];
        let rate: [Real<-1.0, 1.0>; n];
        require(stock[0] == 1 && stock[n] == 2);
        for t in 0..n {
            require(stock[t + 1] == stock[t] * exp(rate[t]));
        }
        minimize(n * rate.iter().map(|r| r * r).sum());
    })?;
    let optimum = 2f64.ln().powi(2);
    assert_close(
        model.solver().target(optimum + 1e-8).solve()?.objective(),
        optimum,
    );
    Ok(())
}

#[test]
fn one_seed_gives_one_answer_on_any_threads() -> Outcome {
    let model = qubo!({
        let x: [Real<-3.0, 3.0>; 3];
        minimize(
            (0..3)
                .map(|i| sin(3 * x[i] * x[(i + 1) % 3]) + x[i] / 5)
                .sum(),
        );
    })?;
    let [one, two] = [1, 2].map(|threads| model.solver().seed(7).threads(threads).solve());
    assert_eq!(one?.x, two?.x);
    Ok(())
}

#[test]
fn no_time_still_gives_a_point() -> Outcome {
    let model = qubo!({
        let x: [Real<-3.0, 3.0>; 3];
        minimize((x[0] * x[1] - x[2]).powi(2));
    })?;
    assert!(
        model
            .solver()
            .time_limit(Duration::ZERO)
            .solve()?
            .is_feasible()
    );
    Ok(())
}
