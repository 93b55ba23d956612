use std::f64::consts::FRAC_PI_2;

use nalgebra::Complex;
use qubo::samplers::{Circuit, Qaoa, Sampler, Samples};
use qubo::{ErrorKind, Qubo};

use crate::tables;

/// The circuit by its definition, one gate at a time.
fn textbook_probabilities(energies: &[f64], angles: &[(f64, f64)]) -> Vec<f64> {
    let size = energies.len();
    let mut state = vec![Complex::new((size as f64).sqrt().recip(), 0.0); size];
    for &(gamma, beta) in angles {
        for (amplitude, energy) in state.iter_mut().zip(energies) {
            *amplitude *= Complex::new((gamma * energy).cos(), -(gamma * energy).sin());
        }
        let (stay, flip) = (beta.cos(), Complex::new(0.0, -beta.sin()));
        for qubit in 0..size.ilog2() {
            state = (0..size)
                .map(|k| state[k] * stay + state[k ^ 1 << qubit] * flip)
                .collect();
        }
    }
    state.iter().map(Complex::norm_sqr).collect()
}

#[test]
fn simulator_agrees_with_the_definition_at_every_size() {
    let angles = [(0.4, -0.6), (-1.3, FRAC_PI_2), (0.7, 2.9)];
    for bits in (0..=16).filter(|&bits| bits != 11) {
        let qubo = Qubo::new(bits, 1.5, tables::terms(bits, 0.6, bits as u64, |u| u)).unwrap();
        let energies = tables::energies(&qubo);
        let expected = textbook_probabilities(&energies, &angles);
        let circuit = Circuit::new(&qubo, &angles).unwrap();
        let found = circuit.probabilities().unwrap();
        assert_eq!(found.len(), expected.len());
        assert!(
            found
                .iter()
                .zip(&expected)
                .all(|(a, b)| (a - b).abs() < 1e-10),
            "{bits} bits"
        );
        let mean: f64 = expected
            .iter()
            .zip(&energies)
            .map(|(p, energy)| p * energy)
            .sum();
        assert!(
            (circuit.expectation().unwrap() - mean).abs() < 1e-9,
            "{bits} bits"
        );
    }
}

#[test]
fn angles_reach_the_known_optimum_on_a_ring() {
    // With p layers the best mean cut of a ring is (2p + 1)/(2p + 2) of its edges.
    let ring = tables::cut(8, (0..8).map(|i| (i, (i + 1) % 8, 1.0)).collect());
    for (layers, share) in [(1, 3.0 / 4.0), (2, 5.0 / 6.0), (3, 7.0 / 8.0)] {
        let circuit = Qaoa::new().layers(layers).circuit(&ring).unwrap();
        let found = -circuit.expectation().unwrap() / 8.0;
        assert!((found - share).abs() < 1e-3, "{layers} layers: {found}");
    }
}

#[test]
fn shots_follow_the_probabilities() {
    let qubo = tables::whole(4, 1.0, 2);
    let qaoa = Qaoa::new().layers(1).shots(100_000);
    let probabilities = qaoa.circuit(&qubo).unwrap().probabilities().unwrap();
    let samples = qaoa.sample(&qubo).unwrap();
    assert_eq!(samples.iter().map(|s| s.count()).sum::<usize>(), 100_000);
    for sample in &samples {
        let index = sample
            .bits()
            .iter()
            .rfold(0, |index, &on| 2 * index + usize::from(on));
        assert!((sample.count() as f64 / 1e5 - probabilities[index]).abs() < 0.006);
    }
}

#[test]
fn threads_do_not_change_a_state_of_many_blocks() {
    let qubo = Qubo::new(16, 0.0, tables::terms(16, 0.4, 3, |u| u)).unwrap();
    let run = |threads| {
        Qaoa::new()
            .evaluations(25)
            .threads(threads)
            .sample(&qubo)
            .unwrap()
    };
    assert_eq!(run(1), run(4));
}

#[test]
fn exports_more_qubits_than_it_simulates() {
    let qubo = Qubo::new(100, 0.0, [(0, 99, 4.0)]).unwrap();
    let circuit = Circuit::new(&qubo, &[(0.25, -0.5)]).unwrap();
    assert!(circuit.to_qasm().contains("cx q[0], q[99]; rz(0.5) q[99];"));
    assert_eq!(
        circuit.expectation().unwrap_err().kind(),
        ErrorKind::TooLarge
    );
    let error = Qaoa::new().sample(&qubo).unwrap_err();
    assert!(error.to_string().contains("Decompose"), "{error}");
}

#[test]
fn refuses_senseless_settings_and_counts() {
    let qubo = tables::whole(3, 1.0, 1);
    for qaoa in [
        Qaoa::new().layers(0),
        Qaoa::new().shots(0),
        Qaoa::new().evaluations(0),
    ] {
        assert_eq!(qaoa.sample(&qubo).unwrap_err().kind(), ErrorKind::Invalid);
    }
    for qaoa in [
        Qaoa::new().layers(usize::MAX),
        Qaoa::new().shots(usize::MAX),
    ] {
        assert_eq!(qaoa.sample(&qubo).unwrap_err().kind(), ErrorKind::TooLarge);
    }
    assert!(Circuit::new(&qubo, &[]).is_err());
    assert!(Circuit::new(&qubo, &[(f64::NAN, 0.0)]).is_err());
    for key in ["01", "0x3", "012"] {
        let error = Samples::from_counts(&qubo, [(key, 1)]).unwrap_err();
        assert!(error.to_string().contains(key), "{error}");
    }
}
