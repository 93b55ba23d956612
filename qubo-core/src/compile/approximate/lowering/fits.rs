//! A function of one argument: a table where that is small, and otherwise the cheapest close fit.

use super::state::{IntegerForm, Lowering, Value};
use super::tables::LookupAxis;
use crate::compile::approximate::analysis::levels_of;
use crate::compile::approximate::methods::automatic::{self, Allowance, seen_error};
use crate::compile::approximate::methods::spline::Spline;
use crate::compile::approximate::numerics::{
    Piece, Region, RegionFunction, Span, drift, largest_gap,
};
use crate::compile::approximate::settings::{DEFAULT_PIECES, ROUND_PIECES, SHORT_WALL};
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Affine, Interval, Node, NodeId};

/// An error below this share of a function's size is rounding, and the fit counts as exact.
const ROUNDING: f64 = 2e-13;

/// The function that is fitted, and the one that the user wrote, against which errors are measured.
/// They differ under a wrapper that holds another.
pub(super) type Regions<'r> = [&'r Region; 2];

/// A node, and its lowered value.
pub(super) type LoweredArgument = (NodeId, Value);

impl Lowering<'_> {
    /// Where the argument truly lies at feasible points.
    pub(super) fn domain(&self, (id, value): LoweredArgument) -> Interval {
        let domain = self.range(id).within(value.range.widened(value.error));
        if domain.width().is_finite() {
            domain
        } else {
            domain.within(value.range)
        }
    }

    /// The values of the argument's polynomial.
    pub(super) fn span_of(&self, value: Value) -> Span {
        let Affine {
            node,
            scale,
            offset,
        } = value.term;
        let span = self.span(
            node,
            self.range(node)
                .within((value.range - offset) * scale.recip()),
        );
        Span {
            range: Interval::weighted_sum([(span.range, scale), (offset.into(), 1.0)]),
            step: span.step * scale.abs(),
        }
    }

    pub(super) fn lower_function(
        &mut self,
        id: NodeId,
        regions: Regions,
        argument: LoweredArgument,
        budget: f64,
    ) -> Result<Value> {
        let (domain, value) = (self.domain(argument), argument.1);
        let is_lookup = |&id: &NodeId| matches!(self.problem.graph[id], Node::Lookup(..));
        let is_data = regions[0].nodes.iter().any(is_lookup);
        let most = if is_data {
            limits::LISTED_LEVELS as f64
        } else {
            self.table_limit()
        };
        if let Some(axis) = self.variable_axis(argument, most) {
            return self.exact_table(id, regions, axis, Interval::WHOLE, 0.0);
        }
        let function = self.function(regions[0], domain);
        if [domain.low, domain.high]
            .iter()
            .any(|&t| function.value(t).is_infinite())
        {
            self.refuse_overflow(regions[1].root)?;
        }
        let span = self.span_of(value);
        let is_few = span.count() <= most;
        let fit_budget = budget * if value.error > 0.0 { 0.5 } else { 0.75 };
        // A parabola takes no bits, so it is worth having even where a table is small.
        let close = if is_few {
            self.rounding(function, span)
        } else {
            fit_budget
        };
        if let Some(piece) = automatic::free_fit(function, span, close).filter(|_| !is_data) {
            let error = self.error_of(regions[1], domain, &[(span, piece.clone())], value.error);
            if !is_few || error == 0.0 || value.error > 0.0 {
                let degree = piece.coefficients.len() - 1;
                self.note(id, error, || format!("polynomial of degree {degree}"));
                return Ok(self.polynomial(&piece, value, error));
            }
        }
        let rounding = budget / 4.0 / self.slope(regions[0], Span::continuous(domain));
        let whole = self.whole(value, rounding, is_few)?;
        let shift = value.error + whole.error;
        if whole.span.count() <= if shift > 0.0 { 32.0 } else { most } {
            let axis = self.defined_axis(whole, 1);
            return self.exact_table(id, regions, axis, domain, shift);
        }
        let allowance = Allowance {
            error: budget * if shift > 0.0 { 0.4 } else { 0.75 },
            pieces: match (self.purpose.is_round, self.problem.objective.tolerance) {
                (true, _) => ROUND_PIECES,
                (false, None) => DEFAULT_PIECES,
                (false, Some(_)) => limits::LISTED_LEVELS,
            },
            is_squared: self.is_requirement && !self.purpose.without_walls,
            has_bits: self.as_variable(argument.0).is_some(),
        };
        let spline = automatic::cheapest(self.function(regions[0], domain), whole.span, allowance);
        self.lower_spline(id, regions, argument, whole, &spline)
    }

    /// The argument's own levels, if it is a variable and they are few or listed anyway.
    pub(super) fn variable_axis(&self, (id, _): LoweredArgument, most: f64) -> Option<LookupAxis> {
        let variable = self.as_variable(id)?;
        let levels = levels_of(&self.problem, variable);
        let is_small = levels <= most && levels <= 2.0 * self.ranges.count(id) + 32.0;
        let is_small = is_small && (levels <= SHORT_WALL || !self.factors.contains(&variable));
        (is_small || self.is_listed(variable)).then(|| self.own_axis(variable))
    }

    /// A table over `axis`, whose points are up to `shift` from the true argument.
    pub(super) fn exact_table(
        &mut self,
        id: NodeId,
        regions: Regions,
        axis: LookupAxis,
        domain: Interval,
        shift: f64,
    ) -> Result<Value> {
        let axes = [axis];
        let entries = self.entries(regions[0], &axes, domain)?;
        self.prefer_wall(axes[0].variable, id, &entries);
        let truth = self.function(regions[1], domain);
        let mut error = self.drift(truth, shift);
        if regions[0].root != regions[1].root {
            let gaps = axes[0]
                .points
                .iter()
                .zip(&entries)
                .map(|(&t, entry)| (truth.value(t) - entry).abs());
            error += padded(gaps.filter(|gap| gap.is_finite()).fold(0.0, f64::max));
        }
        Ok(self.noted_table(id, &axes, entries, error))
    }

    /// A table with an entry for each value of the argument, however many that takes.
    pub(super) fn forced_table(
        &mut self,
        id: NodeId,
        regions: Regions,
        argument: LoweredArgument,
    ) -> Result<Value> {
        let most = limits::LISTED_LEVELS as f64;
        if let Some(axis) = self.variable_axis(argument, most) {
            return self.exact_table(id, regions, axis, Interval::WHOLE, 0.0);
        }
        let whole = self.whole(argument.1, 0.0, true)?;
        if whole.span.count() <= most && whole.error == 0.0 {
            let axis = self.defined_axis(whole, 1);
            return self.exact_table(id, regions, axis, self.domain(argument), argument.1.error);
        }
        let variables = self.supports[regions[1].root]
            .variables()
            .map(<[_]>::to_vec);
        let entries = |list: &[_]| {
            list.iter()
                .map(|&v| levels_of(&self.problem, v))
                .product::<f64>()
        };
        match variables.filter(|list| entries(list) <= most) {
            Some(variables) => self.table_over(regions[1].root, &variables),
            None => Err(Error::too_large(format!(
                "the argument of this `exact` takes more than {most} values, which is the limit for a table; give its variables fewer values, or use `spline` or no wrapper"
            ))),
        }
    }

    /// `piece` at `argument`.
    pub(super) fn polynomial(&mut self, piece: &Piece, argument: Value, error: f64) -> Value {
        self.has_fits = true;
        let term = piece.build(&mut self.problem.graph, argument.term);
        self.value_in(term, error, piece.series(argument.range)[0])
    }

    pub(super) fn lower_spline(
        &mut self,
        id: NodeId,
        regions: Regions,
        argument: LoweredArgument,
        whole: IntegerForm,
        spline: &Spline,
    ) -> Result<Value> {
        let (domain, shift) = (self.domain(argument), argument.1.error + whole.error);
        let (count, degree) = (spline.pieces.len(), spline.degree);
        if spline.width == 1 {
            return match self.variable_axis(argument, f64::INFINITY) {
                Some(axis) => self.exact_table(id, regions, axis, Interval::WHOLE, 0.0),
                None => {
                    let axis = self.defined_axis(whole, 1);
                    self.exact_table(id, regions, axis, domain, shift)
                }
            };
        }
        let error = self.error_of(regions[1], domain, &spline.pieces, shift);
        if let ([(_, piece)], Some(_), 0.0) =
            (&spline.pieces[..], self.as_variable(argument.0), shift)
        {
            self.note(id, error, || format!("polynomial of degree {degree}"));
            return Ok(self.polynomial(piece, argument.1, error));
        }
        self.has_splines = true;
        let ([selector, offset], _) = self.selector(whole, spline.width);
        let middles: Vec<f64> = spline
            .pieces
            .iter()
            .map(|(_, piece)| piece.coefficients[0])
            .collect();
        self.prefer_wall(selector, id, &middles);
        let half = (spline.width - 1) as f64 / 2.0;
        let scaled = self.variable(offset).shifted(-half).divided(half);
        let mut terms = Vec::new();
        for power in 0..=degree {
            let weights = spline
                .pieces
                .iter()
                .map(|(_, piece)| piece.coefficients[power]);
            let weight = self.table(&[selector], weights.collect());
            let power = self.problem.graph.power(scaled, power as u32);
            terms.push(self.problem.graph.mul(weight, power));
        }
        let term = self.problem.graph.sum(terms);
        self.note(id, error, || match count {
            1 => format!("polynomial of degree {degree}"),
            _ => format!("spline of {count} pieces of degree {degree}"),
        });
        let ranges = spline
            .pieces
            .iter()
            .map(|(part, piece)| piece.series(part.range)[0]);
        Ok(self.value_in(
            term,
            error,
            ranges.reduce(Interval::hull).unwrap_or(Interval::WHOLE),
        ))
    }

    /// How far `pieces` are from the function `truth`, whose argument they see up to `shift` off.
    /// A round proves only that a fit is exact, and otherwise makes do with an estimate.
    pub(super) fn error_of(
        &self,
        truth: &Region,
        domain: Interval,
        pieces: &[(Span, Piece)],
        shift: f64,
    ) -> f64 {
        let function = self.function(truth, domain);
        let each = pieces.iter();
        let rounding = each
            .clone()
            .map(|(span, _)| self.rounding(function, *span))
            .fold(0.0, f64::max);
        let seen = each
            .clone()
            .map(|(span, piece)| seen_error(function, piece, *span, 5))
            .fold(0.0, f64::max);
        if self.purpose.is_round && (seen > rounding || shift > 0.0) {
            return 2.0 * seen + rounding + self.drift(function, shift);
        }
        let prove =
            |seen: f64, (span, piece): &(Span, Piece)| largest_gap(function, piece, *span, seen);
        // One piece's bound must not be taken for an error seen, or the slack would compound.
        let floor = seen.max(rounding / 2.0);
        let gap = each.map(|piece| prove(floor, piece)).fold(0.0, f64::max);
        (if gap <= rounding {
            0.0
        } else {
            padded(gap) + rounding
        }) + self.drift(function, shift)
    }

    /// The error that rounding alone may cause in `function`.
    fn rounding(&self, function: RegionFunction, span: Span) -> f64 {
        let values = [0.0, 0.4, 1.0].map(|share| function.value(span.at(share)));
        ROUNDING * Interval::around(values).map_or(0.0, Interval::magnitude)
    }

    fn drift(&self, function: RegionFunction, shift: f64) -> f64 {
        if self.purpose.is_round && shift > 0.0 {
            return shift * self.slope(function.region, Span::continuous(function.domain));
        }
        padded(drift(function, shift))
    }
}

/// A bound with a margin for the rounding in its proof.
pub(super) fn padded(bound: f64) -> f64 {
    bound * (1.0 + 1e-9)
}
