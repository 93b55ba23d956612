//! Kinks and jumps, exactly and in few bits: a sign bit with an offset, or a quotient with a
//! remainder.

use super::state::{IntegerForm, Lowering, Value};
use crate::error::Result;
use crate::model::{Affine, Binary, Interval, Node, NodeId, Relation, Unary, common_step, times};

/// The parts into which a unit is cut when the argument of `floor` or `%` has no common step with it.
const PARTS: f64 = 4096.0;

/// `slope·a + level` on each side of `a = 0`.
struct Kink {
    below: (f64, f64),
    above: (f64, f64),
    zero_is_above: bool,
}

impl Kink {
    fn step(below: f64, above: f64, zero_is_above: bool) -> Self {
        Self {
            below: (0.0, below),
            above: (0.0, above),
            zero_is_above,
        }
    }

    fn bend(below: f64, above: f64, level: f64) -> Self {
        Self {
            below: (below, level),
            above: (above, level),
            zero_is_above: true,
        }
    }

    fn jump(&self) -> f64 {
        (self.above.1 - self.below.1).abs()
    }
}

impl Lowering<'_> {
    /// The operand of `id` that varies, if `id` is a kink or a jump in it.
    pub(super) fn kinked_operand(&self, id: NodeId) -> Option<NodeId> {
        match self.problem.graph[id] {
            Node::Unary(Unary::Abs | Unary::Signum | Unary::Floor, a) | Node::Compare(_, a) => {
                Some(a)
            }
            Node::Binary(Binary::Min | Binary::Max, a, b) if self.constant(a).is_some() => Some(b),
            Node::Binary(Binary::Min | Binary::Max, a, _) => Some(a),
            Node::Binary(Binary::RemEuclid, a, b) if self.constant(b).is_some() => Some(a),
            _ => None,
        }
    }

    pub(super) fn kink(&mut self, id: NodeId, operand: Value, budget: f64) -> Result<Value> {
        let (kink, place) = match self.problem.graph[id] {
            Node::Unary(Unary::Abs, _) => (Kink::bend(-1.0, 1.0, 0.0), 0.0),
            Node::Unary(Unary::Signum, _) => (Kink::step(-1.0, 1.0, true), 0.0),
            Node::Compare(relation, _) => {
                let rises = matches!(relation, Relation::Ge | Relation::Gt);
                let zero_is_above = matches!(relation, Relation::Ge | Relation::Lt);
                (
                    Kink::step(f64::from(!rises), f64::from(rises), zero_is_above),
                    0.0,
                )
            }
            Node::Binary(function, a, b) => {
                let fixed = if self.kinked_operand(id) == Some(a) {
                    b
                } else {
                    a
                };
                let level = self.constant(fixed).unwrap_or(0.0);
                match function {
                    Binary::Max => (Kink::bend(0.0, 1.0, level), level),
                    Binary::Min => (Kink::bend(1.0, 0.0, level), level),
                    _ => return self.wrap_around(id, operand, Some(level.abs())),
                }
            }
            _ => return self.wrap_around(id, operand, None),
        };
        let operand = Value {
            term: operand.term.shifted(-place),
            range: Interval::weighted_sum([(operand.range, 1.0), (place.into(), -1.0)]),
            ..operand
        };
        self.sign_bit(id, &kink, operand, budget)
    }

    fn sign_bit(&mut self, id: NodeId, kink: &Kink, operand: Value, budget: f64) -> Result<Value> {
        let line = |(slope, level): (f64, f64), a: Affine| a.scaled(slope).shifted(level);
        let steepest = kink.below.0.abs().max(kink.above.0.abs());
        let reach = operand
            .range
            .widened(times(operand.error, f64::from(kink.jump() > 0.0)));
        let is_above = reach.compare(if kink.zero_is_above {
            Relation::Ge
        } else {
            Relation::Gt
        });
        if let Some(is_above) = is_above.as_point() {
            let (slope, level) = if is_above == 1.0 {
                kink.above
            } else {
                kink.below
            };
            let term = line((slope, level), operand.term);
            return Ok(self.value_in(
                term,
                times(operand.error, steepest),
                operand.range * slope + level,
            ));
        }
        let whole = self.whole(operand, if kink.jump() > 0.0 { 0.0 } else { budget }, true)?;
        let (low, step, count) = (whole.span.range.low, whole.span.step, whole.span.count());
        let noise = self
            .kinked_operand(id)
            .map_or(0.0, |a| self.ranges.noise(&self.problem.graph, a));
        let nudge = rounding_in_steps(low, step) + (4.0 * noise / step).min(1e-3);
        let first_above = (-low / step + if kink.zero_is_above { -nudge } else { nudge }).ceil();
        let (sign, offset, width) = self.split_at(whole, first_above.max(0.0).min(count));

        // The operand is `start + step·offset` with the sign bit on, and a width less with it off.
        let start = Affine::constant(low)
            .shifted(step * first_above.max(0.0).min(count))
            .offset;
        let start = if start.abs() < nudge * step {
            0.0
        } else {
            start
        };
        let [below, above] = [(kink.below, start - step * width), (kink.above, start)]
            .map(|(side, start)| line(side, offset.scaled(step).shifted(start)));
        let graph = &mut self.problem.graph;
        let change = graph.add(above, below.scaled(-1.0));
        let change = graph.mul(sign, change);
        let term = graph.add(below, change);

        let shift = operand.error + whole.error;
        let error = times(shift, steepest) + if shift > 0.0 { kink.jump() } else { 0.0 };
        self.note(id, error, || {
            format!("{}sign bit with an offset", exactly(error))
        });
        let side = |(slope, level): (f64, f64), end: f64| {
            Interval::from(level).hull((slope * end + level).into())
        };
        let range =
            side(kink.below, low.min(0.0)).hull(side(kink.above, whole.span.range.high.max(0.0)));
        Ok(self.value_in(term, error, range))
    }

    /// A bit for `form ≥ first`, an offset and a width: `form = first + offset − (1 − bit)·width`.
    fn split_at(&mut self, whole: IntegerForm, first: f64) -> (Affine, Affine, f64) {
        let count = whole.span.count();
        if first == 0.0 || first == count {
            return (Affine::constant(f64::from(first == 0.0)), whole.form, count);
        }
        let width = first.max(count - first);
        let form = whole.form.shifted(width - first);
        let [sign, offset] = self.divide(form, 2 * width as u64 - 1, width as u64);
        (self.variable(sign), self.variable(offset), width)
    }

    /// `floor(operand)`, or with a `modulus`, the remainder by it.
    fn wrap_around(&mut self, id: NodeId, operand: Value, modulus: Option<f64>) -> Result<Value> {
        let unit = modulus.unwrap_or(1.0);
        let whole = self.whole(operand, 0.0, true)?;
        let (low, step, top) = (
            whole.span.range.low,
            whole.span.step,
            whole.span.count() - 1.0,
        );
        let common = common_step(step, unit).filter(|common| top * step / common < 1e12);
        let part = common.unwrap_or(step.min(unit / PARTS) / 4.0);
        let (parts, stride) = ((unit / part).round(), (step / part).round());
        let part = unit / parts;

        // The operand is `turns·unit + (skipped + stride·form)·part + rest`.
        let below = (low / part + rounding_in_steps(low, part)).floor();
        let rest = Some(low - below * part).filter(|rest| rest.abs() > 1e-7 * part.min(1.0));
        let (turns, skipped) = (below.div_euclid(parts), below.rem_euclid(parts));
        let form = whole.form.scaled(stride).shifted(skipped);
        let [quotient, remainder] =
            self.divide(form, (skipped + stride * top) as u64, parts as u64);
        let term = match modulus {
            Some(_) => self
                .variable(remainder)
                .scaled(part)
                .shifted(rest.unwrap_or(0.0)),
            None => self.variable(quotient).shifted(turns),
        };
        let skew = if common.is_some() {
            0.0
        } else {
            top * (stride * part - step).abs()
        };
        let shift = operand.error + whole.error + skew;
        let error = if modulus.is_none() {
            shift.ceil()
        } else {
            times(f64::from(shift > 0.0), unit)
        };
        self.note(id, error, || {
            format!("{}quotient and remainder", exactly(error))
        });
        Ok(self.value(term, error))
    }
}

/// The rounding error allowed in `low / step`. A long step must not hide a small distance from 0.
fn rounding_in_steps(low: f64, step: f64) -> f64 {
    let share = if step.fract() == 0.0 {
        f64::EPSILON
    } else {
        1e-13
    };
    1e-11 / step.max(1.0) + share * (low / step).abs()
}

pub(super) fn exactly(error: f64) -> &'static str {
    if error == 0.0 { "exact " } else { "" }
}
