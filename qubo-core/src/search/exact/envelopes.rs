//! Linear rows that enclose each operation within the bounds of its arguments.

use super::relaxation::{RowWriter, at_most};
use crate::model::{Binary, Interval, Node, Unary, times};
use crate::search::presolve::{ColumnId, ColumnKind, Operator, Pull};

/// A convex curve is supported at this many points, and a concave one likewise.
const TANGENTS: usize = 7;

/// Lines with larger numbers would only spoil the scaling.
const STEEPEST: f64 = 1e9;

/// The signs `s` of the rows `s·result <= ..` that the model pulls against.
fn signs(pull: Pull) -> impl Iterator<Item = f64> {
    [(1.0, pull.up), (-1.0, pull.down)]
        .into_iter()
        .filter_map(|(sign, pulls)| pulls.then_some(sign))
}

impl RowWriter<'_> {
    pub(super) fn add_envelope(&mut self, index: usize) {
        let (system, operation) = (self.system, self.system.operations[index]);
        let (pull, range) = (operation.pull, |column: ColumnId| {
            system.bounds[column as usize]
        });
        match (operation.operator, &system.operands[index]) {
            (Operator::Product, &[result, a, b]) => self.add_product([result, a, b], pull),
            (Operator::Select(literal), &[result, a, b, _]) => {
                for sign in signs(pull) {
                    self.derive(&[(result, sign), (a, -sign)], at_most(0.0), Some(literal));
                    self.derive(&[(result, sign), (b, -sign)], at_most(0.0), Some(!literal));
                }
            }
            (Operator::OneHot, &[column, ..]) => {
                self.add_table(None, column, &|_| Some(-1.0));
                self.add_table(Some(column), column, &Some);
            }
            (Operator::Lookup { table, indices: 1 }, &[result, column, ..]) => {
                let table = &system.columns.tables[table as usize];
                self.add_table(Some(result), column, &|value| {
                    Some(table.get(value, 0.0)).filter(|entry| entry.is_finite())
                });
            }
            (
                Operator::Node {
                    id,
                    may_fail: false,
                    ..
                },
                operands,
            ) => match (system.problem.graph[id], operands) {
                (Node::Quotient(..), &[result, a, b]) if !range(b).contains(0.0) => {
                    self.add_product([a, result, b], Pull::BOTH);
                }
                (Node::Binary(function @ (Binary::Min | Binary::Max), ..), &[result, a, b]) => {
                    let sign = if function == Binary::Min { 1.0 } else { -1.0 };
                    if signs(pull).any(|pulled| pulled == sign) {
                        [a, b].into_iter().for_each(|a| {
                            self.derive(&[(result, sign), (a, -sign)], at_most(0.0), None)
                        });
                    }
                    // The two arguments add up to their minimum and their maximum.
                    if signs(pull).any(|pulled| pulled != sign) {
                        let other = (range(a).hull(range(b)) * sign).high;
                        self.derive(
                            &[(result, -sign), (a, sign), (b, sign)],
                            at_most(other),
                            None,
                        );
                    }
                }
                (Node::Unary(Unary::Abs, _), &[result, a]) => {
                    for sign in [1.0, -1.0].into_iter().filter(|_| pull.down) {
                        self.derive(&[(result, -1.0), (a, sign)], at_most(0.0), None);
                    }
                    self.add_curve(
                        [result, a],
                        Pull {
                            down: false,
                            ..pull
                        },
                        1.0,
                        &|x| (x.abs(), x.signum()),
                    );
                }
                (Node::Power(_, exponent), &[result, a])
                    if exponent % 2 == 0 || range(a).low >= 0.0 =>
                {
                    let n = exponent as i32;
                    self.add_curve([result, a], pull, 1.0, &|x| {
                        (x.powi(n), f64::from(n) * x.powi(n - 1))
                    });
                }
                (Node::Unary(Unary::Exp, _), &[result, a]) => {
                    self.add_curve([result, a], pull, 1.0, &|x| (x.exp(), x.exp()))
                }
                (Node::Unary(Unary::Ln, _), &[result, a]) => {
                    self.add_curve([result, a], pull, -1.0, &|x| (x.ln(), x.recip()))
                }
                (Node::Unary(Unary::Sqrt, _), &[result, a]) if range(a).low >= 0.0 => {
                    self.add_curve([result, a], pull, -1.0, &|x| (x.sqrt(), 0.5 / x.sqrt()));
                }
                _ => {}
            },
            _ => {}
        }
    }

    /// `result = Σ entry·bit` over the one-hot bits of `column`; without a result, `−1 = ..`.
    fn add_table(
        &mut self,
        result: Option<ColumnId>,
        column: ColumnId,
        entry: &dyn Fn(f64) -> Option<f64>,
    ) {
        let Some(bits) = self.system.one_hot(column) else {
            return;
        };
        let terms = bits
            .values()
            .filter_map(|(value, bit)| Some((bit, entry(value)?)));
        let terms: Vec<_> = terms.chain(result.map(|result| (result, -1.0))).collect();
        self.derive(
            &terms,
            if result.is_some() { 0.0 } else { -1.0 }.into(),
            None,
        );
    }

    /// McCormick's envelope, which is exact once a factor is at a bound.
    fn add_product(&mut self, [result, a, b]: [ColumnId; 3], pull: Pull) {
        let [left, right] = [a, b].map(|column| self.system.bounds[column as usize]);
        for (factor, other) in [(left, b), (right, a)] {
            // A fraction that is fixed keeps a margin for rounding.
            if factor.width() <= 1e-11 * factor.magnitude() && factor.width().is_finite() {
                let doubt = times(factor.width(), self.system.magnitude(other));
                return self.derive_within(&[(result, 1.0), (other, -factor.middle())], doubt);
            }
        }
        for sign in signs(pull) {
            let ends = if sign > 0.0 {
                [right.high, right.low]
            } else {
                [right.low, right.high]
            };
            for (x, y) in [left.low, left.high].into_iter().zip(ends) {
                if x.is_finite() && y.is_finite() {
                    self.derive(
                        &[(result, sign), (a, -sign * y), (b, -sign * x)],
                        at_most(-sign * x * y),
                        None,
                    );
                }
            }
        }
    }

    /// Tangents on one side of a curve and its chord on the other. `curve` gives the value and the
    /// slope, and is convex once it is multiplied by `curvature`.
    fn add_curve(
        &mut self,
        [result, a]: [ColumnId; 2],
        pull: Pull,
        curvature: f64,
        curve: &dyn Fn(f64) -> (f64, f64),
    ) {
        let (range, is_integer) = (
            self.system.bounds[a as usize],
            self.system.kind(a) == ColumnKind::Integer,
        );
        let chord = |from: f64, to: f64| (curve(to).0 - curve(from).0) / (to - from);
        for sign in signs(pull) {
            let mut add_line = |x: f64, slope: f64| {
                let height = curve(x).0;
                let limit =
                    sign * (height - slope * x) + 1e-14 * (height.abs() + (slope * x).abs());
                if slope.abs() < STEEPEST && limit.abs() < STEEPEST * STEEPEST {
                    self.derive(&[(result, sign), (a, -sign * slope)], at_most(limit), None);
                }
            };
            if sign == curvature {
                if range.width().is_finite() {
                    add_line(range.low, chord(range.low, range.high));
                }
                continue;
            }
            let finite = range.within(Interval::from(range.clamp(0.0)).widened(1e3));
            let range = if range.width().is_finite() {
                range
            } else {
                finite
            };
            let mut last = f64::NAN;
            for step in 0..TANGENTS {
                let x = range.low + range.width() * step as f64 / (TANGENTS - 1) as f64;
                // Between neighbouring integers the chord is valid too, and tighter.
                let x = if is_integer {
                    x.floor().min(range.high - 1.0)
                } else {
                    x
                };
                if std::mem::replace(&mut last, x) != x {
                    add_line(
                        x,
                        if is_integer && x.abs() < 100.0 {
                            chord(x, x + 1.0)
                        } else {
                            curve(x).1
                        },
                    );
                }
            }
        }
    }
}
