//! How a model became its QUBO, in words.

mod penalties;
mod phrases;
mod sections;
mod warnings;

use std::fmt;

use super::pipeline::Compilation;
use crate::compile::presolve;
use crate::digits::number;
use penalties::PenaltyTable;
pub use penalties::RequirementReport;
use phrases::counted;
use sections::{bits_by_role, coefficients, guarantee, requirements, terms, variables};
use warnings::warnings;

/// The most lines that a section prints.
const LINES: usize = 40;

/// How a model became its QUBO. Print it for the bits by role, the method for each term, the
/// penalty weights and the range of the coefficients.
#[derive(Clone, Debug)]
pub struct Report {
    headlines: Vec<String>,
    sections: Vec<(&'static str, Vec<String>)>,
    warnings: Vec<String>,
    error_bound: Option<f64>,
    requirements: Vec<RequirementReport>,
    bits: (usize, usize),
    is_proven: bool,
    coefficients: Option<(f64, f64)>,
    precision_bits: u32,
    pilot_share: Option<f64>,
}

impl Report {
    /// The most by which, at a feasible point, the lowest energy over the helper bits differs from
    /// the objective. It is 0 for an exact QUBO, and `None` where no bound can be proven. In a tuned
    /// table it bounds the error at the helper bits that `encode` gives.
    pub fn error_bound(&self) -> Option<f64> {
        self.error_bound
    }

    /// The largest magnitude of a coefficient over the smallest; 1 without terms.
    pub fn coefficient_ratio(&self) -> f64 {
        (self.coefficients).map_or(1.0, |(smallest, largest)| largest / smallest)
    }

    /// The smallest and the largest magnitude of a coefficient; `None` without terms.
    pub fn coefficient_range(&self) -> Option<(f64, f64)> {
        self.coefficients
    }

    /// The bits, sign included, that a device needs for each coefficient. With fewer, the smallest
    /// term of the table or of the objective is below one step.
    pub fn precision_bits(&self) -> u32 {
        self.precision_bits
    }

    /// The table's bits, helpers included.
    pub fn num_bits(&self) -> usize {
        self.bits.0
    }

    /// The bits that encode the variables. They come first.
    pub fn decision_bits(&self) -> usize {
        self.bits.1
    }

    /// Whether the weights are proven to make every minimum of the table feasible.
    pub fn is_proven(&self) -> bool {
        self.is_proven
    }

    /// For tuned weights, the share of 64 pilot reads that ended at the best point of all pilot runs.
    pub fn pilot_share(&self) -> Option<f64> {
        self.pilot_share
    }

    /// The penalties of each `require` statement.
    pub fn requirements(&self) -> &[RequirementReport] {
        &self.requirements
    }

    /// What could make the QUBO's minimum differ from the model's, beyond the error bound.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn new(compiled: &Compilation) -> Self {
        let range = compiled.qubo.coefficient_range();
        let ill_conditioned = compiled.ill_conditioned();
        let (error_bound, rounding) = match ill_conditioned {
            Some(_) => (None, 0.0),
            None => compiled.total_error_bound(),
        };
        let bound = match error_bound {
            Some(0.0) => "0 (exact)".into(),
            Some(bound) if rounding > 0.0 => format!(
                "{}, and at most {} of rounding in a sum of `terms()`",
                number(bound),
                number(rounding)
            ),
            Some(bound) => number(bound),
            None => "none can be proven".into(),
        };
        let structure = compiled.proven().structure();
        let (fixed, parts) = presolve::summary(structure);
        let table = PenaltyTable::new(compiled);
        let requirements = requirements(compiled, &table);
        let is_proven =
            compiled.tuner.is_none() && structure.constraints.iter().all(|c| c.is_proven);
        let precision_bits = range.map_or(0, |range| {
            let steps = range.largest / range.smallest.min(structure.table.smallest());
            (steps + 1.0).log2().ceil().min(2048.0) as u32 + 1
        });
        let headlines = [
            Some(bits_by_role(compiled)),
            Some(format!("error bound: {bound}")),
            Some(guarantee(compiled, is_proven)),
            range.map(|range| coefficients(compiled, range)),
            range.map(|_| {
                format!(
                    "precision: {} for each coefficient",
                    counted(precision_bits as usize, "bit")
                )
            }),
            (fixed > 0 || parts > 1).then(|| {
                format!(
                    "presolve: a solve with a sampler fixes {} and samples {}",
                    counted(fixed, "bit"),
                    counted(parts, "independent part")
                )
            }),
        ];
        Self {
            headlines: headlines.into_iter().flatten().collect(),
            sections: vec![
                ("variables", variables(compiled, &table)),
                ("terms", terms(compiled)),
                (
                    "requirements",
                    requirements.iter().map(ToString::to_string).collect(),
                ),
            ],
            warnings: warnings(compiled, range, ill_conditioned),
            error_bound,
            requirements,
            bits: (compiled.qubo.num_bits(), structure.decision_bits),
            is_proven,
            coefficients: range.map(|range| (range.smallest, range.largest)),
            precision_bits,
            pilot_share: compiled.tuner.as_ref().map(|tuner| tuner.forecast().1),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.headlines.join("\n"))?;
        for (title, lines) in self.sections.iter().filter(|(_, lines)| !lines.is_empty()) {
            write!(f, "\n{title}:")?;
            lines
                .iter()
                .take(LINES)
                .try_for_each(|line| write!(f, "\n  {line}"))?;
            if lines.len() > LINES {
                write!(f, "\n  and {} more", lines.len() - LINES)?;
            }
        }
        self.warnings
            .iter()
            .try_for_each(|warning| write!(f, "\nwarning: {warning}"))
    }
}
