//! Domains and encodings, as a user states them.

use std::sync::Arc;

use super::levels::Levels;
use super::number::{Number, is_integer};
use crate::error::{Error, Result};
use crate::limits;
use crate::order::Order;

/// The steps into which `qubo()` divides a real interval: all that eight bits can spell.
const DEFAULT_STEPS: u64 = 255;

/// Whole numbers beyond this have no exact `f64`.
const LARGEST_WHOLE: f64 = 9_007_199_254_740_991.0;

/// How far the levels reach on a side that has no bound. Sums of a few thousand stay exact.
const REACH: f64 = (1u64 << 40) as f64;

/// The values that a variable may take. It is checked when a variable is declared with it.
#[derive(Clone, Debug)]
pub struct Domain {
    shape: DomainKind,
    pub(crate) encoding: Option<Encoding>,
}

#[derive(Clone, Debug)]
enum DomainKind {
    Int(f64, f64),
    Real(f64, f64),
    Grid(f64, f64, f64),
    Spin,
    /// The values, and the first integer among them that they do not give exactly.
    OneOf(Vec<f64>, Option<String>),
    Labelled(Arc<[String]>),
}

/// How the values of a variable are spelt in bits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Encoding {
    /// Powers of two, the last cut to fit the range: the fewest bits.
    Binary,
    /// A bit for each value, exactly one of them on.
    OneHot,
    /// A bit for each step; the value counts the bits that are on.
    Unary,
    /// A bit for each step, on up to the value and off after it.
    DomainWall,
    /// One binary number for the steps above 0, minus one for the steps below.
    Signed,
    /// A bit for each weight. The least sum of weights stands for the lowest value.
    Base(Vec<f64>),
}

impl Domain {
    fn new(shape: DomainKind) -> Self {
        Self {
            shape,
            encoding: None,
        }
    }

    /// 0 or 1.
    pub fn binary() -> Self {
        Self::int(0, 1)
    }

    /// −1 or +1.
    pub fn spin() -> Self {
        Self::new(DomainKind::Spin)
    }

    /// The whole numbers from `low` to `high`, both included. Either may be infinite.
    pub fn int(low: impl Number, high: impl Number) -> Self {
        Self::new(DomainKind::Int(low.to_f64(), high.to_f64()))
    }

    /// The interval from `low` to `high`, of which either may be infinite. `qubo()` puts a grid on it.
    pub fn real(low: impl Number, high: impl Number) -> Self {
        Self::new(DomainKind::Real(low.to_f64(), high.to_f64()))
    }

    /// `low`, `low + step` and so on, as far as `high`.
    pub fn grid(low: impl Number, high: impl Number, step: impl Number) -> Self {
        Self::new(DomainKind::Grid(low.to_f64(), high.to_f64(), step.to_f64()))
    }

    /// The listed numbers.
    pub fn one_of(values: impl IntoIterator<Item = impl Number>) -> Self {
        let mut misfit = None;
        let values = values.into_iter().map(|value| {
            misfit = misfit.take().or_else(|| value.misfit());
            value.to_f64()
        });
        let values = values.collect();
        Self::new(DomainKind::OneOf(values, misfit))
    }

    /// A choice among things that are no numbers. The variable's value is a position in `labels`,
    /// and it has a one-hot bit for each, such as `size=Large`. Two labels share a single bit.
    pub fn labelled(labels: impl IntoIterator<Item: Into<String>>) -> Self {
        let labels: Arc<[String]> = labels.into_iter().map(Into::into).collect();
        Self {
            encoding: (labels.len() > 2).then_some(Encoding::OneHot),
            shape: DomainKind::Labelled(labels),
        }
    }

    /// Fixes the encoding, which is otherwise chosen from how the variable is used.
    #[must_use]
    pub fn encoding(mut self, encoding: Encoding) -> Self {
        self.encoding = Some(encoding);
        self
    }

    /// The bounds, if this is a real interval that is wider than a point.
    pub(crate) fn interval(&self) -> Option<(f64, f64)> {
        match self.shape {
            DomainKind::Real(low, high) if low < high => Some((low, high)),
            _ => None,
        }
    }

    /// Whether the lower and the upper bound are infinite.
    pub(crate) fn unbounded(&self) -> [bool; 2] {
        match self.shape {
            DomainKind::Int(low, high)
            | DomainKind::Real(low, high)
            | DomainKind::Grid(low, high, _) => [low.is_infinite(), high.is_infinite()],
            _ => [false; 2],
        }
    }

    pub(crate) fn has_integer_type(&self) -> bool {
        match &self.shape {
            DomainKind::Real(..) | DomainKind::Grid(..) => false,
            DomainKind::OneOf(values, _) => values.iter().all(|&value| is_integer(value)),
            DomainKind::Int(..) | DomainKind::Spin | DomainKind::Labelled(_) => true,
        }
    }

