use super::quadratize;
use crate::ErrorKind;
use crate::qubo::arbitrary::{Dice, assignments, polynomial, unconstrained};
use crate::qubo::{Bit, Constraint, Penalty, Polynomial, Qubo, Square, Structure};

/// For each assignment of the structure's bits, the least sum of terms over the helpers.
fn least_energies(qubo: &Qubo) -> Vec<f64> {
    let mut energies = vec![0.0; 1 << qubo.num_bits()];
    energies[0] = qubo.offset();
    (qubo.terms()).for_each(|(i, j, weight)| energies[1 << i | 1 << j] += weight);
    for bit in 0..qubo.num_bits() {
        for mask in (0..energies.len()).filter(|mask| mask >> bit & 1 == 1) {
            energies[mask] += energies[mask ^ 1 << bit];
        }
    }
    let mut least = vec![f64::INFINITY; 1 << qubo.structure().num_bits()];
    for chunk in energies.chunks(least.len()) {
        (least.iter_mut().zip(chunk)).for_each(|(least, &energy)| *least = least.min(energy));
    }
    least
}

/// The least that the contract lets the penalties add.
fn promised_penalty(structure: &Structure, state: &[bool]) -> f64 {
    let groups = structure.groups.iter().map(|group| group.penalty_at(state));
    let channels = structure.channels.iter().map(|channel| {
        let numbers = [&channel.quotient, &channel.remainder];
        let faults: f64 = numbers.iter().map(|n| n.penalty * n.faults(state)).sum();
        let square = channel.residual().value(state).powi(2);
        let most = if channel.form.degree() > 1 {
            1.0
        } else {
            square
        };
        faults + channel.weight * square.min(most)
    });
    let (mut linear, mut heaviest) = (0.0, 0.0);
    for constraint in &structure.constraints {
        let excess = constraint.excess(constraint.form.value(state));
        if constraint.form.degree() <= 1 {
            linear += constraint.weight * excess;
        } else if excess > 0.0 {
            heaviest = constraint.weight.max(heaviest);
        }
    }
    groups.chain(channels).sum::<f64>() + linear + heaviest
}

/// Checks the contract by enumeration, and returns the number of helpers.
fn check(structure: Structure) -> usize {
    let qubo = quadratize(structure).unwrap();
    check_qubo(&qubo);
    helpers(&qubo)
}

fn check_qubo(qubo: &Qubo) {
    let structure = qubo.structure();
    for (state, least) in assignments(structure.num_bits()).zip(least_energies(qubo)) {
        let (cost, penalty) = (structure.cost(&state), structure.penalty(&state));
        let floor = cost + promised_penalty(structure, &state);
        assert!(
            floor <= least && least <= cost + penalty,
            "{least} is outside {floor}..={} at {state:?} of {structure:?}",
            cost + penalty
        );
    }
}

fn helpers(qubo: &Qubo) -> usize {
    qubo.num_bits() - qubo.structure().num_bits()
}

fn product(weight: f64, degree: usize) -> Structure {
    let bits: Vec<_> = (0..degree).collect();
    unconstrained(degree, &polynomial(0.0, &[(weight, &bits)]))
}

/// Every product of up to `degree` of so many bits.
fn dense(bits: usize, degree: usize, dice: &mut Dice) -> Polynomial {
    let mut cost = Polynomial::default();
    for state in assignments(bits) {
        let factors: Vec<_> = Bit::range(0..bits).filter(|&k| state[k.index()]).collect();
        if factors.len() <= degree {
            cost.push(2.0 * dice.signed(4) + 1.0, &factors);
        }
    }
    cost
}

fn square_of(bits: usize, form: Polynomial) -> Structure {
    Structure {
        squares: vec![Square { weight: 1.0, form }],
        ..unconstrained(bits, &Polynomial::default())
    }
}

#[test]
fn contract_holds_on_random_structures() {
    let mut checked = 0;
    for seed in 0..1500 {
        let qubo = quadratize(Dice::new(seed).structure(3 + seed as usize % 4, 4)).unwrap();
        if qubo.num_bits() <= 13 {
            check_qubo(&qubo);
            checked += usize::from(helpers(&qubo) > 0);
        }
    }
    assert!(checked > 500, "only {checked} structures had helpers");
}

#[test]
fn random_polynomials_keep_every_value() {
    for seed in 0..400 {
        let (bits, terms) = (4 + seed % 4, 3 + seed % 17);
        let cost = Dice::new(seed as u64).form(bits, terms, 3 + seed % 7, 20);
        check(unconstrained(bits, &cost));
    }
}

#[test]
fn negative_product_of_any_length_takes_one_bit() {
    for degree in 3..=11 {
        assert_eq!(check(product(-3.0, degree)), 1);
    }
}

#[test]
fn positive_product_takes_a_logarithm_less_one() {
    let counts: Vec<_> = (3..=10).map(|degree| check(product(3.0, degree))).collect();
    assert_eq!(counts, [1, 1, 2, 2, 2, 2, 3, 3]);
    assert_eq!(helpers(&quadratize(product(1.0, 64)).unwrap()), 5);
}

#[test]
fn any_function_of_four_bits_takes_one_bit() {
    for seed in 0..500 {
        let mut dice = Dice::new(seed);
        let cost = match seed % 2 {
            0 => dense(4, 3 + dice.below(2), &mut dice),
            _ => dice.form(4, 12, 6, 3),
        };
        assert_eq!(
            check(unconstrained(4, &cost)),
            usize::from(cost.degree() > 2)
        );
    }
}

