//! The values of expressions at a solution.

use crate::model::open::ModelId;
use crate::model::{Condition, Evaluation, Expr};

/// The value of each of a model's expressions at one point, as
/// [`Builder::finish`](crate::Builder::finish) hands it to your decoder.
#[derive(Debug)]
pub struct Values {
    pub(super) model: ModelId,
    pub(super) evaluation: Evaluation,
}

impl Values {
    /// The value of `expr`; NaN if it is from another model, or undefined at this point.
    pub fn real(&self, expr: Expr) -> f64 {
        match expr.as_constant() {
            Some(value) => value,
            None if expr.model == self.model => self.evaluation.affine(expr.term),
            None => f64::NAN,
        }
    }

    /// The value of a whole-valued expression.
    pub fn int(&self, expr: Expr) -> i64 {
        self.real(expr).round() as i64
    }

    /// The value of an index, such as an item of a permutation.
    pub fn index(&self, expr: Expr) -> usize {
        self.real(expr).round() as usize
    }

    /// Whether a binary variable is 1.
    pub fn bit(&self, expr: Expr) -> bool {
        self.real(expr) > 0.5
    }

    /// The value of a spin: −1 or +1.
    pub fn spin(&self, expr: Expr) -> i8 {
        self.real(expr).round() as i8
    }

    /// Whether `condition` holds.
    pub fn holds(&self, condition: Condition) -> bool {
        self.bit(condition.0)
    }
}
