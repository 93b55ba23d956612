//! What a cluster needs reduced, once it is settled which of its squares are expanded.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::clusters::Cluster;
use crate::qubo::{Bit, Origin, Parabola};

/// Distinct bits, ascending.
pub(super) type Factors = SmallVec<[Bit; 4]>;

/// A term that is to be reproduced exactly.
pub(super) struct Monomial {
    pub(super) bits: Factors,
    pub(super) weight: f64,
    /// The origin of the largest contribution to the weight, and the size of that.
    pub(super) origin: Origin,
    share: f64,
}

/// Numbers distinct products in the order in which they are met.
#[derive(Default)]
pub(super) struct Catalogue {
    /// Products of up to four bits, packed: an integer hashes and compares faster than a list.
    short: HashMap<u128, u32>,
    long: HashMap<Factors, u32>,
}

impl Catalogue {
    pub(super) fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }

    fn pack(bits: &[Bit]) -> Option<u128> {
        let push = |key: u128, &bit: &Bit| key << 32 | u128::from(bit + 1);
        (bits.len() <= 4).then(|| bits.iter().fold(0, push))
    }

    /// The product's number, which is the former `len()` if it is new.
    #[inline]
    pub(super) fn insert(&mut self, bits: &[Bit]) -> usize {
        let next = self.len() as u32;
        let number = match Self::pack(bits) {
            Some(key) => self.short.entry(key).or_insert(next),
            None => self.long.entry(bits.into()).or_insert(next),
        };
        *number as usize
    }

    pub(super) fn get(&self, bits: &[Bit]) -> Option<usize> {
        let number = Self::pack(bits).map_or_else(|| self.long.get(bits), |k| self.short.get(&k));
        number.map(|&number| number as usize)
    }
}

#[derive(Default)]
pub(super) struct Demand<'a> {
    pub(super) offset: f64,
    /// Each product once; the weight is 0 where contributions cancel.
    pub(super) monomials: Vec<Monomial>,
    pub(super) monomial_numbers: Catalogue,
    /// The squares that stay unexpanded.
    pub(super) named: Vec<&'a Parabola<'a>>,
    /// The products in their forms, each of which needs a bit of its own.
    pub(super) names: Vec<&'a [Bit]>,
    pub(super) name_numbers: Catalogue,
}

impl<'a> Demand<'a> {
    /// The demand when the parabolas marked in `expand` are expanded.
    pub(super) fn new(cluster: &'a Cluster<'a>, expand: &[bool]) -> Self {
        let mut demand = Self::default();
        for term in &cluster.terms {
            demand.add(term.weight, term.bits, term.origin);
        }
        for (parabola, &expand) in cluster.parabolas.iter().zip(expand) {
            if expand {
                demand.expand(parabola);
            } else {
                demand.name(parabola);
            }
        }
        demand
    }

    #[inline]
    fn add(&mut self, weight: f64, bits: &[Bit], origin: Origin) {
        let share = weight.abs();
        match self.monomials.get_mut(self.monomial_numbers.insert(bits)) {
            Some(known) => {
                known.weight += weight;
                if share > known.share {
                    (known.origin, known.share) = (origin, share);
                }
            }
            None => self.monomials.push(Monomial {
                bits: Factors::from_slice(bits),
                weight,
                origin,
                share,
            }),
        }
    }

    fn expand(&mut self, parabola: &Parabola<'_>) {
        let (form, origin) = (&parabola.form, parabola.origin);
        self.offset += parabola.at(form.constant);
        let mut both = Vec::new();
        for (index, (a, left)) in form.terms().enumerate() {
            self.add(parabola.step(a, form.constant), left, origin);
            for (b, right) in form.terms().take(index) {
                union(left, right, &mut both);
                self.add(2.0 * parabola.weight * a * b, &both, origin);
            }
        }
    }

    fn name(&mut self, parabola: &'a Parabola<'a>) {
        self.named.push(parabola);
        for (_, bits) in parabola.form.terms().filter(|(_, bits)| bits.len() > 1) {
            if self.name_numbers.insert(bits) == self.names.len() {
                self.names.push(bits);
            }
        }
    }

    /// The monomials that are too long as they stand, with their numbers.
    pub(super) fn long_monomials(&self) -> impl Iterator<Item = (usize, &Monomial)> {
        let all = self.monomials.iter().enumerate();
        all.filter(|(_, monomial)| monomial.bits.len() > 2 && monomial.weight != 0.0)
    }
}

#[inline]
fn union(mut left: &[Bit], mut right: &[Bit], both: &mut Vec<Bit>) {
    both.clear();
    while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
        both.push(a.min(b));
        left = &left[usize::from(a <= b)..];
        right = &right[usize::from(b <= a)..];
    }
    both.extend(left.iter().chain(right));
}
