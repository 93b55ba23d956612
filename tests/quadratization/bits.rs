use qubo::samplers::{Exact, Sampler};
use qubo::{Qubo, qubo};

use crate::workloads::{self, Built};

fn bits(model: Built<impl Sized>) -> usize {
    model.unwrap().qubo().unwrap().num_bits()
}

/// The least energy of the flat table, which is all that another solver would be given.
fn flat_minimum(qubo: &Qubo) -> f64 {
    let flat = Qubo::new(qubo.num_bits(), qubo.offset(), qubo.terms()).unwrap();
    Exact::new().sample(&flat).unwrap().best().energy()
}

fn minimum(model: Built<impl Sized>) -> f64 {
    flat_minimum(model.unwrap().qubo().unwrap())
}

#[test]
fn cube_of_six_bits_takes_six_helpers() {
    assert!(bits(workloads::polynomial()) <= 18 + 6);
    let least = -7.75f64.powi(3) - 7.75 * 7.75 - 1.0;
    assert_eq!(minimum(workloads::polynomial()), least);
}

#[test]
fn factoring_takes_the_pairs_within_each_factor() {
    assert!(bits(workloads::factor()) <= 12 + 15 + 15);
}

#[test]
fn sparse_cubic_takes_no_more_bits_than_the_best_peer() {
    assert!(bits(workloads::cubic(200)) <= 1652);
}

#[test]
fn autocorrelation_takes_the_pairs_within_each_parity() {
    for n in [20, 40] {
        assert!(bits(workloads::labs(n)) <= n + (n / 2) * (n / 2 - 1));
    }
}

#[test]
fn autocorrelation_of_seven_spins_is_least_on_the_barker_code() {
    assert_eq!(minimum(workloads::labs(7)), 3.0);
}

#[test]
fn both_ways_to_write_a_tour_have_one_minimum() {
    assert_eq!(bits(workloads::tsp(4)), 16);
    assert_eq!(
        minimum(workloads::tsp(4)),
        minimum(workloads::tsp_products(4))
    );
}

#[test]
fn quadratic_models_take_no_helpers() {
    assert_eq!(bits(workloads::partition(3000)), 3000);
    assert_eq!(bits(workloads::sparse(1000)), 1000);
    assert_eq!(minimum(workloads::sparse(12)), -6.0);
}

#[test]
fn long_product_takes_one_helper_as_a_reward_and_three_as_a_cost() {
    for (sign, helpers, least) in [(-1, 1, -8.0), (1, 3, -11.0)] {
        let model = qubo!({
            let x: [Binary; 12];
            minimize(sign * (20 * x.iter().product() - x.iter().sum()));
        });
        let model = model.unwrap();
        let qubo = model.qubo().unwrap();
        assert_eq!((qubo.num_bits(), flat_minimum(qubo)), (12 + helpers, least));
    }
}

#[test]
fn product_of_four_spins_takes_one_helper() {
    let model = qubo!({
        let s: [Spin; 4];
        minimize(s.iter().product() - 0.25 * s.iter().sum());
    });
    let model = model.unwrap();
    let qubo = model.qubo().unwrap();
    assert_eq!((qubo.num_bits(), flat_minimum(qubo)), (5, -1.5));
}
