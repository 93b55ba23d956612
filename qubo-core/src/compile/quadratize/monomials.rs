//! The terms of a cluster that are to be reproduced exactly, squares multiplied out.

use std::hash::Hash;

use foldhash::{HashMap, HashMapExt};
use smallvec::SmallVec;

use super::clusters::Cluster;
use crate::qubo::{Bit, Origin, Parabola};

/// Distinct bits.
pub(super) type Factors = SmallVec<[Bit; 4]>;

/// Room for more products than this is only made as they turn up, since many may be equal.
const RESERVED: usize = 1 << 14;

pub(super) struct Monomial {
    /// Ascending.
    pub(super) bits: Factors,
    pub(super) weight: f64,
    /// The origin of the largest contribution to the weight.
    pub(super) origin: Origin,
}

/// The cluster's long terms plus the `expanded` squares, without their constants.
/// `places` has the place of each bit in its cluster.
pub(super) fn monomials(
    cluster: &Cluster<'_>,
    expanded: &[&Parabola<'_>],
    places: &[u32],
) -> Vec<Monomial> {
    if expanded.is_empty() && cluster.terms.iter().all(|term| term.origin == Origin::Cost) {
        let monomials = cluster.terms.iter().map(|term| Monomial {
            bits: Factors::from_slice(term.bits),
            weight: term.weight,
            origin: term.origin,
        });
        monomials.collect()
    } else if cluster.bits.len() <= u64::BITS as usize {
        Sums::<u64>::of(cluster, expanded, places)
    } else {
        Sums::<Factors>::of(cluster, expanded, places)
    }
}

/// A product of a cluster's bits.
trait MonomialKey: Clone + Eq + Hash {
    fn new(bits: &[Bit], places: &[u32]) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn into_bits(self, cluster: &[Bit]) -> Factors;
}

/// A mask of places, which multiplies in one instruction.
impl MonomialKey for u64 {
    fn new(bits: &[Bit], places: &[u32]) -> Self {
        (bits.iter()).fold(0, |mask, &bit| mask | 1 << places[bit.index()])
    }

    fn times(&self, other: &Self) -> Self {
        self | other
    }

    fn into_bits(mut self, cluster: &[Bit]) -> Factors {
        let len = self.count_ones() as usize;
        let mut next = || {
            let place = self.trailing_zeros() as usize;
            self &= self.wrapping_sub(1);
            cluster.get(place).copied().unwrap_or_default()
        };
        if len <= 4 {
            Factors::from_buf_and_len([next(), next(), next(), next()], len)
        } else {
            (0..len).map(|_| next()).collect()
        }
    }
}

impl MonomialKey for Factors {
    fn new(bits: &[Bit], _: &[u32]) -> Self {
        Self::from_slice(bits)
    }

    fn times(&self, other: &Self) -> Self {
        let (mut left, mut right, mut both) = (&self[..], &other[..], Self::new());
        while let (Some(&a), Some(&b)) = (left.first(), right.first()) {
            both.push(a.min(b));
            left = &left[usize::from(a <= b)..];
            right = &right[usize::from(b <= a)..];
        }
        left.iter().chain(right).for_each(|&bit| both.push(bit));
        both
    }

    fn into_bits(self, _: &[Bit]) -> Factors {
        self
    }
}

struct Sum<K> {
    key: K,
    weight: f64,
    /// The size of the largest contribution, and its place in `Sums::origins`.
    share: f32,
    origin: u32,
}

/// Adds up equal products, keeping the order in which they are first met.
struct Sums<K> {
    numbers: HashMap<K, u32>,
    sums: Vec<Sum<K>>,
    /// The last is the origin of what is being added.
    origins: Vec<Origin>,
}

impl<K: MonomialKey> Sums<K> {
    fn of(cluster: &Cluster<'_>, expanded: &[&Parabola<'_>], places: &[u32]) -> Vec<Monomial> {
        let products: usize = expanded.iter().map(|p| p.form.len().pow(2) / 2).sum();
        let room = cluster.terms.len() + (products / 3).min(RESERVED);
        let mut sums = Self {
            numbers: HashMap::with_capacity(room),
            sums: Vec::with_capacity(room),
            origins: Vec::new(),
        };
        for term in &cluster.terms {
            sums.origins.push(term.origin);
            sums.add(term.weight, K::new(term.bits, places));
        }
        for parabola in expanded {
            sums.origins.push(parabola.origin);
            sums.add_square(parabola, places);
        }
        drop(sums.numbers);
        sums.sums.retain(|sum| sum.weight != 0.0);
        let monomials = sums.sums.into_iter().map(|sum| Monomial {
            bits: sum.key.into_bits(&cluster.bits),
            weight: sum.weight,
            origin: sums.origins[sum.origin as usize],
        });
        monomials.collect()
    }

    #[inline]
    fn add(&mut self, weight: f64, key: K) {
        let (share, origin) = (weight.abs() as f32, self.origins.len() as u32 - 1);
        let number = *self.numbers.entry(key).or_insert_with_key(|key| {
            self.sums.push(Sum {
                key: key.clone(),
                weight: 0.0,
                share,
                origin,
            });
            self.sums.len() as u32 - 1
        });
        let sum = &mut self.sums[number as usize];
        sum.weight += weight;
        if share > sum.share {
            (sum.share, sum.origin) = (share, origin);
        }
    }

    fn add_square(&mut self, parabola: &Parabola<'_>, places: &[u32]) {
        let terms = parabola.form.terms();
        let terms: Vec<_> = terms.map(|(c, bits)| (c, K::new(bits, places))).collect();
        for (index, (a, left)) in terms.iter().enumerate() {
            self.add(parabola.step(*a, parabola.form.constant), left.clone());
            for (b, right) in &terms[..index] {
                self.add(2.0 * parabola.weight * a * b, left.times(right));
            }
        }
    }
}
