//! Reads a function of one variable off a QUBO: the lowest energy at each of its values.

use qubo::samplers::{Exact, Sampler};
use qubo::{Error, Model, Qubo};

pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) objective: f64,
    pub(crate) energy: f64,
}

pub(crate) struct Trace {
    pub(crate) name: &'static str,
    pub(crate) bits: usize,
    pub(crate) bound: f64,
    pub(crate) points: Vec<Point>,
}

impl Trace {
    /// The trace of a model whose variable `x` has `count` values, a power of two.
    pub(crate) fn new(name: &'static str, model: &Model<f64>, count: usize) -> Result<Self, Error> {
        let qubo = model.qubo()?;
        let own = (0..qubo.num_bits())
            .take_while(|&bit| qubo.name(bit).starts_with('x'))
            .count();
        let point = |level: usize| {
            let is_on = |bit| {
                if own == count {
                    bit == level
                } else {
                    level >> bit & 1 == 1
                }
            };
            let bits = with_best_helpers(qubo, (0..own).map(is_on).collect())?;
            let solution = model.decode(&bits)?;
            Ok(Point {
                x: *solution,
                objective: solution.objective(),
                energy: qubo.energy(&bits),
            })
        };
        Ok(Self {
            name,
            bits: qubo.num_bits(),
            bound: bound(model)?,
            points: (0..count).map(point).collect::<Result<_, Error>>()?,
        })
    }

    pub(crate) fn error(&self) -> f64 {
        let errors = self
            .points
            .iter()
            .map(|point| (point.energy - point.objective).abs());
        errors.fold(0.0, f64::max)
    }
}

pub(crate) fn bound(model: &Model<f64>) -> Result<f64, Error> {
    Ok(model.report()?.error_bound().unwrap_or(f64::INFINITY))
}

/// `bits`, followed by the values of the other bits that give the lowest energy.
fn with_best_helpers(qubo: &Qubo, mut bits: Vec<bool>) -> Result<Vec<bool>, Error> {
    let fixed = bits.len();
    let term = |(i, j, weight): (usize, usize, f64)| {
        let j = j.checked_sub(fixed)?;
        match i.checked_sub(fixed) {
            Some(i) => Some((i, j, weight)),
            None => bits[i].then_some((j, j, weight)),
        }
    };
    let rest = Qubo::new(qubo.num_bits() - fixed, 0.0, qubo.terms().filter_map(term))?;
    bits.extend(Exact::new().sample(&rest)?.best().bits());
    Ok(bits)
}
