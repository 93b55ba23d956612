//! The methods of an expression: the functions of `f64`, data, and the user's own functions.

use std::sync::Arc;

use super::call::Call;
use super::expr::Expr;
use super::node::{Data, Node};
use super::number::{Number, is_integer};
use super::open::{self, ModelId};
use super::operation::{Binary, Unary};
use crate::error::{Error, Site};

macro_rules! unary {
    ($($(#[$doc:meta])* $name:ident $function:ident,)*) => {$(
        $(#[$doc])*
        #[must_use]
        #[track_caller]
        pub fn $name(self) -> Self {
            self.unary(Unary::$function)
        }
    )*};
}

impl Expr {
    unary! {
        /// The square root.
        sqrt Sqrt,
        /// `e` to this power.
        exp Exp,
        /// The natural logarithm.
        ln Ln,
        /// `ln(1 + self)`.
        ln_1p Ln1p,
        /// The logarithm to base 2.
        log2 Log2,
        /// The logarithm to base 10.
        log10 Log10,
        /// The sine, in radians.
        sin Sin,
        /// The cosine, in radians.
        cos Cos,
        /// The tangent, in radians.
        tan Tan,
        /// The hyperbolic tangent.
        tanh Tanh,
        /// The absolute value.
        abs Abs,
        /// The largest whole number that is not above this.
        floor Floor,
        /// `1 / (1 + exp(−self))`: a smooth stand-in for a step.
        sigmoid Sigmoid,
        /// `ln(1 + exp(self))`: a smooth stand-in for `max(self, 0)`.
        softplus Softplus,
    }

    #[track_caller]
    fn unary(self, function: Unary) -> Self {
        match self.as_constant() {
            Some(x) => function.value(x).into(),
            None => Self::operation([self], |graph, [a]| {
                // `exp` overflows long before `ln(1 + exp(z))` does.
                let added = match function {
                    Unary::Ln => Some(1.0),
                    Unary::Ln1p => Some(0.0),
                    _ => None,
                };
                let is_plain = self.term.scale == 1.0 && Some(self.term.offset) == added;
                match graph[self.term.node] {
                    Node::Unary(Unary::Exp, z) if is_plain => Node::Unary(Unary::Softplus, z),
                    _ => Node::Unary(function, a),
                }
            }),
        }
    }

    /// −1 below 0 and 1 above. At 0 it is 0 for a term of integer variables and whole numbers, as
    /// for `i64`, and 1 for any other, as for `f64`.
    #[must_use]
    #[track_caller]
    pub fn signum(self) -> Self {
        let has_integer_type = self.as_constant().is_none()
            && is_integer(self.term.scale)
            && is_integer(self.term.offset)
            && open::edit(self.model, |_, problem| {
                problem.has_integer_type(self.term.node)
            }) == Some(true);
        if has_integer_type {
            self.gt(0).select(1, 0) - self.lt(0).select(1, 0)
        } else {
            self.unary(Unary::Signum)
        }
    }

    /// A whole power.
    #[must_use]
    #[track_caller]
    pub fn powi(self, exponent: impl Number) -> Self {
        self.powf(exponent.to_f64())
    }

    /// Any power, even one that depends on variables.
    #[must_use]
    #[track_caller]
    pub fn powf(self, exponent: impl Into<Self>) -> Self {
        let exponent = exponent.into();
        let polynomial = |e: &f64| e.fract() == 0.0 && e.abs() <= f64::from(i32::MAX);
        match exponent.as_constant().filter(polynomial) {
            Some(whole) if self.as_constant().is_none() => {
                let power = Self::build(self.model, |graph| {
                    graph.power(self.term, whole.abs() as u32)
                });
                if whole < 0.0 { power.recip() } else { power }
            }
            _ => self.binary(Binary::Powf, exponent),
        }
    }

    /// A power, under the name that the integer types give it.
    #[must_use]
    #[track_caller]
    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        self.powf(exponent)
    }

    /// The smallest whole number that is not below this.
    #[must_use]
    #[track_caller]
    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    /// The nearest whole number. Halves round away from 0.
    #[must_use]
    #[track_caller]
    pub fn round(self) -> Self {
        match self.as_constant() {
            Some(x) => x.round().into(),
            None => (self.ge(0)).select((self + 0.5).floor(), (self - 0.5).ceil()),
        }
    }

    /// `sqrt(self² + other²)`.
    #[must_use]
    #[track_caller]
    pub fn hypot(self, other: impl Into<Self>) -> Self {
        let other = other.into();
        match (self.as_constant(), other.as_constant()) {
            (Some(x), Some(y)) => x.hypot(y).into(),
            _ => (self * self + other * other).sqrt(),
        }
    }

    /// `1 / self`.
    #[must_use]
    #[track_caller]
    pub fn recip(self) -> Self {
        1.0 / self
    }

    /// The smaller of the two.
    #[must_use]
    #[track_caller]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.extreme(Binary::Min, other.into(), f64::INFINITY)
    }

    /// The larger of the two.
    #[must_use]
    #[track_caller]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.extreme(Binary::Max, other.into(), f64::NEG_INFINITY)
    }

    /// Folds start from the `neutral` infinity, which must not become a coefficient.
    #[track_caller]
    fn extreme(self, function: Binary, other: Self, neutral: f64) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(x), _) if x == neutral => other,
            (_, Some(y)) if y == neutral => self,
            _ => self.binary(function, other),
        }
    }

    /// This value, held between `low` and `high`.
    #[must_use]
    #[track_caller]
    pub fn clamp(self, low: impl Into<Self>, high: impl Into<Self>) -> Self {
        let (low, high) = (low.into(), high.into());
        match (low.as_constant(), high.as_constant()) {
            (Some(low), Some(high)) if low > high => self.fault(Error::invalid(format!(
                "the lower bound {low} of this `clamp` is above its upper bound {high}; put the lower bound first"
            ))),
            _ => self.max(low).min(high),
        }
    }

    /// The remainder that is never negative.
    #[must_use]
    #[track_caller]
    pub fn rem_euclid(self, divisor: impl Into<Self>) -> Self {
        self.binary(Binary::RemEuclid, divisor.into())
    }

    /// The whole quotient that goes with [`Expr::rem_euclid`]: `self / divisor`, rounded down for
    /// a positive divisor and up for a negative one.
    #[must_use]
    #[track_caller]
    pub fn div_euclid(self, divisor: impl Into<Self>) -> Self {
        let divisor = divisor.into();
        let quotient = self / divisor;
        match divisor.as_constant() {
            Some(divisor) if divisor < 0.0 => quotient.ceil(),
            Some(_) => quotient.floor(),
            None => divisor.gt(0).select(quotient.floor(), quotient.ceil()),
        }
    }

    /// Any function of numbers, applied to `arguments`.
    #[track_caller]
    pub fn apply(
        function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
        arguments: &[Self],
    ) -> Self {
        let constants: Option<Vec<f64>> = arguments.iter().map(|a| a.as_constant()).collect();
        if let Some(constants) = constants {
            return function(&constants).into();
        }
        let site = Site::caller();
        let model = (arguments.iter()).fold(ModelId::ANY, |model, a| model.join(a.model));
        Self::build(model, |graph| {
            let arguments = arguments.iter().map(|a| graph.node(a.term)).collect();
            graph.calls.push(Call::new(Arc::new(function), arguments));
            let id = graph.push(Node::Apply(graph.calls.len() as u32 - 1));
            graph.sites.insert(id, site);
            id
        })
    }

    /// `data[index]`, where the index may depend on variables.
    #[track_caller]
    pub fn lookup(data: &[impl Number], index: impl Into<Self>) -> Self {
        let values = data.iter().map(|value| value.to_f64()).collect();
        Self::entry(Data { columns: 1, values }, index.into(), None)
    }

    /// `rows[row][column]`, where the indices may depend on variables.
    #[track_caller]
    pub fn lookup2<T: Number>(
        rows: &[impl AsRef<[T]>],
        row: impl Into<Self>,
        column: impl Into<Self>,
    ) -> Self {
        let (row, column) = (row.into(), column.into());
        let columns = rows.first().map_or(0, |first| first.as_ref().len());
        let lengths = rows.iter().map(|row| row.as_ref().len());
        if let Some((place, len)) = lengths.enumerate().find(|&(_, len)| len != columns) {
            return row.fault(Error::invalid(format!(
                "this table is ragged: row 0 has {columns} entries, but row {place} has {len}; give all rows the same length"
            )));
        }
        let mut values = Vec::with_capacity(rows.len() * columns);
        for row in rows {
            values.extend(row.as_ref().iter().map(|value| value.to_f64()));
        }
        let values = values.into();
        Self::entry(Data { columns, values }, row, Some(column))
    }

    #[track_caller]
    fn entry(data: Data, row: Self, column: Option<Self>) -> Self {
        if data.values.is_empty() {
            return row.fault(Error::invalid("this table is empty, so no index fits it"));
        }
        match column {
            Some(column) => Self::operation([row, column], |graph, [row, column]| {
                Node::Lookup(graph.store(data), row, Some(column))
            }),
            None => Self::operation([row], |graph, [row]| {
                Node::Lookup(graph.store(data), row, None)
            }),
        }
    }
}
