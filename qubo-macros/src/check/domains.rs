//! Domains and encodings whose numbers are written out.

use syn::visit::Visit;
use syn::{Error, Expr, Result};

use crate::limits;
use crate::parse::{Declaration, Domain, Encoding, literal, name_of};
use crate::report::{source_around, text, words};

/// The values of a domain that is written out.
#[derive(Clone)]
pub(crate) enum Values {
    /// `steps + 1` values, `step` apart.
    Grid {
        low: f64,
        step: f64,
        steps: f64,
    },
    Interval(f64, f64),
    /// In rising order.
    Listed(Vec<f64>),
}

impl Values {
    pub(super) fn bounds(&self) -> (f64, f64) {
        match *self {
            Self::Grid { low, step, steps } => (low, low + step * steps),
            Self::Interval(low, high) => (low, high),
            Self::Listed(ref values) => (values[0], values[values.len() - 1]),
        }
    }

    pub(super) fn count(&self) -> f64 {
        match self {
            Self::Grid { steps, .. } => steps + 1.0,
            Self::Interval(..) => f64::INFINITY,
            Self::Listed(values) => values.len() as f64,
        }
    }

    /// All values if there are at most `most`; otherwise the ends, and those of `wanted` that are
    /// among the values.
    pub(super) fn sample(&self, most: usize, wanted: &[f64]) -> Vec<f64> {
        let (low, high) = self.bounds();
        match *self {
            Self::Listed(ref values) => values.clone(),
            Self::Grid { step, steps, .. } if steps < most as f64 => (0..=steps as usize)
                .map(|level| low + step * level as f64)
                .collect(),
            _ => {
                let is_value = |value: &f64| match *self {
                    Self::Grid { step, .. } if ((value - low) / step).fract() != 0.0 => false,
                    _ => (low..=high).contains(value),
                };
                let wanted = wanted.iter().copied().filter(is_value);
                [low, high].into_iter().chain(wanted).collect()
            }
        }
    }
}

/// Checks a domain, and gives its values if they are all written out.
pub(crate) fn domain(declaration: &Declaration, domain: &Domain) -> Result<Option<Values>> {
    let name = &declaration.name;
    for length in &declaration.shape {
        count(length, "the length of an array")?;
    }
    let grid = |low, step, steps| Some(Values::Grid { low, step, steps });
    Ok(match domain {
        Domain::Binary => grid(0.0, 1.0, 1.0),
        Domain::Spin => grid(-1.0, 2.0, 1.0),
        Domain::Int(ends) => {
            let is_fraction = |end: &&Expr| literal(end).is_some_and(|end| end.fract() != 0.0);
            if let Some(end) = ends.iter().find(is_fraction) {
                let message = format!(
                    "the bound {} of `{name}` is not a whole number; round it, or declare `Real`",
                    text(end)
                );
                return Err(Error::new_spanned(end, message));
            }
            bounds(name, ends)?.and_then(|(low, high)| grid(low, 1.0, high - low))
        }
        Domain::Real(ends, None) => {
            bounds(name, ends)?.map(|(low, high)| Values::Interval(low, high))
        }
        Domain::Real(ends, Some(written)) => {
            let (ends, step) = (bounds(name, ends)?, literal(written));
            if let Some(step) = step.filter(|&step| step <= 0.0) {
                let message =
                    format!("the step of `{name}` is {step}, but a step must be positive");
                return Err(Error::new_spanned(written, message));
            }
            // Rounding must not cost the last point: (0.3 − 0.1) / 0.1 is just below 2.
            (ends.zip(step)).and_then(|((low, high), step)| {
                grid(low, step, ((high - low) / step + 1e-9).floor())
            })
        }
        Domain::OneOf(values) => listed(name, values)?,
        Domain::Permutation(size) => {
            let size = count(size, "the size of a permutation")?.filter(|&size| size >= 1.0);
            size.and_then(|size| grid(0.0, 1.0, size - 1.0))
        }
    })
}

