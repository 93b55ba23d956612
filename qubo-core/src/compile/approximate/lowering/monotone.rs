//! Drops a monotone function around the whole objective, which does not move its optimum.

use super::state::{Lowering, Route, Value};
use crate::compile::approximate::analysis::Kinds;
use crate::compile::approximate::numerics::{Piece, RegionFunction, Span};
use crate::compile::approximate::settings::FEW_VALUES;
use crate::error::Result;
use crate::model::{FlatSum, Interval, NodeId};

/// The parts of the range on which the slope's sign is checked.
const PARTS: u32 = 32;

impl Lowering<'_> {
    /// The objective `root`; as a line in its argument if it is a monotone function of one with
    /// many values, and the user has set no tolerance.
    pub(crate) fn lower_objective(&mut self, root: NodeId, budget: f64) -> Result<Value> {
        (self.statement, self.is_requirement) = (self.problem.objective.site, false);
        if let Some(value) = self.lower_over_walls(root, budget)? {
            return Ok(value);
        }
        let Some((argument, direction)) = self.monotone_argument(root) else {
            return self.lower(root, budget);
        };
        let (region, range) = (self.region(root, &[argument]), self.range(argument));
        let ends = self
            .function(&region, range)
            .points([range.low, range.high]);
        let slope = (ends[1].1 - ends[0].1) / range.width();
        if self.purpose.is_round {
            let inner = self.lower(argument, range.width() * 1e-3)?;
            return Ok(self.value(inner.term.scaled(direction), f64::INFINITY));
        }
        if !slope.is_normal() {
            return self.lower(root, budget);
        }
        let inner = self.lower(argument, budget / slope.abs())?;
        let (span, chord) = (self.span_of(inner), Piece::fit(ends, 1, range));
        let error = self.error_of(&region, range, &[(span, chord.clone())], inner.error);
        self.note(root, error, || {
            "monotone, so a line takes its place and the optimum stays".into()
        });
        Ok(self.polynomial(&chord, inner, error))
    }

    /// The argument of which `root` is a monotone function worth dropping, and 1 if that rises or
    /// −1 if it falls.
    fn monotone_argument(&self, root: NodeId) -> Option<(NodeId, f64)> {
        let (composition, objective) = (self.compositions[root].deepest, &self.problem.objective);
        let argument = composition.argument;
        let is_wanted = self.purpose.is_round || {
            let terms = FlatSum::new(&self.problem.graph, root, |node| node).terms;
            objective.tolerance.is_none()
                && objective.transformed.is_none()
                && self.ranges.count(argument) > FEW_VALUES
                && !terms
                    .iter()
                    .any(|term| matches!(self.route(term.0, None), Route::Table(_)))
        };
        let has_one_variable = matches!(self.supports[root].variables(), Some([] | [_]));
        if !is_wanted || has_one_variable || composition.kinds != Kinds::CURVE {
            return None;
        }
        let (region, range) = (self.region(root, &[argument]), self.range(argument));
        Some((argument, direction(self.function(&region, range))?))
    }
}

fn direction(function: RegionFunction) -> Option<f64> {
    let span = Span::continuous(function.domain);
    let edge = |part: u32| span.at(f64::from(part) / f64::from(PARTS));
    let slope = |part| {
        function
            .series(Interval::new(edge(part), edge(part + 1)), 1)
            .terms[0]
    };
    let slopes = (0..PARTS).map(slope).reduce(Interval::hull)?;
    // Both branches of `tan` rise, but it falls between them.
    let values = function.points((0..=PARTS).map(edge));
    let keeps = |sign: f64| {
        !values
            .windows(2)
            .any(|pair| sign * (pair[1].1 - pair[0].1) < 0.0)
    };
    let has_pole = function.series(function.domain, 0).value == Interval::WHOLE;
    let sign = if slopes.high > 0.0 { 1.0 } else { -1.0 };
    ((slopes * sign).low >= 0.0 && keeps(sign) && !has_pole && span.range.width().is_normal())
        .then_some(sign)
}
