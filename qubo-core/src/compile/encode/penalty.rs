//! The cheapest penalty that keeps a form within the bounds of its row.

use super::classes::{Bounds, Classes};
use super::cost::is_linear;
use super::ranged_row::RangedRow;
use super::truth_table;
use crate::qubo::{Bit, Code, Constraint, Penalty, Polynomial};

/// The range of a form with products is enumerated if it has at most this many bits.
const FEW_BITS: usize = 12;

/// What a row comes to, given the values that its form can take.
pub(super) struct Lowered {
    /// `None` if there is nothing to enforce. The weight is still 0.
    pub(super) constraint: Option<Constraint>,
    /// False if no assignment is inside; the constraint then asks for the nearest value.
    pub(super) can_hold: bool,
}

/// Lowers `row`. Slack bits are numbered from `first_slack` on.
pub(super) fn lower(row: RangedRow, classes: &Classes, first_slack: Bit) -> Lowered {
    let RangedRow {
        form, low, high, ..
    } = row;
    let anywhere = range_over_all_bits(&form);
    let valid = Bounds::of(classes, &form);
    let (least, most) = (valid.0.max(anywhere.0), valid.1.min(anywhere.1));
    let can_hold = low.max(least) <= high.min(most);
    let (low, high) = if can_hold {
        (low.max(least), high.min(most))
    } else {
        let nearest = if high.is_finite() {
            high.clamp(least, most)
        } else {
            most
        };
        (nearest, nearest)
    };
    let shifted = |sign: f64, origin: f64| {
        let mut shifted = Polynomial::constant(-sign * origin);
        shifted.add(sign, &form);
        shifted
    };
    let direct = |form| Some((form, 0.0, Penalty::Direct));
    let parts = if (low, high) == (least, most) {
        None
    } else if high == anywhere.0 {
        direct(shifted(1.0, high))
    } else if low == anywhere.1 {
        direct(shifted(-1.0, low))
    } else if low == high {
        Some((shifted(1.0, low), 0.0, Penalty::Squared))
    } else if let Some(switched) = (high - low > 1.0)
        .then(|| {
            let below = (low == anywhere.0).then(|| switched_off(&shifted(1.0, high)));
            below.or_else(|| (high == anywhere.1).then(|| switched_off(&shifted(-1.0, low))))?
        })
        .flatten()
    {
        direct(switched)
    } else {
        // The penalty vanishes at both 0 and 1, so it stands in for the weight 1.
        let weights = Code::binary_weights((high - low) as u64)
            .into_iter()
            .skip(1);
        let weights = weights.map(i64::unsigned_abs).collect();
        Some((
            shifted(1.0, low),
            high - low,
            Penalty::Slack {
                first: first_slack,
                weights,
            },
        ))
    };
    let constraint = parts.map(|(form, top, penalty)| Constraint {
        form,
        top: top as u64,
        penalty,
        weight: 0.0,
        is_proven: true,
        is_given: false,
    });
    Lowered {
        constraint,
        can_hold,
    }
}

fn range_over_all_bits(form: &Polynomial) -> (f64, f64) {
    let values = (!is_linear(form))
        .then(|| truth_table::values(form, FEW_BITS))
        .flatten();
    values.map_or(form.bounds(), |values| {
        let start = (f64::INFINITY, f64::NEG_INFINITY);
        values.into_iter().fold(start, |(low, high), value| {
            (low.min(value), high.max(value))
        })
    })
}

/// A penalty without slack for a linear `form <= 0` in which one bit is a switch, as in
/// `a + b + c <= 3 * open`: one way the requirement always holds, and the other way it holds only
/// with the rest at its least.
fn switched_off(form: &Polynomial) -> Option<Polynomial> {
    let size = |index: &usize| form.term(*index).0.abs();
    let switch = (0..form.len())
        .max_by(|a, b| size(a).total_cmp(&size(b)))
        .filter(|_| is_linear(form))?;
    let (jump, &[switch_bit]) = form.term(switch) else {
        return None;
    };
    let others = || form.terms().filter(|(_, bits)| bits[0] != switch_bit);
    let (least, most) = form.bounds();
    let smallest = others()
        .map(|term| term.0.abs())
        .fold(f64::INFINITY, f64::min);
    let closed = least + jump.abs();
    if most - jump.abs() > 0.0 || closed > 0.0 || closed + smallest <= 0.0 {
        return None;
    }
    // Count the bits that are off their least, times the switch being closed.
    let mut count = Polynomial::default();
    for (coefficient, bits) in others() {
        count.constant += f64::from(coefficient < 0.0);
        count.push(coefficient.signum(), bits);
    }
    let mut penalty = if jump < 0.0 {
        count.clone()
    } else {
        Polynomial::default()
    };
    penalty.push(jump.signum() * count.constant, &[switch_bit]);
    for (coefficient, bits) in count.terms() {
        penalty.push(
            jump.signum() * coefficient,
            &[bits[0].min(switch_bit), bits[0].max(switch_bit)],
        );
    }
    penalty.merge();
    Some(penalty)
}
