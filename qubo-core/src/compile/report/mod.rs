//! How a model became its QUBO, in words.

mod phrases;
mod sections;
mod warnings;

use std::fmt;

use super::pipeline::Compilation;
use crate::compile::presolve;
use crate::digits::number;
use phrases::counted;
use sections::{bits_by_role, coefficients, requirements, terms, variables};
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
    coefficient_ratio: f64,
}

impl Report {
    /// The most by which, at a feasible point, the lowest energy over the helper bits differs from
    /// the objective. It is 0 for an exact QUBO, and `None` where no bound can be proven.
    pub fn error_bound(&self) -> Option<f64> {
        self.error_bound
    }

    /// The largest magnitude of a coefficient over the smallest; 1 without terms.
    pub fn coefficient_ratio(&self) -> f64 {
        self.coefficient_ratio
    }

    /// What could make the QUBO's minimum differ from the model's, beyond the error bound.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn new(compiled: &Compilation) -> Self {
        let range = compiled.qubo.coefficient_range();
        let (error_bound, rounding) = compiled.total_error_bound();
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
        let (fixed, parts) = presolve::summary(compiled.qubo.structure());
        let headlines = [
            Some(bits_by_role(compiled)),
            Some(format!("error bound: {bound}")),
            range.map(|range| coefficients(compiled, range)),
            (fixed > 0 || parts > 1).then(|| {
                format!(
                    "presolve: `solve` fixes {} and samples {}",
                    counted(fixed, "bit"),
                    counted(parts, "independent part")
                )
            }),
        ];
        Self {
            headlines: headlines.into_iter().flatten().collect(),
            sections: vec![
                ("variables", variables(compiled)),
                ("terms", terms(compiled)),
                ("requirements", requirements(compiled)),
            ],
            warnings: warnings(compiled, range),
            error_bound,
            coefficient_ratio: range.map_or(1.0, |range| range.largest / range.smallest),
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