/// Refuses `[Int<0, { cap[i] }>; n]`, where `i` is no name that `is_bound` or the source around knows.
pub(crate) fn indices(
    declaration: &Declaration,
    domain: &Domain,
    is_bound: impl Fn(&syn::Ident) -> bool,
) -> Result<()> {
    #[derive(Default)]
    struct Search<'a> {
        indices: Vec<&'a syn::Ident>,
        binds: bool,
    }
    impl<'a> Visit<'a> for Search<'a> {
        fn visit_expr_index(&mut self, index: &'a syn::ExprIndex) {
            self.indices.extend(name_of(&index.index));
            syn::visit::visit_expr_index(self, index);
        }

        fn visit_pat_ident(&mut self, _: &syn::PatIdent) {
            self.binds = true;
        }
    }
    let (Some(length), mut search) = (declaration.shape.first(), Search::default()) else {
        return Ok(());
    };
    let arguments = match domain {
        Domain::Int(ends) | Domain::Real(ends, _) => ends.as_slice(),
        Domain::OneOf(values) => values,
        _ => &[],
    };
    (arguments.iter().chain(&declaration.shape[1..]))
        .for_each(|argument| search.visit_expr(argument));
    let is_unknown = |name: &&&syn::Ident| {
        name.to_string().starts_with(char::is_lowercase)
            && !is_bound(name)
            && source_around(name)
                .is_some_and(|[before, _]| words(&before).all(|word| **name != word))
    };
    match search
        .indices
        .iter()
        .find(is_unknown)
        .filter(|_| !search.binds)
    {
        Some(index) => Err(Error::new_spanned(
            index,
            format!(
                "the elements of an array share one domain, so there is no `{index}` here; for a domain each, \
                 put `#[each({index} in 0..{})]` before the `let`, in place of the outer `[..; {0}]`",
                text(length)
            ),
        )),
        None => Ok(()),
    }
}

fn count(written: &Expr, what: &str) -> Result<Option<f64>> {
    match literal(written) {
        Some(value) if value < 0.0 || value.fract() != 0.0 => Err(Error::new_spanned(
            written,
            format!("{what} is {value}; it must be a whole number that is not negative"),
        )),
        value => Ok(value),
    }
}

fn bounds(name: &syn::Ident, [low, high]: &[Expr; 2]) -> Result<Option<(f64, f64)>> {
    match literal(low).zip(literal(high)) {
        Some((a, b)) if a > b => Err(Error::new_spanned(
            quote::quote!(#low #high),
            format!(
                "the domain of `{name}` is empty, since its lower bound {a} is above its upper bound {b}; put the lower bound first"
            ),
        )),
        ends => Ok(ends),
    }
}

fn listed(name: &syn::Ident, written: &[Expr]) -> Result<Option<Values>> {
    let mut values = Vec::new();
    for item in written {
        match literal(item) {
            Some(value) if values.contains(&value) => {
                let message =
                    format!("the `OneOf` of `{name}` repeats {value}; list each value once");
                return Err(Error::new_spanned(item, message));
            }
            value => values.extend(value),
        }
    }
    values.sort_by(f64::total_cmp);
    Ok((values.len() == written.len()).then_some(Values::Listed(values)))
}

/// Checks that an encoding can spell every value of its domain.
pub(crate) fn encoding(
    encoding: &Encoding,
    domain: &Domain,
    values: Option<&Values>,
) -> std::result::Result<(), String> {
    match (encoding, domain, values) {
        (_, Domain::Permutation(_), _) => {
            Err("a permutation is always a square of one-hot bits; remove the encoding".to_owned())
        }
        (
            Encoding::Named("OneHot" | "Unary" | "DomainWall"),
            _,
            Some(grid @ Values::Grid { .. }),
        ) if grid.count() > limits::LISTED_LEVELS => Err(format!(
            "this encoding takes a bit for each of {} values, and the limit is {}; use `binary`, or a smaller domain",
            grid.count(),
            limits::LISTED_LEVELS
        )),
        (Encoding::Base(Expr::Array(weights)), _, Some(values)) => {
            let weights: Option<Vec<_>> = weights.elems.iter().map(literal).collect();
            weights.map_or(Ok(()), |weights| base(&weights, values))
        }
        _ => Ok(()),
    }
}

fn base(weights: &[f64], values: &Values) -> std::result::Result<(), String> {
    let is_small = weights.len() <= limits::CHECKED_POINTS.ilog2() as usize;
    if !is_small || matches!(values, Values::Interval(..)) {
        return Ok(());
    }
    let (low, high) = values.bounds();
    // A negative weight spells what its magnitude does, from a higher offset.
    let mut sums = vec![low];
    for weight in weights {
        sums.extend(sums.clone().iter().map(|sum| sum + weight.abs()));
    }
    sums.sort_by(f64::total_cmp);
    let rounding = 1e-9 * (low.abs() + high.abs());
    let is_missed = |value: &f64| {
        let above = sums.partition_point(|sum| *sum < value - rounding);
        sums.get(above).is_none_or(|sum| *sum > value + rounding)
    };
    match values
        .sample(limits::CHECKED_POINTS, &[])
        .into_iter()
        .find(is_missed)
    {
        Some(missed) => Err(format!(
            "no choice of these weights, added to the lowest value {low}, gives {missed}; add a weight, or use `binary`"
        )),
        None => Ok(()),
    }
}
