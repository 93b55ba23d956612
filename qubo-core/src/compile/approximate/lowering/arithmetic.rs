//! Sums, products and choices of lowered terms, and how their errors add up.

use super::state::{Lowering, Value};
use crate::compile::approximate::settings::{
    HIGH_DEGREE, LONG_HIGH_PRODUCT, LONG_PRODUCT, SHORT_FACTOR,
};
use crate::error::Result;
use crate::model::{Affine, Interval, NodeId, times};

impl Lowering<'_> {
    pub(super) fn sum(&mut self, rest: Affine, parts: impl Iterator<Item = (Value, f64)>) -> Value {
        let (mut terms, mut error) = (vec![rest], 0.0);
        let mut ranges = vec![(self.ranges.of_affine(rest), 1.0)];
        for (part, weight) in parts {
            terms.push(part.term.scaled(weight));
            ranges.push((part.range, weight));
            error += times(part.error, weight.abs());
        }
        let term = self.problem.graph.sum(terms);
        self.value_in(term, error, Interval::weighted_sum(ranges))
    }

    /// A value that is also known to lie in `range`.
    pub(super) fn value_in(&mut self, term: Affine, error: f64, range: Interval) -> Value {
        let value = self.value(term, error);
        let range = value.range.within(range);
        Value { range, ..value }
    }

    /// The rough number of terms of `value`, and its degree.
    fn bulk(&self, value: Value) -> (f32, f32) {
        let support = &self.supports[value.term.node];
        (support.size.max(1.0), support.degree)
    }

    pub(super) fn product(
        &mut self,
        id: NodeId,
        mut factors: [Value; 2],
        budget: f64,
    ) -> Result<Value> {
        let degree = |value: &Value| self.bulk(*value).1;
        if degree(&factors[0]) < degree(&factors[1]) {
            factors.swap(0, 1);
        }
        for place in 0..2 {
            let (factor, other) = (factors[place], factors[1 - place]);
            let ((size, degree), (other_size, other_degree)) =
                (self.bulk(factor), self.bulk(other));
            let most = if degree + other_degree > 2.0 {
                LONG_HIGH_PRODUCT
            } else {
                LONG_PRODUCT
            };
            let is_long = size * other_size > most && size > SHORT_FACTOR && other_size > 1.0;
            if is_long || degree > HIGH_DEGREE {
                let budget = budget / 2.0 / other.range.magnitude();
                factors[place] = self.shortened(id, factor, budget, size * other_size)?;
            }
        }
        let [a, b] = factors;
        let error =
            times(a.range.magnitude(), b.error) + times(b.range.magnitude() + b.error, a.error);
        let term = self.problem.graph.mul(a.term, b.term);
        Ok(self.value_in(term, error, a.range * b.range))
    }

    pub(super) fn power(
        &mut self,
        id: NodeId,
        mut base: Value,
        exponent: u32,
        budget: f64,
    ) -> Result<Value> {
        let slope = |size: f64| times(exponent.into(), size.powi(exponent as i32 - 1));
        let (size, degree) = self.bulk(base);
        // The encoder keeps a square unexpanded.
        let is_long =
            exponent > 2 && size > SHORT_FACTOR && size.powf(exponent as f32) > LONG_HIGH_PRODUCT;
        if is_long || degree > HIGH_DEGREE {
            base = self.shortened(
                id,
                base,
                budget / slope(base.range.magnitude()),
                size.powf(exponent as f32),
            )?;
        }
        let error = times(slope(base.range.magnitude() + base.error), base.error);
        let term = self.problem.graph.power(base.term, exponent);
        Ok(self.value_in(term, error, base.range.powi(exponent)))
    }

    /// `b + condition·(a − b)`.
    pub(super) fn select(
        &mut self,
        id: NodeId,
        condition: Value,
        [a, b]: [Value; 2],
    ) -> Result<Value> {
        let exact = |value: Value| Value {
            error: 0.0,
            ..value
        };
        let jump = self.sum(
            Affine::constant(0.0),
            [(exact(a), 1.0), (exact(b), -1.0)].into_iter(),
        );
        let change = self.product(id, [condition, jump], 0.0)?;
        let term = self.problem.graph.add(b.term, change.term);
        let rounded = if condition.error == 0.0 {
            change.error
        } else {
            f64::INFINITY
        };
        let range = (a.range.hull(b.range).widened(rounded)).within(b.range + change.range);
        Ok(self.value_in(term, change.error + a.error.max(b.error), range))
    }

    /// `value` as a binary number of its own, which follows it. It is rounded by more than `budget`
    /// only if the product would otherwise have too many `terms`.
    fn shortened(&mut self, id: NodeId, value: Value, budget: f64, terms: f32) -> Result<Value> {
        let whole = self.whole(value, budget, true)?;
        if whole.error > budget && terms < 16.0 * LONG_PRODUCT {
            return Ok(value);
        }
        let [_, level] = self.divide(
            whole.form,
            whole.span.count() as u64 - 1,
            whole.span.count() as u64,
        );
        let term = self
            .variable(level)
            .scaled(whole.span.step)
            .shifted(whole.span.range.low);
        self.note(id, whole.error, || "a factor given bits of its own".into());
        Ok(self.value(term, value.error + whole.error))
    }
}
