//! How the bits of one variable encode its levels.

use std::ops::Range;

use super::base::Base;
use super::truth_table;
use crate::error::{Error, Result};
use crate::limits;
use crate::model::{Encoding, Levels};
use crate::order::Order;
use crate::qubo::{Bit, Code, EncodedInteger, Polynomial};

#[derive(Clone, Debug)]
pub(crate) enum Encoder {
    /// No bits: the variable has one value, or a substitute.
    Absent,
    /// One bit for two levels. It is the commonest case, so it allocates nothing.
    Bit(Bit),
    Number(EncodedInteger),
    /// Weights that are too uneven for a [`Number`].
    Base(Box<Base>),
}

impl Encoder {
    /// Encodes `levels` in bits from `first` on.
    pub(super) fn new(first: Bit, levels: &Levels, encoding: &Encoding) -> Result<Self> {
        let top = levels.top();
        let each_level = || match top + 1 {
            count if count <= limits::LISTED_LEVELS => Ok(count as u32),
            count => Err(Error::too_large(format!(
                "a bit for each of {count} values is past the limit of {}; use the `binary` encoding, or fewer values",
                limits::LISTED_LEVELS
            ))),
        };
        let code = match encoding {
            _ if top == 0 => return Ok(Self::Absent),
            Encoding::OneHot => Code::OneHot {
                levels: each_level()?,
            },
            Encoding::Base(weights) => match Base::regular(weights, levels) {
                Some(code) => code,
                None => return Ok(Self::Base(Box::new(Base::new(first, weights, levels)?))),
            },
            _ if top == 1 => return Ok(Self::Bit(first)),
            Encoding::Binary => Code::binary(top),
            Encoding::Unary => Code::Weighted(vec![1; each_level()? as usize - 1]),
            Encoding::DomainWall => Code::DomainWall {
                levels: each_level()?,
            },
            Encoding::Signed => signed(levels.nearest(0.0), top),
        };
        Ok(Self::number(first, code))
    }

    pub(super) fn number(first: Bit, code: Code) -> Self {
        let penalty = 0.0;
        Self::Number(EncodedInteger {
            first,
            code,
            penalty,
        })
    }

    pub(crate) fn bits(&self) -> Range<usize> {
        match self {
            Self::Absent => 0..0,
            Self::Bit(bit) => bit.index()..bit.index() + 1,
            Self::Number(number) => number.bits(),
            Self::Base(base) => base.bits(),
        }
    }

    pub(super) fn is_wall(&self) -> bool {
        matches!(self, Self::Number(number) if matches!(number.code, Code::DomainWall { .. }))
    }

    /// Whether each bit stands for one step or one level, so that any function is linear in them.
    pub(super) fn is_tabular(&self) -> bool {
        self.is_wall() || self.one_hot().is_some() || matches!(self, Self::Absent | Self::Bit(_))
    }

    /// Whether `other`, which encodes the same variable, does so with the same code.
    #[cfg(feature = "formats")]
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => a.code == b.code,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// The first bit, if there is one bit per level.
    pub(crate) fn one_hot(&self) -> Option<Bit> {
        match self {
            Self::Number(EncodedInteger {
                first,
                code: Code::OneHot { .. },
                ..
            }) => Some(*first),
            _ => None,
        }
    }

    /// The level that `state` encodes, and whether it does; if not, the level is a nearby one.
    pub(crate) fn read(&self, levels: &Levels, state: &[bool]) -> (u64, bool) {
        match self {
            Self::Absent => (0, true),
            Self::Bit(bit) => (state[bit.index()].into(), true),
            Self::Number(number) => {
                let level = number.read(state);
                let valid = level <= levels.top() && number.faults(state) == 0.0;
                (level.min(levels.top()), valid)
            }
            Self::Base(base) => base.read(state),
        }
    }

    pub(crate) fn write(&self, level: u64, state: &mut [bool]) {
        match self {
            Self::Absent => {}
            Self::Bit(bit) => state[bit.index()] = level == 1,
            Self::Number(number) => number.write(level, state),
            Self::Base(base) => base.write(level, state),
        }
    }

    /// Adds `scale` times the variable's value to `sum`.
    #[inline]
    pub(super) fn add_value(
        &self,
        levels: &Levels,
        scale: f64,
        sum: &mut Polynomial,
    ) -> Result<()> {
        match (self, levels.step()) {
            (Self::Number(number), Some(step)) if self.one_hot().is_none() => {
                sum.constant += scale * levels.low();
                number.add_level(scale * step, sum);
            }
            (Self::Base(base), _) => base.add_value(scale, sum),
            _ => self.add_function(levels, |level| scale * levels.value(level), sum)?,
        }
        Ok(())
    }

    /// Adds a function of the variable's level to `sum`.
    #[inline]
    pub(super) fn add_function(
        &self,
        levels: &Levels,
        function: impl Fn(u64) -> f64,
        sum: &mut Polynomial,
    ) -> Result<()> {
        let top = levels.top();
        let bit = |place: u64| [Bit::new(self.bits().start + place as usize)];
        match self {
            Self::Number(EncodedInteger {
                code: Code::OneHot { .. },
                ..
            }) => {
                // One bit is always on, so a shared part belongs in the constant, where it does
                // not raise the penalty weight. Zeros are worth more than that: they cost no term.
                let values = (0..=top).map(&function);
                let has_zero = values.clone().any(|value| value == 0.0);
                let shared = if has_zero {
                    0.0
                } else {
                    values.fold(f64::INFINITY, f64::min)
                };
                sum.constant += shared;
                (0..=top).for_each(|level| sum.push(function(level) - shared, &bit(level)));
            }
            Self::Absent
            | Self::Bit(_)
            | Self::Number(EncodedInteger {
                code: Code::DomainWall { .. },
                ..
            }) => {
                sum.constant += function(0);
                (0..top)
                    .for_each(|level| sum.push(function(level + 1) - function(level), &bit(level)));
            }
            Self::Number(_) | Self::Base(_) => {
                let bits = self.bits();
                if bits.len() > truth_table::MOST_BITS {
                    return Err(Error::too_large(format!(
                        "a table over a variable of {} weighted bits is past the limit of {}; use the `one_hot` or `domain_wall` encoding",
                        bits.len(),
                        truth_table::MOST_BITS
                    )));
                }
                let mut state = vec![false; bits.end];
                let values = (0..1usize << bits.len()).map(|mask| {
                    truth_table::write_mask(mask, &mut state[bits.clone()]);
                    function(self.read(levels, &state).0)
                });
                let values = values.collect();
                truth_table::add_polynomial(values, Bit::new(bits.start), sum);
            }
        }
        Ok(())
    }
}

/// Binary steps up from the level `zero`, and binary steps down from it.
fn signed(zero: u64, top: u64) -> Code {
    let up = Code::binary_weights(top - zero).into_iter();
    let down = Code::binary_weights(zero).into_iter().map(|weight| -weight);
    let mut weights: Vec<i64> = up.chain(down).collect();
    weights.order_by_key(|weight| weight.abs());
    Code::Weighted(weights)
}
