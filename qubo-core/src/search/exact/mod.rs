//! Proofs and bounds by branch and bound, and large-neighbourhood search with the same trees.

mod branching;
mod completion;
mod cuts;
mod envelopes;
mod harvest;
mod neighbourhoods;
mod node;
mod prover;
mod relaxation;
mod root;
mod tree;

use std::sync::Arc;

use self::neighbourhoods::NeighbourhoodSearch;
use self::prover::Prover;
use super::presolve::{ColumnKind, System};
use super::worker::{Task, Worker};

/// The simplex is too slow on more constraints, unless the model needs it for its reals.
const LP_CONSTRAINTS: usize = 12_000;

/// A tree search on a larger system would spend its turns on a few nodes.
const TREE_SIZE: usize = 3_000_000;

/// The workers that suit the system: a tree with the LP, one without, and neighbourhoods.
pub(super) fn workers<'a>(task: Task<'a>, system: System<'a>) -> Vec<Box<dyn Worker + 'a>> {
    let system = Arc::new(system);
    let needs_lp = has_reals(&system) && !system.columns.is_curved;
    if !needs_lp && (system.size() > TREE_SIZE || system.columns.lacks_objective) {
        return Vec::new();
    }
    let affords_lp = needs_lp || system.rows.len() + 2 * system.operations.len() <= LP_CONSTRAINTS;
    // The relaxation of a model that is mostly operations is too weak to steer a search.
    let is_linear =
        needs_lp || (!system.columns.is_curved && 4 * system.operations.len() <= system.rows.len());
    let mut workers: Vec<Box<dyn Worker>> = Vec::new();
    if !has_reals(&system) || !affords_lp {
        workers.push(Box::new(Prover::new(task, system.clone(), false, false)));
    }
    if affords_lp {
        workers.push(Box::new(Prover::new(task, system.clone(), true, is_linear)));
    }
    if is_linear && affords_lp && system.open_decisions(&system.bounds).next().is_some() {
        workers.push(Box::new(NeighbourhoodSearch::new(task, system)));
    }
    workers
}

fn has_reals(system: &System) -> bool {
    system.columns.kinds.contains(&ColumnKind::Continuous)
}
