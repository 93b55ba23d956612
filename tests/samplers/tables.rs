//! Random tables, and their energies by plain arithmetic.

use qubo::Qubo;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub(crate) type Terms = Vec<(usize, usize, f64)>;

/// Each pair, and each bit, has a term with probability `density`. `weight` maps a number in
/// [−1, 1) to its coefficient.
pub(crate) fn terms(bits: usize, density: f64, seed: u64, weight: impl Fn(f64) -> f64) -> Terms {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut uniform = || f64::from(random.next_u32()) / 2f64.powi(32);
    let mut terms = Vec::new();
    for (i, j) in (0..bits).flat_map(|i| (i..bits).map(move |j| (i, j))) {
        if uniform() < density {
            terms.push((i, j, weight(2.0 * uniform() - 1.0)));
        }
    }
    terms
}

/// A table of whole numbers from −9 to 9.
pub(crate) fn whole(bits: usize, density: f64, seed: u64) -> Qubo {
    let terms = terms(bits, density, seed, |u| (9.0 * u).round());
    Qubo::new(bits, 3.0, terms).unwrap()
}

/// The negated weight of a cut.
pub(crate) fn cut(bits: usize, edges: Terms) -> Qubo {
    let edges = edges.into_iter().filter(|&(i, j, _)| i != j);
    let terms = edges.flat_map(|(i, j, w)| [(i, i, -w), (j, j, -w), (i, j, 2.0 * w)]);
    Qubo::new(bits, 0.0, terms).unwrap()
}

pub(crate) fn energy(qubo: &Qubo, bits: &[bool]) -> f64 {
    let on = qubo.terms().filter(|&(i, j, _)| bits[i] && bits[j]);
    qubo.offset() + on.map(|(_, _, weight)| weight).sum::<f64>()
}

/// The energy of every assignment. Bit `i` of the index is bit `i` of the assignment.
pub(crate) fn energies(qubo: &Qubo) -> Vec<f64> {
    let mut energies = vec![0.0; 1 << qubo.num_bits()];
    energies[0] = qubo.offset();
    for (i, j, weight) in qubo.terms() {
        energies[1 << i | 1 << j] = weight;
    }
    // Each assignment collects the terms of its subsets.
    for bit in 0..qubo.num_bits() {
        for block in energies.chunks_mut(2 << bit) {
            let (off, on) = block.split_at_mut(1 << bit);
            for k in 0..off.len() {
                on[k] += off[k];
            }
        }
    }
    energies
}

/// A best assignment, by enumeration.
pub(crate) fn argmin(qubo: &Qubo) -> Vec<bool> {
    let energies = energies(qubo);
    let best = (0..energies.len()).min_by(|&a, &b| energies[a].total_cmp(&energies[b]));
    let on = |bit| best.unwrap() >> bit & 1 == 1;
    (0..qubo.num_bits()).map(on).collect()
}

pub(crate) fn minimum(qubo: &Qubo) -> f64 {
    energy(qubo, &argmin(qubo))
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64) {
    let close = (found - expected).abs() <= 1e-12 * expected.abs();
    assert!(close, "found {found:e}, expected {expected:e}");
}
