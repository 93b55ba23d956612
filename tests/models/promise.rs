//! On random models, every minimum of the QUBO decodes to an optimum and its energy is the
//! objective, and `solve` finds that optimum. The truth comes from enumerating the domains.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use qubo::{Builder, Condition, Domain, Encoding, ErrorKind, Expr, Model};

use crate::relations::RELATIONS;
use crate::support::{is_close, minima};

const MOST_BITS: usize = 16;

#[derive(Clone, Debug)]
struct Variable {
    values: Vec<f64>,
    encoding: Option<Encoding>,
}

/// A coefficient, and indices that are taken modulo the number of variables.
type Term = (f64, Vec<usize>);

#[derive(Clone, Debug)]
enum Formula {
    /// The terms, a relation, and the point whose value (plus a nudge) is the right-hand side.
    Compare(Vec<Term>, usize, usize, f64),
    Or(Box<Formula>, Box<Formula>),
    Not(Box<Formula>),
}

#[derive(Clone, Debug)]
struct Case {
    variables: Vec<Variable>,
    /// The size of a permutation whose items are further variables.
    permutation: usize,
    terms: Vec<Term>,
    square: (f64, Vec<Term>),
    /// Data that the first two items of the permutation index.
    table: Vec<f64>,
    maximize: bool,
    /// Each with its cost, if it is soft.
    requirements: Vec<(Formula, Option<f64>)>,
}

fn variable() -> impl Strategy<Value = Variable> {
    let grid = (
        -3..3,
        0..6usize,
        prop::sample::select(vec![1.0, 1.0, 0.5, 0.1, 2.0]),
    )
        .prop_map(|(low, top, step)| {
            (0..=top as i32)
                .map(|k| f64::from(low + k) * step)
                .collect()
        });
    let listed = prop::collection::btree_set(-6..9, 1..5)
        .prop_map(|set| set.into_iter().map(f64::from).collect());
    let values =
        prop_oneof![4 => Just(vec![0.0, 1.0]), 1 => Just(vec![-1.0, 1.0]), 3 => grid, 1 => listed];
    (values, 0..10usize).prop_map(|(values, choice): (Vec<f64>, _)| {
        // These gaps reach every value, and their other sums miss the domain or repeat.
        let gaps = values[1..].iter().map(|value| value - values[0]).collect();
        let encodings = [
            Encoding::Binary,
            Encoding::OneHot,
            Encoding::Unary,
            Encoding::DomainWall,
            Encoding::Signed,
            Encoding::Base(gaps),
        ];
        Variable {
            values,
            encoding: encodings.into_iter().nth(choice),
        }
    })
}

fn terms(degree: usize, count: usize) -> impl Strategy<Value = Vec<Term>> {
    let odd = prop::sample::select(vec![0.1, 0.35, -0.2, 1.0 / 3.0, 100.0, std::f64::consts::E]);
    let coefficient =
        prop_oneof![3 => Just(1.0), 1 => Just(-1.0), 4 => (-9..10).prop_map(f64::from), 2 => odd];
    prop::collection::vec(
        (coefficient, prop::collection::vec(0..60usize, 1..=degree)),
        1..=count,
    )
}

fn formula() -> impl Strategy<Value = Formula> {
    let sum = prop_oneof![4 => terms(1, 5), 1 => terms(3, 2)];
    let nudge = prop::sample::select(vec![0.0, 0.0, 0.0, 0.5, -1.0]);
    let compare = (sum, 0..RELATIONS.len(), 0..10_000usize, nudge)
        .prop_map(|(terms, relation, point, nudge)| Formula::Compare(terms, relation, point, nudge))
        .boxed();
    let or = (compare.clone(), compare.clone())
        .prop_map(|(a, b)| Formula::Or(a.into(), b.into()))
        .boxed();
    prop_oneof![8 => compare, 1 => or.clone(), 1 => or.prop_map(|a| Formula::Not(a.into()))]
}

fn case() -> impl Strategy<Value = Case> {
    let requirement = (
        formula(),
        prop::option::weighted(0.15, (1..20).prop_map(f64::from)),
    );
    (
        prop::collection::vec(variable(), 1..6),
        prop::sample::select(vec![0, 0, 0, 0, 2, 3]),
        prop_oneof![terms(1, 6), terms(2, 6), terms(4, 4)],
        (prop::sample::select(vec![0.0, 0.0, 1.0, -0.5]), terms(1, 5)),
        prop::collection::vec((-9..10).prop_map(f64::from), 9),
        any::<bool>(),
        prop::collection::vec(requirement, 0..4),
    )
        .prop_map(
            |(mut variables, permutation, terms, square, table, maximize, requirements)| {
                variables.truncate(5 - permutation);
                Case {
                    variables,
                    permutation,
                    terms,
                    square,
                    table,
                    maximize,
                    requirements,
                }
            },
        )
}

fn sum<T: Copy + std::iter::Sum + std::iter::Product + std::ops::Mul<f64, Output = T>>(
    terms: &[Term],
    point: &[T],
) -> T {
    let product = |indices: &[usize]| {
        indices
            .iter()
            .map(|index| point[index % point.len()])
            .product::<T>()
    };
    terms
        .iter()
        .map(|(coefficient, indices)| product(indices) * *coefficient)
        .sum()
}

impl Formula {
    fn holds(&self, point: &[f64], points: &[Vec<f64>]) -> bool {
        match self {
            Self::Compare(terms, relation, at, nudge) => {
                let gap = sum(terms, point) - (sum(terms, &points[at % points.len()]) + nudge);
                let gap = if gap.abs() < 1e-9 { 0.0 } else { gap };
                RELATIONS[*relation].1(gap)
            }
            Self::Or(a, b) => a.holds(point, points) || b.holds(point, points),
            Self::Not(a) => !a.holds(point, points),
        }
    }

