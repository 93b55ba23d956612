//! Random structures with every kind of part, against plain evaluation and enumeration.

use super::landscape::Landscape;
use super::moves::Site;
use super::repair::remedy;
use super::state::State;
use super::{Strategy, polish, search};
use crate::compile::quadratize::quadratize;
use crate::qubo::{
    Bit, Channel, Code, Constraint, Group, Number, Penalty, Permutation, Polynomial, Qubo, Square,
    Structure, TableBuilder,
};
use crate::random::Random;
use crate::run::Run;
use crate::samplers::{Controls, Samples};

/// More than any cost here can gain.
const WALL: f64 = 1e7;

fn number(first: usize, code: Code) -> Number {
    let penalty = if matches!(code, Code::Weighted(_)) {
        0.0
    } else {
        WALL
    };
    Number {
        first: first as Bit,
        code,
        penalty,
    }
}

fn whole(random: &mut Random) -> f64 {
    random.below(9) as f64 - 4.0
}

fn polynomial(random: &mut Random, bits: usize, degrees: &[usize]) -> Polynomial {
    let mut sum = Polynomial::default();
    for &degree in degrees {
        let mut product: Vec<Bit> = (0..bits as Bit).collect();
        random.shuffle(&mut product);
        product[..degree].sort_unstable();
        sum.push(whole(random), &product[..degree]);
    }
    sum.merge();
    sum
}

fn exactly_one(bits: impl Iterator<Item = usize>, weight: f64) -> Constraint {
    let mut form = Polynomial::constant(-1.0);
    bits.for_each(|bit| form.push(1.0, &[bit as Bit]));
    Constraint {
        form,
        top: 0,
        penalty: Penalty::Squared,
        weight,
        is_proven: false,
    }
}

/// Four single bits, three numbers and an order of three, then a tie.
fn mixed(seed: u64) -> Structure {
    let random = &mut Random::seeded(seed);
    let (decision_bits, bits) = (20, 25);
    let mut table = TableBuilder::default();
    for _ in 0..40 {
        table.add(
            random.below(bits) as Bit,
            random.below(bits) as Bit,
            whole(random),
        );
    }
    let mut tied = polynomial(random, decision_bits, &[1, 1, 1, 2]);
    tied.constant = 2.0;
    let mut bounded = polynomial(random, bits, &[1, 1, 1, 1, 2]);
    bounded.constant = 0.0;
    Structure {
        table: table.finish(bits),
        higher: polynomial(random, bits, &[3, 3, 4]),
        squares: [1.0, -1.0]
            .map(|weight| Square {
                weight,
                form: polynomial(random, bits, &[1, 1, 2]),
            })
            .into(),
        decision_bits,
        groups: vec![
            Group::Number(number(4, Code::Weighted(vec![1, -2]))),
            Group::Number(number(6, Code::OneHot { levels: 3 })),
            Group::Number(number(9, Code::DomainWall { levels: 3 })),
            Group::Permutation(Permutation {
                first: 11,
                size: 3,
                penalty: WALL,
            }),
        ],
        channels: vec![Channel {
            form: tied,
            divisor: 3,
            quotient: number(20, Code::binary(3)),
            remainder: number(22, Code::OneHot { levels: 3 }),
            weight: WALL,
        }],
        constraints: vec![
            Constraint {
                form: bounded,
                top: 0,
                penalty: Penalty::Squared,
                weight: WALL,
                is_proven: false,
            },
            exactly_one(0..3, if seed.is_multiple_of(2) { WALL } else { 3.0 }),
        ],
    }
}

/// A cost on each item that follows another, in a grid that constraints hold together.
fn steps(size: usize, seed: u64) -> Structure {
    let random = &mut Random::seeded(seed);
    let [is_closed, is_symmetric, is_transposed, has_extras] =
        [0, 1, 2, 3].map(|k| seed >> k & 1 == 1);
    let bit = |row: usize, column: usize| {
        if is_transposed {
            column * size + row
        } else {
            row * size + column
        }
    };
    let lengths: Vec<f64> = (0..size * size)
        .map(|_| 1.0 + random.below(50) as f64)
        .collect();
    let mut table = TableBuilder::default();
    for position in 0..size - usize::from(!is_closed) {
        for (a, b) in (0..size * size)
            .map(|at| (at / size, at % size))
            .filter(|(a, b)| a != b)
        {
            let at = if is_symmetric {
                a.min(b) * size + a.max(b)
            } else {
                a * size + b
            };
            table.add(
                bit(position, a) as Bit,
                bit((position + 1) % size, b) as Bit,
                lengths[at],
            );
        }
    }
    if has_extras {
        table.add(bit(0, 1) as Bit, bit(2, 3) as Bit, -30.0);
        table.add(bit(3, 0) as Bit, bit(3, 0) as Bit, -20.0);
    }
    let lines = |k| {
        [
            exactly_one((0..size).map(|j| k * size + j), WALL),
            exactly_one((0..size).map(|i| i * size + k), WALL),
        ]
    };
    Structure {
        constraints: (0..size).flat_map(lines).collect(),
        ..Structure::plain(table.finish(size * size))
    }
}

