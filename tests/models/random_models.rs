//! Seeded small models with every kind of node, and all their points.

use qubo::{Builder, Condition, Domain, Expr, Model, all_different};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// What the models are made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    /// Any domain and any operation.
    Nonlinear,
    /// The same, with coefficients from 1e-9 to 1e18.
    Wide,
    /// Dense linear rows over bits and small integers, which take cuts and branching.
    Linear,
    /// Reals under piecewise linear operations and big Ms. Their points are a grid.
    Mixed,
}

pub(crate) struct Sample {
    pub(crate) model: Model<()>,
    /// 1 to minimise, and −1 to maximise.
    pub(crate) sign: f64,
    /// The name of each variable, and the values to try.
    pub(crate) variables: Vec<(String, Vec<f64>)>,
}

struct Maker {
    family: Family,
    random: Xoshiro256PlusPlus,
    variables: Vec<Expr>,
    discrete: Vec<Expr>,
    /// Earlier terms and conditions, so that the graph shares nodes.
    terms: Vec<Expr>,
    conditions: Vec<Condition>,
}

/// The model of this seed, unless the builder refuses it.
pub(crate) fn sample(family: Family, seed: u64) -> Option<Sample> {
    let builder = Builder::new();
    let mut maker = Maker {
        family,
        random: Xoshiro256PlusPlus::seed_from_u64(seed),
        variables: Vec::new(),
        discrete: Vec::new(),
        terms: Vec::new(),
        conditions: Vec::new(),
    };
    let variables = maker.declare(&builder);
    for _ in 0..maker.below(4) + usize::from(family == Family::Linear) {
        builder.require(if family == Family::Linear {
            maker.row()
        } else {
            maker.condition(2)
        });
    }
    let objective = if family == Family::Linear {
        maker.dense_sum()
    } else {
        maker.term(3) + maker.term(2)
    };
    let sign = maker.pick(&[1.0, -1.0]);
    match sign {
        1.0 => builder.minimize(objective),
        _ => builder.maximize(objective),
    }
    Some(Sample {
        model: builder.finish(|_| ()).ok()?,
        sign,
        variables,
    })
}

