//! Numbers the values of an argument with a whole-valued polynomial, which defined variables can
//! follow. An argument without a coarse congruence is rounded onto one.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::monomials::{Digits, Monomials, VariableProduct, multiply_out};
use super::state::{IntegerForm, Lowering, Value};
use crate::compile::approximate::analysis::levels_of;
use crate::compile::approximate::numerics::Span;
use crate::error::{Error, Result};
use crate::model::{Affine, Data, Interval, Node, NodeId, ONE, VariableId, common_step, unit};

/// A definition's penalty is a square, so an `f64` energy holds only half as many bits of it. An
/// argument is rounded to at most this many values: by default, and for the user's tolerance or a
/// round, whose search keeps definitions exactly.
const ROUNDED_VALUES: f64 = (1 << 18) as f64;
const FINELY_ROUNDED_VALUES: f64 = (1 << 22) as f64;

/// The values up to which an argument with a decimal step is kept exact when asked.
const DECIMAL_VALUES: f64 = 1e14;

/// A variable with more values than this can be split into digits of this base.
const LONG_VARIABLE: f64 = 100.0;
const BASE: u64 = 16;

/// How closely an argument is to be followed.
#[derive(Clone, Copy)]
struct Precision {
    budget: f64,
    /// The smallest step that may be taken.
    finest: f64,
    prefers_exact: bool,
}

/// Monomials that differ only in the levels at which they test up to two variables. At most one of
/// them is not 0.
struct Family {
    rest: VariableProduct,
    tested: SmallVec<[VariableId; 2]>,
    /// The place in the table over `tested`, and the coefficient.
    entries: Vec<(usize, f64)>,
    /// The largest value of `rest`.
    reach: f64,
}

/// The range of the sum of `families`, with each coefficient replaced by its `image`.
fn range_of(families: &[Family], image: impl Fn(f64) -> f64) -> Interval {
    families.iter().fold(0.0.into(), |sum, family| {
        let entries = family
            .entries
            .iter()
            .map(|entry| Interval::from(image(entry.1)));
        sum + entries.fold(0.0.into(), Interval::hull) * family.reach
    })
}

