//! Models whose structure the search must use, since single flips of their tables would be walled in.

use std::ops::ControlFlow;
use std::time::Duration;

use qubo::samplers::{Annealer, Auto, Sampler, Tabu, Tempering};
use qubo::{Model, Qubo, qubo};

/// A limit that a test would never live to see.
const FOREVER: Duration = Duration::from_secs(1 << 30);

/// The least energy for 16 spins is 24 (Mertens 1996).
fn low_autocorrelation() -> Qubo {
    let n = 16;
    let model = qubo!({
        let s: [Spin; n];
        minimize(
            (1..n)
                .map(|k| (0..n - k).map(|i| s[i] * s[i + k]).sum().powi(2))
                .sum(),
        );
    });
    model.unwrap().qubo().unwrap().clone()
}

/// Half of a mesh of 6 by 20, with the fewest edges to the other half: 6.
fn half_of_a_mesh() -> Model<Vec<bool>> {
    let across = (0..120).filter(|u| u % 6 > 0).map(|u| (u - 1, u));
    let edges: Vec<(usize, usize)> = across.chain((6..120).map(|u| (u - 6, u))).collect();
    qubo!({
        let x: [Binary; 120];
        require(x.iter().sum() == 60);
        minimize(edges.iter().map(|&(u, v)| (x[u] - x[v]).powi(2)).sum());
        x
    })
    .unwrap()
}

#[test]
fn every_sampler_lets_product_bits_follow() {
    let qubo = low_autocorrelation();
    let samplers: [&dyn Sampler; 4] = [
        &Auto::new(),
        &Annealer::new().sweeps(300),
        &Tabu::new().target(24.0),
        &Tempering::new().target(24.0),
    ];
    for sampler in samplers {
        let samples = sampler.sample(&qubo).unwrap();
        let bits = samples.best().bits();
        let on = qubo.terms().filter(|&(i, j, _)| bits[i] && bits[j]);
        assert_eq!(qubo.offset() + on.map(|term| term.2).sum::<f64>(), 24.0);
    }
}

#[test]
fn a_region_moves_under_a_count() {
    assert_eq!(half_of_a_mesh().solve().unwrap().objective(), 6.0);
}

#[test]
fn numbers_follow_a_narrow_valley() {
    let model = qubo!({
        let x: [Int<-2000, 2000>; 3];
        let walls = (3 * x[0] - 7 * x[1]).powi(2) + (5 * x[1] - 11 * x[2]).powi(2);
        minimize(10_000 * walls + (x[0] - 770).powi(2));
    });
    assert_eq!(model.unwrap().solve().unwrap().x, [770, 330, 150]);
}

#[test]
fn numbers_keep_to_an_equation() {
    let model = qubo!({
        let x: [Int<0, 1000>; 3];
        require(101 * x[0] + 211 * x[1] + 307 * x[2] == 100_000);
        minimize(x[0] * x[0] + 2 * x[1] * x[1] + 3 * x[2] * x[2]);
    });
    let cost = |(a, b): (i64, i64)| {
        let rest = 100_000 - 101 * a - 211 * b;
        (rest >= 0 && rest % 307 == 0).then(|| a * a + 2 * b * b + 3 * (rest / 307).pow(2))
    };
    let least = (0..=1000)
        .flat_map(|a| (0..=500).map(move |b| (a, b)))
        .filter_map(cost)
        .min();
    assert_eq!(
        model.unwrap().solve().unwrap().objective(),
        least.unwrap() as f64
    );
}

#[test]
fn a_model_without_a_cost_ends_at_its_first_feasible_point() {
    let n: usize = 12;
    let model = qubo!({
        let queen: [[Binary; n]; n];
        for k in 0..n {
            require((0..n).map(|column| queen[k][column]).sum() == 1);
            require((0..n).map(|row| queen[row][k]).sum() == 1);
        }
        for k in 0..2 * n - 1 {
            let rows = (k + 1).saturating_sub(n)..n.min(k + 1);
            require(rows.clone().map(|row| queen[row][k - row]).sum() <= 1);
            require(rows.map(|row| queen[row][n - 1 - (k - row)]).sum() <= 1);
        }
    });
    let best = model.unwrap().solve_with(&Auto::new().time_limit(FOREVER));
    assert!(best.unwrap().is_feasible());
}

#[test]
fn levels_that_a_constraint_rules_out_are_never_taken() {
    let cost = |k: usize, level: usize| ((k * 7 + level * level * 3) % 11) as f64;
    let costs: Vec<Vec<f64>> = (0..9)
        .map(|k| (0..5).map(|level| cost(k, level)).collect())
        .collect();
    let model = qubo!({
        #[encoding(one_hot)]
        let x: [Int<0, 4>; 9];
        require(x[0] == 2 && x[4] >= 3 && x[8] != 1);
        for k in 1..9 {
            require(x[k - 1] != x[k]);
        }
        minimize((0..9).map(|k| costs[k][x[k]]).sum());
    });
    let mut least = [0.0; 5];
    for k in 0..9 {
        least = std::array::from_fn(|level| {
            let is_barred = (k == 0 && level != 2) || (k == 4 && level < 3) || (k, level) == (8, 1);
            let others = (0..5).filter(|&other| other != level && !is_barred);
            others
                .map(|other| least[other])
                .fold(f64::INFINITY, f64::min)
                + cost(k, level)
        });
    }
    let least = least.into_iter().fold(f64::INFINITY, f64::min);
    assert_eq!(model.unwrap().solve().unwrap().objective(), least);
}

#[test]
fn the_target_the_observer_and_the_start_are_honoured() {
    let model = half_of_a_mesh();
    let (qubo, endless) = (model.qubo().unwrap(), Auto::new().time_limit(FOREVER));
    let best = endless
        .clone()
        .target(6.0)
        .sample(qubo)
        .unwrap()
        .best()
        .clone();
    assert_eq!(best.energy(), 6.0);
    let halted = endless
        .start(best.bits())
        .on_progress(|_| ControlFlow::Break(()));
    assert_eq!(halted.sample(qubo).unwrap().best().energy(), 6.0);
}
