//! Deep, shared and large expressions.

use qubo::{Builder, Domain, Expr, qubo};

use crate::profile::bound;
use crate::support::{Outcome, assert_close};

#[test]
fn deep_chain_with_shared_nodes() -> Outcome {
    let builder = Builder::new();
    let x = builder.variable("x", Domain::int(0, 3));
    builder.minimize((0..100_000).fold(x, |e, _| (e.sin() + e) / 2));
    let value = builder.finish(|_| ())?.solve()?.objective();
    assert_close(value, 0.0);
    Ok(())
}

#[test]
fn long_chain_of_maxima() -> Outcome {
    let builder = Builder::new();
    let x = builder.variables("x", &[2000], Domain::int(0, 15));
    builder.minimize(x.iter().fold(Expr::from(0), |most, &next| most.max(next)));
    let model = builder.finish(|_| ())?;
    assert_eq!(bound(&model)?, 0.0);
    assert!(model.qubo()?.num_bits() < 20 * 2000);
    Ok(())
}

#[test]
fn ratio_cut_of_a_large_ring_has_a_qubo_of_its_own() -> Outcome {
    let n = 1500;
    let model = qubo!({
        let side: [Binary; n];
        let cut = (0..n).map(|u| (side[u] - side[(u + 1) % n]).powi(2)).sum();
        let size = side.iter().sum();
        require(size >= 1 && size <= n - 1);
        minimize(cut / size + cut / (n - size));
    })?;
    assert!(
        bound(&model)? < 0.01 && model.qubo()?.num_bits() < 4 * n,
        "{}",
        model.report()?
    );
    Ok(())
}

#[test]
fn many_series_in_few_variables_become_one_quadratic() -> Outcome {
    let feature = |row: usize, column: usize| ((row * 7 + column * column * 13) as f64).sin();
    let model = qubo!({
        let x: [Real<-1.0, 1.0, step = 0.25>; 4];
        let z = |row: usize| (0..4).map(|column| feature(row, column) * x[column]).sum();
        minimize(
            (0..500)
                .map(|row| taylor(softplus(z(row)), order = 2, at = 0.0))
                .sum(),
        );
    })?;
    let qubo = model.qubo()?;
    assert_eq!(qubo.num_bits(), 16);
    let z = |row: usize| -(0..4).map(|column| feature(row, column)).sum::<f64>();
    let series = (0..500).map(z).map(|z| 2f64.ln() + z / 2.0 + z * z / 8.0);
    assert_close(qubo.energy(&[false; 16]), series.sum());
    Ok(())
}

#[test]
fn own_function_of_many_discrete_variables_is_minimised() -> Outcome {
    let rises = |order: &[f64]| order.windows(2).filter(|pair| pair[0] < pair[1]).count() as f64;
    let ordered = qubo!({
        let p: Permutation<8>;
        minimize(apply(rises, p));
    })?;
    assert_eq!(ordered.solve()?.p, [7, 6, 5, 4, 3, 2, 1, 0]);

    let target = [1, 5, 2, 8, 4, 0, 9];
    let distance = move |point: &[f64]| {
        let gaps = point.iter().zip(target).map(|(a, b)| a - f64::from(b));
        gaps.map(f64::abs).sum::<f64>()
    };
    let placed = qubo!({
        let x: [Int<0, 9>; 7];
        minimize(apply(distance, x));
    })?;
    assert_eq!(placed.solve()?.x, target.map(i64::from));

    let runs = |bits: &[f64]| bits.chunk_by(|a, b| a == b).count() as f64;
    let striped = qubo!({
        let x: [Binary; 30];
        require(x.iter().sum() == 10);
        maximize(apply(runs, x));
    })?;
    assert_eq!(striped.solve()?.objective(), 21.0);
    Ok(())
}

#[test]
fn product_of_many_curves_is_one_function_of_a_sum() -> Outcome {
    let model = qubo!({
        let x: [Int<1, 10>; 30];
        minimize(1000 * x.iter().map(|x| x.powf(-0.1)).product() + x.iter().sum());
    })?;
    assert!(model.qubo()?.num_bits() < 1000, "{}", model.report()?);
    let table = model.compile(&qubo::CompileOptions::new())?;
    let point = (0..30).map(|i| (format!("x[{i}]"), 2.0)).collect();
    let energy = table.qubo().energy(&table.encode(&point)?);
    assert!((energy - (1000.0 / 8.0 + 60.0)).abs() <= bound(&model)?);
    Ok(())
}

#[test]
fn product_of_many_positive_factors_takes_no_helper_bits() -> Outcome {
    let rate = |t: usize| if t.is_multiple_of(3) { -0.02 } else { 0.01 } * (1 + t % 7) as f64;
    let model = qubo!({
        let x: [Binary; 40];
        maximize((0..40).map(|t| 1 + rate(t) * x[t]).product());
    })?;
    assert_eq!(model.qubo()?.num_bits(), 40);
    assert!(
        model
            .qubo()?
            .terms()
            .all(|(i, j, weight)| i == j && weight * rate(i) < 0.0)
    );
    Ok(())
}

#[test]
fn product_of_many_factors_that_change_sign_is_refused() -> Outcome {
    let model = qubo!({
        let x: [Binary; 40];
        maximize((0..40).map(|t| 1 - 3 * x[t]).product());
    })?;
    let error = model.qubo().unwrap_err();
    assert!(
        error.to_string().contains("product of 40 factors"),
        "{error}"
    );
    Ok(())
}
