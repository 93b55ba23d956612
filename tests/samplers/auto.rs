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
            0 => tables::whole(22, density, seed),
            1 => tables::cut(22, tables::terms(22, density, seed, f64::signum)),
            _ => Qubo::new(22, 0.0, tables::terms(22, density, seed, |u| u.powi(5))).unwrap(),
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
