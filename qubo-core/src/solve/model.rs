//! The model: what `qubo!` returns.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::compiled::Compiled;
use super::decoded::{DecodedValue, Decoder};
use super::solution::{Solution, Source, VariableValues, Violation};
use super::solver::{Solver, Wanted};
use super::values::Values;
use crate::compile::{Compilation, CompileOptions, Report, compile};
use crate::error::Result;
use crate::model::Score;
use crate::model::open::ModelId;
use crate::model::{Assignment, Evaluation, Problem};
use crate::qubo::Qubo;
use crate::samplers::Sampler;

/// An optimisation problem whose solutions decode to `T`. It borrows nothing.
///
/// ```
/// use qubo_core::samplers::{Exact, Sampler};
/// use qubo_core::{Builder, Domain};
///
/// let builder = Builder::new();
/// let x = builder.variable("x", Domain::int(5, 8));
/// builder.minimize(x * x - 14 * x);
/// let model = builder.finish(move |values| values.int(x))?;
/// assert_eq!(*model.solve()?, 7);
///
/// // Or take the QUBO to any other solver, and decode its answer.
/// let samples = Exact::new().sample(model.qubo()?)?;
/// assert_eq!(model.decode(samples.best().bits())?.objective(), -49.0);
/// # Ok::<(), qubo_core::Error>(())
/// ```
pub struct Model<T> {
    id: ModelId,
    problem: Arc<Problem>,
    decoder: Decoder<T>,
    compiled: Arc<OnceLock<Result<Compilation>>>,
}

impl<T> Model<T> {
    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn new(id: ModelId, problem: Problem, decoder: Decoder<T>) -> Self {
        Self {
            id,
            problem: Arc::new(problem),
            decoder,
            compiled: Arc::default(),
        }
    }

    /// The best feasible point that [`Auto`](crate::samplers::Auto) finds, or an error that quotes what is still broken.
    pub fn solve(&self) -> Result<Solution<T>> {
        self.solver().solve()
    }

    /// As [`Model::solve`], with `sampler` for every QUBO on the way.
    ///
    /// The sampler's time limit and observer span the whole solve. Its target is an objective
    /// value (negated for `maximize`), and its start point is an assignment of [`Model::qubo`].
    pub fn solve_with(&self, sampler: &(impl Sampler + ?Sized)) -> Result<Solution<T>> {
        self.solver().sampler(sampler).solve()
    }

    /// All distinct points that `sampler` finds, best first. Infeasible ones come last.
    pub fn sample(&self, sampler: &(impl Sampler + ?Sized)) -> Result<Vec<Solution<T>>> {
        self.solver().sampler(sampler).solutions(Wanted::All)
    }

    /// The settings of a solve. [`Model::solve`] and [`Model::solve_with`] are its shorthands.
    pub fn solver(&self) -> Solver<'_, T> {
        Solver::new(self)
    }

    /// One self-contained QUBO to minimise, built on first use.
    pub fn qubo(&self) -> Result<&Qubo> {
        Ok(&self.compiled()?.qubo)
    }

    /// The point that `bits`, an assignment of [`Model::qubo`], stand for. A variable whose bits
    /// spell no value takes a nearby one, and counts as a violation.
    pub fn decode(&self, bits: &[bool]) -> Result<Solution<T>> {
        self.decode_from(self.compiled()?, bits)
    }

    /// A table for a device: with tuned weights, or within a number of bits.
    pub fn compile(&self, options: &CompileOptions) -> Result<Compiled<T>> {
        Ok(Compiled {
            compilation: compile(&self.problem, options)?,
            model: self.clone(),
        })
    }

    pub(super) fn decode_from(&self, table: &Compilation, bits: &[bool]) -> Result<Solution<T>> {
        let reading = table.read(bits, self.problem.variables.len())?;
        let mut solution = self.solution(&reading.point, 0)?;
        let invalid = reading
            .invalid
            .iter()
            .map(|&id| Violation::invalid_codeword(&self.problem, id));
        solution.violations.extend(invalid);
        Ok(solution)
    }

    /// Scores a point that gives every variable a value of its domain.
    pub fn evaluate(&self, assignment: &Assignment) -> Result<Solution<T>> {
        let solution = self.solution(&assignment.point(&self.problem)?, 0)?;
        Ok(Solution {
            source: Source::Classical,
            ..solution
        })
    }

    /// How [`Model::qubo`] was made: its bits, methods, weights and error bound.
    pub fn report(&self) -> Result<Report> {
        Ok(Report::new(self.compiled()?))
    }

    fn compiled(&self) -> Result<&Compilation> {
        self.compiled
            .get_or_init(|| compile(&self.problem, &CompileOptions::new()))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// The point that `bits`, an assignment of [`Model::qubo`], stand for.
    pub(super) fn point_of(&self, bits: &[bool]) -> Result<Vec<f64>> {
        Ok(self
            .compiled()?
            .read(bits, self.problem.variables.len())?
            .point)
    }

    pub(super) fn solution(&self, point: &[f64], rounds: usize) -> Result<Solution<T>> {
        let problem = &*self.problem;
        let evaluation = Evaluation::new(problem, point);
        let violations = Violation::among(&problem.requirements, problem, &evaluation);
        let is_feasible = violations.is_empty();
        Ok(Solution {
            point: VariableValues {
                problem: self.problem.clone(),
                values: point.to_vec(),
            },
            is_optimal: false,
            bound: None,
            source: Source::Sampler,
            objective: problem.objective.sign() * Score::of(problem, &evaluation)?.cost + 0.0,
            violations,
            unmet_preferences: Violation::among(&problem.preferences, problem, &evaluation),
            rounds,
            value: DecodedValue::new(
                &self.decoder,
                Values {
                    model: self.id,
                    evaluation,
                },
                is_feasible,
            ),
        })
    }
}

/// Clones share the problem and its table, so a clone is cheap.
impl<T> Clone for Model<T> {
    fn clone(&self) -> Self {
        Self {
            id: self.id,
            problem: self.problem.clone(),
            decoder: self.decoder.clone(),
            compiled: self.compiled.clone(),
        }
    }
}

impl<T> fmt::Debug for Model<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("variables", &self.problem.variables.len())
            .field("requirements", &self.problem.requirements.len())
            .finish_non_exhaustive()
    }
}
