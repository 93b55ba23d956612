//! Ratios of polynomials, through Dinkelbach's iteration.

use qubo::qubo;
use qubo::samplers::Exact;

use crate::support::{Outcome, assert_close, bits_of};

const GAIN: [f64; 8] = [7.0, -3.0, 5.0, 11.0, 2.0, 9.0, -1.0, 4.0];
const COST: [f64; 8] = [3.0, 1.0, 4.0, 6.0, 1.5, 5.0, 2.0, 2.5];

fn dot(weights: &[f64; 8], bits: &[bool]) -> f64 {
    weights
        .iter()
        .zip(bits)
        .filter(|pair| *pair.1)
        .map(|pair| pair.0)
        .sum()
}

/// The lowest value over the subsets with at least three members.
fn lowest(value: impl Fn(f64, f64, f64) -> f64) -> f64 {
    let subsets = (0..256usize)
        .filter(|mask| mask.count_ones() >= 3)
        .map(|mask| bits_of(mask, 8));
    let value =
        |bits: Vec<bool>| value(dot(&GAIN, &bits), dot(&COST, &bits), dot(&[1.0; 8], &bits));
    subsets.map(value).fold(f64::INFINITY, f64::min)
}

#[test]
fn ratio_cut_of_two_cliques_and_a_bridge() -> Outcome {
    let n = 8;
    let cliques = (0..n).flat_map(|v| (v / 4 * 4..v).map(move |u| (u, v)));
    let edges: Vec<(usize, usize)> = cliques.chain([(3, 4)]).collect();
    let model = qubo!({
        let side: [Binary; n];
        let cut = edges
            .iter()
            .map(|&(u, v)| (side[u] - side[v]).powi(2))
            .sum();
        let size = side.iter().sum();
        require(size >= 1 && size <= n - 1);
        minimize(cut / size + cut / (n - size));
    })?;
    for best in [model.solve()?, model.solve_with(&Exact::new())?] {
        assert_eq!(best.objective(), 0.5);
        assert!((0..n).all(|v| (best.side[v] == best.side[0]) == (v < 4)));
    }
    Ok(())
}

#[test]
fn maximised_ratio() -> Outcome {
    let model = qubo!({
        let x: [Binary; 8];
        require(x.iter().sum() >= 3);
        maximize((0..8).map(|i| GAIN[i] * x[i]).sum() / (1 + (0..8).map(|i| COST[i] * x[i]).sum()));
    })?;
    assert_close(
        model.solve()?.objective(),
        -lowest(|gain, cost, _| -gain / (1.0 + cost)),
    );
    Ok(())
}

#[test]
fn negative_denominator_and_a_sum_of_fractions() -> Outcome {
    let model = qubo!({
        let x: [Binary; 8];
        let gain = (0..8).map(|i| GAIN[i] * x[i]).sum();
        let cost = (0..8).map(|i| COST[i] * x[i]).sum();
        let size = x.iter().sum();
        require(size >= 3);
        minimize(gain / (-2 - cost) + 0.5 * cost / size + 0.1 * size - 1);
    })?;
    let expected =
        lowest(|gain, cost, size| gain / (-2.0 - cost) + 0.5 * cost / size + 0.1 * size - 1.0);
    assert_close(model.solve()?.objective(), expected);
    Ok(())
}

#[test]
fn denominator_that_changes_sign() -> Outcome {
    let model = qubo!({
        let x: [Binary; 8];
        let size = x.iter().sum();
        require(size >= 3);
        minimize((0..8).map(|i| GAIN[i] * x[i]).sum() / (2 * size - 9));
    })?;
    assert_close(
        model.solve()?.objective(),
        lowest(|gain, _, size| gain / (2.0 * size - 9.0)),
    );
    Ok(())
}
