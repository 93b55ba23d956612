use std::time::Duration;

use qubo::Qubo;
use qubo::samplers::{Auto, Exact, Sampler};

use crate::tables::{self, assert_close};

fn best(sampler: &impl Sampler, qubo: &Qubo) -> f64 {
    sampler.sample(qubo).unwrap().best().energy()
}

#[test]
fn agrees_with_enumeration_from_sparse_to_dense() {
    for seed in 0..60 {
        let density = [0.08, 0.15, 0.25, 0.5, 1.0][seed as usize % 5];
        let qubo = match seed % 3 {
            0 => tables::whole(24, density, seed),
            1 => tables::cut(24, tables::terms(24, density, seed, f64::signum)),
            _ => Qubo::new(24, 0.0, tables::terms(24, density, seed, |u| u.powi(5))).unwrap(),
        };
        assert_close(best(&Auto::new(), &qubo), best(&Exact::new(), &qubo));
    }
}

#[test]
fn proves_a_long_chain_without_waiting_for_the_time_limit() {
    let bits = 1 << 18;
    let linear = (0..bits).map(|i| (i, i, -1.0));
    let qubo = Qubo::new(bits, 0.0, linear.chain((1..bits).map(|i| (i - 1, i, 2.0)))).unwrap();
    let auto = Auto::new().time_limit(Duration::MAX);
    assert_eq!(best(&auto, &qubo), -131_072.0);
}

#[test]
fn finds_the_one_subset_with_the_right_sum() {
    for seed in 0..5 {
        let weights = tables::terms(25, 1.0, seed, |u| (1e6 * (u + 1.0)).round());
        let weight = |i: usize| weights[i].2;
        let wanted: f64 = (0..25).step_by(2).map(weight).sum();
        let linear = (0..25).map(|i| (i, i, -2.0 * wanted * weight(i)));
        let pairs = (0..25).flat_map(|i| (0..25).map(move |j| (i, j, weight(i) * weight(j))));
        let qubo = Qubo::new(25, wanted * wanted, linear.chain(pairs)).unwrap();
        assert_eq!(best(&Auto::new(), &qubo), 0.0);
    }
}

#[test]
fn merges_the_best_parts_of_many_reads() {
    // No single read gets all of these islands right.
    let (mut terms, mut expected) = (Vec::new(), 0.0);
    for island in 0..100 {
        let own = tables::terms(12, 0.9, island as u64, |u| (20.0 * u).round());
        let own = tables::cut(12, own);
        expected += best(&Exact::new(), &own);
        terms.extend(
            own.terms()
                .map(|(i, j, w)| (12 * island + i, 12 * island + j, w)),
        );
    }
    assert_eq!(
        best(&Auto::new(), &Qubo::new(1200, 0.0, terms).unwrap()),
        expected
    );
}
