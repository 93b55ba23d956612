use super::arbitrary::{Dice, assignments, polynomial, unconstrained};
use super::{Bit, Constraint, Origin, Penalty, Polynomial, Qubo, Square, Structure};
use crate::ErrorKind;
use crate::compile::quadratize::quadratize;

fn random_qubos(count: u64) -> impl Iterator<Item = (Qubo, Dice)> {
    (0..count).map(|seed| {
        let mut dice = Dice::new(seed);
        let structure = dice.structure(3 + seed as usize % 9, 6);
        (quadratize(structure).unwrap(), dice)
    })
}

fn random_bits(qubo: &Qubo, dice: &mut Dice) -> Vec<bool> {
    (0..qubo.num_bits()).map(|_| dice.below(2) == 1).collect()
}

fn sum_of_terms(qubo: &Qubo, bits: &[bool]) -> f64 {
    let on = qubo.terms().filter(|&(i, j, _)| bits[i] && bits[j]);
    qubo.offset() + on.map(|term| term.2).sum::<f64>()
}

fn with_equality(cost: &Polynomial, bits: usize, form: Polynomial, weight: f64) -> Qubo {
    let constraints = vec![Constraint {
        form,
        top: 0,
        penalty: Penalty::Squared,
        weight,
        is_proven: false,
        is_given: false,
    }];
    let structure = Structure {
        constraints,
        ..unconstrained(bits, cost)
    };
    quadratize(structure).unwrap()
}

#[test]
fn energy_is_the_offset_plus_the_terms() {
    for (qubo, mut dice) in random_qubos(300) {
        let table = qubo.flat().unwrap();
        for _ in 0..10 {
            let mut bits = random_bits(&qubo, &mut dice);
            assert_eq!(qubo.energy(&bits), sum_of_terms(&qubo, &bits));
            assert_eq!(qubo.energy(&bits), table.value(&bits));
            qubo.complete(&mut bits);
            let structure = qubo.structure();
            let layered = structure.cost(&bits) + structure.penalty(&bits);
            assert_eq!(layered, sum_of_terms(&qubo, &bits));
        }
    }
}

#[test]
fn terms_are_ordered_and_distinct() {
    for (qubo, _) in random_qubos(200) {
        let terms: Vec<_> = qubo.terms().collect();
        assert!(terms.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
        assert!(terms.iter().all(|&(i, j, w)| i <= j && w != 0.0));
    }
}

#[test]
fn terms_add_up_in_whatever_order_they_come() {
    for seed in 0..200 {
        let mut dice = Dice::new(seed);
        // Whole rows, and from none to many stray terms among them.
        let pairs = (0..12).flat_map(|i| (i..12).map(move |j| (i, j)));
        let mut pairs: Vec<_> = pairs.collect();
        for _ in 0..(seed % 20).pow(2) {
            pairs.insert(dice.below(pairs.len()), (dice.below(12), dice.below(12)));
        }
        let terms: Vec<_> = pairs.iter().map(|&(i, j)| (i, j, dice.signed(2))).collect();
        let mut sums = std::collections::BTreeMap::new();
        for &(i, j, weight) in &terms {
            *sums.entry((i.min(j), i.max(j))).or_insert(0.0) += weight;
        }
        sums.retain(|_, sum| *sum != 0.0);
        let qubo = Qubo::new(12, 0.0, terms).unwrap();
        assert!(qubo.terms().eq(sums.iter().map(|(&(i, j), &w)| (i, j, w))));
        let table = &qubo.structure().table;
        assert_eq!(
            table.num_couplings(),
            sums.keys().filter(|(i, j)| i != j).count()
        );
        assert_eq!(
            table.magnitude(),
            sums.values().map(|w| w.abs()).sum::<f64>()
        );
    }
}

#[test]
fn merging_orders_products_by_degree_and_then_by_bits() {
    // With many bits, the longer products do not fit into a sort key.
    for (seed, bits) in [(1, 5), (2, 40), (3, 1 << 24)] {
        let once = Dice::new(seed).form(bits, 200, 14, 9);
        let mut twice = once.clone();
        twice.add(1.0, &once);
        twice.merge();
        let products: Vec<_> = twice.terms().map(|(_, bits)| (bits.len(), bits)).collect();
        assert!(products.is_sorted_by(|a, b| a < b));
        assert!(
            twice
                .terms()
                .eq(once.terms().map(|(c, bits)| (2.0 * c, bits)))
        );
    }
}

#[test]
fn long_rows_are_merged_however_often_their_runs_cross() {
    for seed in 0..60 {
        let mut dice = Dice::new(seed);
        let mut square = |most: usize| {
            let mut form = polynomial(1.0, &[(1.0, &[0])]);
            let (start, step) = (1 + dice.below(100), 1 + dice.below(most));
            for bit in (start..200).step_by(step).take(70) {
                form.push(dice.signed(3), &[Bit::new(bit)]);
            }
            Square { weight: 1.0, form }
        };
        let structure = Structure {
            squares: vec![square(1), square(1 + seed as usize), square(90)],
            ..unconstrained(200, &Polynomial::default())
        };
        let qubo = quadratize(structure).unwrap();
        assert!(qubo.terms().is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1)));
        let mut bits = random_bits(&qubo, &mut dice);
        bits[0] = true;
        assert_eq!(sum_of_terms(&qubo, &bits), qubo.energy(&bits));
    }
}

