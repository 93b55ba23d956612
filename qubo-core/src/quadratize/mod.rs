//! Any degree to degree two.

use crate::error::Result;
use crate::qubo::{Qubo, Structure};

/// The QUBO whose first bits are those of `structure`.
///
/// Take any assignment of those bits, and the least energy over the new ones. It equals the cost
/// where no penalty is incurred. Elsewhere it is at least the cost, plus the groups' penalties,
/// plus the weight of each broken tie, plus the largest weight of a broken constraint.
pub(crate) fn quadratize(structure: Structure) -> Result<Qubo> {
    Ok(Qubo::from_structure(structure))
}
