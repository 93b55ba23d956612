//! Covers by naming, again and again, the pair of factors that most products share.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashMapExt};

use super::cover::{Cover, Goal, Item, pair_key};
use crate::qubo::Bit;

/// Pairs that may be counted beyond three per factor, which is enough for degree seven.
const SPARE_PAIRS: usize = 1 << 22;

const END: u32 = u32::MAX;

struct Pair {
    factors: [Bit; 2],
    /// The unfinished items that hold both factors.
    count: u32,
    /// The start of a list in `Greedy::links` of every item that ever held them.
    head: u32,
}

struct Greedy<'a> {
    cover: &'a mut Cover,
    numbers: HashMap<u64, u32>,
    pairs: Vec<Pair>,
    /// An item, and the next link.
    links: Vec<(u32, u32)>,
    /// Count, rivalry and number of the shared pairs. Counts only fall, so an entry is checked
    /// when it reaches the top.
    queue: BinaryHeap<(u32, Reverse<u32>, Reverse<u32>)>,
}

/// Whether counting all pairs takes time about linear in the size of the items.
pub(super) fn is_affordable(cover: &Cover) -> bool {
    let lengths = cover.items.iter().map(|item| item.factors.len());
    let excess: usize = lengths.map(|n| n * n.saturating_sub(7) / 2).sum();
    excess <= SPARE_PAIRS
}

/// Names pairs until no two items share one.
pub(super) fn cover_greedily(mut cover: Cover) -> Cover {
    // A name of two factors must be made in any case, so others may use it for free.
    let is_forced = |item: &&Item| item.goal == Goal::Name && item.factors.len() == 2;
    let forced = cover.items.iter().filter(is_forced);
    let forced: Vec<_> = forced
        .map(|i| pair_key(i.factors[0], i.factors[1]))
        .collect();
    if forced.len() < cover.items.len() {
        let mut greedy = Greedy::new(&mut cover);
        for key in forced {
            greedy.substitute(greedy.numbers[&key] as usize);
        }
        greedy.run();
    }
    cover.finish_names();
    cover
}

impl<'a> Greedy<'a> {
    fn new(cover: &'a mut Cover) -> Self {
        // A cubic term has three pairs, and few bits have few pairs in all.
        let pairs = (3 * cover.items.len()).min(cover.first.index().saturating_pow(2));
        let mut greedy = Self {
            numbers: HashMap::with_capacity(pairs),
            pairs: Vec::with_capacity(pairs),
            links: Vec::with_capacity(3 * cover.items.len()),
            queue: BinaryHeap::new(),
            cover,
        };
        let items = std::mem::take(&mut greedy.cover.items);
        for (index, item) in items.iter().enumerate() {
            for (place, &a) in item.factors.iter().enumerate() {
                for &b in &item.factors[place + 1..] {
                    greedy.count(a, b, index as u32);
                }
            }
        }
        greedy.cover.items = items;
        greedy.fill_queue();
        greedy
    }

    /// Among pairs shared equally often, the one whose items have the fewest other ways to share
    /// goes first.
    fn fill_queue(&mut self) {
        let shared = || (self.pairs.iter().zip(0..)).filter(|(pair, _)| pair.count > 1);
        let mut ways = vec![0u32; self.cover.items.len()];
        for (pair, _) in shared() {
            (self.holders(pair))
                .for_each(|item| ways[item] = ways[item].saturating_add(pair.count - 1));
        }
        let entries = shared().map(|(pair, number)| {
            let others = self.holders(pair).map(|item| ways[item] - (pair.count - 1));
            let rivalry = others.fold(0, u32::saturating_add);
            (pair.count, Reverse(rivalry), Reverse(number))
        });
        self.queue = entries.collect();
    }

    fn holders(&self, pair: &Pair) -> impl Iterator<Item = usize> {
        let link = |at: u32| self.links.get(at as usize);
        std::iter::successors(link(pair.head), move |&&(_, next)| link(next))
            .map(|&(item, _)| item as usize)
    }

    fn run(&mut self) {
        while let Some((count, rivalry, number)) = self.queue.pop() {
            match self.pairs[number.0 as usize].count {
                0 | 1 => {}
                now if now < count => self.queue.push((now, rivalry, number)),
                _ => self.substitute(number.0 as usize),
            }
        }
    }

    #[inline]
    fn count(&mut self, a: Bit, b: Bit, item: u32) {
        let number = *self.numbers.entry(pair_key(a, b)).or_insert_with(|| {
            self.pairs.push(Pair {
                factors: [a, b],
                count: 0,
                head: END,
            });
            self.pairs.len() as u32 - 1
        });
        let pair = &mut self.pairs[number as usize];
        self.links.push((item, pair.head));
        (pair.count, pair.head) = (pair.count + 1, self.links.len() as u32 - 1);
    }

    #[inline]
    fn discount(&mut self, a: Bit, b: Bit) {
        self.pairs[self.numbers[&pair_key(a, b)] as usize].count -= 1;
    }

    /// Names a pair, and puts the name into every unfinished item that holds it.
    fn substitute(&mut self, number: usize) {
        let Pair { factors, head, .. } = self.pairs[number];
        let product = self.cover.product(factors[0], factors[1]);
        let known = self.pairs.len();
        let mut next = head;
        while let Some(&(index, after)) = self.links.get(next as usize) {
            next = after;
            let item = &self.cover.items[index as usize];
            if !item.is_done() && factors.iter().all(|factor| item.factors.contains(factor)) {
                self.shorten(index, factors, product);
            }
        }
        self.pairs[number].count = 0;
        for (pair, number) in self.pairs[known..].iter().zip(known as u32..) {
            if pair.count > 1 {
                self.queue.push((pair.count, Reverse(0), Reverse(number)));
            }
        }
    }

    fn shorten(&mut self, index: u32, [a, b]: [Bit; 2], product: Bit) {
        let item = &mut self.cover.items[index as usize];
        let mut rest = std::mem::take(&mut item.factors);
        rest.retain(|&mut factor| factor != a && factor != b);
        // A finished item has at most one other factor, so no pair among the rest is left counted.
        let unfinished = rest.len() >= item.goal.length();
        for &other in &rest {
            self.discount(a, other);
            self.discount(b, other);
            if unfinished {
                self.count(other, product, index);
            }
        }
        rest.push(product);
        self.cover.items[index as usize].factors = rest;
    }
}
