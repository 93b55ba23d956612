//! Random terms, both as expressions and on plain numbers.

use std::fmt;

use qubo::{Condition, Expr};

use crate::relations::RELATIONS;

#[derive(Clone, Debug)]
pub(super) enum Term {
    Variable(usize),
    Constant(f64),
    /// `m * (end - variable)`, where `end` is an end of the variable's domain.
    Switch(f64, f64, usize),
    Scale(f64, Box<Term>),
    Add(Box<[Term; 2]>),
    Multiply(Box<[Term; 2]>),
    Max(Box<[Term; 2]>),
    Abs(Box<Term>),
    /// `(shared + a) - (shared + b)`, and whether `shared` is built twice.
    Cancel(Box<[Term; 3]>, bool),
    Select(Box<Comparison>, Box<[Term; 2]>),
}

/// Two sides, and an index into [`SYMBOLS`].
#[derive(Clone, Debug)]
pub(super) struct Comparison(pub(super) [Term; 2], pub(super) usize);

pub(super) const SYMBOLS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// A value on plain numbers, and what limits its accuracy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plain {
    pub(super) value: f64,
    /// The size that it would have if nothing cancelled.
    size: f64,
    /// The smallest of the summands that are not 0.
    least: f64,
    is_whole: bool,
}

impl Plain {
    fn new(value: f64) -> Self {
        Self {
            value,
            size: value.abs(),
            least: if value == 0.0 {
                f64::INFINITY
            } else {
                value.abs()
            },
            is_whole: value.fract() == 0.0,
        }
    }

    /// Ten times the tolerance that the manual states; 0 for whole numbers below 2^53.
    pub(super) fn noise(self) -> f64 {
        let is_exact = self.is_whole && self.size < 2f64.powi(53);
        if is_exact { 0.0 } else { 1e-11 * self.size }
    }

    fn plus(self, sign: f64, other: Self) -> Self {
        Self {
            value: self.value + sign * other.value,
            size: self.size + other.size,
            least: self.least.min(other.least),
            is_whole: self.is_whole && other.is_whole,
        }
    }

    fn times(self, other: Self) -> Self {
        Self {
            value: self.value * other.value,
            size: self.size * other.size,
            least: self.least * other.least,
            is_whole: self.is_whole && other.is_whole,
        }
    }
}

impl Term {
    /// `None` where rounding decides a comparison in it.
    pub(super) fn plain(&self, x: &[f64]) -> Option<Plain> {
        let both = |pair: &[Term; 2]| pair[0].plain(x).zip(pair[1].plain(x));
        Some(match self {
            Self::Variable(i) => Plain::new(x[*i]),
            Self::Constant(value) => Plain::new(*value),
            Self::Switch(m, end, i) if m.abs() > 1e4 && *end == 1.0 && x[*i] == 1.0 => {
                Plain::new(0.0)
            }
            Self::Switch(m, end, i) => {
                Plain::new(*m).times(Plain::new(*end).plus(-1.0, Plain::new(x[*i])))
            }
            Self::Scale(factor, a) => Plain::new(*factor).times(a.plain(x)?),
            Self::Add(pair) => both(pair).map(|(a, b)| a.plus(1.0, b))?,
            Self::Multiply(pair) => both(pair).map(|(a, b)| a.times(b))?,
            Self::Max(pair) => both(pair).map(|(a, b)| Plain {
                value: a.value.max(b.value),
                ..a.plus(1.0, b)
            })?,
            Self::Abs(a) => a.plain(x).map(|a| Plain {
                value: a.value.abs(),
                ..a
            })?,
            Self::Cancel(terms, _) => {
                let [shared, a, b] = terms.each_ref().map(|term| term.plain(x));
                shared?.plus(1.0, a?).plus(-1.0, shared?.plus(1.0, b?))
            }
            Self::Select(test, pair) => pair[usize::from(!test.holds(x)?)].plain(x)?,
        })
    }

    pub(super) fn expr(&self, x: &[Expr]) -> Expr {
        match self {
            Self::Variable(i) => x[*i],
            Self::Constant(value) => value.into(),
            Self::Switch(m, end, i) => m * (end - x[*i]),
            Self::Scale(factor, a) => factor * a.expr(x),
            Self::Add(pair) => pair[0].expr(x) + pair[1].expr(x),
            Self::Multiply(pair) => pair[0].expr(x) * pair[1].expr(x),
            Self::Max(pair) => pair[0].expr(x).max(pair[1].expr(x)),
            Self::Abs(a) => a.expr(x).abs(),
            Self::Cancel(terms, is_rebuilt) => {
                let [shared, a, b] = terms.each_ref().map(|term| term.expr(x));
                let again = if *is_rebuilt {
                    terms[0].expr(x)
                } else {
                    shared
                };
                (shared + a) - (again + b)
            }
            Self::Select(test, pair) => test.condition(x).select(pair[0].expr(x), pair[1].expr(x)),
        }
    }
}

impl Comparison {
    /// `None` where the sides are so close that rounding decides.
    pub(super) fn holds(&self, x: &[f64]) -> Option<bool> {
        let difference = self.0[0].plain(x)?.plus(-1.0, self.0[1].plain(x)?);
        let (mut gap, noise) = (difference.value, difference.noise());
        if noise > 0.0 && gap.abs() <= noise {
            let is_clear = difference.least > 1e3 * noise && (difference.is_whole || noise < 1.0);
            gap = (gap == 0.0 && is_clear).then_some(0.0)?;
        }
        Some(RELATIONS[self.1].1(gap))
    }

    pub(super) fn condition(&self, x: &[Expr]) -> Condition {
        RELATIONS[self.1].0(self.0[0].expr(x), self.0[1].expr(x))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |i: &usize| ["a", "b", "c"][*i];
        match self {
            Self::Variable(i) => write!(f, "{}", name(i)),
            Self::Constant(value) => write!(f, "{value:?}"),
            Self::Switch(m, end, i) => write!(f, "{m:?} * ({end:?} - {})", name(i)),
            Self::Scale(factor, a) => write!(f, "{factor:?} * {a}"),
            Self::Add(pair) => write!(f, "({} + {})", pair[0], pair[1]),
            Self::Multiply(pair) => write!(f, "({} * {})", pair[0], pair[1]),
            Self::Max(pair) => write!(f, "max({}, {})", pair[0], pair[1]),
            Self::Abs(a) => write!(f, "abs({a})"),
            Self::Cancel(t, _) => write!(f, "(({0} + {1}) - ({0} + {2}))", t[0], t[1], t[2]),
            Self::Select(test, t) => write!(f, "if {test} {{ {} }} else {{ {} }}", t[0], t[1]),
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.0[0], SYMBOLS[self.1], self.0[1])
    }
}
