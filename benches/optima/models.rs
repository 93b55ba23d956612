//! Problems, written as a user would write them.

use qubo::samplers::Auto;
use qubo::{Error, Model, qubo};

/// Solves a model, and gives the objective.
type Solver = Box<dyn Fn(&Auto) -> Result<f64, Error>>;

pub(crate) type Built = Result<Solver, Error>;

fn erase<T: 'static>(model: Model<T>) -> Solver {
    Box::new(move |sampler| Ok(model.solve_with(sampler)?.objective()))
}

pub(crate) fn tour(distance: &[Vec<f64>]) -> Built {
    let n = distance.len();
    qubo!({
        let p: Permutation<n>;
        minimize((0..n).map(|t| distance[p[t]][p[(t + 1) % n]]).sum());
    })
    .map(erase)
}

pub(crate) fn tour_in_bits(distance: &[Vec<f64>]) -> Built {
    let n = distance.len();
    let legs: Vec<_> = (0..n * n * n)
        .map(|k| (k / n / n, k / n % n, k % n))
        .collect();
    qubo!({
        let x: [[Binary; n]; n];
        for k in 0..n {
            require((0..n).map(|city| x[k][city]).sum() == 1);
            require((0..n).map(|t| x[t][k]).sum() == 1);
        }
        minimize(
            legs.iter()
                .map(|&(t, a, b)| distance[a][b] * x[t][a] * x[(t + 1) % n][b])
                .sum(),
        );
    })
    .map(erase)
}

pub(crate) fn knapsack() -> Built {
    let weight: Vec<usize> = (0..100).map(|i| 10 + 37 * i % 41).collect();
    qubo!({
        let x: [Binary; 100];
        require((0..100).map(|i| weight[i] * x[i]).sum() <= 1000);
        maximize((0..100).map(|i| (weight[i] + 53 * i % 29) * x[i]).sum());
    })
    .map(erase)
}

/// Binary sequences of low autocorrelation.
pub(crate) fn labs(n: usize) -> Built {
    qubo!({
        let s: [Spin; n];
        minimize(
            (1..n)
                .map(|k| (0..n - k).map(|i| s[i] * s[i + k]).sum().powi(2))
                .sum(),
        );
    })
    .map(erase)
}

pub(crate) fn factor(product: i64, most: i64) -> Built {
    qubo!({
        let p: Int<3, most>;
        let q: Int<3, most>;
        minimize((p * q - product).powi(2));
    })
    .map(erase)
}

pub(crate) fn long_inequality() -> Built {
    qubo!({
        let x: [Binary; 800];
        require(x.iter().sum() >= 400);
        minimize((0..800).map(|i| (i + 1) * x[i]).sum());
    })
    .map(erase)
}

pub(crate) fn long_and_sparse() -> Built {
    let n = 262_144;
    qubo!({
        let x: [Binary; n];
        minimize((1..n).map(|i| 2 * x[i - 1] * x[i]).sum() - x.iter().sum());
    })
    .map(erase)
}

pub(crate) fn ratio_cut(n: usize, edges: &[(usize, usize, f64)]) -> Built {
    qubo!({
        let side: [Binary; n];
        let cut = edges
            .iter()
            .map(|&(u, v, _)| (side[u] - side[v]).powi(2))
            .sum();
        let size = side.iter().sum();
        require(size >= 1 && size <= n - 1);
        minimize(cut / size + cut / (n - size));
    })
    .map(erase)
}

/// `clues` lists the 81 cells row by row, with a dot for each open one.
pub(crate) fn sudoku(clues: &str) -> Built {
    let units = |cell: usize| [cell / 9, cell % 9, cell / 27 * 3 + cell % 9 / 3];
    let see_each_other = |&(a, b): &(usize, usize)| (0..3).any(|k| units(a)[k] == units(b)[k]);
    let pairs = (0..81)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .filter(see_each_other);
    let given =
        (clues.chars().enumerate()).filter_map(|(cell, clue)| Some((cell, clue.to_digit(10)?)));
    qubo!({
        let digit: [Int<1, 9>; 81];
        for (a, b) in pairs {
            require(digit[a] != digit[b]);
        }
        for (cell, clue) in given {
            require(digit[cell] == clue);
        }
    })
    .map(erase)
}

pub(crate) fn queens(n: usize) -> Built {
    qubo!({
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
    })
    .map(erase)
}

/// Recovers the whole coefficients of a polynomial from its values, which is ill-conditioned.
pub(crate) fn polynomial_fit(terms: usize) -> Built {
    let planted = |k: usize| (k * 137 % 401) as f64 - 200.0;
    let power = |point: usize, k: usize| (point as f64 / 16.0).powi(k as i32);
    qubo!({
        let c: [Int<-500, 500>; terms];
        let error = |point: usize| {
            (0..terms)
                .map(|k| (c[k] - planted(k)) * power(point, k))
                .sum()
        };
        minimize((0..=16).map(|point| error(point).powi(2)).sum());
    })
    .map(erase)
}

/// Halves a square mesh, which takes a cut as long as its side.
pub(crate) fn bisection(side: usize) -> Built {
    let n = side * side;
    let across = (0..n).filter(|u| u % side > 0).map(|u| (u - 1, u));
    let edges: Vec<_> = across.chain((side..n).map(|u| (u - side, u))).collect();
    qubo!({
        let x: [Binary; n];
        require(x.iter().sum() == n / 2);
        minimize(edges.iter().map(|&(u, v)| (x[u] - x[v]).powi(2)).sum());
    })
    .map(erase)
}
