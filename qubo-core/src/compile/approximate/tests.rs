//! The promise of the bound, on random expression trees of any size in bits.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::{Purpose, approximate};
use crate::compile::encode::encode;
use crate::compile::quadratize::quadratize;
use crate::model::{Evaluation, Problem};
use crate::{Builder, Condition, Domain, Expr};

/// Up to this many helper bits, all their values are tried.
const ENUMERATED_HELPERS: usize = 8;

const CONSTANTS: [f64; 8] = [
    1.0,
    -1.0,
    2.0,
    0.5,
    -0.3,
    3.0,
    0.1,
    std::f64::consts::FRAC_1_SQRT_2,
];

#[derive(Clone, Debug)]
enum Tree {
    Variable(usize),
    Unary(u8, f64, Box<Tree>),
    Binary(u8, f64, Box<[Tree; 2]>),
}

fn tree() -> impl Strategy<Value = Tree> {
    let constant = || prop::sample::select(&CONSTANTS[..]);
    (0..3usize)
        .prop_map(Tree::Variable)
        .prop_recursive(4, 12, 2, move |inner| {
            let unary = (0..24u8, constant(), inner.clone());
            let binary = (0..16u8, constant(), inner.clone(), inner);
            prop_oneof![
                unary.prop_map(|(kind, c, a)| Tree::Unary(kind, c, a.into())),
                binary.prop_map(|(kind, c, a, b)| Tree::Binary(kind, c, [a, b].into())),
            ]
        })
}

impl Tree {
    fn build(&self, x: &[Expr]) -> Expr {
        match self {
            Self::Variable(index) => x[*index],
            Self::Unary(kind, c, a) => unary(*kind, *c, a.build(x)),
            Self::Binary(kind, c, pair) => binary(*kind, *c, pair[0].build(x), pair[1].build(x)),
        }
    }
}

fn unary(kind: u8, c: f64, a: Expr) -> Expr {
    match kind {
        0 => (c * a).sin(),
        1 => (c * a).tanh().exp(),
        2 => (a.abs() + 0.5).ln(),
        3 => a.abs().sqrt(),
        4 => (a + c).abs(),
        5 => (c * a).floor(),
        6 => (a - c).signum(),
        7 => a % (2.0 * c),
        8 => a.rem_euclid(c),
        9 => a.clamp(-c.abs(), 2),
        10 => a.powi(2),
        11 => (c * a).softplus(),
        12 => 1 / (1 + a * a),
        13 => a.gt(c).select((a - c).ln(), c),
        14 => a.sigmoid().taylor(2, None),
        15 => a.cos().chebyshev(2),
        16 => (c * a).cos().spline(3, 1),
        17 => a.tanh().lagrange(2),
        18 => a.rem_euclid(2).fourier(2.0, 2),
        19 => Expr::apply(|v| v[0].atan(), &[a]),
        20 => Expr::lookup(&[3.0, -1.0, 0.7], a.floor().rem_euclid(3)),
        21 => a
            .clamp(-2, 2)
            .spline_through([(-2.0, 1.0), (c / 2.0, -1.0), (2.0, 3.0)], 1),
        _ => c * a + 1,
    }
}

fn binary(kind: u8, c: f64, a: Expr, b: Expr) -> Expr {
    match kind {
        0 | 1 => a * b,
        2 => a.max(c * b),
        3 => a.min(b + c),
        4 => a / (b.abs() + 0.5),
        5 if b.as_constant().is_none() => b.ne(0).select(a / b, c),
        6 => a.le(b).select(a, c),
        7 => condition(3, c, a, b).select(b, a),
        8 => (a.sin() + 2).powf(b.tanh()),
        9 => (a.sin() * b.sigmoid()).taylor(2, None),
        _ => a + c * b,
    }
}

fn condition(kind: u8, c: f64, a: Expr, b: Expr) -> Condition {
    match kind {
        0 => a.le(b + c),
        1 => a.ne(b),
        2 => a.gt(c) | b.lt(c),
        3 => a.ge(c) & b.eq(1) | !a.ge(b),
        4 => (a + b).ge(c),
        _ => true.into(),
    }
}

