//! Tries the ways to reduce each cluster, and keeps the one with the fewest bits.

use super::classes::{colourings, cover_by_classes};
use super::clusters::{Cluster, clusters};
use super::cover::Cover;
use super::emit::emit;
use super::greedy::{cover_greedily, is_affordable};
use super::identities::Writer;
use super::prune::prune;
use super::targets::Targets;
use crate::error::Result;
use crate::qubo::{Bit, Origin, Polynomial, Quadratization, Qubo, Structure};

/// A square of up to this many terms is always tried in expanded form.
const SHORT_FORM: usize = 16;

/// The products that expanding the longer squares of one structure may form in all.
const EXPANSION_BUDGET: usize = 1 << 20;

/// An expansion with more long terms than this, which far outgrows its source, is covered by
/// classes only.
const GREEDY_EXPANSION: usize = 1 << 15;

/// The QUBO whose first bits are those of `structure`.
///
/// Take any assignment of those bits, and the least energy over the new ones. It equals the cost
/// where no penalty is incurred. Elsewhere it is at least the cost, plus the full penalties of the
/// groups and of the channels and constraints whose forms are linear, plus the weight of each other
/// broken channel, plus the largest weight of another broken constraint.
pub(crate) fn quadratize(structure: Structure) -> Result<Qubo> {
    reduce(structure, true)
}

/// As [`quadratize`], but no squared penalty is multiplied out and mixed with other terms, so that
/// each can still be given another weight. That may take more bits.
pub(crate) fn quadratize_apart(structure: Structure) -> Result<Qubo> {
    reduce(structure, false)
}

fn reduce(structure: Structure, expands_penalties: bool) -> Result<Qubo> {
    let first = Bit::new(structure.num_bits());
    let quadratization = Quadratization {
        offset: structure.higher.constant,
        ..Quadratization::default()
    };
    let mut out = Writer {
        quadratization,
        first,
    };
    let (clusters, places) = clusters(&structure);
    let mut search = CoverSearch {
        first,
        places,
        budget: EXPANSION_BUDGET,
        expands_penalties,
    };
    for cluster in clusters {
        let (targets, cover) = search.best_plan(&cluster);
        emit(&targets, &cover, &structure, &mut out);
    }
    Qubo::quadratized(structure, out.quadratization)
}

struct CoverSearch {
    first: Bit,
    /// The place of each bit in its cluster.
    places: Vec<u32>,
    budget: usize,
    expands_penalties: bool,
}

impl CoverSearch {
    /// On a draw, squares stay unexpanded: that takes fewer terms and smaller weights.
    fn best_plan<'a>(&mut self, cluster: &'a Cluster<'a>) -> (Targets<'a>, Cover) {
        let named = Targets::new(cluster, &vec![false; cluster.parabolas.len()], &self.places);
        let cover = self.best_cover(cluster, &named);
        let expansions = self.expansions(cluster, named.names.len());
        let mut best = (named, cover);
        for expand in expansions {
            let targets = Targets::new(cluster, &expand, &self.places);
            let cover = self.best_cover(cluster, &targets);
            if cover.bits() < best.1.bits() {
                best = (targets, cover);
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
        sets.truncate(1 + usize::from(self.expands_penalties));
        sets.dedup();
        sets.retain(|set| set.contains(&true));
        sets
    }

    fn best_cover(&self, cluster: &Cluster<'_>, targets: &Targets<'_>) -> Cover {
        let first_try = Cover::new(targets, self.first);
        let (size, items) = (cluster.bits.len(), first_try.items.len());
        let is_expanded = targets.named.len() < cluster.parabolas.len();
        let affordable = is_affordable(&first_try) && !(is_expanded && items > GREEDY_EXPANSION);
        let mut best = Best {
            bits: first_try.bits(),
            cover: None,
        };
        // Each name takes a bit of its own.
        let is_open = best.bits > targets.names.len().max(1);
        // For a cubic term, classes name an arbitrary pair, which only a dense cluster shares.
        let is_cubic = || first_try.items.iter().all(|item| item.factors.len() <= 3);
        let is_crowded = items > size && (is_dense(items, size) || !is_cubic());
        let classes = (is_open && (is_crowded || !affordable))
            .then(|| colourings(&first_try, size, &self.places));
        let mut spare = Some(first_try);
        let mut bare = || (spare.take()).unwrap_or_else(|| Cover::new(targets, self.first));
        for sides in classes.into_iter().flatten() {
            let side = |bit: Bit| sides[self.places[bit.index()] as usize];
            // Pruning does not save half of the products.
            match cover_by_classes(bare(), side, 2 * best.bits) {
                Some(cover) if is_saturated(items, cover.products.len(), size) => return cover,
                Some(cover) => best.offer(cover),
                None => {}
            }
        }
        if is_open && affordable {
            best.offer(cover_greedily(bare()));
            let quads = quads(cluster, targets);
            if (1..best.bits).contains(&quads.len()) {
                let mut cover = bare();
                if cover.form_blocks(targets, &quads) {
                    best.offer(cover_greedily(cover));
                }
            }
        }
        let mut cover = best.cover.unwrap_or_else(bare);
        cover.finish_names();
        cover
    }
}

/// The best cover so far; without one, each item is reduced on its own.
struct Best {
    bits: usize,
    cover: Option<Cover>,
}

impl Best {
    fn offer(&mut self, mut cover: Cover) {
        prune(&mut cover);
        let bits = cover.bits();
        if bits < self.bits {
            (self.bits, self.cover) = (bits, Some(cover));
        }
    }
}

/// Whether a cover by classes takes about the quarter of `size²` pairs that a complete cubic needs
/// at the least, and makes heavy use of each. Other covers are then slow to find and no better.
fn is_saturated(items: usize, products: usize, size: usize) -> bool {
    let square = size * size;
    items >= 12 * products && (square / 5..=square / 4).contains(&products)
}

/// The sets of four bits that may hold several terms.
fn quads(cluster: &Cluster<'_>, targets: &Targets<'_>) -> Vec<[Bit; 4]> {
    if let Ok(all) = cluster.bits[..].try_into() {
        return vec![all];
    }
    let monomials = targets.monomials.iter();
    (monomials.filter_map(|monomial| monomial.bits[..].try_into().ok())).collect()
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
