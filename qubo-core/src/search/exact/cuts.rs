//! Cutting planes for the root: implied bounds, and mixed-integer rounding of single rows and of
//! tableau rows (Marchand and Wolsey, "Aggregation and mixed integer rounding to solve MIPs", 2001).

use super::relaxation::{Relaxation, at_most};
use crate::model::Interval;
use crate::order::Order;
use crate::search::lp::LinearRow;
use crate::search::meter::Meter;
use crate::search::presolve::{ColumnKind, Propagator, System};

/// The fractional columns that one round probes, and takes tableau rows of.
const SOURCES: usize = 60;

/// The rounded rows that one round adds. Implied bounds are short, and may be ten times as many.
const CUTS_PER_ROUND: usize = 40;

/// The least distance by which a cut must cut the solution off.
const LEAST_DEPTH: f64 = 1e-3;

/// A right side closer than this to an integer would magnify rounding errors.
const LEAST_FRACTION: f64 = 0.02;

/// The widest ratio of two coefficients in one cut.
const WIDEST_RATIO: f64 = 1e6;

/// The share of its terms' sizes that a derived row is loosened by, to cover rounding.
const SAFETY: f64 = 1e-12;

/// Rows that the relaxation's solution breaks, and no point within the propagator's bounds does.
pub(super) fn separate(
    system: &System,
    relaxation: &Relaxation,
    propagator: &mut Propagator,
    meter: &mut Meter,
) -> Vec<LinearRow> {
    let mut fractions: Vec<_> = relaxation.fractions().collect();
    fractions.order_by(|a, b| {
        (b.1 - b.1.round())
            .abs()
            .total_cmp(&(a.1 - a.1.round()).abs())
    });
    fractions.truncate(SOURCES);
    let mut separator = Separator::new(system, relaxation, propagator.bounds());

    let mut implied = Vec::new();
    for &(column, value) in &fractions {
        if propagator.bounds()[column as usize] == Interval::new(0.0, 1.0)
            && !meter.is_interrupted()
        {
            separator.probe(propagator, column, value, &mut implied, meter);
        }
    }
    let mut cuts = separator.deepest(implied, 10 * CUTS_PER_ROUND, meter);

    let mut rounded = Vec::new();
    for (index, row) in relaxation.simplex.rows()[..relaxation.model_rows]
        .iter()
        .enumerate()
    {
        let value = separator.row_value(index);
        for (sign, bound) in [(1.0, row.bounds.high), (-1.0, row.bounds.low)] {
            if (value - bound).abs() < 1e-6 && !meter.is_interrupted() {
                rounded.extend(separator.round(&[(index, sign)], true, meter));
            }
        }
    }
    for place in fractions
        .iter()
        .filter_map(|fraction| relaxation.place(fraction.0))
    {
        if let Some(multipliers) = relaxation
            .simplex
            .tableau_row(place, meter)
            .filter(|_| !meter.is_interrupted())
        {
            let multipliers: Vec<_> = multipliers
                .into_iter()
                .enumerate()
                .filter(|row| row.1.abs() > 1e-11)
                .collect();
            rounded.extend(separator.round(&multipliers, false, meter));
        }
    }
    cuts.extend(separator.deepest(rounded, CUTS_PER_ROUND, meter));
    cuts
}

/// The distance of a column or of a row's value from one of its bounds, times a coefficient.
#[derive(Clone, Copy)]
struct Distance {
    /// A column of the simplex; past the last, a row.
    variable: usize,
    bound: f64,
    /// 1 from a lower bound, and −1 from an upper.
    direction: f64,
    coefficient: f64,
    distance: f64,
    is_integer: bool,
}

impl Distance {
    /// Its coefficient in the rounding of the row over `divisor`, whose right side has this `fraction`.
    fn rounded(&self, divisor: f64, fraction: f64) -> f64 {
        let a = self.coefficient / divisor;
        match self.is_integer {
            true => a.floor() + (a - a.floor() - fraction).max(0.0) / (1.0 - fraction),
            false => a.min(0.0) / (1.0 - fraction),
        }
    }
}

struct Separator<'a> {
    system: &'a System<'a>,
    relaxation: &'a Relaxation,
    /// By column of the simplex.
    bounds: Vec<Interval>,
    /// A sum of rows, the columns in it, and the sizes of its terms.
    dense: Vec<f64>,
    touched: Vec<usize>,
    size: f64,
}

impl<'a> Separator<'a> {
    fn new(system: &'a System<'a>, relaxation: &'a Relaxation, bounds: &[Interval]) -> Self {
        let bounds: Vec<_> = relaxation
            .columns
            .iter()
            .map(|&column| bounds[column as usize])
            .collect();
        Self {
            system,
            relaxation,
            dense: vec![0.0; bounds.len()],
            bounds,
            touched: Vec::new(),
            size: 0.0,
        }
    }

