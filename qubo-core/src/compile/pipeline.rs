//! The passes that turn a model into one self-contained QUBO.

use std::borrow::Cow;
use std::sync::Arc;

use super::budget::within_bits;
use super::released::Codebook;
use super::rounding::{NEGLIGIBLE, rounding_error};
use super::{CompileOptions, Weights, check_possible, names, with_finite_bounds};
use crate::compile::approximate::{Purpose, Treatment, approximate};
use crate::compile::encode::{Encoded, Legend, Reading, encode};
use crate::compile::quadratize::quadratize;
use crate::compile::tune::{Template, Tuner, tune};
use crate::error::{Error, Quote, Result};
use crate::limits;
use crate::model::Problem;
use crate::qubo::Qubo;

#[derive(Debug)]
pub(crate) struct Compilation {
    pub(crate) qubo: Qubo,
    /// What gave `qubo` its weights, unless they are the proven ones.
    pub(crate) tuner: Option<Tuner>,
    /// The polynomial problem that was encoded.
    pub(crate) problem: Arc<Problem>,
    pub(crate) legend: Arc<Legend>,
    codebook: Arc<Codebook>,
    pub(crate) choices: Vec<Treatment>,
    /// The bound on the error of approximation alone.
    pub(crate) error_bound: Option<f64>,
    has_splines: bool,
    pub(crate) inexact_requirements: Vec<Quote>,
}

pub(crate) fn compile(problem: &Arc<Problem>, options: &CompileOptions) -> Result<Compilation> {
    problem.without_unsound_proof(run_passes(problem, options))
}

fn run_passes(problem: &Arc<Problem>, options: &CompileOptions) -> Result<Compilation> {
    let bounded = with_finite_bounds(problem)?.map(Arc::new);
    let problem = bounded.as_ref().unwrap_or(problem);
    let is_tuned = options.weights == Weights::Tuned;
    let purpose = |coarseness| Purpose {
        is_tuned,
        coarseness,
        ..Purpose::default()
    };
    let mut compilation = match options.max_bits {
        Some(most) => within_bits(problem, most, |coarse| build(problem, purpose(coarse)))?,
        None => build(problem, purpose(0.0))?,
    };
    if is_tuned {
        compilation.tune(options)?;
    }
    Ok(compilation)
}

fn build(declared: &Arc<Problem>, purpose: Purpose) -> Result<Compilation> {
    let approximation = approximate(declared, purpose)?;
    let Encoded { structure, legend } = encode(&approximation.problem)?;
    check_possible(&approximation, &legend)?;
    let qubo = quadratize(structure).map_err(|error| error.at(declared.objective.site))?;

    let problem = match approximation.problem {
        Cow::Borrowed(_) => declared.clone(),
        Cow::Owned(polynomial) => Arc::new(polynomial),
    };
    let legend = Arc::new(legend);
    let codebook = Arc::new(Codebook {
        declared: declared.clone(),
        encoded: problem.clone(),
        legend: legend.clone(),
    });
    Ok(Compilation {
        qubo: (qubo.with_namer(names::namer(codebook.clone()))).succeeding(codebook.clone()),
        tuner: None,
        codebook,
        problem,
        legend,
        choices: approximation.choices,
        error_bound: approximation.error_bound,
        has_splines: approximation.has_splines,
        inexact_requirements: approximation.inexact_requirements,
    })
}

impl Compilation {
    /// The first comparison or kink that the table may decide otherwise than the model.
    pub(crate) fn ill_conditioned(&self) -> Option<Quote> {
        let problem = self.codebook.declared.tightened();
        problem.ill_conditioned().map(|id| problem.locate(id))
    }

    /// The bound with rounding in it, and the rounding of the flat table if that is left out.
    ///
    /// It is left out where terms are approximated: the penalties that tie a fit to its argument
    /// are so large that their worst case would hide the error which the user controls. A row
    /// that was rounded may exclude a feasible point, whose energy then has no bound.
    pub(crate) fn total_error_bound(&self) -> (Option<f64>, f64) {
        let rounding = rounding_error(&self.problem, &self.qubo);
        let (bound, left_out) = match self.error_bound.filter(|_| self.legend.inexact.is_empty()) {
            // A spline counts as a fit even if it meets every value, or one more piece would make
            // the bound jump. A bound of 0 would claim that a sum of the terms is exact too.
            Some(0.0) if self.has_splines && rounding.of_terms > NEGLIGIBLE => {
                (rounding.of_energy.max(NEGLIGIBLE), rounding.of_terms)
            }
            Some(0.0) => (rounding.of_terms, 0.0),
            Some(bound) => (bound + rounding.of_energy, rounding.of_terms),
            None => return (None, 0.0),
        };
        (Some(bound).filter(|bound| bound.is_finite()), left_out)
    }

    /// Replaces the proven weights by tuned ones, if there are any.
    fn tune(&mut self, options: &CompileOptions) -> Result<()> {
        if self.qubo.structure().is_plain() {
            return Ok(());
        }
        let template = Template::new(&self.qubo, options.max_bits)?;
        if !template.has_penalties() {
            return Ok(());
        }
        if !Template::suits(&self.qubo) {
            return Err(Error::too_large(format!(
                "the table has up to {} couplings, but weights are tuned for at most {}; use `Weights::Proven`, or give weights with `#[weight(..)]`",
                self.qubo.most_couplings(),
                limits::TUNED_COUPLINGS
            )));
        }
        let tuner = tune(template, options.seed, None)?;
        (self.qubo, self.tuner) = (tuner.table()?, Some(tuner));
        Ok(())
    }

    /// The table with proven weights, whose structure the legend describes.
    pub(crate) fn proven(&self) -> &Qubo {
        (self.tuner.as_ref()).map_or(&self.qubo, |tuner| tuner.template().proven())
    }

    /// The bits that come closest to `point`, which has a value for each of the user's variables.
    pub(crate) fn write(&self, point: &[f64]) -> Vec<bool> {
        let mut bits = self.legend.layout.write(&self.problem, point);
        match &self.tuner {
            Some(tuner) => tuner.template().complete(&mut bits),
            None => self.qubo.complete(&mut bits),
        }
        bits
    }

    /// The values of the first `variables` variables, which are the user's.
    pub(crate) fn read(&self, bits: &[bool], variables: usize) -> Result<Reading> {
        let (bits, suffix) = self.qubo.split_suffix(bits);
        let (given, wanted) = (bits.len(), self.qubo.num_bits());
        if given != wanted {
            return Err(Error::invalid(format!(
                "the assignment has {given} bits, but the model's QUBO has {wanted}; pass a value for each of its bits, helpers included"
            )));
        }
        let mut reading = self.legend.layout.read(&self.problem, bits);
        if !suffix.is_empty() {
            self.codebook.read_suffix(suffix, &mut reading);
        }
        reading.point.truncate(variables);
        Ok(reading)
    }
}