#[test]
fn dense_polynomials_name_products_within_two_halves() {
    let mut dice = Dice::new(1);
    // The pairs within halves of 4 bits; then all products of 2 and 3 bits within halves of 3.
    assert!(check(unconstrained(8, &dense(8, 3, &mut dice))) <= 2 * 6);
    assert!(check(unconstrained(6, &dense(6, 6, &mut dice))) <= 2 * 4);
}

/// The paper reduces this with two helpers and a weight of 5.
#[test]
fn worked_example_of_the_paper_has_minimum_zero() {
    let cost = polynomial(0.0, &[(-1.0, &[0, 1, 2, 3]), (1.0, &[3])]);
    let qubo = quadratize(unconstrained(4, &cost)).unwrap();
    assert_eq!(
        least_energies(&qubo).into_iter().reduce(f64::min),
        Some(0.0)
    );
    assert_eq!(qubo.num_bits(), 5);
    assert_eq!(qubo.coefficient_range().unwrap().largest, 3.0);
}

#[test]
fn shared_pair_is_weighted_by_the_terms_that_use_it() {
    let terms: [(f64, &[usize]); 4] = [
        (2.0, &[0, 1, 2]),
        (3.0, &[0, 1, 3]),
        (-7.0, &[0, 1, 4]),
        (1000.0, &[5, 6, 7]),
    ];
    let qubo = quadratize(unconstrained(8, &polynomial(0.0, &terms))).unwrap();
    check_qubo(&qubo);
    let weight = |pair| qubo.terms().find(|&(i, j, _)| (i, j) == pair).unwrap().2;
    assert_eq!(qubo.num_bits(), 10);
    assert_eq!(weight((0, 1)), 2.0 + 3.0);
    assert_eq!(weight((0, 8)), -(2.0 + 3.0 + 7.0));
}

#[test]
fn product_in_a_constraint_costs_only_the_constraints_weight() {
    let form = polynomial(-7.0, &[(5.0, &[0, 1]), (2.0, &[2]), (3.0, &[3])]);
    let structure = Structure {
        constraints: vec![Constraint {
            form,
            top: 0,
            penalty: Penalty::Squared,
            weight: 11.0,
            is_proven: false,
            is_given: false,
        }],
        ..unconstrained(4, &Polynomial::default())
    };
    let qubo = quadratize(structure).unwrap();
    check_qubo(&qubo);
    assert!(qubo.terms().any(|term| term == (0, 1, 11.0)));
}

#[test]
fn square_of_a_product_of_two_numbers_is_expanded() {
    let mut form = Polynomial::constant(-35.0);
    for (i, j) in (0..3).flat_map(|i| (0..3).map(move |j| (i, j))) {
        form.push(f64::from(1 << (i + j)), &[i, 3 + j].map(Bit::new));
    }
    assert_eq!(check(square_of(6, form)), 3 + 3);
}

#[test]
fn squares_are_expanded_in_a_cluster_of_many_bits() {
    let square = |k: usize| Square {
        weight: 1.0,
        form: polynomial(-1.0, &[(1.0, &[k, k + 1]), (2.0, &[k + 1, k + 2])]),
    };
    let structure = Structure {
        squares: (0..50).map(|k| square(2 * k)).collect(),
        ..unconstrained(101, &Polynomial::default())
    };
    let qubo = quadratize(structure).unwrap();
    assert_eq!(helpers(&qubo), 50);
    let mut dice = Dice::new(0);
    let mut state: Vec<bool> = (0..101).map(|_| dice.below(4) > 0).collect();
    qubo.complete(&mut state);
    let flat = qubo.flat().unwrap().value(&state);
    assert_eq!(flat, qubo.structure().cost(&state));
}

#[test]
fn square_of_a_long_sparse_form_is_not_expanded() {
    let mut form = Polynomial::default();
    Bit::range(0..50_000).for_each(|bit| form.push(1.0, &[bit, bit + 1]));
    let qubo = quadratize(square_of(50_001, form)).unwrap();
    assert_eq!(helpers(&qubo), 50_000);
    assert_eq!(qubo.flat().unwrap_err().kind(), ErrorKind::TooLarge);
}

#[test]
fn many_long_terms_are_reduced_without_counting_their_pairs() {
    let mut cost = Polynomial::default();
    for start in 0..3000 {
        let sign = (start % 2) as f64 - 0.5;
        cost.push(sign, &Bit::range(start..start + 64).collect::<Vec<_>>());
    }
    let qubo = quadratize(unconstrained(3064, &cost)).unwrap();
    assert!(helpers(&qubo) <= 1500 * (1 + 5));
    let mut state: Vec<bool> = (0..3064).map(|bit| bit % 100 != 0).collect();
    qubo.complete(&mut state);
    let on = qubo.terms().filter(|&(i, j, _)| state[i] && state[j]);
    let flat = qubo.offset() + on.map(|term| term.2).sum::<f64>();
    assert_eq!(flat, cost.value(&state));
}

#[test]
fn overflow_is_an_error() {
    let form = polynomial(0.0, &[(1e200, &[0]), (1.0, &[1])]);
    let error = quadratize(square_of(2, form)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert!(quadratize(product(-1e308, 5)).is_err());
}
