//! Tries the ways to reduce each cluster, and keeps the one with the fewest bits.

use super::classes::{colourings, cover_by_classes};
use super::clusters::{Cluster, clusters};
use super::cover::{Cover, Goal};
use super::demand::Demand;
use super::emit::emit;
use super::greedy::{cover_greedily, is_affordable};
use super::identities::Writer;
use super::prune::prune;
use crate::error::Result;
use crate::qubo::{Bit, Flattening, Origin, Polynomial, Qubo, Structure};

/// A square of up to this many terms is always tried in expanded form.
const SHORT_FORM: usize = 16;

/// The products that expanding the longer squares of one structure may form in all.
const EXPANSION_BUDGET: usize = 1 << 20;

/// The QUBO whose first bits are those of `structure`.
///
/// Take any assignment of those bits, and the least energy over the new ones. It equals the cost
/// where no penalty is incurred. Elsewhere it is at least the cost, plus the groups' penalties,
/// plus the weight of each broken tie, plus the largest weight of a broken constraint.
pub(crate) fn quadratize(structure: Structure) -> Result<Qubo> {
    let first = structure.num_bits() as Bit;
    let flattening = Flattening {
        offset: structure.higher.constant,
        ..Flattening::default()
    };
    let mut out = Writer { flattening, first };
    let (clusters, places) = clusters(&structure);
    let mut search = Search {
        first,
        places,
        budget: EXPANSION_BUDGET,
    };
    for cluster in clusters {
        let (demand, cover) = search.best_plan(&cluster);
        emit(&demand, &cover, &structure, &mut out);
    }
    Qubo::flattened(structure, out.flattening)
}

struct Search {
    first: Bit,
    /// The place of each bit in its cluster.
    places: Vec<u32>,
    budget: usize,
}

impl Search {
    /// On a draw, squares stay unexpanded: that takes fewer terms and smaller weights.
    fn best_plan<'a>(&mut self, cluster: &'a Cluster<'a>) -> (Demand<'a>, Cover) {
        let named = Demand::new(cluster, &vec![false; cluster.parabolas.len()]);
        let cover = self.best_cover(cluster, &named);
        let expansions = self.expansions(cluster, named.names.len());
        let mut best = (named, cover);
        for expand in expansions {
            let demand = Demand::new(cluster, &expand);
            let cover = self.best_cover(cluster, &demand);
            if cover.bits() < best.1.bits() {
                best = (demand, cover);
            }
        }
        best
    }

    /// The sets of squares worth expanding: those in the cost, and then those in penalties too.
    fn expansions(&mut self, cluster: &Cluster<'_>, names: usize) -> Vec<Vec<bool>> {
        let all_dense = is_dense(names, cluster.bits.len());
        let is_short = |form: &Polynomial| form.len() <= SHORT_FORM;
        let is_promising = |form: &Polynomial| is_short(form) || all_dense || is_dense_form(form);
        let forms = || cluster.parabolas.iter().map(|parabola| &*parabola.form);
        let long = forms().filter(|form| !is_short(form) && is_promising(form));
        let work = long.fold(0, |sum: usize, form| {
            sum.saturating_add(form.len().pow(2) / 2)
        });
        let all: Vec<bool> = if work <= self.budget {
            self.budget -= work;
            forms().map(is_promising).collect()
        } else {
            forms().map(is_short).collect()
        };
        let in_cost = (all.iter().zip(&cluster.parabolas))
            .map(|(&expand, parabola)| expand && parabola.origin == Origin::Cost);
        let mut sets = vec![in_cost.collect(), all];
        sets.dedup();
        sets.retain(|set| set.contains(&true));
        sets
    }

    fn best_cover(&self, cluster: &Cluster<'_>, demand: &Demand<'_>) -> Cover {
        let bare = Cover::new(demand, self.first);
        let mut best = bare.clone();
        best.finish_names();
        // Each name takes a bit of its own.
        if best.bits() <= demand.names.len().max(1) {
            return best;
        }
        let affordable = is_affordable(&bare);
        if affordable {
            keep_better(&mut best, bare.clone(), cover_greedily);
        }
        if bare.items.len() > cluster.bits.len() || !affordable {
            for sides in colourings(&bare, cluster.bits.len(), &self.places) {
                let side = |bit: Bit| sides[self.places[bit as usize] as usize];
                keep_better(&mut best, bare.clone(), |c| cover_by_classes(c, side));
            }
        }
        let quads = quads(cluster, &bare);
        if affordable && !quads.is_empty() && quads.len() < best.bits() {
            let mut cover = bare;
            cover.form_blocks(demand, &quads);
            keep_better(&mut best, cover, cover_greedily);
        }
        best
    }
}

fn keep_better(best: &mut Cover, mut cover: Cover, strategy: impl FnOnce(&mut Cover)) {
    strategy(&mut cover);
    prune(&mut cover);
    if cover.bits() < best.bits() {
        *best = cover;
    }
}

/// The sets of four bits that may hold several terms.
fn quads(cluster: &Cluster<'_>, cover: &Cover) -> Vec<[Bit; 4]> {
    if let Ok(all) = cluster.bits[..].try_into() {
        return vec![all];
    }
    let terms = cover.items.iter().filter(|item| item.goal != Goal::Name);
    (terms.filter_map(|item| item.factors[..].try_into().ok())).collect()
}

/// An expanded square needs a good share of all pairs of its bits, so it can only beat naming where
/// the products to be named are about as many.
fn is_dense(products: usize, bits: usize) -> bool {
    8 * products >= bits * bits
}

fn is_dense_form(form: &Polynomial) -> bool {
    let mut bits = form.bits().to_vec();
    bits.sort_unstable();
    bits.dedup();
    let products = form.terms().filter(|(_, bits)| bits.len() > 1);
    is_dense(products.count(), bits.len())
}
