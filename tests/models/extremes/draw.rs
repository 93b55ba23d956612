//! Draws a model of three variables.

use std::fmt;

use qubo::{Builder, Domain, Error, Model};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::term::{Comparison, Plain, SYMBOLS, Term};

/// The lowest value, the number of steps, and the steps to a unit.
type Grid = (f64, u32, f64);

const GRIDS: [Grid; 12] = [
    (0.0, 1, 1.0),
    (0.0, 1, 1.0),
    (0.0, 1, 1.0),
    (0.0, 1, 1.0),
    (0.0, 3, 1.0),
    (-2.0, 4, 1.0),
    (1.0, 2, 1.0),
    (0.0, 3, 2.0),
    (0.0, 3, 10.0),
    (1e9, 3, 1.0),
    (0.0, 200, 1.0),
    (-1e6, 2_000_000, 1.0),
];

pub(super) struct Case {
    grids: [Grid; 3],
    objective: Term,
    /// At least one comparison of each must hold.
    requirements: Vec<Vec<Comparison>>,
}

struct Dice {
    random: Xoshiro256PlusPlus,
    grids: [Grid; 3],
    /// The share of coefficients, in eighths, that are very large or very small.
    wildness: usize,
}

fn value((low, _, steps): Grid, level: u32) -> f64 {
    low + f64::from(level) / steps
}

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.random.next_u32() as usize % count
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn coefficient(&mut self) -> f64 {
        let digits = self.pick(&[1.0, 1.0, -1.0, -1.0, 2.0, 3.0, -7.0, 0.3, -2.5]);
        let is_wild = self.below(8) < self.wildness;
        let exponent = if is_wild {
            self.below(28) as i32 - 9
        } else {
            0
        };
        digits * 10f64.powi(exponent)
    }

    fn terms<const N: usize>(&mut self, depth: usize) -> Box<[Term; N]> {
        Box::new(std::array::from_fn(|_| self.term(depth)))
    }

    fn term(&mut self, depth: usize) -> Term {
        let variable = self.below(3);
        let grid = self.grids[variable];
        match self.below(if depth == 0 { 6 } else { 22 }) {
            0 | 1 => Term::Variable(variable),
            2 | 3 => Term::Scale(self.coefficient(), Term::Variable(variable).into()),
            4 => Term::Constant(self.coefficient()),
            5 => Term::Switch(
                self.coefficient(),
                value(grid, self.pick(&[grid.1, grid.1, 0])),
                variable,
            ),
            6..=13 => Term::Add(self.terms(depth - 1)),
            14 => Term::Scale(self.coefficient(), self.term(depth - 1).into()),
            15 | 16 => Term::Multiply(self.terms(depth - 1)),
            17 => Term::Max(self.terms(depth - 1)),
            18 => Term::Abs(self.term(depth - 1).into()),
            19 | 20 => Term::Cancel(self.terms(depth - 1), self.below(2) == 0),
            _ => Term::Select(self.comparison(depth - 1).into(), self.terms(depth - 1)),
        }
    }

    /// Half of the comparisons are tight at some point.
    fn comparison(&mut self, depth: usize) -> Comparison {
        let point = self.grids.map(|grid| value(grid, self.pick(&levels(grid))));
        let left = self.term(depth);
        let right = match left.plain(&point) {
            Some(tight) if self.below(2) == 0 => Term::Constant(tight.value),
            _ => self.term(depth.min(1)),
        };
        Comparison([left, right], self.below(SYMBOLS.len()))
    }
}

/// All levels of a short grid, and a few of a long one.
fn levels((_, top, _): Grid) -> Vec<u32> {
    if top <= 4 {
        (0..=top).collect()
    } else {
        vec![0, 1, top / 2, top / 2 + 3, top]
    }
}

impl Case {
    pub(super) fn draw(seed: u64) -> Self {
        let mut dice = Dice {
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            grids: [GRIDS[0]; 3],
            wildness: 0,
        };
        dice.grids = [(); 3].map(|()| dice.pick(&GRIDS));
        dice.wildness = dice.pick(&[0, 1, 2, 4]);
        let depth = dice.pick(&[1, 2, 2, 3]);
        let objective = dice.term(depth);
        let requirements = (0..dice.below(3)).map(|_| {
            let alternatives = 0..dice.pick(&[1, 1, 1, 1, 2]);
            alternatives
                .map(|_| dice.comparison(depth.min(2)))
                .collect()
        });
        Self {
            requirements: requirements.collect(),
            grids: dice.grids,
            objective,
        }
    }

    /// Some points, and whether they are all.
    pub(super) fn points(&self) -> (Vec<[f64; 3]>, bool) {
        let [a, b, c] = self
            .grids
            .map(|grid| Vec::from_iter(levels(grid).into_iter().map(|level| value(grid, level))));
        let pairs = a.iter().flat_map(|&a| b.iter().map(move |&b| (a, b)));
        let points = pairs.flat_map(|(a, b)| c.iter().map(move |&c| [a, b, c]));
        (points.collect(), self.grids.iter().all(|grid| grid.1 <= 4))
    }

    /// Feasibility and cost on plain numbers, unless rounding decides a comparison.
    pub(super) fn score(&self, point: &[f64]) -> Option<(bool, Plain)> {
        let mut is_feasible = true;
        for alternatives in &self.requirements {
            is_feasible &=
                (alternatives.iter()).try_fold(false, |any, c| Some(any | c.holds(point)?))?;
        }
        Some((is_feasible, self.objective.plain(point)?))
    }

    pub(super) fn model(&self) -> Result<Model<()>, Error> {
        let builder = Builder::new();
        let declare = |(name, grid): (&str, Grid)| {
            builder.variable(
                name,
                Domain::grid(grid.0, value(grid, grid.1), 1.0 / grid.2),
            )
        };
        let x = Vec::from_iter(["a", "b", "c"].into_iter().zip(self.grids).map(declare));
        builder.minimize(self.objective.expr(&x));
        for alternatives in &self.requirements {
            let conditions = alternatives
                .iter()
                .map(|comparison| comparison.condition(&x));
            builder.require(conditions.fold(false.into(), |any: qubo::Condition, c| any | c));
        }
        builder.finish(|_| ())
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}\nminimize {}", self.grids, self.objective)?;
        for alternatives in &self.requirements {
            let texts = Vec::from_iter(alternatives.iter().map(Comparison::to_string));
            write!(f, "\nrequire {}", texts.join(" || "))?;
        }
        Ok(())
    }
}
