//! Searches on a flat table, from which the samplers are put together.

pub(super) mod anneal;
pub(super) mod bifurcate;
pub(super) mod clusters;
pub(super) mod descent;
pub(super) mod eliminate;
pub(super) mod enumerate;
pub(super) mod merge;
pub(super) mod pilot;
pub(super) mod rounds;
pub(super) mod tabu;
pub(super) mod temper;
pub(super) mod temperatures;