#[test]
fn rows_that_span_many_bits_are_merged() {
    let cost = polynomial(0.0, &[(-2.0, &[0, 90_000]), (5.0, &[0, 7])]);
    let form = polynomial(0.0, &[(1.0, &[0]), (1.0, &[7]), (1.0, &[90_000])]);
    let qubo = with_equality(&cost, 90_001, form, 1.0);
    let first_row: Vec<_> = qubo.terms().filter(|term| term.0 == 0).collect();
    assert_eq!(first_row, [(0, 0, 1.0), (0, 7, 7.0)]);
}

#[test]
fn huge_penalty_that_holds_adds_nothing() {
    let cost = polynomial(0.0, &[(0.1, &[0])]);
    let form = polynomial(-3.0, &[(3.0, &[0, 1]), (7.0, &[2])]);
    let qubo = with_equality(&cost, 3, form, 1e30);
    let mut bits = vec![true, true, false];
    qubo.complete(&mut bits);
    assert_eq!(qubo.energy(&bits), 0.1);
}

#[test]
fn wrong_number_of_bits_has_no_energy() {
    let qubo = Qubo::new(2, 0.0, [(0, 1, 1.0)]).unwrap();
    assert_eq!(qubo.energy(&[true]), f64::INFINITY);
    let error = qubo.try_energy(&[true; 3]).unwrap_err().to_string();
    assert_eq!(error, "the assignment has 3 bits, but the QUBO has 2");
}

#[test]
fn bad_terms_are_named() {
    let message = |offset, term| Qubo::new(2, offset, [term]).unwrap_err().to_string();
    assert!(message(0.0, (0, 2, 1.0)).contains("uses bit 2, but the QUBO has 2 bits"));
    assert!(message(0.0, (0, 1, f64::NAN)).contains("(0, 1) is NaN"));
    assert!(message(f64::INFINITY, (0, 1, 1.0)).contains("offset is inf"));
    let kind = |result: crate::error::Result<Qubo>| result.unwrap_err().kind();
    assert_eq!(kind(Qubo::new(usize::MAX, 0.0, [])), ErrorKind::TooLarge);
    let overflowing = Qubo::new(2, 0.0, [(0, 1, 1e308); 2]);
    assert_eq!(kind(overflowing), ErrorKind::TooLarge);
}

#[test]
fn ising_and_matrix_forms_keep_the_energy_both_ways() {
    for (qubo, mut dice) in random_qubos(60) {
        let (ising, matrix) = (qubo.to_ising().unwrap(), qubo.to_matrix().unwrap());
        let from_ising = Qubo::from_ising(ising.offset(), ising.fields(), ising.couplings());
        let from_matrix = Qubo::from_matrix(&matrix.transpose()).unwrap();
        let bits = random_bits(&qubo, &mut dice);
        let spins: Vec<i8> = bits.iter().map(|&on| 2 * i8::from(on) - 1).collect();
        let x = nalgebra::DVector::from_iterator(bits.len(), bits.iter().map(|&on| f64::from(on)));
        let energy = qubo.energy(&bits);
        assert_eq!(ising.energy(&spins), Ok(energy));
        assert_eq!(from_ising.unwrap().energy(&bits), energy);
        assert_eq!(x.dot(&(matrix * &x)) + qubo.offset(), energy);
        assert_eq!(from_matrix.energy(&bits) + qubo.offset(), energy);
    }
}

