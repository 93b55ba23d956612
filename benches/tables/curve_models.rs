//! Small models that are not quadratic. Each optimum and range comes from enumeration, or from a
//! local search that starts at the best of 601 points along each axis.

use std::f64::consts::{E, PI};

use qubo::{Builder, Domain, Error, Expr, Model};

pub(crate) struct Curve {
    pub(crate) name: &'static str,
    pub(crate) optimum: f64,
    /// The objective at the worst feasible point.
    worst: f64,
    state: fn(&Builder),
}

impl Curve {
    pub(crate) fn model(&self) -> Result<Model<()>, Error> {
        let builder = Builder::new();
        (self.state)(&builder);
        builder.finish(|_| ())
    }

    /// How close to the optimum a hit is: 0.1% of the objective's range.
    pub(crate) fn tolerance(&self) -> f64 {
        1e-3 * (self.worst - self.optimum).abs()
    }
}

const fn curve(name: &'static str, [optimum, worst]: [f64; 2], state: fn(&Builder)) -> Curve {
    Curve {
        name,
        optimum,
        worst,
        state,
    }
}

/// The models that the rules of lowering were designed on.
pub(crate) const DESIGNED_ON: [Curve; 8] = [
    curve("Forrester", [-6.020740, 15.8297], |b| {
        let x = b.variable("x", Domain::real(0, 1));
        b.minimize((x * 6 - 2).powi(2) * (x * 12 - 4).sin());
    }),
    curve("Branin", [0.397887, 308.1291], |b| {
        let [x, y] = plane(b, [-5.0, 10.0], [0.0, 15.0]);
        let valley = y - 5.1 / (4.0 * PI * PI) * x * x + 5.0 / PI * x - 6;
        b.minimize(valley.powi(2) + 10.0 * (1.0 - 1.0 / (8.0 * PI)) * x.cos() + 10);
    }),
    curve("decay fit", [0.008164, 304.32], |b| {
        let [size, rate] = plane(b, [0.0, 10.0], [0.0, 2.0]);
        let data = (0..5).zip([5.1, 3.0, 1.9, 1.1, 0.7]);
        b.minimize(
            data.map(|(t, y)| (size * (rate * -t).exp() - y).powi(2))
                .sum::<Expr>(),
        );
    }),
    curve("robust line", [13.0, 98.0], |b| {
        let line = b.variables("x", &[2], Domain::int(-4, 4));
        let data = (0..5).zip([1, 3, 5, 20, 9]);
        b.minimize(
            data.map(|(x, y)| (line[0] * x + line[1] - y).abs())
                .sum::<Expr>(),
        );
    }),
    curve("six-hump camel", [-1.031628, 162.9], |b| {
        let [x, y] = plane(b, [-3.0, 3.0], [-2.0, 2.0]);
        b.minimize((4 - 2.1 * x * x + x.powi(4) / 3) * x * x + x * y + (4 * y * y - 4) * y * y);
    }),
    curve("log utilities", [3.449988, 1.386294], |b| {
        let x = b.variables("x", &[3], Domain::int(0, 6));
        b.require((x[0] + x[1] + x[2]).eq(6));
        b.maximize((x[0] * 2 + 1).ln() + (x[1] / 2 + 1).ln() + (x[2] + 1).ln());
    }),
    curve("two machines", [68.0, 135.0], |b| {
        let jobs = [3, 5, 6, 7, 8, 9, 11, 13, 14, 17, 19, 23];
        let x = b.variables("x", &[12], Domain::binary());
        let first: Expr = x.iter().zip(jobs).map(|(&x, job)| job * x).sum();
        b.minimize(first.max(135 - first));
    }),
    curve("ratio cut", [0.5, 14.0 / 3.0], |b| {
        let side = b.variables("x", &[8], Domain::binary());
        let pairs = (0..8).flat_map(|u| (0..u).map(move |v| (u, v)));
        let edges = pairs.filter(|&(u, v)| u / 4 == v / 4 || (u, v) == (4, 3));
        let cut: Expr = edges.map(|(u, v)| (side[u] - side[v]).powi(2)).sum();
        let size: Expr = side.iter().copied().sum();
        b.require(size.ge(1) & size.le(7));
        b.minimize(cut / size + cut / (8 - size));
    }),
];