impl Maker {
    fn below(&mut self, len: usize) -> usize {
        (self.random.next_u64() % len as u64) as usize
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn declare(&mut self, builder: &Builder) -> Vec<(String, Vec<f64>)> {
        let steps = |low: f64, step: f64, count: u32| {
            (0..count)
                .map(|k| low + step * f64::from(k))
                .collect::<Vec<_>>()
        };
        let (mut declared, mut points) = (Vec::new(), 1);
        if self.family != Family::Linear && self.below(5) == 0 {
            self.discrete = builder.permutation("p", 3);
            self.variables = self.discrete.clone();
            declared.extend((0..3).map(|k| (format!("p[{k}]"), steps(0.0, 1.0, 3))));
            points = 6;
        }
        while points
            < if self.family == Family::Linear {
                300
            } else {
                40
            }
        {
            let choice = match self.family {
                Family::Linear => self.pick(&[0, 0, 0, 0, 0, 0, 1, 2]),
                Family::Mixed if points > 1 => self.pick(&[0, 0, 2, 7, 7, 8]),
                _ => self.below(7),
            };
            let (domain, values) = match choice {
                0 => (Domain::binary(), vec![0.0, 1.0]),
                1 => (Domain::spin(), vec![-1.0, 1.0]),
                2 => (Domain::int(-1, 2), steps(-1.0, 1.0, 4)),
                3 => (Domain::int(0, 5), steps(0.0, 1.0, 6)),
                4 => (Domain::grid(0.1, 0.4, 0.1), vec![0.1, 0.2, 0.3, 0.4]),
                5 => (
                    Domain::one_of([-3.0, 0.0, 0.5, 7.0]),
                    vec![-3.0, 0.0, 0.5, 7.0],
                ),
                6 => (Domain::int(-7, 7), steps(-7.0, 1.0, 15)),
                7 => (Domain::real(0.0, 3.0), steps(0.0, 0.5, 7)),
                _ => (Domain::real(-2.0, 2.0), steps(-2.0, 1.0, 5)),
            };
            let name = format!("v{}", declared.len());
            let variable = builder.variable(&name, domain);
            self.variables.push(variable);
            self.discrete.extend((choice < 7).then_some(variable));
            points *= values.len();
            declared.push((name, values));
        }
        declared
    }

    fn number(&mut self) -> f64 {
        let luck = self.below(20);
        let plain = self.pick(&[
            1.0,
            1.0,
            -1.0,
            2.0,
            -2.0,
            3.0,
            -5.0,
            0.5,
            0.1,
            -0.3,
            1.0 / 3.0,
        ]);
        match self.family {
            Family::Wide if luck < 5 => plain * self.pick(&[1e-9, 1e6, 1e9, 1e13, 1e15, 1e18]),
            Family::Mixed if luck == 0 => plain * self.pick(&[1e3, 1e6]),
            _ => plain,
        }
    }

    fn dense_sum(&mut self) -> Expr {
        let unit = self.pick(&[1.0, 1.0, 0.1, std::f64::consts::E]);
        (self.variables.clone().into_iter())
            .map(|x| x * (unit * (self.below(30) as f64 - 7.0)))
            .sum()
    }

    fn row(&mut self) -> Condition {
        let (sum, limit) = (self.dense_sum(), self.below(45) as f64);
        match self.below(8) {
            0 => sum.eq(limit),
            1 => sum.le(limit) | self.dense_sum().gt(limit),
            2..5 => sum.ge(limit),
            _ => sum.le(limit),
        }
    }

    fn term(&mut self, depth: usize) -> Expr {
        if depth == 0 || self.below(5) == 0 {
            let pool = if self.terms.is_empty() || self.below(4) > 0 {
                &self.variables
            } else {
                &self.terms
            }
            .clone();
            return self.pick(&pool);
        }
        let (a, b, number) = (self.term(depth - 1), self.term(depth - 1), self.number());
        let discrete = self.pick(&self.discrete.clone());
        let index = |x: Expr| x.floor().clamp(0, 2);
        let term = match self.below(if self.family == Family::Mixed { 10 } else { 26 }) {
            0..3 => a * number + b * self.number(),
            3 => a + number,
            4 => (1 - discrete) * number + a,
            5 => a.max(b),
            6 => a.min(b + number),
            7 => (a - b).abs(),
            8 => self.condition(depth - 1).select(a, b * number),
            9 => a * discrete,
            10 => a * b,
            11 => (a + number).powi(2 + self.below(2) as i32),
            12 => a / (b.abs() + 0.5),
            13 => b.ne(0).select(a / b, number),
            14 => a.ge(0).select(a.sqrt(), b),
            15 => a.gt(0).select(a.ln(), number),
            16 => (a * number).floor(),
            17 => a.rem_euclid(self.pick(&[2.0, 3.0, 0.2])) + b % 3,
            18 => Expr::lookup(&[number, 4.0, -1.0], index(a)),
            19 => Expr::lookup2(
                &[[1.0, 5.0, number], [0.0, -2.0, 3.0], [7.0, 1.0, 1.0]],
                index(a),
                index(b),
            ),
            20 => Expr::lookup(&[2.0, number, 9.0, -4.0, 0.0, 1.0], discrete),
            21 => Expr::apply(|x| (x[0] - 2.0 * x[1]).cos(), &[a, b]),
            22 => self.pick(&[Expr::sin, Expr::cos, Expr::tanh, Expr::signum, Expr::round])(a),
            23 => a.clamp(-3, 3).exp(),
            24 => (a.abs() + 1).powf(b.clamp(-1, 2)),
            _ => self.condition(depth - 1).select(number, 2),
        };
        self.terms.push(term);
        term
    }

    fn condition(&mut self, depth: usize) -> Condition {
        let condition = match self.below(if depth == 0 { 6 } else { 12 }) {
            0 if !self.conditions.is_empty() => return self.pick(&self.conditions.clone()),
            6 | 7 => self.condition(depth - 1) | self.condition(depth - 1),
            8 => self.condition(depth - 1) & self.condition(depth - 1),
            9 => !(self.condition(depth - 1) & self.condition(depth - 1)),
            10 => all_different(self.discrete.iter().take(4).copied()),
            _ => {
                let left = self.term(depth);
                let right = if self.below(2) == 0 {
                    self.term(depth)
                } else {
                    self.number().into()
                };
                self.pick(&[
                    Expr::le,
                    Expr::le,
                    Expr::ge,
                    Expr::ge,
                    Expr::lt,
                    Expr::gt,
                    Expr::eq,
                    Expr::ne,
                ])(left, right)
            }
        };
        self.conditions.push(condition);
        condition
    }
}
