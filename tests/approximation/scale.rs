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