    fn row_value(&self, row: usize) -> f64 {
        self.relaxation.simplex.value(self.bounds.len() + row)
    }

    fn is_integer(&self, place: usize) -> bool {
        self.system.kind(self.relaxation.columns[place]) == ColumnKind::Integer
    }

    /// The size of a column's values; where it has no bound, a generous multiple of its value.
    fn magnitude(&self, place: usize) -> f64 {
        let size = self.bounds[place].magnitude();
        if size.is_finite() {
            size
        } else {
            10.0 * (1.0 + self.relaxation.simplex.value(place).abs())
        }
    }

    /// Where a value of a bit moves a bound of another column, the line between both bounds is a cut.
    fn probe(
        &self,
        propagator: &mut Propagator,
        bit: u32,
        value: f64,
        cuts: &mut Vec<LinearRow>,
        meter: &mut Meter,
    ) {
        let (mark, Some(bit_place)) = (propagator.mark(), self.relaxation.place(bit)) else {
            return;
        };
        for (setting, share) in [(0.0, 1.0 - value), (1.0, value)] {
            let outcome = propagator.narrow(self.system, bit, setting.into());
            if outcome
                .and(propagator.propagate(self.system, meter))
                .is_err()
            {
                let bounds = (1.0 - setting).into();
                cuts.push(LinearRow {
                    terms: vec![(bit_place as u32, 1.0)],
                    bounds,
                    tolerance: 0.0,
                });
                propagator.undo(mark);
                continue;
            }
            for &(column, _) in propagator
                .changes(mark)
                .iter()
                .filter(|change| change.0 != bit)
            {
                let Some(place) = self.relaxation.place(column) else {
                    continue;
                };
                for sign in [1.0, -1.0] {
                    let (before, after) = (
                        (self.bounds[place] * sign).high,
                        (propagator.bounds()[column as usize] * sign).high,
                    );
                    let drop = before - after;
                    if drop < WIDEST_RATIO
                        && sign * self.relaxation.simplex.value(place)
                            > before - drop * share + LEAST_DEPTH
                    {
                        cuts.push(LinearRow {
                            terms: vec![
                                (place as u32, sign),
                                (bit_place as u32, drop * (2.0 * setting - 1.0)),
                            ],
                            bounds: at_most(if setting == 1.0 { before } else { after }),
                            tolerance: 4.0 * f64::EPSILON * (before.abs() + after.abs()),
                        });
                    }
                }
            }
            propagator.undo(mark);
        }
    }

    fn add(&mut self, terms: &[(u32, f64)], factor: f64) {
        for &(place, a) in terms {
            let place = place as usize;
            if self.dense[place] == 0.0 {
                self.touched.push(place);
            }
            self.dense[place] += factor * a;
            self.size += (factor * a).abs() * self.magnitude(place);
        }
    }

    /// The sum so far, with the margin that covers its rounding. The next sum starts empty.
    fn take(&mut self) -> (Vec<(u32, f64)>, f64) {
        let terms = self
            .touched
            .drain(..)
            .map(|place| (place as u32, std::mem::take(&mut self.dense[place])));
        (
            terms.filter(|term| term.1 != 0.0).collect(),
            SAFETY * std::mem::take(&mut self.size),
        )
    }

    /// The sum of rows as `Σ terms <= limit`, each variable measured from its nearer bound.
    fn aggregate(&mut self, multipliers: &[(usize, f64)]) -> Option<(Vec<Distance>, f64)> {
        let (simplex, width) = (&self.relaxation.simplex, self.bounds.len());
        let term = |variable: usize, coefficient: f64, bounds: Interval, is_integer: bool| {
            let value = simplex.value(variable);
            let (bound, direction) = if value - bounds.low <= bounds.high - value {
                (bounds.low, 1.0)
            } else {
                (bounds.high, -1.0)
            };
            let (coefficient, distance) = (coefficient * direction, (value - bound) * direction);
            bound.is_finite().then_some(Distance {
                variable,
                bound,
                direction,
                coefficient,
                distance,
                is_integer,
            })
        };
        let mut terms = Vec::new();
        for &(index, factor) in multipliers {
            let row = &simplex.rows()[index];
            let is_integer = row.tolerance == 0.0
                && row
                    .terms
                    .iter()
                    .all(|&(place, a)| a == (a as i64) as f64 && self.is_integer(place as usize));
            let bounds = if is_integer {
                Interval::new(row.bounds.low.ceil(), row.bounds.high.floor())
            } else {
                row.bounds.widened(row.tolerance)
            };
            if let Some(slack) = term(width + index, -factor, bounds, is_integer) {
                terms.push(slack);
                self.add(&row.terms, factor);
            }
        }
        let (sum, mut limit) = self.take();
        for (place, a) in sum.into_iter().map(|(place, a)| (place as usize, a)) {
            match term(place, a, self.bounds[place], self.is_integer(place)) {
                Some(term) => terms.push(term),
                None if a.abs() < 1e-13 => limit += a.abs() * self.magnitude(place),
                None => return None,
            }
        }
        for term in &terms {
            let shift = term.coefficient * term.direction * term.bound;
            limit += SAFETY * shift.abs() - shift;
        }
        Some((terms, limit))
    }

