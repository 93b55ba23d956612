use super::{Presolved, presolve, summary};
use crate::qubo::arbitrary::{Dice, assignments, polynomial, unconstrained};
use crate::qubo::{Bit, Constraint, Penalty, Polynomial, Structure};

fn energy(structure: &Structure, decisions: &[bool]) -> f64 {
    let mut state = decisions.to_vec();
    state.resize(structure.num_bits(), false);
    structure.set_auxiliaries(&mut state);
    structure.cost(&state) + structure.penalty(&state)
}

fn minimum(structure: &Structure) -> f64 {
    let energies = assignments(structure.decision_bits).map(|bits| energy(structure, &bits));
    energies.fold(f64::INFINITY, f64::min)
}

/// Checks at a random point that the parts add up to the whole.
fn check_sum(whole: &Structure, presolved: &Presolved, dice: &mut Dice) {
    let (mut bits, mut sum) = (presolved.fixed.clone(), presolved.offset);
    for part in &presolved.parts {
        let own: Vec<bool> = (part.decision_bits.iter().map(|_| dice.below(2) == 1)).collect();
        (part.decision_bits.iter().zip(&own)).for_each(|(&bit, &on)| bits[bit.index()] = on);
        sum += energy(&part.structure, &own);
    }
    assert_eq!(sum, energy(whole, &bits), "{whole:?}");
}

/// Two-bit problems side by side, in each of which no bit is dominated.
fn rivals(pairs: usize) -> Structure {
    let mut cost = Polynomial::default();
    for bit in Bit::range(0..pairs) {
        cost.push(-1.0, &[bit]);
        cost.push(-1.0, &[bit + pairs]);
        cost.push(3.0, &[bit, bit + pairs]);
    }
    unconstrained(2 * pairs, &cost)
}

#[test]
fn an_optimum_is_kept() {
    let mut partly_fixed = 0;
    for seed in 0..2000 {
        let mut dice = Dice::new(seed);
        let whole = dice.structure(3 + seed as usize % 5, 2 + seed as usize % 4);
        let presolved = presolve(whole.clone());
        let parts = presolved.parts.iter().map(|part| minimum(&part.structure));
        let least = presolved.offset + parts.sum::<f64>();
        assert_eq!(least, minimum(&whole), "{whole:?}");
        check_sum(&whole, &presolved, &mut dice);
        partly_fixed += usize::from(summary(&whole).0 > 0 && !presolved.parts.is_empty());
    }
    assert!(partly_fixed > 500, "only {partly_fixed} were partly fixed");
}

#[test]
fn parts_add_up_to_the_whole() {
    let mut split = 0;
    for seed in 0..500 {
        let mut dice = Dice::new(seed);
        let whole = dice.structure(40, 6);
        let presolved = presolve(whole.clone());
        check_sum(&whole, &presolved, &mut dice);
        assert_eq!(summary(&whole).1, presolved.parts.len());
        split += usize::from(presolved.parts.len() > 1);
    }
    assert!(split > 250, "only {split} were split");
}

#[test]
fn fixing_one_bit_fixes_the_next() {
    let mut cost = polynomial(0.0, &[(-3.0, &[0])]);
    for bit in Bit::range(1..1000) {
        cost.push(2.0, &[bit]);
        cost.push(-3.0, &[bit - 1, bit]);
    }
    let presolved = presolve(unconstrained(1000, &cost));
    assert!(presolved.parts.is_empty());
    assert_eq!(presolved.offset, -3.0 - 999.0);
}

#[test]
fn small_term_is_not_lost_beside_a_large_one() {
    let terms: [(f64, &[usize]); 5] = [
        (1.0, &[0]),
        (1e20, &[0, 1]),
        (-1.0, &[1]),
        (5.0, &[1, 2]),
        (-2.0, &[2]),
    ];
    let presolved = presolve(unconstrained(3, &polynomial(0.0, &terms)));
    assert_eq!(presolved.parts[0].decision_bits, [1, 2].map(Bit::new));
}

#[test]
fn item_without_profit_leaves_the_knapsack() {
    let cost = polynomial(0.0, &[(-3.0, &[0]), (-4.0, &[1]), (1.0, &[2])]);
    let constraints = vec![Constraint {
        form: polynomial(0.0, &[(1.0, &[0]), (1.0, &[1]), (1.0, &[2])]),
        top: 1,
        penalty: Penalty::Slack {
            first: Bit::new(3),
            weights: vec![],
        },
        is_proven: false,
        is_given: false,
        weight: 5.0,
    }];
    let presolved = presolve(Structure {
        constraints,
        ..unconstrained(3, &cost)
    });
    assert_eq!(presolved.parts[0].decision_bits, [0, 1].map(Bit::new));
    assert!(!presolved.fixed[2]);
}

#[test]
fn tiny_parts_are_packed_and_their_number_is_bounded() {
    assert_eq!(summary(&rivals(6)), (0, 1));
    assert_eq!(summary(&rivals(60)), (0, 10));
    let parts = presolve(rivals(10_000)).parts;
    assert!((32..=64).contains(&parts.len()));
    let bits: usize = parts.iter().map(|part| part.decision_bits.len()).sum();
    assert_eq!(bits, 20_000);
}
