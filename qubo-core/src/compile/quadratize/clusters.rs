//! The parts of a structure that are not quadratic, grouped by the bits that they share.

use crate::qubo::{Bit, Origin, Parabola, Structure};
use crate::union_find::UnionFind;

/// A term of degree three or more.
#[derive(Clone, Copy)]
pub(super) struct LongTerm<'a> {
    pub(super) weight: f64,
    pub(super) bits: &'a [Bit],
    pub(super) origin: Origin,
}

#[derive(Default)]
pub(super) struct Cluster<'a> {
    /// Ascending.
    pub(super) bits: Vec<Bit>,
    pub(super) terms: Vec<LongTerm<'a>>,
    /// Their forms have degree two or more.
    pub(super) parabolas: Vec<Parabola<'a>>,
}

/// The clusters, and the place of each of their bits in its cluster's list.
pub(super) fn clusters(structure: &Structure) -> (Vec<Cluster<'_>>, Vec<u32>) {
    let parabolas: Vec<_> = (structure.parabolas())
        .filter(|parabola| parabola.form.degree() > 1)
        .collect();
    if parabolas.is_empty() && long_terms(structure).next().is_none() {
        return Default::default();
    }
    let mut components = UnionFind::new(structure.num_bits());
    let mut used = vec![false; structure.num_bits()];
    let term_bits = long_terms(structure).map(|term| term.bits);
    for bits in term_bits.chain(parabolas.iter().map(|parabola| parabola.form.bits())) {
        components.join(bits.iter().map(|&bit| bit.index()));
        bits.iter().for_each(|&bit| used[bit.index()] = true);
    }

    let mut clusters: Vec<Cluster<'_>> = Vec::new();
    let mut homes = vec![0; used.len()];
    let mut places = vec![0; used.len()];
    for bit in (0..used.len()).filter(|&bit| used[bit]) {
        let root = components.root(bit);
        if root == bit {
            homes[root] = clusters.len();
            clusters.push(Cluster::default());
        }
        homes[bit] = homes[root];
        places[bit] = clusters[homes[bit]].bits.len() as u32;
        clusters[homes[bit]].bits.push(Bit::new(bit));
    }
    for term in long_terms(structure) {
        clusters[homes[term.bits[0].index()]].terms.push(term);
    }
    for parabola in parabolas {
        let home = homes[parabola.form.bits()[0].index()];
        clusters[home].parabolas.push(parabola);
    }
    (clusters, places)
}

fn long_terms(structure: &Structure) -> impl Iterator<Item = LongTerm<'_>> {
    let cost = (structure.higher.terms()).map(|(weight, bits)| LongTerm {
        weight,
        bits,
        origin: Origin::Cost,
    });
    let penalties = structure.direct_constraints().flat_map(|(c, origin)| {
        let long = c.form.terms().filter(|(_, bits)| bits.len() > 2);
        long.map(move |(coefficient, bits)| LongTerm {
            weight: c.weight * coefficient,
            bits,
            origin,
        })
    });
    cost.chain(penalties)
}
