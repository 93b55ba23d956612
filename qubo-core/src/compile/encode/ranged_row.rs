//! A requirement as bounds on a polynomial with whole coefficients.

use super::truth_table;
use crate::model::{EXACT, Relation, unit};
use crate::qubo::Polynomial;

/// With at most this many bits, a requirement without a lattice is settled by enumeration.
const FEW_BITS: usize = 12;

/// The range onto which any other is rounded. Its square times a weight still fits an `f64`.
const RESOLUTION: f64 = (1 << 20) as f64;

/// `low <= form <= high`. The form has whole coefficients, the first positive, and no constant.
#[derive(Clone, Debug)]
pub(super) struct RangedRow {
    pub(super) form: Polynomial,
    pub(super) low: f64,
    pub(super) high: f64,
    /// Whether it holds at just the assignments where the requirement does.
    pub(super) is_exact: bool,
}

impl RangedRow {
    /// The row for `difference` in `relation` to 0. `slack` gives its allowed rounding error.
    pub(super) fn new(difference: Polynomial, relation: Relation, slack: impl Fn() -> f64) -> Self {
        let unit = unit(difference.terms().map(|term| term.0));
        let mut row = match unit {
            _ if difference.is_empty() => Self::on_lattice(difference, 1.0, relation, slack),
            Some(unit) => Self::on_lattice(difference, unit, relation, slack),
            None => Self::by_enumeration(&difference, relation, slack())
                .unwrap_or_else(|| Self::rounded(&difference, relation, slack())),
        };
        if row.form.terms().next().is_some_and(|term| term.0 < 0.0) {
            row.form
                .coefficients_mut()
                .iter_mut()
                .for_each(|c| *c = -*c);
            (row.low, row.high) = (-row.high, -row.low);
        }
        row
    }

    fn on_lattice(
        mut form: Polynomial,
        unit: f64,
        relation: Relation,
        slack: impl Fn() -> f64,
    ) -> Self {
        let mut edge = -std::mem::take(&mut form.constant) / unit;
        form.coefficients_mut()
            .iter_mut()
            .for_each(|c| *c = (*c / unit).round());
        let miss = (edge - edge.round()).abs();
        // Past 2^53 the unit itself has been rounded.
        let is_noise = (edge * unit).abs() >= EXACT && miss <= 4.0 * f64::EPSILON * edge.abs();
        if miss > 0.0 && miss < 1e-3 && (is_noise || miss * unit <= slack()) {
            edge = edge.round();
        }
        let (low, high) = match relation {
            Relation::Le => (f64::NEG_INFINITY, edge.floor()),
            Relation::Lt => (f64::NEG_INFINITY, edge.ceil() - 1.0),
            Relation::Ge => (edge.ceil(), f64::INFINITY),
            Relation::Gt => (edge.floor() + 1.0, f64::INFINITY),
            Relation::Eq | Relation::Ne => (edge.ceil(), edge.floor()),
        };
        Self {
            form,
            low,
            high,
            is_exact: true,
        }
    }

    /// The coarsest rounding that still tells every assignment that holds from every other.
    fn by_enumeration(difference: &Polynomial, relation: Relation, slack: f64) -> Option<Self> {
        let truth = truth_table::values(difference, FEW_BITS)?;
        let holds: Vec<bool> = truth
            .iter()
            .map(|&value| relation.holds(value, slack))
            .collect();
        if !holds.contains(&true) {
            return Some(Self {
                low: 1.0,
                high: 0.0,
                is_exact: true,
                ..Self::rounded(difference, relation, slack)
            });
        }
        (1..=24).find_map(|digits| {
            let scale = f64::from(1 << digits) / spread(difference);
            let whole = |coefficient: f64| (coefficient * scale).round();
            let mut shifted = difference.clone();
            shifted.constant = 0.0;
            let values = truth_table::values_with(&shifted, FEW_BITS, whole)?;
            let inside = || {
                values
                    .iter()
                    .zip(&holds)
                    .filter(|pair| *pair.1)
                    .map(|pair| *pair.0)
            };
            let (low, high) = (
                inside().fold(f64::INFINITY, f64::min),
                inside().fold(f64::NEG_INFINITY, f64::max),
            );
            let separates = (values.iter().zip(&holds))
                .all(|(value, &holds)| holds == (low..=high).contains(value));
            separates.then(|| Self {
                form: mapped(difference, whole),
                low,
                high,
                is_exact: true,
            })
        })
    }

    /// Rounds an inequality inwards, so that whatever it admits is feasible, and an equality
    /// outwards, so that it admits whatever is.
    fn rounded(difference: &Polynomial, relation: Relation, slack: f64) -> Self {
        let scale = RESOLUTION.max(1024.0 * difference.len() as f64) / spread(difference);
        let edge = |margin: f64| (margin - difference.constant) * scale;
        let (round, low, high): (fn(f64) -> f64, _, _) = match relation {
            Relation::Le => (f64::ceil, f64::NEG_INFINITY, edge(slack).floor()),
            Relation::Lt => (f64::ceil, f64::NEG_INFINITY, edge(-slack).ceil() - 1.0),
            Relation::Ge => (f64::floor, edge(-slack).ceil(), f64::INFINITY),
            Relation::Gt => (f64::floor, edge(slack).floor() + 1.0, f64::INFINITY),
            Relation::Eq | Relation::Ne => {
                let (below, above) =
                    mapped(difference, |c| (c * scale).round() - c * scale).bounds();
                (
                    f64::round,
                    (edge(-slack) + below).floor(),
                    (edge(slack) + above).ceil(),
                )
            }
        };
        Self {
            form: mapped(difference, |c| round(c * scale)),
            low,
            high,
            is_exact: false,
        }
    }
}

fn spread(polynomial: &Polynomial) -> f64 {
    polynomial.terms().map(|term| term.0.abs()).sum()
}

/// The terms of `polynomial` with their coefficients put through `map`, and no constant.
fn mapped(polynomial: &Polynomial, map: impl Fn(f64) -> f64) -> Polynomial {
    let mut result = Polynomial::default();
    polynomial
        .terms()
        .for_each(|(coefficient, bits)| result.push(map(coefficient), bits));
    result
}
