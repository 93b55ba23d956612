//! The functions and relations of the language, and what they mean on plain numbers.

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unary {
    Sqrt,
    Exp,
    Ln,
    Ln1p,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Tanh,
    Abs,
    Signum,
    Floor,
    Sigmoid,
    Softplus,
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binary {
    Powf,
    Rem,
    RemEuclid,
    Min,
    Max,
}

/// How a difference compares with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Relation {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// The rounding error allowed in a value computed from terms whose sizes add up to `magnitude`.
/// The cap keeps large whole numbers apart.
pub(crate) fn rounding(magnitude: f64) -> f64 {
    (1e-12 * magnitude).min((f64::EPSILON * magnitude / 4.0).max(1e-3))
}

impl Unary {
    /// Whether it never falls as its operand grows.
    pub(crate) fn is_rising(self) -> bool {
        match self {
            Self::Sin | Self::Cos | Self::Tan | Self::Abs => false,
            Self::Sqrt | Self::Exp | Self::Ln | Self::Ln1p | Self::Log2 | Self::Log10 => true,
            Self::Tanh | Self::Signum | Self::Floor | Self::Sigmoid | Self::Softplus => true,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Ln => "ln",
            Self::Ln1p => "ln_1p",
            Self::Log2 => "log2",
            Self::Log10 => "log10",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Tanh => "tanh",
            Self::Abs => "abs",
            Self::Signum => "signum",
            Self::Floor => "floor",
            Self::Sigmoid => "sigmoid",
            Self::Softplus => "softplus",
        }
    }

    pub(crate) fn value(self, x: f64) -> f64 {
        // An infinite slack would put an interval's infinite end on the jump at 0.
        self.value_within(x, rounding(x.abs().min(f64::MAX)))
    }

    /// The value at `x`, which is taken to lie on a jump or an edge if within `slack` of one.
    pub(crate) fn value_within(self, x: f64, slack: f64) -> f64 {
        let unless_noise = if x < 0.0 && x >= -slack { 0.0 } else { x + 0.0 };
        match self {
            Self::Sqrt => unless_noise.sqrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Ln1p => x.ln_1p(),
            Self::Log2 => x.log2(),
            Self::Log10 => x.log10(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Tanh => x.tanh(),
            Self::Abs => x.abs(),
            Self::Signum => unless_noise.signum(),
            Self::Floor => (x + slack).floor(),
            Self::Sigmoid => 1.0 / (1.0 + (-x).exp()),
            Self::Softplus => x.max(0.0) + (-x.abs()).exp().ln_1p(),
        }
    }
}

impl Binary {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Powf => "powf",
            Self::Rem => "%",
            Self::RemEuclid => "rem_euclid",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    pub(crate) fn value(self, x: f64, y: f64) -> f64 {
        self.value_within(x, y, rounding(x.abs()))
    }

    /// As [`Unary::value_within`], with `slack` on `x`.
    pub(crate) fn value_within(self, x: f64, y: f64, slack: f64) -> f64 {
        let wrapped = |rest: f64| {
            // A fractional divisor has a rounding error of its own, once for each time that it fits.
            let slack = slack.max(if y.fract() == 0.0 {
                0.0
            } else {
                rounding(x.abs())
            });
            let on_jump = rest.abs().min(y.abs() - rest.abs()) <= slack;
            if on_jump { 0.0 } else { rest }
        };
        match self {
            // `f64::min` and `max` would hide an undefined operand.
            _ if x.is_nan() || y.is_nan() => f64::NAN,
            Self::Powf if x < 0.0 && x >= -slack => 0f64.powf(y),
            Self::Powf => x.powf(y),
            Self::Rem => wrapped(x % y),
            Self::RemEuclid => wrapped(x.rem_euclid(y)),
            Self::Min => x.min(y),
            Self::Max => x.max(y),
        }
    }
}

impl Relation {
    pub(crate) fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }

    /// The relation with its sides swapped.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Eq | Self::Ne => self,
            Self::Lt => Self::Gt,
            Self::Le => Self::Ge,
            Self::Gt => Self::Lt,
            Self::Ge => Self::Le,
        }
    }

    /// Whether `difference` relates so to 0. Within `slack` of 0 it counts as 0.
    pub(crate) fn holds(self, difference: f64, slack: f64) -> bool {
        match self {
            Self::Eq => difference.abs() <= slack,
            Self::Ne => difference.abs() > slack,
            Self::Lt => difference < -slack,
            Self::Le => difference <= slack,
            Self::Gt => difference > slack,
            Self::Ge => difference >= -slack,
        }
    }
}
