//! Terms that are certain to be undefined, and requirements that are certain to fail.
//!
//! Whatever is less than certain is left to the check that runs when the model is built.

use proc_macro2::{Ident, TokenStream};

use super::domains::Values;
use super::form::Form;
use crate::limits;
use crate::report::text;

/// A declaration, as far as these checks know it.
pub(crate) struct Variable {
    pub(crate) values: Option<Values>,
    pub(crate) is_array: bool,
    pub(crate) is_binary: bool,
}

/// What a term needs in order to make sense.
#[derive(Clone, Copy)]
pub(crate) enum Claim {
    /// It is a divisor.
    NotZero,
    /// It is the argument of a logarithm, which needs it above the bound.
    Above(f64, &'static str),
    /// It is the argument of a root.
    NotNegative,
    /// It is cast to an unsigned integer.
    Unsigned,
    /// It is required.
    CanHold,
}

impl Claim {
    /// What the function `name` needs of its first operand.
    pub(crate) fn of_function(name: &str) -> Option<Self> {
        match name {
            "recip" => Some(Self::NotZero),
            "sqrt" => Some(Self::NotNegative),
            "ln" => Some(Self::Above(0.0, "ln")),
            "log2" => Some(Self::Above(0.0, "log2")),
            "log10" => Some(Self::Above(0.0, "log10")),
            "ln_1p" => Some(Self::Above(-1.0, "ln_1p")),
            _ => None,
        }
    }

    fn is_broken_by(self, value: f64) -> bool {
        // A value just beside the edge may be rounding, of a point that lies on it.
        match self {
            Self::NotZero => value == 0.0,
            Self::Above(bound, _) => value == bound || value < bound - 1e-9,
            Self::NotNegative | Self::Unsigned => value < -1e-9,
            Self::CanHold => value == 0.0,
        }
    }
}

/// A claim about one term.
pub(crate) struct Claimed {
    pub(crate) claim: Claim,
    pub(crate) form: Form,
    pub(crate) term: TokenStream,
    /// The function that needs it, if the user may have one of that name which does not.
    pub(crate) function: Option<Ident>,
}

/// The claims of a model, which can be judged only once all of its conditions are known.
#[derive(Default)]
pub(crate) struct Claims {
    pub(crate) variables: Vec<Variable>,
    claims: Vec<Claimed>,
    /// The declarations that some condition mentions, and so may keep away from a bad value.
    guarded: Vec<usize>,
    all_are_guarded: bool,
}

impl Claims {
    pub(crate) fn add(&mut self, claimed: Claimed) {
        self.claims.push(claimed);
    }

    /// Notes a condition. One without a form may mention anything.
    pub(crate) fn guard(&mut self, condition: Option<&Form>) {
        match condition {
            Some(form) => self.guarded.extend(form.variables()),
            None => self.all_are_guarded = true,
        }
    }

    /// Each claim that is certain to fail, and its message.
    pub(crate) fn failures(&self) -> impl Iterator<Item = (&Claimed, String)> {
        self.claims.iter().filter_map(|claimed| {
            let message = match claimed.claim {
                Claim::CanHold => self.never_holds(&claimed.form)?,
                claim => self.undefined(claim, &claimed.form, &text(&claimed.term))?,
            };
            Some((claimed, message))
        })
    }

    fn never_holds(&self, form: &Form) -> Option<String> {
        let bounds =
            |declaration: usize| Some(self.variables[declaration].values.as_ref()?.bounds());
        let fails_everywhere = || {
            let (values, is_complete) = self.values(form)?;
            Some(is_complete && values.iter().all(|value| *value == Some(0.0)))
        };
        let is_out_of_reach = form.range(bounds).is_some_and(|range| range.1 == 0.0);
        (is_out_of_reach || fails_everywhere()?).then(|| {
            "no values of its variables meet this requirement, so the model has no solution; \
             loosen it, or widen their domains"
                .to_owned()
        })
    }

    fn undefined(&self, claim: Claim, form: &Form, term: &str) -> Option<String> {
        let is_guarded = |declaration| self.all_are_guarded || self.guarded.contains(&declaration);
        if form.variables().any(is_guarded) {
            return None;
        }
        let values = self.values(form)?.0.into_iter().flatten();
        // Adding 0 turns −0 into 0.
        let value = values
            .filter(|&value| claim.is_broken_by(value))
            .reduce(f64::min)?
            + 0.0;
        let (what, needed) = match claim {
            Claim::Above(bound, name) => (format!("its `{name}`"), format!("> {bound}")),
            Claim::NotNegative => ("its square root".to_owned(), ">= 0".to_owned()),
            Claim::Unsigned => ("its cast".to_owned(), ">= 0".to_owned()),
            _ => ("this division".to_owned(), "!= 0".to_owned()),
        };
        let (narrowed, needed) = match self.narrowed(claim, form) {
            Some((least, high)) => (
                format!("declare `Int<{least}, {high}>`"),
                format!(">= {least}"),
            ),
            None => ("narrow the domain".to_owned(), needed),
        };
        if form.variables().next().is_none() {
            return Some(format!("the divisor is 0, so {what} is undefined"));
        }
        Some(format!(
            "`{term}` can be {value} here, so {what} is undefined; {narrowed} or add `require({term} {needed})`"
        ))
    }

    /// The bounds that would do, for a whole number that only has to lose its lowest values.
    fn narrowed(&self, claim: Claim, form: &Form) -> Option<(f64, f64)> {
        let variable = &self.variables[form.as_variable()?];
        let Values::Grid {
            low,
            step: 1.0,
            steps,
        } = *variable.values.as_ref()?
        else {
            return None;
        };
        let least = match claim {
            Claim::NotZero if low == 0.0 => 1.0,
            Claim::Above(bound, _) => bound + 1.0,
            Claim::NotNegative | Claim::Unsigned => 0.0,
            _ => return None,
        };
        let high = low + steps;
        (low.fract() == 0.0 && least < high).then_some((least, high))
    }

    /// The term at points that its variables can take, and whether those are all of them.
    fn values(&self, form: &Form) -> Option<(Vec<Option<f64>>, bool)> {
        let mut declarations: Vec<usize> = Vec::new();
        for declaration in form.variables() {
            if !declarations.contains(&declaration) {
                declarations.push(declaration);
            } else if self.variables[declaration].is_array {
                // Two elements may be the same one, or may not.
                return None;
            }
        }
        let domains = declarations
            .iter()
            .map(|&at| self.variables[at].values.as_ref());
        let domains: Vec<_> = domains.collect::<Option<_>>()?;
        let points: f64 = domains.iter().map(|values| values.count()).product();
        let is_complete = points <= limits::CHECKED_POINTS as f64;
        let most = if is_complete {
            limits::CHECKED_POINTS
        } else {
            16
        };
        let wanted: Vec<_> = form
            .numbers()
            .flat_map(|number| [number, -number])
            .chain([0.0])
            .collect();
        let samples: Vec<_> = domains
            .iter()
            .map(|values| values.sample(most, &wanted))
            .collect();
        let tried =
            (samples.iter()).fold(1_usize, |tried, sample| tried.saturating_mul(sample.len()));
        let value_at = |point: usize| {
            form.value(|declaration| {
                let mut rest = point;
                for (&other, sample) in declarations.iter().zip(&samples) {
                    if other == declaration {
                        return sample[rest % sample.len()];
                    }
                    rest /= sample.len();
                }
                f64::NAN
            })
        };
        let values = (0..tried.min(limits::CHECKED_POINTS)).map(value_at);
        Some((values.collect(), is_complete))
    }
}
