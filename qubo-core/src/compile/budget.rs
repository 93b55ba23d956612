//! Coarsens a table until it fits `max_bits`.

use super::pipeline::Compilation;
use crate::digits::number;
use crate::error::{Error, ErrorKind, Result};
use crate::model::Problem;

/// At this coarseness every real variable is down to its fewest steps, and every fit to a parabola.
const COARSEST: f64 = 8.0;

/// The halvings of that range. Eight settle the size of a grid to within 2%.
const BISECTIONS: usize = 8;

/// The finest table of at most `most` bits that `build` gives for some coarseness.
pub(super) fn within_bits(
    problem: &Problem,
    most: usize,
    build: impl Fn(f64) -> Result<Compilation>,
) -> Result<Compilation> {
    let finest = build(0.0)?;
    let needed = finest.qubo.num_bits();
    if needed <= most {
        return Ok(finest);
    }
    let (mut fine, mut coarse, mut fewest, mut best) = (0.0, COARSEST, needed, None);
    let mut coarseness = COARSEST;
    for _ in 0..=BISECTIONS {
        match build(coarseness) {
            Ok(table) if table.qubo.num_bits() <= most => {
                (coarse, best) = (coarseness, Some(table))
            }
            Ok(table) => (fine, fewest) = (coarseness, fewest.min(table.qubo.num_bits())),
            // The grid has lost the feasible set.
            Err(error) if error.kind() == ErrorKind::Infeasible => coarse = coarseness,
            Err(error) => return Err(error),
        }
        if fine == coarse {
            break;
        }
        coarseness = fine.midpoint(coarse);
    }
    let best = best.ok_or_else(|| {
        Error::too_large(format!(
            "the model needs {fewest} bits, but `max_bits` is {most}; raise it, or use fewer variables or values"
        ))
    })?;
    match problem.objective.tolerance {
        Some(tolerance) if best.error_bound.is_none_or(|bound| bound > tolerance) => {
            let bound = best.error_bound.map_or("not proven".into(), number);
            Err(Error::too_large(format!(
                "the model needs {needed} bits for its tolerance of {}, but `max_bits` is {most}, at which the error bound is {bound}; raise one of the two",
                number(tolerance)
            ))
            .at(problem.objective.site))
        }
        _ => Ok(best),
    }
}