fn domains(kind: u8) -> [Domain; 3] {
    match kind {
        0 => [Domain::binary(), Domain::spin(), Domain::binary()],
        1 => [
            Domain::int(-2, 3),
            Domain::one_of([-1.0, 0.3, 2.0]),
            Domain::binary(),
        ],
        2 => [
            Domain::int(-4, 7),
            Domain::grid(-1, 1, 0.2),
            Domain::int(0, 2),
        ],
        3 => [Domain::real(-2, 3), Domain::spin(), Domain::int(1, 1)],
        4 => [
            Domain::int(-100, 100),
            Domain::grid(0, 1, 0.5),
            Domain::int(1, 1),
        ],
        _ => [
            Domain::grid(-3, 3, 0.125),
            Domain::int(0, 8),
            Domain::int(2, 2),
        ],
    }
}

fn points(problem: &Problem) -> Vec<Vec<f64>> {
    problem
        .variables
        .iter()
        .fold(vec![Vec::new()], |points, variable| {
            let longer = |point: Vec<f64>| {
                variable
                    .levels
                    .values()
                    .map(move |v| [&point[..], &[v]].concat())
            };
            points.into_iter().flat_map(longer).collect()
        })
}

fn check_bound(problem: &Problem) -> Result<(), TestCaseError> {
    // Only a wrapper or a limit can refuse, and only with a clear error.
    let Ok(approximation) = approximate(problem, Purpose::default()) else {
        prop_assert!(
            !problem.graph.wrappers.is_empty(),
            "{:?}",
            approximate(problem, Purpose::default()).err()
        );
        return Err(TestCaseError::reject("nothing is promised"));
    };
    let (Some(bound), Ok(encoded)) = (approximation.error_bound, encode(&approximation.problem))
    else {
        return Err(TestCaseError::reject("nothing is promised"));
    };
    let is_exact = approximation.inexact_requirements.is_empty();
    if !encoded.legend.inexact.is_empty() || encoded.structure.higher.len() > 20_000 {
        return Err(TestCaseError::reject("nothing is promised"));
    }
    let (layout, structure) = (encoded.legend.layout, encoded.structure);
    let qubo = quadratize(structure)?;
    let helpers = qubo.num_bits() - layout.decision_bits;
    let mut energies = Vec::new();
    for point in points(problem) {
        let truth = Evaluation::new(problem, &point);
        let mut bits = layout.write(&approximation.problem, &point);
        if layout.read(&approximation.problem, &bits).point[..3] != point {
            continue;
        }
        qubo.complete(&mut bits);
        let mut energy = qubo.energy(&bits);
        for mask in 0..if helpers <= ENUMERATED_HELPERS {
            1 << helpers
        } else {
            0
        } {
            (0..helpers).for_each(|bit| bits[layout.decision_bits + bit] = mask >> bit & 1 == 1);
            energy = energy.min(qubo.energy(&bits));
        }
        let is_feasible = problem
            .requirements
            .iter()
            .all(|r| truth.holds(r.condition));
        let objective = truth.value(problem.objective.node);
        let allowed = bound + 1e-6 * (1.0 + objective.abs());
        prop_assert!(
            !is_feasible || (energy - objective).abs() <= allowed,
            "at {point:?}: {energy} for {objective}, bound {bound}"
        );
        energies.push((energy, is_feasible));
    }
    let lowest = energies.iter().min_by(|a, b| a.0.total_cmp(&b.0));
    prop_assert!(
        !is_exact || energies.iter().all(|point| !point.1) || lowest.is_some_and(|lowest| lowest.1),
        "the minimum is infeasible"
    );
    Ok(())
}

#[test]
fn argument_that_is_level_but_for_rounding() -> Result<(), TestCaseError> {
    let builder = Builder::new();
    let [x, ..] = domains(1).map(|domain| builder.variable("x", domain));
    builder.minimize(x * (x.rem_euclid(2).fourier(2.0, 2).sin() % 2));
    check_bound(builder.finish(|_| ())?.problem())
}

/// The test fails if more than a quarter of the cases get by without a check.
fn config() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        max_global_rejects: Config::default().cases / 3,
        ..Config::default()
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn energy_stays_within_the_bound(
        kind in 0..6u8,
        objective in tree(),
        (relation, left, right) in (0..10u8, tree(), tree()),
    ) {
        let builder = Builder::new();
        let x = domains(kind).map(|domain| builder.variable("x", domain));
        builder.minimize(objective.build(&x));
        builder.require(condition(relation, 0.5, left.build(&x), right.build(&x)));
        let model = builder.finish(|_| ())?;
        check_bound(model.problem())?;
    }
}