    /// The deepest rounding of a sum of rows, if it cuts the solution off.
    fn round(
        &mut self,
        multipliers: &[(usize, f64)],
        tries_divisors: bool,
        meter: &mut Meter,
    ) -> Option<LinearRow> {
        let (rows, width) = (self.relaxation.simplex.rows(), self.bounds.len());
        meter.charge(
            multipliers
                .iter()
                .map(|row| 20 * rows[row.0].terms.len() + 50)
                .sum(),
        );
        let (terms, limit) = self.aggregate(multipliers)?;
        let inner = terms
            .iter()
            .filter(|term| term.is_integer && term.distance > 1e-6 && tries_divisors);
        let sizes = inner.take(6).map(|term| term.coefficient.abs());
        let divisors = sizes
            .flat_map(|size| [size, size / 2.0, size / 4.0])
            .chain((!tries_divisors).then_some(1.0));
        let mut best = (LEAST_DEPTH, None);
        for divisor in divisors {
            let fraction = limit / divisor - (limit / divisor).floor();
            if (LEAST_FRACTION..1.0 - LEAST_FRACTION).contains(&fraction) {
                let rounded = terms
                    .iter()
                    .map(|term| (term.rounded(divisor, fraction), term.distance));
                let (value, norm) = rounded.fold((0.0, 1e-12), |(value, norm), (a, distance)| {
                    (value + a * distance, norm + a * a)
                });
                let depth = (value - (limit / divisor).floor()) / f64::sqrt(norm);
                best = if depth > best.0 {
                    (depth, Some((divisor, fraction)))
                } else {
                    best
                };
                meter.charge(12 * terms.len());
            }
        }
        let (divisor, fraction) = best.1?;
        let mut limit = (limit / divisor).floor();
        for term in &terms {
            let a = term.rounded(divisor, fraction) * term.direction;
            limit += a * term.bound + SAFETY * (a * term.bound).abs();
            match term.variable.checked_sub(width) {
                _ if a == 0.0 => {}
                Some(row) => self.add(&rows[row].terms, a),
                None => self.add(&[(term.variable as u32, 1.0)], a),
            }
        }
        let (mut terms, tolerance) = self.take();
        let largest = terms.iter().fold(0.0, |most, term| term.1.abs().max(most));
        terms.retain(|&(place, a)| {
            let bounds = self.bounds[place as usize];
            let is_kept = a.abs() * WIDEST_RATIO >= largest && bounds.width() > 0.0;
            let is_noise = a.abs() < 1e-14 * largest && bounds.width().is_infinite();
            limit -= if is_kept || is_noise {
                0.0
            } else {
                (bounds * a).low
            };
            is_kept
        });
        limit.is_finite().then_some(LinearRow {
            terms,
            bounds: at_most(limit),
            tolerance,
        })
    }

    /// Up to `count` of the cuts, deepest first, without long ones and near copies.
    fn deepest(&mut self, cuts: Vec<LinearRow>, count: usize, meter: &mut Meter) -> Vec<LinearRow> {
        let norm = |cut: &LinearRow| {
            cut.terms
                .iter()
                .map(|term| term.1 * term.1)
                .sum::<f64>()
                .sqrt()
        };
        let rate = |cut: LinearRow| {
            let value: f64 = cut
                .terms
                .iter()
                .map(|&(place, a)| a * self.relaxation.simplex.value(place as usize))
                .sum();
            (
                (value - cut.bounds.clamp(value)).abs() / norm(&cut),
                norm(&cut),
                cut,
            )
        };
        let longest = 100 + self.bounds.len() / 8;
        let mut rated: Vec<_> = cuts
            .into_iter()
            .filter(|cut| (1..=longest).contains(&cut.terms.len()))
            .map(rate)
            .collect();
        rated.order_by(|a, b| b.0.total_cmp(&a.0));
        let mut chosen: Vec<(f64, LinearRow)> = Vec::new();
        for (_, norm, cut) in rated
            .into_iter()
            .take(3 * count)
            .filter(|cut| cut.0 >= LEAST_DEPTH)
        {
            self.add(&cut.terms, 1.0 / norm);
            let overlap = |other: &LinearRow| {
                other
                    .terms
                    .iter()
                    .map(|&(place, a)| a * self.dense[place as usize])
                    .sum::<f64>()
            };
            let is_new = chosen
                .iter()
                .all(|(norm, other)| overlap(other) < 0.9 * norm);
            meter.charge(chosen.len() * (4 + cut.terms.len()));
            self.take();
            if is_new && chosen.len() < count {
                chosen.push((norm, cut));
            }
        }
        chosen.into_iter().map(|cut| cut.1).collect()
    }
}
