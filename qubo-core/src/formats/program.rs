//! A model from a file, whatever its format.

use std::fmt;
use std::sync::Arc;

use super::fault::{Line, excerpt};
use super::labels;
use crate::builder::Builder;
use crate::error::{Result, Site};
use crate::model::{Condition, Domain, Expr};
use crate::solve::Model;

/// Files mark an absent bound with a huge one, commonly 1e20 or 1e30.
const INFINITE: f64 = 1e20;

/// dimod marks the absent bound of an integer with 2⁵³ − 1.
pub(super) const INFINITE_INTEGER: f64 = 1e15;

/// The bound of an integer may miss a whole number by this much rounding error.
const ROUNDING: f64 = 1e-9;

/// The model in a file. A solution lists each variable's name and value, in the file's order.
pub struct Program {
    model: Model<Vec<(String, f64)>>,
    names: Arc<[String]>,
    maximized: bool,
}

impl Program {
    /// The model, to be solved or turned into a QUBO.
    pub fn model(&self) -> &Model<Vec<(String, f64)>> {
        &self.model
    }

    /// The names of the variables, in the file's order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Whether the file's objective is to be maximised.
    pub fn is_maximized(&self) -> bool {
        self.maximized
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program")
            .field("maximized", &self.maximized)
            .finish_non_exhaustive()
    }
}

/// A quadratic function of the variables, which are known by their index.
#[derive(Clone, Debug, Default)]
pub struct Quadratic {
    /// The constant term.
    pub constant: f64,
    /// Each variable with its coefficient.
    pub linear: Vec<(usize, f64)>,
    /// Each product of two variables with its coefficient.
    pub products: Vec<(usize, usize, f64)>,
}

/// A variable as a file declares it.
#[derive(Clone, Copy, Debug)]
pub struct Column<'a> {
    /// Its name in solutions.
    pub name: &'a str,
    /// The lower bound, which may be infinite.
    pub low: f64,
    /// The upper bound, which may be infinite.
    pub high: f64,
    /// Whether it takes whole numbers only.
    pub integer: bool,
    /// The line of its bounds, or else that of its first use.
    pub line: Line<'a>,
}

impl<'a> Column<'a> {
    /// A continuous variable from 0 up, which is the default of LP and MPS.
    pub fn new(name: &'a str, line: Line<'a>) -> Self {
        Self {
            name,
            low: 0.0,
            high: f64::INFINITY,
            integer: false,
            line,
        }
    }

    pub(super) fn is_bit(&self) -> bool {
        self.integer && (self.low, self.high) == (0.0, 1.0)
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.low == self.high
    }

    /// Makes huge bounds infinite, and those of an integer whole.
    pub(super) fn normalized(mut self) -> Result<Self> {
        let huge = if self.integer {
            (self.low, self.high) = (
                (self.low - ROUNDING).ceil() + 0.0,
                (self.high + ROUNDING).floor(),
            );
            INFINITE_INTEGER
        } else {
            INFINITE
        };
        let (low, high) = widened(self.low, self.high, huge);
        if low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY {
            return Ok(Self { low, high, ..self });
        }
        let name = excerpt(self.name);
        Err(self.line.error(format!(
            "`{name}` has no value: it must be at least {low} and at most {high}"
        )))
    }
}

fn widened(low: f64, high: f64, huge: f64) -> (f64, f64) {
    (
        if low <= -huge { f64::NEG_INFINITY } else { low },
        if high >= huge { f64::INFINITY } else { high },
    )
}

/// Collects what a reader finds into a [`Program`].
#[derive(Debug, Default)]
pub struct ProgramBuilder {
    builder: Builder,
    names: Vec<String>,
    variables: Vec<Expr>,
}

impl ProgramBuilder {
    /// Declares the next variable. A fixed one becomes a constant.
    pub fn column(&mut self, column: Column) -> Result<()> {
        let column = column.normalized()?;
        let Column { low, high, .. } = column;
        let domain = match column.integer {
            _ if column.is_fixed() => None,
            true => Some(Domain::int(low, high)),
            false => Some(Domain::real(low, high)),
        };
        let builder = self.builder.at(site(column.line));
        let variable = domain.map_or(low.into(), |domain| builder.variable(column.name, domain));
        self.push(column.name, variable);
        Ok(())
    }

    /// Declares the next variable, which is −1 or +1.
    pub fn spin(&mut self, name: &str) {
        let builder = self.builder.at(Site::default());
        self.push(name, builder.variable(name, Domain::spin()));
    }

    fn push(&mut self, name: &str, variable: Expr) {
        self.names.push(name.to_owned());
        self.variables.push(variable);
    }

    /// The variables so far.
    pub fn variables(&self) -> &[Expr] {
        &self.variables
    }

    /// The function as an expression. Its indices must be those of declared variables.
    pub fn expression(&self, function: &Quadratic) -> Expr {
        let x = &self.variables;
        let linear = function.linear.iter().filter(|term| term.1 != 0.0);
        let linear = linear.map(|&(i, weight)| weight * x[i]);
        let products = (function.products.iter()).map(|&(i, j, weight)| weight * x[i] * x[j]);
        linear.chain(products).sum::<Expr>() + function.constant
    }

    /// Requires `low <= body <= high`, where a side may be infinite. The name may be empty.
    pub fn row(&self, name: &str, body: Expr, (low, high): (f64, f64), line: Line) -> Result<()> {
        let (low, high) = widened(low, high, INFINITE);
        if !(low < f64::INFINITY && high > f64::NEG_INFINITY) {
            return Err(line.error("no finite value meets this constraint"));
        }
        let condition = match (low.is_finite(), high.is_finite()) {
            _ if low == high => body.eq(low),
            (true, true) => body.ge(low) & body.le(high),
            (true, false) => body.ge(low),
            (false, true) => body.le(high),
            (false, false) => return Ok(()),
        };
        self.require(name, condition, line);
        Ok(())
    }

    /// Requires any condition.
    pub fn require(&self, name: &str, condition: Condition, line: Line) {
        if !name.is_empty() {
            self.builder.named(excerpt(name));
        }
        self.builder.at(site(line)).require(condition);
    }

    /// The program. As in other solvers, a point where a function is undefined is infeasible.
    pub fn finish(self, objective: Expr, maximized: bool) -> Result<Program> {
        let Self {
            builder,
            names,
            variables,
        } = self;
        labels::check_distinct(&names)?;
        builder.exclude_undefined();
        builder.at(Site::default());
        if maximized {
            builder.maximize(objective);
        } else {
            builder.minimize(objective);
        }
        let names: Arc<[String]> = names.into();
        let labels = names.clone();
        let model = builder.finish(move |values| {
            let values = variables.iter().map(|&variable| values.real(variable));
            labels.iter().cloned().zip(values).collect()
        })?;
        Ok(Program {
            model,
            names,
            maximized,
        })
    }
}

/// A site without text, so that messages print the expression beside the line's number.
fn site(line: Line) -> Site {
    Site::new("", "", line.number as u32)
}
