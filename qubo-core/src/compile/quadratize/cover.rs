//! A choice of product bits, and each long product written with them.

use foldhash::HashMap;

use super::identities::positive_bits;
use super::monomials::Factors;
use super::targets::Targets;
use crate::qubo::Bit;

/// What is to become of a product.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Goal {
    /// One factor, to stand in a square.
    Name,
    /// A term of this sign. If it keeps more than two factors, an identity reduces it.
    Positive,
    Negative,
}

impl Goal {
    fn of_term(weight: f64) -> Self {
        if weight < 0.0 {
            Self::Negative
        } else {
            Self::Positive
        }
    }

    pub(super) fn length(self) -> usize {
        if self == Self::Name { 1 } else { 2 }
    }

    /// The bits that it takes to finish a product of so many factors on its own.
    pub(super) fn bits(self, factors: usize) -> usize {
        match self {
            _ if factors <= self.length() => 0,
            Self::Name => factors - 1,
            Self::Positive => positive_bits(factors),
            Self::Negative => 1,
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Item {
    /// Bits of the structure and products. Empty once a [`QuarticBlock`] has taken the item over.
    pub(super) factors: Factors,
    pub(super) goal: Goal,
    /// Its number among the targets' names or monomials.
    pub(super) source: u32,
}

impl Item {
    pub(super) fn is_done(&self) -> bool {
        self.factors.len() <= self.goal.length()
    }

    pub(super) fn bits(&self) -> usize {
        self.goal.bits(self.factors.len())
    }
}

/// Terms within four bits, which one helper reduces together.
#[derive(Clone, Debug)]
pub(super) struct QuarticBlock {
    pub(super) bits: [Bit; 4],
    /// The number of the monomial that lacks each bit, and last of the one that lacks none.
    pub(super) monomials: [Option<usize>; 5],
}

#[derive(Debug)]
pub(super) struct Cover {
    /// Product `k` is the factor `first + k`.
    pub(super) first: Bit,
    /// The factors of each product, which come before it; `None` once it is dropped.
    pub(super) products: Vec<Option<[Bit; 2]>>,
    numbers: HashMap<u64, Bit>,
    /// The names come first, in the targets' order.
    pub(super) items: Vec<Item>,
    pub(super) blocks: Vec<QuarticBlock>,
}

#[inline]
pub(super) fn pair_key(a: Bit, b: Bit) -> u64 {
    (a.min(b).index() as u64) << 32 | a.max(b).index() as u64
}

impl Cover {
    /// The cover without products. `first` is above all bits of the targets.
    pub(super) fn new(targets: &Targets<'_>, first: Bit) -> Self {
        let mut items = Vec::with_capacity(targets.names.len() + targets.monomials.len());
        items.extend(targets.names.iter().zip(0..).map(|(bits, source)| Item {
            factors: Factors::from_slice(bits),
            goal: Goal::Name,
            source,
        }));
        for (monomial, source) in targets.monomials.iter().zip(0..) {
            if monomial.bits.len() > 2 {
                items.push(Item {
                    factors: Factors::from_slice(&monomial.bits),
                    goal: Goal::of_term(monomial.weight),
                    source,
                });
            }
        }
        Self {
            first,
            products: Vec::new(),
            numbers: HashMap::default(),
            items,
            blocks: Vec::new(),
        }
    }

    /// The helper bits that this cover takes.
    pub(super) fn bits(&self) -> usize {
        let identities: usize = self.items.iter().map(Item::bits).sum();
        self.numbers.len() + self.blocks.len() + identities
    }

    /// The product of `a` and `b`, which is made if need be.
    #[inline]
    pub(super) fn product(&mut self, a: Bit, b: Bit) -> Bit {
        *self.numbers.entry(pair_key(a, b)).or_insert_with(|| {
            self.products.push(Some([a, b]));
            self.first + self.products.len() - 1
        })
    }

    /// The product of all `factors`, of which there is at least one.
    #[inline]
    pub(super) fn chain(&mut self, factors: &[Bit]) -> Bit {
        (factors[1..].iter()).fold(factors[0], |so_far, &next| self.product(so_far, next))
    }

    pub(super) fn find(&self, a: Bit, b: Bit) -> Option<Bit> {
        self.numbers.get(&pair_key(a, b)).copied()
    }

    /// The index of `factor` among the products, unless it is a bit of the structure.
    #[inline]
    pub(super) fn index(&self, factor: Bit) -> Option<usize> {
        factor.index().checked_sub(self.first.index())
    }

    pub(super) fn drop_product(&mut self, index: usize) {
        if let Some([a, b]) = self.products[index].take() {
            self.numbers.remove(&pair_key(a, b));
        }
    }

    /// Brings every name down to one factor.
    pub(super) fn finish_names(&mut self) {
        for index in 0..self.items.len() {
            if self.items[index].goal == Goal::Name && !self.items[index].is_done() {
                let factors = std::mem::take(&mut self.items[index].factors);
                let name = self.chain(&factors);
                self.items[index].factors.push(name);
            }
        }
    }

    /// Makes a block of each of `quads` that holds at least two terms which no other block has.
    /// Returns whether there was one.
    pub(super) fn form_blocks(&mut self, targets: &Targets<'_>, quads: &[[Bit; 4]]) -> bool {
        let mut taken = vec![false; targets.monomials.len()];
        let numbers = targets.monomials.iter().zip(0..);
        let numbers: HashMap<_, usize> = numbers.map(|(m, number)| (&m.bits[..], number)).collect();
        for &bits in quads {
            let monomials: [Option<usize>; 5] = std::array::from_fn(|lacking| {
                let within = (0..4).filter(|&k| k != lacking).map(|k| bits[k]);
                let number = numbers.get(&within.collect::<Factors>()[..]);
                number.copied().filter(|&k| !taken[k])
            });
            if monomials.iter().flatten().count() > 1 {
                monomials.iter().flatten().for_each(|&k| taken[k] = true);
                self.blocks.push(QuarticBlock { bits, monomials });
            }
        }
        for item in &mut self.items {
            if item.goal != Goal::Name && taken[item.source as usize] {
                item.factors.clear();
            }
        }
        !self.blocks.is_empty()
    }
}
