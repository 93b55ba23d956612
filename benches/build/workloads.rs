//! The models that are built, as `benches/peers/build.py` states them for the peers.

use qubo::{Error, Model, qubo};

pub(crate) type Built<T> = Result<Model<T>, Error>;

fn distance(i: usize, j: usize) -> usize {
    1 + (i * j + 3 * (i + j)) % 97
}

/// A tour as one would write it.
pub(crate) fn tsp(n: usize) -> Built<impl Sized> {
    let row = |i| (0..n).map(|j| distance(i, j)).collect::<Vec<_>>();
    let dist: Vec<_> = (0..n).map(row).collect();
    qubo!({
        let p: Permutation<n>;
        minimize((0..n).map(|t| dist[p[t]][p[(t + 1) % n]]).sum());
    })
}

/// A tour spelt out in products of bits, with penalties of weight 1000.
pub(crate) fn tsp_products(n: usize) -> Built<impl Sized> {
    let pairs = (0..n).flat_map(|i| (0..n).map(move |j| (i, j, distance(i, j))));
    let legs: Vec<_> = pairs.filter(|(i, j, _)| i != j).collect();
    qubo!({
        let x: [[Binary; n]; n];
        let mut energy = 0;
        for t in 0..n {
            let (here, next) = (&x[t], &x[(t + 1) % n]);
            energy += legs.iter().map(|&(i, j, d)| d * here[i] * next[j]).sum();
            energy += 1000 * (here.iter().sum() - 1).powi(2);
            energy += 1000 * (x.iter().map(|row| row[t]).sum() - 1).powi(2);
        }
        minimize(energy);
    })
}

pub(crate) fn partition(n: usize) -> Built<impl Sized> {
    qubo!({
        let x: [Binary; n];
        let difference = (0..n).map(|i| (1 + i * 7919 % 1000) * (2 * x[i] - 1)).sum();
        minimize(difference.powi(2));
    })
}

/// Binary sequences of low autocorrelation.
pub(crate) fn labs(n: usize) -> Built<impl Sized> {
    qubo!({
        let s: [Spin; n];
        let correlation = |k: usize| (0..n - k).map(|i| s[i] * s[i + k]).sum();
        minimize((1..n).map(|k| correlation(k).powi(2)).sum());
    })
}

/// Up to `10n` signed products of three bits.
pub(crate) fn cubic(n: usize) -> Built<impl Sized> {
    let triples = (0..10 * n).filter_map(|t| {
        let (a, b, c) = (
            t % n,
            (7 * t + t / n + 1) % n,
            (13 * t + 5 * (t / n) + 2) % n,
        );
        (a != b && b != c && a != c).then_some(((t * 37 % 19) as i32 - 9, a, b, c))
    });
    qubo!({
        let x: [Binary; n];
        minimize(triples.map(|(w, a, b, c)| w * x[a] * x[b] * x[c]).sum());
    })
}

pub(crate) fn polynomial() -> Built<impl Sized> {
    qubo!({
        let x: [Real<-7.75, 7.75, step = 0.25>; 3];
        minimize(x[2].powi(3) + x[0] * x[1] - 1);
    })
}

pub(crate) fn factor() -> Built<impl Sized> {
    qubo!({
        let p: Int<3, 63>;
        let q: Int<3, 63>;
        minimize((p * q - 3127).powi(2));
    })
}

/// A long chain, each bit coupled to the next.
pub(crate) fn sparse(n: usize) -> Built<impl Sized> {
    qubo!({
        let x: [Binary; n];
        minimize((1..n).map(|i| 2 * x[i - 1] * x[i]).sum() - x.iter().sum());
    })
}
