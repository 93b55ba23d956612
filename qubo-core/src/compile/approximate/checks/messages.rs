//! Says why a term is undefined, and what to do about it.

use super::search::Failure;
use crate::digits::number;
use crate::error::{Error, ErrorKind};
use crate::model::{Binary, Interval, Node, NodeId, Problem, Ranges, Unary, index_fits};

pub(super) fn undefined(
    problem: &Problem,
    ranges: &Ranges,
    id: NodeId,
    failure: &Failure,
) -> Error {
    let wording = Wording {
        problem,
        ranges,
        can: if failure.is_certain { "can" } else { "may" },
    };
    let message = wording.message(id, &failure.operands);
    Error::new(ErrorKind::Undefined, message).at(problem.locate(id))
}

struct Wording<'a> {
    problem: &'a Problem,
    ranges: &'a Ranges,
    can: &'static str,
}

impl Wording<'_> {
    fn message(&self, id: NodeId, operands: &[Interval]) -> String {
        let graph = &self.problem.graph;
        match graph[id] {
            Node::Quotient(_, b) => self.at_zero(b, "division"),
            Node::Binary(Binary::Rem | Binary::RemEuclid, _, b) => self.at_zero(b, "remainder"),
            Node::Binary(_, a, _) if operands[0].low < 0.0 => {
                self.outside(a, "negative", "power", &self.above(a, 0.0, false))
            }
            Node::Binary(_, a, _) => self.at_zero(a, "negative power"),
            Node::Unary(Unary::Sqrt, a) => {
                self.outside(a, "negative", "square root", &self.above(a, 0.0, false))
            }
            Node::Unary(Unary::Tan, a) => {
                let remedy = "narrow its range to lie between two of these poles";
                self.outside(a, "an odd multiple of π/2", "tangent", remedy)
            }
            Node::Unary(function, a) => {
                let edge = if function == Unary::Ln1p { -1.0 } else { 0.0 };
                let or_less = if self.ranges.of(a).low < edge {
                    " or less"
                } else {
                    ""
                };
                let remedy = self.above(a, edge, true);
                self.outside(a, &format!("{edge}{or_less}"), "logarithm", &remedy)
            }
            Node::Lookup(data, row, column) => self.lookup(data, [Some(row), column], operands),
            Node::Curve(curve, a) => {
                let span = graph.curves[curve as usize].span();
                let (low, high) = (number(span.low), number(span.high));
                let beyond = format!("outside the points, which run from {low} to {high},");
                let remedy = "add points, narrow its range or `clamp` it";
                self.outside(a, &beyond, "spline", remedy)
            }
            _ => format!(
                "this function returns NaN or an infinity at {}; make it finite there, or exclude that point with `require`",
                point(operands)
            ),
        }
    }

    fn outside(&self, operand: NodeId, value: &str, what: &str, remedy: &str) -> String {
        let (name, can) = (self.problem.print(operand), self.can);
        format!("`{name}` {can} be {value} here, so this {what} is undefined; {remedy}")
    }

    fn at_zero(&self, operand: NodeId, what: &str) -> String {
        let remedy = if self.ranges.of(operand).low == 0.0 {
            self.above(operand, 0.0, true)
        } else {
            format!("add `require({} != 0)`", self.problem.print(operand))
        };
        self.outside(operand, "0", what, &remedy)
    }

    /// How to keep `operand` from falling below `edge`.
    fn above(&self, operand: NodeId, edge: f64, strictly: bool) -> String {
        let (name, high) = (self.problem.print(operand), self.ranges.of(operand).high);
        let congruence = self.ranges.congruence(operand);
        let is_integer = congruence.is_some_and(|congruence| congruence.is_integer());
        let least = if strictly && is_integer {
            edge + 1.0
        } else {
            edge
        };
        let relation = if strictly && !is_integer { ">" } else { ">=" };
        let require = format!("add `require({name} {relation} {least})`");
        let is_variable = matches!(self.problem.graph[operand], Node::Variable(_));
        if is_variable && is_integer && congruence.is_some_and(|l| l.step == 1.0) && least < high {
            return format!("declare `Int<{least}, {}>` or {require}", number(high));
        }
        require
    }

    fn lookup(&self, data: u32, indices: [Option<NodeId>; 2], values: &[Interval]) -> String {
        let table = &self.problem.graph.data[data as usize];
        let places = indices.into_iter().flatten().zip(values);
        for ((index, &value), len) in places.zip([table.rows(), table.columns]) {
            if !index_fits(value, len) {
                let stray = if value.low < 0.0 {
                    value.low
                } else {
                    value.high
                };
                return format!(
                    "the index `{}` {} be {} here, but the table's indices are the whole numbers from 0 to {}; narrow its domain or add a `require`",
                    self.problem.print(index),
                    self.can,
                    number(stray),
                    len - 1
                );
            }
        }
        format!(
            "the entry of this table at {} is NaN or infinite; use a finite number, and exclude that entry with `require` if it must not be chosen",
            point(values)
        )
    }
}

fn point(coordinates: &[Interval]) -> String {
    let text = |range: &Interval| match range.as_point() {
        Some(value) => number(value),
        None => format!("{}..={}", number(range.low), number(range.high)),
    };
    match coordinates {
        [only] => text(only),
        _ => format!(
            "({})",
            coordinates.iter().map(text).collect::<Vec<_>>().join(", ")
        ),
    }
}