#[test]
fn forms_refuse_what_they_cannot_hold() {
    let large = Qubo::new(100_000, 0.0, []).unwrap();
    assert_eq!(large.to_matrix().unwrap_err().kind(), ErrorKind::TooLarge);
    assert!(Qubo::from_matrix(&nalgebra::DMatrix::zeros(2, 3)).is_err());
    let ising = Qubo::new(2, 0.0, []).unwrap().to_ising().unwrap();
    assert!(ising.energy(&[1, 0]).is_err() && ising.energy(&[1]).is_err());
    assert!(large.rounded(1).is_err() && large.rounded(55).is_err());
}

#[test]
fn rounding_stays_within_its_bound() {
    for (qubo, mut dice) in random_qubos(60).filter(|(qubo, _)| qubo.num_bits() <= 10) {
        let precision = 2 + dice.below(7) as u32;
        let rounded = qubo.rounded(precision).unwrap();
        let fits = |w: f64| w.fract() == 0.0 && w.abs() < f64::from(1 << (precision - 1));
        assert!(rounded.qubo().terms().all(|term| fits(term.2)));
        for bits in assignments(qubo.num_bits()) {
            let error = rounded.scale() * rounded.qubo().energy(&bits) - qubo.energy(&bits);
            assert!(error.abs() <= rounded.error_bound() + 1e-9);
        }
    }
}

#[test]
fn coefficients_that_fit_are_not_disturbed() {
    let qubo = Qubo::new(2, 0.0, [(0, 0, 750.0), (0, 1, -1250.0)]).unwrap();
    let rounded = qubo.rounded(4).unwrap();
    assert_eq!((rounded.scale(), rounded.error_bound()), (250.0, 0.0));
}

#[test]
fn helpers_have_names_of_their_own() {
    let cost = polynomial(0.0, &[(1.0, &[0, 1, 2])]);
    let qubo = quadratize(unconstrained(3, &cost)).unwrap();
    let qubo = qubo.with_names(["a", "b", "c"].map(String::from).to_vec());
    for qubo in [qubo.rounded(8).unwrap().qubo(), &qubo] {
        let names: Vec<_> = (0..4).map(|bit| qubo.name(bit)).collect();
        assert_eq!(names, ["a", "b", "c", "helper#3"]);
    }
}

#[test]
fn coefficient_range_is_that_of_the_terms() {
    for (qubo, _) in random_qubos(100) {
        let sizes = || qubo.terms().map(|term| term.2.abs());
        let range = qubo.coefficient_range();
        assert_eq!(range.map(|r| r.smallest), sizes().reduce(f64::min));
        assert_eq!(range.map(|r| r.largest), sizes().reduce(f64::max));
    }
}

#[test]
fn largest_coefficient_is_traced_to_its_cause() {
    let cost = polynomial(0.0, &[(50.0, &[0, 1])]);
    let form = polynomial(-1.0, &[(1.0, &[0]), (1.0, &[1])]);
    for (weight, cause) in [(10.0, Origin::Cost), (30.0, Origin::Constraint(0))] {
        let qubo = with_equality(&cost, 2, form.clone(), weight);
        assert_eq!(qubo.coefficient_range().unwrap().cause, cause);
    }
}

#[test]
fn range_of_a_wide_square_is_found_without_expanding_it() {
    let mut form = Polynomial::default();
    let size = |bit: Bit| match bit.index() {
        500 => 1000.0,
        70_000 => 900.0,
        _ => 3.0,
    };
    Bit::range(0..100_000).for_each(|bit| form.push(size(bit), &[bit]));
    let structure = Structure {
        squares: vec![Square { weight: 1.0, form }],
        ..unconstrained(100_000, &Polynomial::default())
    };
    let range = quadratize(structure).unwrap().coefficient_range().unwrap();
    assert_eq!((range.smallest, range.largest), (9.0, 2.0 * 1000.0 * 900.0));
}
