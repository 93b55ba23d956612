//! Requirements to constraints on bits.

use std::cell::OnceCell;
use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::encoder::Encoder;
use super::expand::{Expander, overflow};
use super::penalty;
use super::ranged_row::RangedRow;
use crate::error::{Error, Result};
use crate::model::{Evaluation, Node, Problem, Relation, VariableId, rounding};
use crate::qubo::{Bit, Constraint, Penalty, Polynomial};

/// A row whose terms add up to more than this is checked for summands that rounding loses.
const WIDE_ROW: f64 = 1e3;

/// What a constraint enforces.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ConstraintSource {
    /// The requirement with this index, and any later ones on the same form.
    Requirement(usize),
    /// That a base with spare sums encodes a value of this variable.
    Domain(VariableId),
}

#[derive(Debug, Default)]
pub(super) struct Constraints {
    pub(super) constraints: Vec<Constraint>,
    pub(super) sources: Vec<ConstraintSource>,
    pub(super) slack_bits: usize,
    /// The requirements whose coefficients had to be rounded.
    pub(super) inexact: Vec<usize>,
    /// Requirements on one form that no assignment meets together.
    pub(super) impossible: Vec<usize>,
}

/// A row and the requirements that narrowed it.
struct Entry {
    row: RangedRow,
    source: ConstraintSource,
    merged: Vec<usize>,
}

impl Constraints {
    pub(super) fn new(expander: &mut Expander) -> Result<Self> {
        let mut result = Self::default();
        let mut entries = rows(expander, &mut result)?;
        entries.extend(domain_rows(expander));
        for Entry {
            row,
            source,
            merged,
        } in entries
        {
            let is_exact = row.is_exact;
            let first_slack = Bit::new(expander.layout.num_bits + result.slack_bits);
            let lowered = penalty::lower(row, expander.classes, first_slack);
            if let ConstraintSource::Requirement(index) = source {
                result.inexact.extend((!is_exact).then_some(index));
                if is_exact && !lowered.can_hold && result.impossible.is_empty() {
                    result.impossible = [index].into_iter().chain(merged).collect();
                }
            }
            if let Some(constraint) = lowered.constraint {
                if let Penalty::Slack { weights, .. } = &constraint.penalty {
                    result.slack_bits += weights.len();
                }
                result.constraints.push(constraint);
                result.sources.push(source);
            }
        }
        Ok(result)
    }
}

/// One row per form: `size >= 1` and `size <= 9` share their slack. A table over walls is its own
/// penalty, and goes straight into `result`.
fn rows(expander: &mut Expander, result: &mut Constraints) -> Result<Vec<Entry>> {
    let problem = expander.problem;
    let far_corner = OnceCell::new();
    let mut entries: Vec<Entry> = Vec::with_capacity(problem.requirements.len());
    let mut by_form = HashMap::<u64, usize>::default();
    for (index, requirement) in problem.requirements.iter().enumerate() {
        let quote = || problem.quote_requirement(requirement);
        let (relation, node) = match problem.graph[requirement.condition] {
            Node::Compare(relation, node) if relation != Relation::Ne => (relation, node),
            _ => return Err(Error::invalid("this is not a polynomial comparison").at(quote())),
        };
        if relation == Relation::Le
            && let Some(form) = expander.wall_penalty(node)
        {
            result.constraints.push(Constraint {
                form,
                top: 0,
                penalty: Penalty::Direct,
                weight: 0.0,
                is_proven: true,
                is_given: false,
            });
            result.sources.push(ConstraintSource::Requirement(index));
            continue;
        }
        expander.largest_inexact = 0.0;
        let difference = expander.expand(node).map_err(|error| error.at(quote()))?;
        if !(difference.bounds().1 - difference.bounds().0).is_finite() {
            return Err(overflow().at(quote()));
        }
        let ((low, high), constant) = (difference.bounds(), difference.constant.abs());
        let size = (high - low + constant).max(expander.largest_inexact);
        let cancelled = 2.0 * f64::EPSILON * expander.largest_inexact;
        let slack = || {
            let far_corner = far_corner.get_or_init(|| at_far_corner(problem));
            far_corner
                .slack(node)
                .max(rounding(constant))
                .max(cancelled)
        };
        let mut row = RangedRow::new(difference, relation, slack);
        if size > WIDE_ROW {
            // A summand that the row's own rounding swallows may still decide it at some points.
            let noise = slack().max(size * f64::EPSILON / 4.0);
            (problem.graph).flatten(node, |_, weight| row.is_exact &= weight.abs() > noise);
        }
        if requirement.weight.is_none() {
            let place = *by_form
                .entry(fingerprint(&row.form))
                .or_insert(entries.len());
            if let Some(twin) = entries
                .get_mut(place)
                .filter(|twin| twin.row.form == row.form)
            {
                twin.row.low = twin.row.low.max(row.low);
                twin.row.high = twin.row.high.min(row.high);
                twin.row.is_exact &= row.is_exact;
                twin.merged.push(index);
                continue;
            }
        }
        entries.push(Entry {
            row,
            source: ConstraintSource::Requirement(index),
            merged: Vec::new(),
        });
    }
    Ok(entries)
}

/// The point where rounding errors are largest.
fn at_far_corner(problem: &Problem) -> Evaluation {
    let farthest = |variable: &crate::model::Variable| {
        let (low, high) = (variable.levels.low(), variable.levels.high());
        if low.abs() > high.abs() { low } else { high }
    };
    Evaluation::new(
        problem,
        &problem.variables.iter().map(farthest).collect::<Vec<_>>(),
    )
}

fn fingerprint(form: &Polynomial) -> u64 {
    let hasher = FixedState::default();
    form.terms().fold(0, |hash, (coefficient, bits)| {
        hasher.hash_one((hash, coefficient.to_bits(), bits))
    })
}

/// Keeps each base from encoding a sum outside its domain.
fn domain_rows(expander: &Expander) -> impl Iterator<Item = Entry> {
    VariableId::all()
        .zip(&expander.layout.encoders)
        .filter_map(|(id, encoder)| {
            let top = expander.problem.variable(id).levels.top();
            let excess = match encoder {
                Encoder::Base(base) => base.misses(),
                Encoder::Number(number) if number.top() > top => {
                    let mut excess = Polynomial::constant(-(top as f64));
                    number.add_level(1.0, &mut excess);
                    excess
                }
                _ => return None,
            };
            let row = RangedRow::new(excess, Relation::Le, || 0.0);
            Some(Entry {
                row,
                source: ConstraintSource::Domain(id),
                merged: Vec::new(),
            })
        })
}