/// Models that were kept aside.
pub(crate) const KEPT_ASIDE: [Curve; 11] = [
    curve("x - 2 ln(1 + x)", [-0.386294, 0.781124], |b| {
        let x = b.variable("x", Domain::real(0, 4));
        b.minimize(x - 2 * (x + 1).ln());
    }),
    curve("Himmelblau", [0.0, 890.0], |b| {
        let [x, y] = plane(b, [-5.0, 5.0], [-5.0, 5.0]);
        b.minimize((x * x + y - 11).powi(2) + (x + y * y - 7).powi(2));
    }),
    curve("McCormick", [-1.913223, 44.0985], |b| {
        let [x, y] = plane(b, [-1.5, 4.0], [-3.0, 4.0]);
        b.minimize((x + y).sin() + (x - y).powi(2) - 1.5 * x + 2.5 * y + 1);
    }),
    curve("Ackley", [0.0, 15.7503], |b| {
        let [x, y] = plane(b, [-4.0, 6.0], [-4.0, 6.0]);
        let waves = (((2.0 * PI * x).cos() + (2.0 * PI * y).cos()) / 2).exp();
        b.minimize(20.0 + E - 20 * (-0.2 * ((x * x + y * y) / 2).sqrt()).exp() - waves);
    }),
    curve("Rastrigin", [0.0, 100.7986], |b| {
        let term = |x: Expr| 10 + x * x - 10 * (2.0 * PI * x).cos();
        b.minimize(
            plane(b, [-4.0, 6.0], [-4.0, 6.0])
                .map(term)
                .into_iter()
                .sum::<Expr>(),
        );
    }),
    curve("Styblinski-Tang", [-156.664664, 500.0], |b| {
        let x = b.variables("x", &[4], Domain::real(-5, 5));
        b.minimize(
            x.iter()
                .map(|&x| (x.powi(4) - 16 * x * x + 5 * x) / 2)
                .sum::<Expr>(),
        );
    }),
    curve("Rosenbrock", [0.0, 10827.0], |b| {
        let x = b.variables("x", &[4], Domain::real(-2, 2));
        let link = |x: &[Expr]| 100 * (x[1] - x[0] * x[0]).powi(2) + (x[0] - 1).powi(2);
        b.minimize(x.windows(2).map(link).sum::<Expr>());
    }),
    curve("line on a disc", [-5.0, 5.0], |b| {
        let [x, y] = plane(b, [-1.5, 1.5], [-1.5, 1.5]);
        b.require((x * x + y * y).le(1));
        b.minimize(3 * x + 4 * y);
    }),
    curve("order sizes", [90.0, 728.0], |b| {
        let x = b.variables("x", &[3], Domain::int(1, 40));
        let cost = |(&x, demand): (&Expr, i32)| demand / x + x;
        b.minimize(x.iter().zip([100, 225, 400]).map(cost).sum::<Expr>());
    }),
    curve("uneven crews", [0.0, 10.0], |b| {
        let x = b.variables("x", &[12], Domain::binary());
        let crew = |k: usize| (0..6).map(|i| x[(4 * k + i) % 12]).sum::<Expr>();
        b.minimize(
            (0..3)
                .zip([2, 3, 5])
                .map(|(k, wanted)| (crew(k) - wanted).abs())
                .sum::<Expr>(),
        );
    }),
    curve("exp of a sum", [0.938454, 414.6788], |b| {
        let x = b.variables("x", &[3], Domain::real(-2, 2));
        let bowl = (x[0] - 1).powi(2) + (x[1] + 0.5).powi(2) + x[2] * x[2];
        b.minimize((x[0] + x[1] - x[2]).exp() + bowl);
    }),
];

fn plane(builder: &Builder, x: [f64; 2], y: [f64; 2]) -> [Expr; 2] {
    [("x", x), ("y", y)].map(|(name, [low, high])| builder.variable(name, Domain::real(low, high)))
}
