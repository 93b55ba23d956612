use qubo::samplers::{Exact, Sampler};
use qubo::{ErrorKind, Qubo};

use crate::tables;

#[test]
fn returns_the_lowest_states_in_order() {
    for bits in 0..=14 {
        let qubo = Qubo::new(bits, 1.0, tables::terms(bits, 0.7, bits as u64, |u| u)).unwrap();
        let mut expected = tables::energies(&qubo);
        expected.sort_by(f64::total_cmp);
        expected.truncate(40);
        let samples = Exact::new().keep(40).sample(&qubo).unwrap();
        assert_eq!(samples.len(), expected.len());
        for (sample, expected) in samples.iter().zip(expected) {
            assert!((sample.energy() - expected).abs() < 1e-12);
        }
    }
}

#[test]
fn finds_a_planted_subset_sum_among_jobs() {
    // Powers of two spell each number in one way only.
    let (bits, wanted) = (25, 0b1_0110_1001_1100_0101_0011_1010_u32);
    let weight = |i: usize| f64::from(1 << i);
    let linear = (0..bits).map(|i| (i, i, -2.0 * f64::from(wanted) * weight(i)));
    let pairs = (0..bits).flat_map(|i| (0..bits).map(move |j| (i, j, weight(i) * weight(j))));
    let qubo = Qubo::new(bits, f64::from(wanted).powi(2), linear.chain(pairs)).unwrap();
    let samples = Exact::new().keep(5).sample(&qubo).unwrap();
    let energies: Vec<f64> = samples.iter().map(|sample| sample.energy()).collect();
    assert_eq!(energies, [0.0, 1.0, 1.0, 4.0, 4.0]);
}

#[test]
fn ranks_states_that_differ_by_less_than_a_float_shows() {
    let tiny = tables::terms(13, 1.0, 1, |u| 1e-40 * u);
    let expected = tables::argmin(&Qubo::new(13, 0.0, tiny.clone()).unwrap());
    let qubo = Qubo::new(14, 0.0, tiny.into_iter().chain([(13, 13, -1.0)])).unwrap();
    let samples = Exact::new().sample(&qubo).unwrap();
    assert_eq!(samples.best().bits(), [&expected[..], &[true]].concat());
}

#[test]
fn refuses_too_many_bits() {
    let error = Exact::new().sample(&Qubo::new(33, 0.0, []).unwrap());
    let error = error.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert!(error.to_string().contains("this QUBO has 33"), "{error}");
}
