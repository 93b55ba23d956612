//! An LP file as a model.

use std::fmt;

use super::parser::parse;
use super::syntax::{Sum, Variable};
use crate::builder::Builder;
use crate::error::{Result, Site};
use crate::formats::fault::Line;
use crate::formats::text::Decoded;
use crate::model::{Domain, Expr};
use crate::solve::Model;

/// The model in an LP file. A solution lists each variable's name and value, in the file's order.
pub struct Program {
    model: Model<Vec<(String, f64)>>,
    maximized: bool,
}

impl Program {
    /// The model, to be solved or turned into a QUBO.
    pub fn model(&self) -> &Model<Vec<(String, f64)>> {
        &self.model
    }

    /// Whether the file's objective is to be maximised.
    pub fn is_maximized(&self) -> bool {
        self.maximized
    }

    pub(in crate::formats) fn parse(decoded: &Decoded) -> Result<Self> {
        let file = parse(&decoded.text)?;
        let names: Vec<_> = file.variables.iter().map(|v| v.name.to_owned()).collect();
        decoded.check_names(names.iter().cloned())?;

        let builder = Builder::new();
        let variables: Vec<_> = file
            .variables
            .iter()
            .map(|v| declare(&builder, v))
            .collect();
        for constraint in &file.constraints {
            let (sum, low, high) = (
                expression(&constraint.sum, &variables),
                constraint.low,
                constraint.high,
            );
            let condition = match (low.is_finite(), high.is_finite()) {
                _ if low == high => sum.eq(low),
                (true, true) => sum.ge(low) & sum.le(high),
                (true, false) => sum.ge(low),
                (false, true) => sum.le(high),
                (false, false) => continue,
            };
            builder.at(site(constraint.line)).require(condition);
        }
        let objective = expression(&file.objective, &variables);
        builder.at(Site::default());
        if file.maximized {
            builder.maximize(objective);
        } else {
            builder.minimize(objective);
        }
        let model = builder.finish(move |values| {
            let values = variables.iter().map(|&variable| values.real(variable));
            names.iter().cloned().zip(values).collect()
        })?;
        Ok(Self {
            model,
            maximized: file.maximized,
        })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("maximized", &self.maximized)
            .finish_non_exhaustive()
    }
}

/// A site without text, so that messages print the expression beside the line's number.
fn site(line: Line) -> Site {
    Site::new("", "", line.number as u32)
}

fn declare(builder: &Builder, variable: &Variable) -> Expr {
    let domain = match variable {
        _ if variable.is_fixed() => return variable.low.into(),
        _ if variable.is_bit() => Domain::binary(),
        Variable {
            whole: true,
            low,
            high,
            ..
        } => Domain::int(*low, *high),
        Variable { low, high, .. } => Domain::real(*low, *high),
    };
    builder
        .at(site(variable.line))
        .variable(variable.name, domain)
}

fn expression(sum: &Sum, variables: &[Expr]) -> Expr {
    let linear = sum.linear.iter().map(|&(i, weight)| weight * variables[i]);
    let quadratic =
        (sum.quadratic.iter()).map(|&(i, j, weight)| weight * variables[i] * variables[j]);
    linear.chain(quadratic).sum::<Expr>() + sum.constant
}
