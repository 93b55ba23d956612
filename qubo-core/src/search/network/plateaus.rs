//! A slope for costs that few single moves change: the largest of many terms, or a count of the
//! things in use.

use super::draft::{Draft, composed, not};
use super::operation::Op;
use super::violations::Rows;
use crate::model::{Affine, Binary, ONE};

/// Fewer terms than this make no plateau to speak of.
const FEWEST_TERMS: usize = 4;
/// A maximum is smoothed by this norm of its operands, which still weighs the largest most.
const NORM: u32 = 4;

/// Terms whose largest is `cost`.
pub(super) fn goals(draft: &Draft, cost: Affine) -> Vec<Affine> {
    let mut goals = bottleneck(draft, cost).unwrap_or_else(|| vec![cost]);
    goals.retain(|goal| goal.node != ONE);
    goals
}

/// A term that falls as a point comes closer to a step down in `cost`.
pub(super) fn smoothing(draft: &mut Draft, rows: &Rows, cost: Affine) -> Affine {
    let summands = match draft.op(cost) {
        Op::Sum | Op::Total => draft.nodes.operands[cost.node.index()].to_vec(),
        _ => vec![cost.node.into()],
    };
    let (mut slopes, mut fillings) = (Vec::new(), Vec::new());
    for summand in summands.into_iter().map(|term| term.scaled(cost.scale)) {
        match bottleneck(draft, summand) {
            Some(terms) if terms.len() >= FEWEST_TERMS => slopes.extend(norm(draft, terms)),
            _ => fillings.extend(filling(draft, rows, summand)),
        }
    }
    if fillings.len() >= FEWEST_TERMS {
        // 1 − room² is concave, so it pays to move load from an emptier thing to a fuller one. It
        // must not pay to overload one, or all load would end there.
        for (charge, share) in fillings {
            let room = draft.max(vec![not(share), Affine::constant(0.0)]);
            let square = draft.node(Op::Power(2), &[room]);
            slopes.push(not(square).scaled(charge));
        }
    }
    draft.sum(slopes, Vec::new())
}

/// The terms whose largest `term` is, if it is a maximum.
fn bottleneck(draft: &Draft, mut term: Affine) -> Option<Vec<Affine>> {
    if let Op::Snap(_, 1 | -1) = draft.op(term) {
        term = composed(term, draft.nodes.operands[term.node.index()][0]);
    }
    let operands = draft.nodes.operands[term.node.index()].iter();
    (matches!(draft.op(term), Op::Max | Op::Largest) && term.scale > 0.0)
        .then(|| operands.map(|&operand| composed(term, operand)).collect())
}

fn norm(draft: &mut Draft, terms: Vec<Affine>) -> Option<Affine> {
    let range = (terms.iter().map(|&term| draft.range(term))).reduce(|a, b| a.hull(b))?;
    if !range.width().is_finite() {
        return None;
    }
    let power = |term: Affine| {
        let share = term.shifted(-range.low).divided(range.width());
        draft.node(Op::Power(NORM), &[share])
    };
    let powers = terms.into_iter().map(power).collect();
    // The shift keeps the running sum's rounding error from making it negative.
    let sum = draft.sum(powers, Vec::new()).shifted(1e-12);
    let root = Affine::constant(1.0 / f64::from(NORM));
    Some(
        draft
            .node(Op::Binary(Binary::Powf), &[sum, root])
            .scaled(range.width()),
    )
}

/// If `term` charges for some load being off one end of its range: the charge, and how far along
/// the range the load is, from 0 to 1.
fn filling(draft: &Draft, rows: &Rows, term: Affine) -> Option<(f64, Affine)> {
    let Op::Compare(relation) = draft.op(term) else {
        return None;
    };
    let difference = draft.nodes.operands[term.node.index()][0];
    let load = Affine::from(difference.node);
    let mut range = draft.range(load);
    if let Some(row) = rows.of(load.node) {
        (range.low, range.high) = (range.low.max(row.low), range.high.min(row.high));
    }
    let charge = |at: f64| {
        let holds = relation.holds(difference.scale * at + difference.offset, 0.0);
        term.scale * f64::from(holds)
    };
    let step = if draft.is_integer(load) {
        1.0
    } else {
        1e-6 * range.width()
    };
    let ends = [(range.low, 1.0), (range.high, -1.0)];
    let (empty, inward) = ends
        .into_iter()
        .find(|&(end, inward)| charge(end) < charge(end + inward * step))?;
    let share = load.shifted(-empty).divided(inward * range.width());
    (range.width() > step && range.width().is_finite()).then_some((term.scale.abs(), share))
}
