//! What an LP file says.

use crate::formats::fault::Line;

#[derive(Default)]
pub(super) struct File<'a> {
    pub(super) maximized: bool,
    pub(super) objective: Sum,
    pub(super) constraints: Vec<Constraint<'a>>,
    /// In the order of their first use.
    pub(super) variables: Vec<Variable<'a>>,
}

/// A quadratic function of the variables, which are known by their index.
#[derive(Default)]
pub(super) struct Sum {
    pub(super) constant: f64,
    pub(super) linear: Vec<(usize, f64)>,
    pub(super) quadratic: Vec<(usize, usize, f64)>,
}

/// `low <= sum <= high`, where one side may be infinite.
pub(super) struct Constraint<'a> {
    pub(super) sum: Sum,
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) line: Line<'a>,
}

pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) whole: bool,
    /// Its line under `Bounds`, or else that of its first use.
    pub(super) line: Line<'a>,
}

impl Variable<'_> {
    pub(super) fn is_bit(&self) -> bool {
        self.whole && (self.low, self.high) == (0.0, 1.0)
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.low == self.high
    }
}