    fn condition(&self, x: &[Expr], points: &[Vec<f64>]) -> Condition {
        match self {
            Self::Compare(terms, relation, at, nudge) => {
                let right = sum(terms, &points[at % points.len()]) + nudge;
                let right = if right.abs() < 1e-9 { 0.0 } else { right };
                RELATIONS[*relation].0(sum(terms, x), right.into())
            }
            Self::Or(a, b) => a.condition(x, points) | b.condition(x, points),
            Self::Not(a) => !a.condition(x, points),
        }
    }
}

impl Case {
    /// Every point, with the permutation's items first.
    fn points(&self) -> Vec<Vec<f64>> {
        let items: Vec<f64> = (0..self.permutation).map(|item| item as f64).collect();
        let domains = std::iter::repeat_n(&items, self.permutation)
            .chain(self.variables.iter().map(|v| &v.values));
        let mut points = domains.fold(vec![Vec::new()], |points, values| {
            points
                .iter()
                .flat_map(|point: &Vec<f64>| {
                    values.iter().map(|&value| [&point[..], &[value]].concat())
                })
                .collect()
        });
        points.retain(|point| items.iter().all(|item| point[..items.len()].contains(item)));
        points
    }

    fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    /// The lowest cost of a feasible point.
    fn least_cost(&self, points: &[Vec<f64>]) -> Option<f64> {
        let cost = |point: &Vec<f64>| {
            let mut objective =
                sum(&self.terms, point) + self.square.0 * sum(&self.square.1, point).powi(2);
            if self.permutation > 0 {
                objective += self.table[(3.0 * point[0] + point[1]) as usize];
            }
            let mut broken = self
                .requirements
                .iter()
                .filter(|(formula, _)| !formula.holds(point, points));
            broken.try_fold(self.sign() * objective, |cost, (_, soft)| {
                Some(cost + (*soft)?)
            })
        };
        points.iter().filter_map(cost).reduce(f64::min)
    }

    fn model(&self, points: &[Vec<f64>]) -> Result<Model<()>, qubo::Error> {
        let builder = Builder::new();
        let mut x = builder.permutation("p", self.permutation);
        for (index, Variable { values, encoding }) in self.variables.iter().enumerate() {
            let domain = encoding
                .iter()
                .cloned()
                .fold(Domain::one_of(values), Domain::encoding);
            x.push(builder.variable(&format!("x{index}"), domain));
        }
        let mut objective = sum(&self.terms, &x) + self.square.0 * sum(&self.square.1, &x).powi(2);
        if self.permutation > 0 {
            objective += Expr::lookup2(&self.table.chunks(3).collect::<Vec<_>>(), x[0], x[1]);
        }
        if self.maximize {
            builder.maximize(objective)
        } else {
            builder.minimize(objective)
        }
        for (formula, soft) in &self.requirements {
            match soft {
                Some(cost) => builder.prefer(formula.condition(&x, points), *cost),
                None => builder.require(formula.condition(&x, points)),
            }
        }
        builder.finish(|_| ())
    }
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn minima_of_the_qubo_are_the_optima_of_the_model(case in case()) {
        let points = case.points();
        let (model, least) = (case.model(&points), case.least_cost(&points));
        let solved = model.as_ref().map_err(Clone::clone).and_then(Model::solve);
        let Some(least) = least else {
            prop_assert_eq!(solved.err().map(|error| error.kind()), Some(ErrorKind::Infeasible));
            return Ok(());
        };
        let found = case.sign() * solved?.objective();
        prop_assert!(is_close(found, least), "solve found {found}, but the optimum is {least}");

        let model = model?;
        let report = model.report()?;
        let is_exact = report.error_bound() == Some(0.0) && report.warnings().is_empty();
        // Past this ratio, adding up the terms is less accurate than the comparison below.
        if is_exact && model.qubo()?.num_bits() <= MOST_BITS && report.coefficient_ratio() < 1e7 {
            let (energy, minima) = minima(model.qubo()?);
            prop_assert!(is_close(energy, least), "the least energy is {energy}, but the optimum is {least}\n{report}");
            for bits in minima.iter().take(64) {
                let solution = model.decode(bits)?;
                prop_assert!(solution.is_feasible(), "a minimum breaks {:?}\n{report}", solution.violations());
                prop_assert!(is_close(case.sign() * solution.objective(), least));
            }
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 10, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn tuned_table_gives_feasible_points_their_objective(case in case()) {
        let points = case.points();
        prop_assume!(case.least_cost(&points).is_some());
        let model = case.model(&points)?;
        let table = model.compile(&qubo::CompileOptions::new().weights(qubo::Weights::Tuned))?;
        let (report, names) = (table.report(), model.solve()?.assignment());
        let Some(bound) = report.error_bound().filter(|_| report.warnings().is_empty()) else {
            return Ok(());
        };
        for point in &points {
            let assignment = names.iter().map(|pair| pair.0).zip(point.iter().copied()).collect();
            let truth = model.evaluate(&assignment)?;
            if truth.is_feasible() {
                let bits = table.encode(&assignment)?;
                let (energy, cost) = (table.qubo().energy(&bits), case.sign() * truth.objective());
                prop_assert!((energy - cost).abs() <= bound || is_close(energy, cost), "{energy} for {cost}\n{report}");
                prop_assert!(is_close(table.decode(&bits)?.objective(), truth.objective()));
            }
        }
    }
}
