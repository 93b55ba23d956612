//! Models whose optima come from enumeration or a closed form.

use qubo::qubo;

use crate::profile::bound;
use crate::support::{Outcome, assert_close, assert_optimum};

#[test]
fn ratio_of_bits() -> Outcome {
    let model = qubo!({
        let a: Binary;
        let b: Binary;
        minimize(6 / (1 + a + 2 * b) + a + b);
    })?;
    assert_eq!(model.qubo()?.num_bits(), 2);
    assert_optimum(&model, 3.0)
}

#[test]
fn reciprocal_of_a_whole_number() -> Outcome {
    let positive = qubo!({
        let n: Int<1, 8>;
        minimize(n + 9 / n);
    })?;
    assert_optimum(&positive, 6.0)?;
    let required = qubo!({
        let n: Int<0, 8>;
        require(n >= 1);
        minimize(n + 9 / n);
    })?;
    assert_optimum(&required, 6.0)
}

#[test]
fn absolute_value_of_a_sum() -> Outcome {
    let model = qubo!({
        let x: [Binary; 3];
        minimize((3 * x[0] + 5 * x[1] + 9 * x[2] - 7).abs());
    })?;
    assert_optimum(&model, 1.0)
}

#[test]
fn entropy_on_a_line() -> Outcome {
    let model = qubo!({
        let x: Real<0.5, 3.5, step = 0.25>;
        let y: Real<0.5, 3.5, step = 0.25>;
        require(x + y == 4);
        minimize(x * ln(x) + y * ln(y));
    })?;
    assert_optimum(&model, 2.772588722)
}

#[test]
fn makespan_on_two_machines() -> Outcome {
    let jobs = [3, 5, 6, 7, 9, 11];
    let model = qubo!({
        let x: [Binary; 6];
        let first = (0..6).map(|j| jobs[j] * x[j]).sum();
        let second = (0..6).map(|j| jobs[j] * (1 - x[j])).sum();
        minimize(max(first, second));
    })?;
    assert_optimum(&model, 21.0)
}

#[test]
fn makespan_on_three_machines() -> Outcome {
    let jobs = [13, 5, 26, 17, 9, 11, 21, 8, 4, 15, 18];
    let model = qubo!({
        let machine: [Int<0, 2>; 11];
        let load = |m: usize| {
            (0..11)
                .map(|j| if machine[j] == m { jobs[j] } else { 0 })
                .sum()
        };
        minimize(load(0).max(load(1)).max(load(2)));
    })?;
    assert_eq!(
        (model.solve()?.objective(), bound(&model)?),
        (147.0 / 3.0, 0.0)
    );
    Ok(())
}

#[test]
fn two_branches() -> Outcome {
    let model = qubo!({
        let x: Int<-8, 8>;
        minimize(if x > 0 {
            (x - 5).powi(2) + 1
        } else {
            (x + 3).abs() + 0.5
        });
    })?;
    assert_optimum(&model, 0.5)
}

#[test]
fn two_branches_on_a_wide_range() -> Outcome {
    let model = qubo!({
        let x: Int<-1000, 1000>;
        minimize(if x > 0 {
            (x - 500).abs() + 1
        } else {
            (x + 300).abs() + 0.5
        });
    })?;
    assert_eq!((model.solve()?.x, bound(&model)?), (-300, 0.0));
    assert!(model.qubo()?.num_bits() < 200);
    Ok(())
}

#[test]
fn minimum_of_two_terms_a_constant_apart() -> Outcome {
    let model = qubo!({
        let x: Int<-50, 50>;
        minimize(min(x, x + 2) + max(x - 3, x));
    })?;
    assert_optimum(&model, -100.0)
}

#[test]
fn chinese_remainders() -> Outcome {
    let model = qubo!({
        let x: Int<0, 104>;
        require(x % 3 == 2 && x % 5 == 3 && x % 7 == 2);
    })?;
    assert_eq!(model.solve()?.x, 23);
    Ok(())
}

#[test]
fn sharpe_ratio_of_three_assets() -> Outcome {
    let means = [0.08, 0.12, 0.10, 0.07, 0.15, 0.09];
    let deviations = [0.10, 0.22, 0.15, 0.08, 0.30, 0.12];
    let covariance =
        |i: usize, j: usize| deviations[i] * deviations[j] * if i == j { 1.0 } else { 0.3 };
    let model = qubo!({
        let x: [Binary; 6];
        require(x.iter().sum() == 3);
        let mean = (0..6).map(|i| means[i] * x[i]).sum();
        let variance = (0..36)
            .map(|k| covariance(k / 6, k % 6) * x[k / 6] * x[k % 6])
            .sum();
        maximize(mean / sqrt(variance));
    })?;
    assert_close(model.solve()?.objective(), 1.089110394);
    assert_eq!(bound(&model)?, 0.0);
    Ok(())
}