impl Lowering<'_> {
    /// Numbers the values of `value`, rounding them by up to `budget` if that saves bits. With
    /// `prefers_exact`, only if there are far too many.
    pub(super) fn whole(
        &mut self,
        value: Value,
        budget: f64,
        prefers_exact: bool,
    ) -> Result<IntegerForm> {
        let inner = self
            .ranges
            .numbering
            .classify(&self.problem.graph, value.term.node);
        let image = inner.scaled(value.term.scale).shifted(value.term.offset);
        if image.node == ONE {
            let span = Span {
                range: image.offset.into(),
                step: 1.0,
            };
            return Ok(IntegerForm {
                form: Affine::constant(0.0),
                span,
                error: 0.0,
            });
        }
        // Points closer than the noise in the value could not be told apart.
        let noise = (4e-15 * (value.range.magnitude() + image.offset.abs())).min(0.25);
        let precision = Precision {
            budget: budget / image.scale.abs(),
            finest: noise / image.scale.abs(),
            prefers_exact,
        };
        let known = self
            .wholes
            .get(&image.node)
            .filter(|known| known.error <= precision.budget && known.span.step >= precision.finest);
        let whole = match known {
            Some(&known) => known,
            None => {
                let range = (value.range.widened(noise) - image.offset) * image.scale.recip();
                let plain = self.number(image.node, range, precision, &Digits::default())?;
                let digits = if plain.error > precision.budget {
                    self.digits(image.node)
                } else {
                    Digits::default()
                };
                if digits.is_empty() {
                    plain
                } else {
                    self.number(image.node, range, precision, &digits)?
                }
            }
        };
        self.wholes.insert(image.node, whole);
        let top = whole.span.count() - 1.0;
        let range =
            Interval::weighted_sum([(whole.span.range, image.scale), (image.offset.into(), 1.0)]);
        let step = whole.span.step * image.scale.abs();
        Ok(IntegerForm {
            form: if image.scale > 0.0 {
                whole.form
            } else {
                whole.form.scaled(-1.0).shifted(top)
            },
            span: Span { range, step }.part(0.0, top),
            error: whole.error * image.scale.abs(),
        })
    }

    /// Splits the long variables in `id` into digits. The error in a rounded coefficient grows with
    /// the values that it multiplies, and digits keep those small.
    fn digits(&mut self, id: NodeId) -> Digits {
        let mut all = Digits::default();
        for node in self.problem.graph.descendants([id], |_| true) {
            let is_long =
                |&v: &VariableId| !self.is_listed(v) && levels_of(&self.problem, v) > LONG_VARIABLE;
            let Some(variable) = self.as_variable(node).filter(is_long) else {
                continue;
            };
            let (mut digits, mut rest, mut weight) = (Vec::new(), variable, 1.0);
            while levels_of(&self.problem, rest) > 2.0 * BASE as f64 {
                let level = self.level_of(rest);
                let [quotient, digit] =
                    self.divide(level, self.problem.variable(rest).levels.top(), BASE);
                digits.push((digit, weight));
                (rest, weight) = (quotient, weight * BASE as f64);
            }
            digits.push((rest, weight));
            all.insert(variable, digits);
        }
        all
    }

    fn number(
        &mut self,
        id: NodeId,
        range: Interval,
        precision: Precision,
        digits: &Digits,
    ) -> Result<IntegerForm> {
        let mut monomials = multiply_out(&self.problem, &self.ranges, id, digits)?;
        let has_constant = monomials.first().is_some_and(|term| term.0.is_empty());
        let constant = if has_constant {
            monomials.remove(0).1
        } else {
            0.0
        };
        let exact_step = if monomials.is_empty() {
            Some(1.0)
        } else {
            unit(monomials.iter().map(|term| term.1))
        };
        let families = self.families(monomials);
        let range = range_of(&families, |c| c).within(range - constant);
        if !range.width().is_finite() {
            let message = "this is too large for an `f64` somewhere in its domain; scale it down, or narrow the domain";
            return Err(Error::too_large(message));
        }
        let (step, misses) = self.choose_step(&families, range, exact_step, precision);
        let (anchor, error) = (misses.middle(), misses.width() / 2.0);
        let cancelled = self.ranges.noise(&self.problem.graph, id);
        let noise = 1e-6 + (1e-13 * (range.magnitude() + constant.abs()) + cancelled) / step;
        let reach = range_of(&families, |c| (c / step).round());
        let first = reach.clamp(((range.low - misses.high) / step - noise.min(0.25)).ceil());
        let last = reach
            .clamp(((range.high - misses.low) / step + noise.min(0.25)).floor())
            .max(first);

        let terms: Vec<Affine> = families
            .iter()
            .map(|family| self.build_family(family, step))
            .collect();
        let form = self.problem.graph.sum(terms).shifted(-first);
        let low = Affine::constant(constant + anchor)
            .shifted(first * step)
            .offset;
        let span = Span {
            range: low.into(),
            step,
        }
        .part(0.0, last - first);
        Ok(IntegerForm { form, span, error })
    }

    /// A step, and the range of what rounding to it leaves out.
    fn choose_step(
        &self,
        families: &[Family],
        range: Interval,
        exact_step: Option<f64>,
        precision: Precision,
    ) -> (f64, Interval) {
        let Precision {
            budget,
            finest,
            prefers_exact,
        } = precision;
        let exact_step = exact_step.filter(|&step| step >= finest);
        let is_fine = self.purpose.is_round || self.problem.objective.tolerance.is_some();
        let most = if is_fine {
            FINELY_ROUNDED_VALUES
        } else {
            ROUNDED_VALUES
        };

        if let Some(step) = exact_step {
            let is_decimal = common_step(step, 1.0).is_some_and(|common| common > 9e-7);
            let most = match (prefers_exact || budget == 0.0, is_decimal) {
                (true, true) => DECIMAL_VALUES,
                (true, false) => FINELY_ROUNDED_VALUES,
                (false, _) => self.table_limit().max(1024.0),
            };
            if range.width() / step <= most {
                return (step, 0.0.into());
            }
        }
        let width = Some(range.width()).filter(|&width| width > 0.0);
        let width = width.unwrap_or(range_of(families, |c| c).width());
        let mut step = (width / 16.0)
            .min(4.0 * budget)
            .max(width / most)
            .max(finest)
            .log2()
            .ceil()
            .exp2();
        loop {
            if let Some(exact) = exact_step.filter(|&exact| 2.0 * exact >= step) {
                return (exact, 0.0.into());
            }
            let misses = range_of(families, |c| c - (c / step).round() * step);
            if misses.width() / 2.0 <= budget
                || 2.0 * width / step > most
                || !step.is_normal()
                || step < 2.0 * finest
            {
                return (step, misses);
            }
            step /= 2.0;
        }
    }

    fn families(&self, monomials: Monomials) -> Vec<Family> {
        let mut families = BTreeMap::<_, Vec<(usize, f64)>>::new();
        let levels = |variable| levels_of(&self.problem, variable);
        for (mut rest, coefficient) in monomials {
            let (mut tested, mut place) = (SmallVec::<[VariableId; 2]>::new(), 0);
            rest.retain(|&mut (variable, level)| {
                let level = level.filter(|_| tested.len() < 2);
                if let Some(level) = level {
                    tested.push(variable);
                    place = place * levels(variable) as usize + level as usize;
                }
                level.is_none()
            });
            families
                .entry((rest, tested))
                .or_default()
                .push((place, coefficient));
        }
        let family = |((rest, tested), entries): ((VariableProduct, _), _)| {
            let top = |&(variable, level): &(_, Option<u32>)| {
                level.map_or(levels(variable) - 1.0, |_| 1.0)
            };
            let reach = rest.iter().map(top).product();
            Family {
                rest,
                tested,
                entries,
                reach,
            }
        };
        families.into_iter().map(family).collect()
    }

    /// `family` in whole multiples of `step`.
    fn build_family(&mut self, family: &Family, step: f64) -> Affine {
        let entries = family
            .entries
            .iter()
            .map(|&(place, c)| (place, (c / step).round()));
        let mut product = self.sparse_table(&family.tested, entries);
        for &(variable, level) in &family.rest {
            let factor = match level {
                Some(level) => self.sparse_table(&[variable], [(level as usize, 1.0)].into_iter()),
                None => self.level_of(variable),
            };
            product = self.problem.graph.mul(product, factor);
        }
        product
    }

    fn sparse_table(
        &mut self,
        variables: &[VariableId],
        entries: impl Iterator<Item = (usize, f64)>,
    ) -> Affine {
        let levels = |&variable: &VariableId| levels_of(&self.problem, variable) as usize;
        let mut values = vec![0.0; variables.iter().map(levels).product()];
        entries.for_each(|(place, value)| values[place] = value);
        let Some(&row) = variables.first() else {
            return Affine::constant(values[0]);
        };
        let data = Data {
            columns: variables.get(1).map_or(1, levels),
            values: values.into(),
        };
        let graph = &mut self.problem.graph;
        let data = graph.store(data);
        graph
            .push(Node::Tabulated(data, row, variables.get(1).copied()))
            .into()
    }

    /// The level of a variable on a grid.
    pub(super) fn level_of(&mut self, variable: VariableId) -> Affine {
        let levels = &self.problem.variable(variable).levels;
        let (low, step) = (
            levels.low(),
            levels.step().unwrap_or(levels.high() - levels.low()),
        );
        let mut above_low = self.variable(variable).shifted(-low);
        if low.abs() > 1e4 * step {
            // As a factor the difference is taken first, and so without rounding.
            let graph = &mut self.problem.graph;
            let factor = self.differences.entry(variable).or_insert_with(|| {
                let difference = graph.node(above_low);
                graph.push(Node::Product(difference, ONE))
            });
            above_low = (*factor).into();
        }
        above_low.divided(step)
    }

    /// The quotient and the remainder of a form with the values `0..=top`.
    pub(super) fn divide(&mut self, form: Affine, top: u64, divisor: u64) -> [VariableId; 2] {
        let key = (
            form.node,
            form.scale.to_bits(),
            form.offset.to_bits(),
            divisor,
        );
        let tops = [top / divisor, top.min(divisor - 1)];
        let fits =
            |known: &&[VariableId; 2]| known.map(|v| self.problem.variable(v).levels.top()) == tops;
        if let Some(&known) = self.divisions.get(&key).filter(fits) {
            return known;
        }
        let form = self.problem.graph.node(form);
        let variables = self.problem.define(form, divisor, tops, self.statement);
        self.divisions.insert(key, variables);
        self.analyse();
        variables
    }

    /// A variable that numbers the parts of `width` points into which `whole` falls, and an offset
    /// within the part. `size` and `n − size` share them where the parts are single points.
    pub(super) fn selector(&mut self, whole: IntegerForm, width: u64) -> ([VariableId; 2], bool) {
        let top = whole.span.count() as u64 - 1;
        let is_reversed = width == 1 && whole.form.scale < 0.0;
        let form = if is_reversed {
            whole.form.scaled(-1.0).shifted(top as f64)
        } else {
            whole.form
        };
        (self.divide(form, top, width), is_reversed)
    }
}
