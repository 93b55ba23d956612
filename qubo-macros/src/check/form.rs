//! As much of a term as can be read from its source, in a shape that can be evaluated.

use std::rc::Rc;

use crate::limits;

/// A term in postfix order. It names every declaration that the term depends on.
#[derive(Clone, PartialEq)]
pub(crate) struct Form(Rc<[Step]>);

#[derive(Clone, PartialEq)]
pub(super) enum Step {
    Number(f64),
    /// The variable, or any one element, of the declaration with this number.
    Variable(usize),
    /// A value that is known only when the program runs.
    Opaque,
    /// An operator or a function, by name, and its number of operands.
    Operation(String, usize),
}

impl Form {
    pub(crate) fn number(value: Option<f64>) -> Self {
        Self(Rc::new([value.map_or(Step::Opaque, Step::Number)]))
    }

    pub(crate) fn variable(declaration: usize) -> Self {
        Self(Rc::new([Step::Variable(declaration)]))
    }

    /// `None` if an operand has no form, or the result is too long to check.
    pub(crate) fn operation(
        name: &str,
        operands: impl IntoIterator<Item = Option<Self>>,
    ) -> Option<Self> {
        let (mut steps, mut count) = (Vec::new(), 0);
        for operand in operands {
            steps.extend_from_slice(&operand?.0);
            count += 1;
        }
        steps.push(Step::Operation(name.to_owned(), count));
        (steps.len() <= limits::CHECKED_STEPS).then(|| Self(steps.into()))
    }

    /// The declaration, if the term is nothing but a variable.
    pub(crate) fn as_variable(&self) -> Option<usize> {
        match *self.0 {
            [Step::Variable(declaration)] => Some(declaration),
            _ => None,
        }
    }

    /// The declaration, if the term is `!(x == 1)` for one of its variables.
    pub(crate) fn as_negated_bit(&self) -> Option<usize> {
        match &*self.0 {
            [
                Step::Variable(declaration),
                Step::Number(1.0),
                Step::Operation(equal, _),
                Step::Operation(not, _),
            ] if equal == "==" && not == "!" => Some(*declaration),
            _ => None,
        }
    }

    /// The declaration of each mention of a variable.
    pub(super) fn variables(&self) -> impl Iterator<Item = usize> {
        self.0.iter().filter_map(|step| match step {
            Step::Variable(declaration) => Some(*declaration),
            _ => None,
        })
    }

    /// The numbers in the term, near which its special points tend to lie.
    pub(super) fn numbers(&self) -> impl Iterator<Item = f64> {
        self.0.iter().filter_map(|step| match step {
            Step::Number(number) => Some(*number),
            _ => None,
        })
    }

    /// The value at a point, with 1 and 0 for true and false.
    pub(super) fn value(&self, variable: impl Fn(usize) -> f64) -> Option<f64> {
        self.fold(
            |number| number,
            |declaration| Some(variable(declaration)),
            value,
        )
    }

    /// Bounds on the value, given those of the variables.
    pub(super) fn range(&self, variable: impl Fn(usize) -> Option<Range>) -> Option<Range> {
        self.fold(|number| (number, number), variable, range)
    }

    fn fold<T>(
        &self,
        number: impl Fn(f64) -> T,
        variable: impl Fn(usize) -> Option<T>,
        operation: impl Fn(&str, &[T]) -> Option<T>,
    ) -> Option<T> {
        let mut stack = Vec::new();
        for step in self.0.iter() {
            let value = match step {
                Step::Number(value) => number(*value),
                Step::Variable(declaration) => variable(*declaration)?,
                Step::Opaque => return None,
                Step::Operation(name, count) => {
                    let first = stack.len().checked_sub(*count)?;
                    let value = operation(name, &stack[first..])?;
                    stack.truncate(first);
                    value
                }
            };
            stack.push(value);
        }
        stack.pop()
    }
}

/// Looser than the rounding that the model allows, so that nothing is refused which it accepts.
fn slack(a: f64, b: f64) -> f64 {
    1e-7 * (1.0 + a.abs() + b.abs())
}

fn value(name: &str, operands: &[f64]) -> Option<f64> {
    let value = match (name, operands) {
        ("-", &[a]) => -a,
        ("abs", &[a]) => a.abs(),
        ("sqrt", &[a]) => a.sqrt(),
        ("exp", &[a]) => a.exp(),
        ("ln", &[a]) => a.ln(),
        ("!", &[a]) => 1.0 - a,
        ("+", &[a, b]) => a + b,
        ("-", &[a, b]) => a - b,
        ("*", &[a, b]) => a * b,
        ("/", &[a, b]) => a / b,
        ("powi" | "powf", &[a, b]) => a.powf(b),
        ("min" | "&&", &[a, b]) => a.min(b),
        ("max" | "||", &[a, b]) => a.max(b),
        // Too close to call.
        (_, &[a, b]) if a != b && (a - b).abs() <= slack(a, b) => return None,
        ("==", &[a, b]) => f64::from(a == b),
        ("!=", &[a, b]) => f64::from(a != b),
        ("<", &[a, b]) => f64::from(a < b),
        ("<=", &[a, b]) => f64::from(a <= b),
        (">", &[a, b]) => f64::from(a > b),
        (">=", &[a, b]) => f64::from(a >= b),
        _ => return None,
    };
    value.is_finite().then_some(value)
}

pub(super) type Range = (f64, f64);

fn range(name: &str, operands: &[Range]) -> Option<Range> {
    let may_be_at_most = |a: Range, b: Range| a.0 <= b.1 + slack(a.0, b.1);
    let truth = |may_hold: bool| (0.0, f64::from(may_hold));
    let range = match (name, operands) {
        ("-", &[a]) => (-a.1, -a.0),
        ("+", &[a, b]) => (a.0 + b.0, a.1 + b.1),
        ("-", &[a, b]) => (a.0 - b.1, a.1 - b.0),
        ("*", &[a, b]) => {
            let corners = [a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1];
            let extreme = |pick| corners.into_iter().reduce(pick);
            (
                extreme(f64::min as fn(f64, f64) -> f64)?,
                extreme(f64::max)?,
            )
        }
        ("<" | "<=", &[a, b]) => truth(may_be_at_most(a, b)),
        (">" | ">=", &[a, b]) => truth(may_be_at_most(b, a)),
        ("==", &[a, b]) => truth(may_be_at_most(a, b) && may_be_at_most(b, a)),
        ("&&", &[a, b]) => truth(a.1 > 0.0 && b.1 > 0.0),
        ("||", &[a, b]) => truth(a.1 > 0.0 || b.1 > 0.0),
        _ => return None,
    };
    (range.0.is_finite() && range.1.is_finite()).then_some(range)
}
