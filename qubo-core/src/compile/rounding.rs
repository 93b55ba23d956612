//! A bound on what rounding in `f64` does to the energies of a table.
//!
//! Sums of multiples of one power of two are exact while they stay below 2^53 times that unit.
//! Any other operation errs by a fixed share of the sizes that go into it.

use crate::model::{Data, EXACT, Node, NodeId, ONE, Problem, is_integer, lowest_bit};
use crate::qubo::Qubo;

/// Rounding is not counted while one rounding of the largest possible energy is below this share
/// of the objective's smallest coefficient, and of 1. A table with a 0.1 in it is then exact.
pub(super) const NEGLIGIBLE: f64 = 1e-6;

/// A smaller coefficient than this counts as this, or a term of 1e-40 would make any table inexact.
const LEAST_COEFFICIENT: f64 = 1e-6;

/// The most by which an energy is off through rounding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rounding {
    /// In [`Qubo::energy`], where a penalty that holds adds exactly 0.
    pub(crate) of_energy: f64,
    /// In a sum of [`Qubo::terms`], where penalties are multiplied out.
    pub(crate) of_terms: f64,
}

/// `problem` is the polynomial problem that `qubo` encodes.
pub(crate) fn rounding_error(problem: &Problem, qubo: &Qubo) -> Rounding {
    let objective = Size::of_objective(problem);
    let (magnitude, unit) = qubo.magnitude_and_unit();
    let (mut smallest, mut summands) = (1f64, 0);
    problem
        .graph
        .flatten(problem.objective.node, |node, weight| {
            summands += 1;
            if node != ONE && weight != 0.0 {
                smallest = smallest.min(weight.abs());
            }
        });
    // A coefficient gets a share from each summand and penalty, and an energy is added up by rows.
    let roundings = summands + problem.requirements.len() + 2 * qubo.num_bits();
    let error = |size: f64| match f64::EPSILON / 2.0 * size {
        once if once <= NEGLIGIBLE * smallest.max(LEAST_COEFFICIENT) => 0.0,
        once => roundings as f64 * once,
    };
    // Past 2^53, lowering may already have rounded a small value away beside a large one.
    let of_objective = objective.inexact.max(inexact(objective.gross, 1.0));
    Rounding {
        of_energy: error(of_objective),
        of_terms: error(of_objective + inexact(magnitude, unit)),
    }
}

/// `size`, unless sums of that size in steps of `unit` are exact.
fn inexact(size: f64, unit: f64) -> f64 {
    if size <= EXACT * unit { 0.0 } else { size }
}

/// What a node comes to once it is multiplied out into bits.
#[derive(Clone, Copy)]
struct Size {
    constant: f64,
    /// The most that the sizes of the other terms add up to at any one point.
    spread: f64,
    /// Both together, before the summands of a sum cancel.
    gross: f64,
    /// A power of two that divides every coefficient.
    unit: f64,
    /// The size that scales its rounding error; 0 if it is exact.
    inexact: f64,
}

impl Size {
    fn new(constant: f64, spread: f64, unit: f64, inherited: f64) -> Self {
        let gross = constant.abs() + spread;
        Self {
            constant,
            spread,
            gross,
            unit,
            inexact: inherited.max(inexact(gross, unit)),
        }
    }

    fn of_objective(problem: &Problem) -> Self {
        let graph = &problem.graph;
        let tables: Vec<_> = graph.data.iter().map(Self::of_table).collect();
        let mut sizes = Vec::<Self>::with_capacity(problem.objective.node.index() + 1);
        for id in NodeId::range(0..problem.objective.node.index() + 1) {
            let of = |a: NodeId| sizes[a.index()];
            let size = match graph[id] {
                Node::Variable(variable) => {
                    let levels = &problem.variable(variable).levels;
                    let gaps = levels
                        .step()
                        .map_or_else(|| least_bit(levels.values()), lowest_bit);
                    let (low, high) = (levels.low(), levels.high());
                    Self::new(low, high - low, gaps.min(lowest_bit(low)), 0.0)
                }
                Node::Sum { .. } => Self::sum(graph.summands(id).iter().map(|&(a, w)| (of(a), w))),
                Node::Product(a, b) => of(a).times(of(b)),
                Node::Power(a, exponent) => of(a).power(exponent),
                Node::Tabulated(data, ..) => tables[data as usize],
                // Nothing else but the constant 1 is in use in a polynomial objective.
                _ => Self::new(1.0, 0.0, 1.0, 0.0),
            };
            sizes.push(size);
        }
        sizes[problem.objective.node.index()]
    }

    fn of_table(data: &Data) -> Self {
        let largest = data
            .values
            .iter()
            .fold(0.0, |size: f64, v| size.max(v.abs()));
        // An entry may have few bits only because computing it has rounded the rest away.
        let is_whole = data.values.iter().all(|&value| is_integer(value));
        // An encoding may store differences of entries.
        Self::new(0.0, 2.0 * largest, is_whole.into(), 0.0)
    }

    fn sum(terms: impl Iterator<Item = (Self, f64)>) -> Self {
        let mut sum = Self::new(0.0, 0.0, f64::INFINITY, 0.0);
        for (term, weight) in terms {
            sum.constant += weight * term.constant;
            sum.spread += weight.abs() * term.spread;
            sum.gross += weight.abs() * term.gross;
            sum.inexact += weight.abs() * term.inexact;
            sum.unit = sum.unit.min(lowest_bit(weight) * term.unit);
        }
        sum.inexact = sum.inexact.max(inexact(sum.gross, sum.unit));
        sum
    }

    fn times(self, other: Self) -> Self {
        let [a, b] = [self, other].map(|factor| factor.constant.abs() + factor.spread);
        Self::new(
            self.constant * other.constant,
            self.spread * b + self.constant.abs() * other.spread,
            self.unit * other.unit,
            self.inexact * b + other.inexact * a,
        )
    }

    fn power(self, exponent: u32) -> Self {
        (0..exponent.ilog2()).rev().fold(self, |power, place| {
            let square = power.times(power);
            if exponent >> place & 1 == 1 {
                square.times(self)
            } else {
                square
            }
        })
    }
}

fn least_bit(values: impl Iterator<Item = f64>) -> f64 {
    values.map(lowest_bit).fold(f64::INFINITY, f64::min)
}
