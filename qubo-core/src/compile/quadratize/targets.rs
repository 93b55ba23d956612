//! What a cluster needs reduced, once it is settled which of its squares are expanded.

use foldhash::HashMap;

use super::clusters::Cluster;
use super::monomials::{Monomial, monomials};
use crate::qubo::{Bit, Parabola};

#[derive(Default)]
pub(super) struct Targets<'a> {
    pub(super) offset: f64,
    pub(super) monomials: Vec<Monomial>,
    /// The squares that stay unexpanded.
    pub(super) named: Vec<&'a Parabola<'a>>,
    /// The distinct products in their forms, each of which needs a bit of its own.
    pub(super) names: Vec<&'a [Bit]>,
    pub(super) name_numbers: HashMap<&'a [Bit], usize>,
}

impl<'a> Targets<'a> {
    /// The targets when the parabolas marked in `expand` are expanded.
    pub(super) fn new(cluster: &'a Cluster<'a>, expand: &[bool], places: &[u32]) -> Self {
        let (mut targets, mut expanded) = (Self::default(), Vec::new());
        for (parabola, &expand) in cluster.parabolas.iter().zip(expand) {
            if expand {
                targets.offset += parabola.at(parabola.form.constant);
                expanded.push(parabola);
            } else {
                targets.name(parabola);
            }
        }
        targets.monomials = monomials(cluster, &expanded, places);
        targets
    }

    fn name(&mut self, parabola: &'a Parabola<'a>) {
        self.named.push(parabola);
        for (_, bits) in parabola.form.terms().filter(|(_, bits)| bits.len() > 1) {
            self.name_numbers.entry(bits).or_insert_with(|| {
                self.names.push(bits);
                self.names.len() - 1
            });
        }
    }
}