fn energy(structure: &Structure, bits: &[bool]) -> f64 {
    structure.cost(bits) + structure.penalty(bits)
}

fn mixed_minimum(qubo: &Qubo) -> f64 {
    let orders = [
        [0, 1, 2],
        [0, 2, 1],
        [1, 0, 2],
        [1, 2, 0],
        [2, 0, 1],
        [2, 1, 0],
    ];
    let at = |index: usize| {
        let mut bits: Vec<bool> = (0..20)
            .map(|bit| bit < 6 && index >> bit & 1 == 1)
            .collect();
        let rest = index / 64;
        bits[6 + rest % 3] = true;
        bits[9..9 + rest / 3 % 3].fill(true);
        (0..3).for_each(|position| bits[11 + 3 * position + orders[rest / 9][position]] = true);
        qubo.complete(&mut bits);
        qubo.energy(&bits)
    };
    (0..64 * 54).map(at).fold(f64::INFINITY, f64::min)
}

fn sample(qubo: &Qubo, controls: &Controls, strategy: Strategy) -> Samples {
    search(qubo, &Run::begin(qubo, controls).unwrap(), strategy).unwrap()
}

fn assert_moves_are_truly_scored(structure: &Structure, land: &Landscape, seed: u64) {
    let (sites, random) = (Site::all(&land.variables), &mut Random::seeded(seed));
    let mut state = State::new(land, land.variables.random_point(random));
    for _ in 0..300 {
        let before = state.energy();
        sites[random.below(sites.len())]
            .propose(&state, random)
            .try_on(&mut state);
        if let Some(change) = remedy(&mut state, random) {
            change.try_on(&mut state);
        }
        let rise = state.rise();
        if random.one_in(3) {
            state.undo();
            assert_eq!(state.energy(), before);
        } else {
            state.keep();
            assert_eq!(state.energy(), before + rise, "seed {seed}");
        }
        assert_eq!(
            state.energy(),
            energy(structure, &state.bits.current()),
            "seed {seed}"
        );
        assert_eq!(
            state.lowest,
            energy(structure, &state.bits.saved()),
            "seed {seed}"
        );
    }
}

#[test]
fn moves_on_mixed_structures_are_truly_scored() {
    for seed in 0..40 {
        let structure = mixed(seed);
        assert_moves_are_truly_scored(&structure, &Landscape::firm(&structure).0, seed);
    }
}

#[test]
fn one_hot_rows_and_columns_become_a_chain_that_is_truly_scored() {
    for seed in 0..64 {
        let structure = steps(4 + seed as usize / 16 * 2, seed);
        let (land, in_doubt) = Landscape::firm(&structure);
        assert!(land.variables.grids[0].chain.is_some() && land.forms.num_rules == 0 && !in_doubt);
        assert_moves_are_truly_scored(&structure, &land, seed);
    }
}

#[test]
fn every_strategy_finds_the_minimum_of_mixed_structures() {
    let anneal = Strategy::Anneal {
        sweeps: 100,
        reads: None,
    };
    for seed in 0..12 {
        let qubo = quadratize(mixed(seed)).unwrap();
        let minimum = mixed_minimum(&qubo);
        for strategy in [Strategy::Auto, Strategy::Tabu, Strategy::Tempering, anneal] {
            let found = sample(&qubo, &Controls::default(), strategy)
                .best()
                .energy();
            assert_eq!(found, minimum, "seed {seed}, {strategy:?}");
        }
    }
}

#[test]
fn enumeration_visits_every_order() {
    let structure = steps(5, 9);
    let orders = (0..5usize.pow(5)).map(|code| {
        let on = |bit: usize| code / 5usize.pow(bit as u32 / 5) % 5 == bit % 5;
        energy(&structure, &(0..25).map(on).collect::<Vec<_>>())
    });
    let minimum = orders.fold(f64::INFINITY, f64::min);
    let samples = sample(
        &quadratize(structure).unwrap(),
        &Controls::default(),
        Strategy::Auto,
    );
    assert_eq!(samples.best().energy(), minimum);
}

#[test]
fn answer_does_not_depend_on_threads() {
    let qubo = quadratize(steps(12, 3)).unwrap();
    let controls = |threads| Controls {
        threads: Some(threads),
        ..Controls::default()
    };
    let [one, many] = [1, 4].map(|threads| sample(&qubo, &controls(threads), Strategy::Auto));
    assert_eq!(one, many);
}

#[test]
fn polish_mends_what_spells_no_order() {
    let qubo = quadratize(steps(8, 1)).unwrap();
    let mut bits = vec![true; qubo.num_bits()];
    polish(&qubo, &mut bits);
    assert_eq!(qubo.structure().penalty(&bits), 0.0);
}