#[test]
fn sharpe_ratio_of_real_weights() -> Outcome {
    let means = [0.08, 0.12, 0.10, 0.07, 0.15];
    let deviations = [0.10, 0.22, 0.15, 0.08, 0.30];
    let model = qubo!({
        let w: [Real<0.0, 1.0>; 5];
        require(w.iter().sum() == 1);
        let mean = (0..5).map(|i| means[i] * w[i]).sum();
        maximize(mean / sqrt((0..5).map(|i| (deviations[i] * w[i]).powi(2)).sum()));
    })?;
    // Without correlation the squares of the assets' own ratios add up.
    let squares: f64 = means
        .iter()
        .zip(deviations)
        .map(|(m, d)| (m / d) * (m / d))
        .sum();
    assert!((model.solve()?.objective() - squares.sqrt()).abs() < 1e-6);
    Ok(())
}

#[test]
fn fit_of_a_decay() -> Outcome {
    let data: Vec<(f64, f64)> = (0..50)
        .map(|i| 0.1 * f64::from(i))
        .map(|t| (t, 2.5 * (-1.3 * t).exp() + 0.5))
        .collect();
    let best = qubo!({
        let a: Real<0.0, 5.0>;
        let b: Real<0.0, 3.0>;
        let c: Real<-1.0, 2.0>;
        minimize(
            data.iter()
                .map(|&(t, y)| (a * exp(-b * t) + c - y).powi(2))
                .sum(),
        );
    })?
    .solve()?;
    let miss = (best.a - 2.5).abs() + (best.b - 1.3).abs() + (best.c - 0.5).abs();
    assert!(miss < 1e-4, "{} {} {}", best.a, best.b, best.c);
    Ok(())
}

#[test]
fn least_absolute_deviations_ignore_an_outlier() -> Outcome {
    let value = |t: f64| 0.7 * t - 0.31 * t * t + 1.234 + if t == 4.0 { 3.0 } else { 0.0 };
    let best = qubo!({
        let c: [Real<-2.0, 2.0>; 3];
        let fit = |t: f64| c[0] + c[1] * t + c[2] * t * t;
        minimize(
            (-5..=5)
                .map(f64::from)
                .map(|t| abs(fit(t) - value(t)))
                .sum(),
        );
    })?
    .solve()?;
    assert!(
        (best.objective() - 3.0).abs() < 1e-4,
        "{}",
        best.objective()
    );
    Ok(())
}

#[test]
fn shortest_tour() -> Outcome {
    let distance = |i: usize, j: usize| {
        if i == j {
            f64::INFINITY
        } else {
            i.abs_diff(j) as f64
        }
    };
    let dist: Vec<Vec<f64>> = (0..4)
        .map(|i| (0..4).map(|j| distance(i, j)).collect())
        .collect();
    let model = qubo!({
        let p: Permutation<4>;
        minimize((0..4).map(|t| dist[p[t]][p[(t + 1) % 4]]).sum());
    })?;
    assert_eq!(model.qubo()?.num_bits(), 16);
    assert_optimum(&model, 6.0)
}

#[test]
fn function_of_your_own_in_several_arguments() -> Outcome {
    let model = qubo!({
        let x: [Real<-1.0, 2.0>; 3];
        minimize(apply(
            |v| (v[0] - 0.3).hypot(v[1] - 1.1).hypot(v[2] + 0.4).hypot(1.0),
            x,
        ));
    })?;
    assert!((model.solve()?.objective() - 1.0).abs() < 1e-6);
    assert_eq!(model.report()?.error_bound(), None);
    Ok(())
}

#[test]
fn function_of_your_own_with_too_many_arguments_for_a_table() -> Outcome {
    let bowl = |v: &[f64]| {
        (1..v.len())
            .map(|i| (v[i] - v[i - 1] - 0.1).cosh())
            .sum::<f64>()
            + v[0].cosh()
    };
    let model = qubo!({
        let x: [Real<-1.0, 2.0>; 8];
        minimize(apply(bowl, x));
    })?;
    assert!((model.solve()?.objective() - 8.0).abs() < 1e-6);
    Ok(())
}

#[test]
fn monotone_function_around_the_objective_takes_no_bits() -> Outcome {
    let model = qubo!({
        let x: [Int<0, 15>; 3];
        minimize(ln(1
            + (x[0] - 3).powi(2)
            + (x[1] - x[0] - 4).powi(2)
            + (x[2] - 9).powi(2)));
    })?;
    let (_, minima) = crate::support::minima(model.qubo()?);
    assert_eq!(
        (model.qubo()?.num_bits(), &model.decode(&minima[0])?.x),
        (12, &vec![3, 7, 9])
    );
    assert_eq!(model.solve()?.objective(), 0.0);
    crate::profile::worst_error(&model).map(drop)
}
