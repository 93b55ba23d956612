//! The operators of `.nl` expressions, by their codes.

use std::f64::consts::FRAC_PI_2;

use qubo_core::{Condition, Expr, all_different};

/// The value of an expression. A number counts as true unless it is 0, and a truth as 0 or 1.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Number(Expr),
    Truth(Condition),
}

impl Value {
    pub(super) fn number(self) -> Expr {
        match self {
            Self::Number(number) => number,
            Self::Truth(truth) => truth.select(1, 0),
        }
    }

    pub(super) fn truth(self) -> Condition {
        match self {
            Self::Number(number) => number.ne(0),
            Self::Truth(truth) => truth,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Unary(fn(Expr) -> Expr),
    Binary(fn(Expr, Expr) -> Expr),
    Comparison(fn(Expr, Expr) -> Condition),
    /// With its number of operands; `None` where the file gives it.
    General(Option<usize>, fn(&[Value]) -> Value),
}

impl Operator {
    /// The operator with this code, or else what to call it in an error.
    pub(super) fn of(code: usize) -> Result<Self, &'static str> {
        use Operator::{Binary, Comparison, General, Unary};
        use Value::{Number, Truth};
        Ok(match code {
            0 => Binary(|a, b| a + b),
            1 => Binary(|a, b| a - b),
            2 => Binary(|a, b| a * b),
            3 => Binary(|a, b| a / b),
            4 => Binary(|a, b| a % b),
            5 | 76 | 78 => Binary(Expr::powf),
            6 => Binary(|a, b| (a - b).max(0)),
            11 => General(None, |v| {
                Number(numbers(v).fold(f64::INFINITY.into(), Expr::min))
            }),
            12 => General(None, |v| {
                Number(numbers(v).fold(f64::NEG_INFINITY.into(), Expr::max))
            }),
            13 => Unary(Expr::floor),
            14 => Unary(Expr::ceil),
            15 => Unary(Expr::abs),
            16 => Unary(|a| -a),
            20 => General(Some(2), any),
            21 => General(Some(2), all),
            22 | 68 => Comparison(Expr::lt),
            23 | 62 => Comparison(Expr::le),
            24 | 66 => Comparison(Expr::eq),
            28 | 63 => Comparison(Expr::ge),
            29 | 67 => Comparison(Expr::gt),
            30 | 69 => Comparison(Expr::ne),
            34 => General(Some(1), |v| Truth(!v[0].truth())),
            35 => General(Some(3), |v| {
                Number(v[0].truth().select(v[1].number(), v[2].number()))
            }),
            37 => Unary(Expr::tanh),
            38 => Unary(Expr::tan),
            39 => Unary(Expr::sqrt),
            40 => Unary(|a| (a.exp() - (-a).exp()) / 2),
            41 => Unary(Expr::sin),
            42 => Unary(Expr::log10),
            43 => Unary(Expr::ln),
            44 => Unary(Expr::exp),
            45 => Unary(|a| (a.exp() + (-a).exp()) / 2),
            46 => Unary(Expr::cos),
            47 => Unary(|a| (a.ln_1p() - (-a).ln_1p()) / 2),
            48 => Binary(atan2),
            49 => Unary(|a| Expr::apply(|x| x[0].atan(), &[a])),
            50 => Unary(|a| Expr::apply(|x| x[0].asinh(), &[a])),
            51 => Unary(asin),
            52 => Unary(|a| (a + (a.powi(2) - 1).sqrt()).ln()),
            53 => Unary(|a| FRAC_PI_2 - asin(a)),
            54 | 59 => General(None, |v| Number(numbers(v).sum())),
            55 => Binary(|a, b| (a / b).signum() * (a / b).abs().floor()),
            60 => General(None, |v| {
                Number(
                    numbers(&v[1..])
                        .map(|a| a.eq(v[0].number()).select(1, 0))
                        .sum(),
                )
            }),
            70 => General(None, all),
            71 => General(None, any),
            72 => General(Some(3), |v| {
                Truth((!v[0].truth() | v[1].truth()) & (v[0].truth() | v[2].truth()))
            }),
            73 => General(Some(2), |v| {
                Truth((!v[0].truth() | v[1].truth()) & (v[0].truth() | !v[1].truth()))
            }),
            74 => General(None, |v| Truth(all_different(numbers(v)))),
            75 => General(None, |v| Truth(!all_different(numbers(v)))),
            77 => Unary(|a| a.powi(2)),
            56 => return Err("`precision`"),
            57 => return Err("`round`"),
            58 => return Err("`trunc`"),
            61 | 65 => return Err("on strings"),
            64 => return Err("for piecewise-linear terms"),
            _ => return Err("of unknown meaning"),
        })
    }

    /// The number of operands, unless the file gives it.
    pub(super) fn arity(self) -> Option<usize> {
        match self {
            Self::Unary(_) => Some(1),
            Self::Binary(_) | Self::Comparison(_) => Some(2),
            Self::General(arity, _) => arity,
        }
    }

    /// Applies it to as many operands as it takes, and at least one.
    pub(super) fn apply(self, operands: &[Value]) -> Value {
        let number = |place: usize| operands[place].number();
        match self {
            Self::Unary(function) => Value::Number(function(number(0))),
            Self::Binary(function) => Value::Number(function(number(0), number(1))),
            Self::Comparison(function) => Value::Truth(function(number(0), number(1))),
            Self::General(_, function) => function(operands),
        }
    }
}

fn numbers(values: &[Value]) -> impl Iterator<Item = Expr> {
    values.iter().map(|value| value.number())
}

fn all(values: &[Value]) -> Value {
    Value::Truth((values.iter()).fold(true.into(), |all: Condition, value| all & value.truth()))
}

fn any(values: &[Value]) -> Value {
    Value::Truth((values.iter()).fold(false.into(), |any: Condition, value| any | value.truth()))
}

fn atan2(y: Expr, x: Expr) -> Expr {
    Expr::apply(|point| point[0].atan2(point[1]), &[y, x])
}

/// The root makes a point outside −1 to 1 infeasible, which an opaque function would not.
fn asin(a: Expr) -> Expr {
    atan2(a, (1.0 - a.powi(2)).sqrt())
}
