//! A constrained quadratic model, solved or compiled.

use pyo3::prelude::*;
use qubo_core::{
    Assignment, Builder, CompileOptions, Domain, Error, ErrorKind, Expr, Model, Site, Status,
    Weights,
};

use crate::job::{self, exception};
use crate::settings::{Settings, with_given};
use crate::terms::{Terms, to_bits};

/// This and the next two mirror the classes in `_program.py`.
#[derive(FromPyObject)]
pub(crate) struct Program {
    variables: Vec<Variable>,
    objective: Terms,
    constraints: Vec<Constraint>,
}

#[derive(FromPyObject)]
struct Variable {
    name: String,
    vartype: String,
    low: f64,
    high: f64,
}

#[derive(FromPyObject)]
struct Constraint {
    name: String,
    lhs: Terms,
    sense: String,
    rhs: f64,
    /// A soft constraint costs this much for each unit of its violation, or of the square of that.
    weight: Option<f64>,
    is_squared: bool,
}

impl Program {
    /// A solution lists the values of the variables in order.
    fn model(&self) -> Result<Model<Vec<f64>>, Error> {
        let builder = Builder::new();
        // An empty site keeps the lines of this file out of the user's messages.
        let unplaced = || builder.at(Site::default());
        let declare = |variable: &Variable| unplaced().variable(&variable.name, variable.domain());
        let variables: Vec<Expr> = self.variables.iter().map(declare).collect();
        let mut costs = vec![expression(&self.objective, &variables)];
        for constraint in &self.constraints {
            let (lhs, rhs) = (expression(&constraint.lhs, &variables), constraint.rhs);
            match (constraint.weight, constraint.sense.as_str()) {
                (None, "<=") => unplaced().named(&constraint.name).require(lhs.le(rhs)),
                (None, ">=") => unplaced().named(&constraint.name).require(lhs.ge(rhs)),
                (None, _) => unplaced().named(&constraint.name).require(lhs.eq(rhs)),
                (Some(weight), _) => costs.push(weight * constraint.penalty(lhs - rhs)),
            }
        }
        unplaced().minimize(costs.into_iter().sum::<Expr>());
        builder.finish(move |values| variables.iter().map(|&x| values.real(x)).collect())
    }

    fn names(&self) -> Vec<String> {
        (self.variables.iter().map(|variable| variable.name.clone())).collect()
    }
}

impl Variable {
    fn domain(&self) -> Domain {
        match self.vartype.as_str() {
            "BINARY" => Domain::binary(),
            "SPIN" => Domain::spin(),
            "INTEGER" => Domain::int(self.low, self.high),
            _ => Domain::real(self.low, self.high),
        }
    }
}

impl Constraint {
    fn penalty(&self, excess: Expr) -> Expr {
        let violation = match self.sense.as_str() {
            "<=" => excess.max(0.0),
            ">=" => (-excess).max(0.0),
            _ if self.is_squared => excess,
            _ => excess.abs(),
        };
        if self.is_squared {
            violation.powi(2)
        } else {
            violation
        }
    }
}

fn expression(terms: &Terms, variables: &[Expr]) -> Expr {
    let linear = terms.linear().map(|(i, bias)| bias * variables[i]);
    let quadratic = (terms.quadratic()).map(|(i, j, bias)| bias * variables[i] * variables[j]);
    linear.chain(quadratic).sum::<Expr>() + terms.offset
}

fn assignment(names: &[String], values: Vec<f64>) -> Assignment {
    names.iter().cloned().zip(values).collect()
}

/// The feasible points, best first, with their objectives; the status; and a lower bound.
type Solved = (Vec<Vec<f64>>, Vec<f64>, &'static str, Option<f64>);

#[pyfunction]
pub(crate) fn solve_program(
    py: Python<'_>,
    program: Program,
    mut settings: Settings,
    start: Option<Vec<f64>>,
) -> PyResult<Solved> {
    job::run(py, settings.num_threads, move |interrupt| {
        let start = start.map(|values| assignment(&program.names(), values));
        // Here it counts solutions, and not the reads of each call of a sampler.
        let count = settings.num_reads.take().unwrap_or(1);
        let sampler = (settings.method != "auto").then(|| settings.sampler(None, interrupt));
        let sampler = sampler.transpose()?;
        let solutions = program.model().and_then(|model| {
            let solver = with_given!(
                (model.solver().seed(settings.seed)).on_progress(interrupt.observer()),
                time_limit(settings.time_limit()),
                target(settings.target),
                start(&start),
                sampler(&sampler)
            );
            match count {
                1 => Ok(vec![solver.solve()?]),
                _ => solver.best(count),
            }
        });
        let solutions = match solutions {
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                let status = if error.is_proven() {
                    "infeasible"
                } else {
                    "unknown"
                };
                return Ok((Vec::new(), Vec::new(), status, None));
            }
            solutions => solutions?,
        };
        let status = match solutions[0].status() {
            Status::Optimal => "optimal",
            _ => "feasible",
        };
        let (points, objectives) = (solutions
            .iter()
            .map(|point| (point.to_vec(), point.objective())))
        .unzip();
        Ok((points, objectives, status, solutions[0].bound()))
    })
}

/// A program's table, and the way between its bits and the variables.
#[pyclass(frozen, module = "qubo_rs._native")]
pub(crate) struct Compiled {
    compiled: qubo_core::Compiled<Vec<f64>>,
    names: Vec<String>,
}

#[pymethods]
impl Compiled {
    #[new]
    fn new(
        py: Python<'_>,
        program: Program,
        is_tuned: bool,
        max_bits: Option<usize>,
        seed: u64,
    ) -> PyResult<Self> {
        let weights = if is_tuned {
            Weights::Tuned
        } else {
            Weights::Proven
        };
        let options = with_given!(
            CompileOptions::new().weights(weights).seed(seed),
            max_bits(max_bits)
        );
        job::run(py, 0, move |_| {
            Ok(Self {
                compiled: program.model()?.compile(&options)?,
                names: program.names(),
            })
        })
    }

    /// The names of the bits.
    fn names(&self) -> Vec<String> {
        let qubo = self.compiled.qubo();
        (0..qubo.num_bits()).map(|bit| qubo.name(bit)).collect()
    }

    /// The offset, and the rows, columns and biases of the terms.
    fn terms(&self, py: Python<'_>) -> (f64, Vec<u8>, Vec<u8>, Vec<u8>) {
        let qubo = self.compiled.qubo();
        py.detach(|| {
            let (mut rows, mut columns, mut biases) = (Vec::new(), Vec::new(), Vec::new());
            qubo.terms().for_each(|(i, j, bias)| {
                rows.extend((i as u32).to_ne_bytes());
                columns.extend((j as u32).to_ne_bytes());
                biases.extend(bias.to_ne_bytes());
            });
            (qubo.offset(), rows, columns, biases)
        })
    }

    /// The report's text, and its error bound.
    fn report(&self) -> (String, Option<f64>) {
        let report = self.compiled.report();
        (report.to_string(), report.error_bound())
    }

    fn decode(&self, bits: &[u8]) -> PyResult<Vec<f64>> {
        let solution = self.compiled.decode(&to_bits(bits)).map_err(exception)?;
        Ok(solution.into_inner())
    }

    fn encode(&self, values: Vec<f64>) -> PyResult<Vec<bool>> {
        (self.compiled.encode(&assignment(&self.names, values))).map_err(exception)
    }
}
