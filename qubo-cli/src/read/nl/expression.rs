//! Expressions. They are kept as steps, since the bounds of their variables may come later.

use qubo_core::Expr;

use super::operators::{Operator, Value};
use super::source::Source;
use crate::{Result, too_large};

/// Operators inside one another. `docs/limits.md` states it.
const NESTING: usize = 1000;

#[derive(Clone, Copy)]
enum Step {
    Number(f64),
    /// A variable or a shared subexpression.
    Variable(usize),
    /// With its number of operands.
    Operator(Operator, usize),
}

/// An expression in postfix order.
#[derive(Clone, Default)]
pub(super) struct Expression(Vec<Step>);

impl Expression {
    /// Reads an expression in prefix order, over `size` variables and shared subexpressions.
    pub(super) fn read(source: &mut Source, size: usize) -> Result<Self> {
        let mut steps = Vec::new();
        // The operators that wait for operands, each with the number that it lacks.
        let mut open: Vec<(Step, usize)> = Vec::new();
        loop {
            match Self::step(source, size)? {
                step @ Step::Operator(_, operands) => {
                    open.push((step, operands));
                    if open.len() > NESTING {
                        return Err(too_large(format!(
                            "an expression is nested past the limit of {NESTING} operators; give its parts variables of their own"
                        )));
                    }
                    continue;
                }
                step => steps.push(step),
            }
            while let Some((step, _)) = open.pop_if(|(_, lacking)| {
                *lacking -= 1;
                *lacking == 0
            }) {
                steps.push(step);
            }
            if open.is_empty() {
                return Ok(Self(steps));
            }
        }
    }

    fn step(source: &mut Source, size: usize) -> Result<Step> {
        Ok(match source.record()?.letter()? {
            'n' => Step::Number(source.real()?),
            's' => Step::Number(source.signed(2)?),
            'l' => Step::Number(source.signed(4)?),
            'v' => Step::Variable(source.index(size, "variables")?),
            'o' => {
                let code = source.count()?;
                let operator = Operator::of(code).map_err(|name| {
                    source.error(format!(
                        "the operator {name} (o{code}) is not supported; state the term in another way"
                    ))
                })?;
                match operator
                    .arity()
                    .map_or_else(|| source.record()?.count(), Ok)?
                {
                    0 => return Err(source.error("this operator needs an operand")),
                    operands => Step::Operator(operator, operands),
                }
            }
            _ => return Err(source.error("expected a number, a variable or an operator")),
        })
    }

    /// Its value; `None` if it uses a shared subexpression that has none yet.
    pub(super) fn value(&self, variables: &[Option<Expr>]) -> Option<Value> {
        let mut stack = Vec::new();
        for &step in &self.0 {
            let value = match step {
                Step::Number(number) => Value::Number(number.into()),
                Step::Variable(index) => Value::Number(variables[index]?),
                Step::Operator(operator, operands) => {
                    let first = stack.len() - operands;
                    operator.apply(stack.drain(first..).as_slice())
                }
            };
            stack.push(value);
        }
        stack.pop()
    }
}
