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
use super::presolve::{Kind, Network};
use super::worker::{Task, Worker};

/// The simplex is too slow on more constraints, unless the model needs it for its reals.
const LP_CONSTRAINTS: usize = 12_000;

/// A tree search on a larger network would spend its turns on a few nodes.
const TREE_SIZE: usize = 3_000_000;

/// The workers that suit the network: a tree with the LP, one without, and neighbourhoods.
pub(super) fn workers<'a>(task: Task<'a>, network: Network<'a>) -> Vec<Box<dyn Worker + 'a>> {
    let network = Arc::new(network);
    let needs_lp = has_reals(&network) && !network.columns.is_curved;
    if !needs_lp && (network.size() > TREE_SIZE || network.columns.lacks_objective) {
        return Vec::new();
    }
    let affords_lp =
        needs_lp || network.rows.len() + 2 * network.operations.len() <= LP_CONSTRAINTS;
    // The relaxation of a model that is mostly operations is too weak to steer a search.
    let is_linear = needs_lp
        || (!network.columns.is_curved && 4 * network.operations.len() <= network.rows.len());
    let mut workers: Vec<Box<dyn Worker>> = Vec::new();
    if !has_reals(&network) || !affords_lp {
        workers.push(Box::new(Prover::new(task, network.clone(), false, false)));
    }
    if affords_lp {
        workers.push(Box::new(Prover::new(
            task,
            network.clone(),
            true,
            is_linear,
        )));
    }
    if is_linear && affords_lp && network.open_decisions(&network.bounds).next().is_some() {
        workers.push(Box::new(NeighbourhoodSearch::new(task, network)));
    }
    workers
}

fn has_reals(network: &Network) -> bool {
    network.columns.kinds.contains(&Kind::Continuous)
}