    pub(crate) fn labels(&self) -> Option<Arc<[String]>> {
        match &self.shape {
            DomainKind::Labelled(labels) => Some(labels.clone()),
            _ => None,
        }
    }

    /// The values of a variable called `name`.
    pub(crate) fn levels(&self, name: &str) -> Result<Levels> {
        match self.shape {
            DomainKind::Int(low, high) => {
                let (low, high) = ends(name, low, high, REACH)?;
                if let Some(bound) = [low, high].into_iter().find(|b| b.fract() != 0.0) {
                    return Err(Error::invalid(format!(
                        "the bound {bound} of `{name}` is not a whole number; round it, or declare `Real`"
                    )));
                }
                if low.abs().max(high.abs()) > LARGEST_WHOLE {
                    return Err(Error::too_large(format!(
                        "the bounds of `{name}` are past ±2^53, where whole numbers stop being exact; shift or narrow the domain"
                    )));
                }
                stepped(name, low, high, 1.0)
            }
            DomainKind::Real(low, high) => {
                let (low, high) = ends(name, low, high, REACH)?;
                Ok(Levels::spanning(low, high, DEFAULT_STEPS))
            }
            DomainKind::Grid(low, high, step) => {
                if low == f64::NEG_INFINITY {
                    return Err(Error::invalid(format!(
                        "the steps of `{name}` start at {low}; give it a finite lower bound, or no step"
                    )));
                }
                if !(step > 0.0 && step.is_finite()) {
                    return Err(Error::invalid(format!(
                        "the step of `{name}` is {step}, but a step must be positive"
                    )));
                }
                let (low, high) = ends(name, low, high, REACH * step)?;
                stepped(name, low, high, step)
            }
            DomainKind::Spin => Ok(Levels::grid(-1.0, 2.0, 1)),
            DomainKind::OneOf(_, Some(ref misfit)) => Err(Error::too_large(format!(
                "the `OneOf` of `{name}` holds {misfit}, which is past ±2^53, where whole numbers stop being exact; choose an index into the list instead"
            ))),
            DomainKind::OneOf(ref values, None) => listed(name, values.clone()),
            DomainKind::Labelled(ref labels) => {
                let mut seen = foldhash::HashSet::default();
                match labels.iter().find(|&label| !seen.insert(label)) {
                    Some(label) => Err(repeats(name, label)),
                    None => listed(name, (0..labels.len()).map(|place| place as f64).collect()),
                }
            }
        }
    }
}

/// The ends of the levels: the bounds, or a number about `reach` away in place of an infinite one.
fn ends(name: &str, low: f64, high: f64, reach: f64) -> Result<(f64, f64)> {
    let beyond = |other: f64| other.max(0.0) + reach.max(other * f64::EPSILON.sqrt());
    let (first, last) = match (low == f64::NEG_INFINITY, high == f64::INFINITY) {
        (true, true) => (-reach, reach),
        (true, false) => (-beyond(-high).ceil(), high),
        (false, true) => (low, beyond(low).ceil()),
        (false, false) => (low, high),
    };
    if !(last - first).is_finite() {
        return Err(Error::invalid(format!(
            "`{name}` runs from {low} to {high}, which is no range of numbers; give it finite bounds, or an infinity where it has none"
        )));
    }
    if low > high {
        return Err(Error::invalid(format!(
            "the domain of `{name}` is empty, since its lower bound {low} is above its upper bound {high}; put the lower bound first"
        )));
    }
    Ok((first, last))
}

fn stepped(name: &str, low: f64, high: f64, step: f64) -> Result<Levels> {
    // Rounding must not cost the last point: (0.3 − 0.1) / 0.1 is just below 2.
    let rounding = 4.0 * f64::EPSILON * (low.abs() + high.abs()) / step;
    let steps = ((high - low) / step + rounding.min(0.25)).floor();
    if steps >= limits::LEVELS as f64 {
        return Err(Error::too_large(format!(
            "`{name}` has more than 2^52 values; narrow its range or widen its step"
        )));
    }
    Ok(Levels::grid(low, step, steps as u64))
}

fn repeats(name: &str, value: &str) -> Error {
    Error::invalid(format!(
        "the `OneOf` of `{name}` repeats {value}; list each value once"
    ))
}

fn listed(name: &str, mut values: Vec<f64>) -> Result<Levels> {
    let fault = |cause: String| Err(Error::invalid(format!("the `OneOf` of `{name}` {cause}")));
    if values.is_empty() {
        return fault("is empty; list at least one value".into());
    }
    if let Some(value) = values.iter().find(|value| !value.is_finite()) {
        return fault(format!("holds {value}; list finite numbers only"));
    }
    values.order_by(f64::total_cmp);
    if let Some(pair) = values.windows(2).find(|pair| pair[0] == pair[1]) {
        return Err(repeats(name, &pair[0].to_string()));
    }
    Ok(Levels::listed(values))
}
