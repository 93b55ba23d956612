//! Orderings held in a square of bits, and the moves on them.

use super::chain::Chain;
use super::order::{Kind, Order, Shuffle};
use crate::qubo::{Bit, Table};
use crate::random::Random;

/// The variants of [`Grid::join`].
const JOINS: usize = 6;

/// Bits of which exactly one is on in each row (a position) and each column (an item).
pub(super) struct Grid {
    pub(super) size: usize,
    cells: Vec<Bit>,
    pub(super) chain: Option<Chain>,
    /// The positions whose bits matter to anything but the chain, ascending.
    pub(super) watched: Vec<usize>,
}

impl Grid {
    /// `cells` lists the bits row by row.
    pub(super) fn new(size: usize, cells: Vec<Bit>) -> Self {
        Self {
            size,
            cells,
            chain: None,
            watched: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn bit(&self, position: usize, item: usize) -> Bit {
        self.cells[position * self.size + item]
    }

    pub(super) fn row(&self, position: usize) -> &[Bit] {
        &self.cells[position * self.size..][..self.size]
    }

    /// Each bit with its position and item.
    pub(super) fn cells(&self) -> impl Iterator<Item = (Bit, usize, usize)> {
        (self.cells.iter().enumerate()).map(|(at, &bit)| (bit, at / self.size, at % self.size))
    }

    /// The order that `bits` spell. Positions that name no free item share out those left over.
    pub(super) fn read(&self, bits: &[bool]) -> Order {
        const FREE: usize = usize::MAX;
        let (mut items, mut positions) = (vec![FREE; self.size], vec![FREE; self.size]);
        for takes_any in [false, true] {
            for (position, held) in items
                .iter_mut()
                .enumerate()
                .filter(|(_, held)| **held == FREE)
            {
                let fits = |&item: &usize| {
                    positions[item] == FREE
                        && (takes_any || bits[self.bit(position, item) as usize])
                };
                if let Some(item) = (0..self.size).find(fits) {
                    (*held, positions[item]) = (item, position);
                }
            }
        }
        Order { items, positions }
    }

    pub(super) fn write(&self, items: &[usize], bits: &mut [bool]) {
        for (position, &held) in items.iter().enumerate() {
            for (item, &bit) in self.row(position).iter().enumerate() {
                bits[bit as usize] = item == held;
            }
        }
    }

    /// Looks for a chain along the rows, and failing that along the columns, which then become the
    /// rows. `cell` gives the row and column of a bit of this grid.
    pub(super) fn find_chain(
        &mut self,
        table: &Table,
        cell: impl Fn(Bit) -> Option<(usize, usize)>,
    ) {
        if self.size < 4 {
            return;
        }
        self.chain = self.chain_by(table, &cell);
        if self.chain.is_none() {
            self.chain = self.chain_by(table, |bit| cell(bit).map(|(row, column)| (column, row)));
            if self.chain.is_some() {
                self.cells = self
                    .cells()
                    .map(|(_, row, column)| self.bit(column, row))
                    .collect();
            }
        }
    }

    fn chain_by(
        &self,
        table: &Table,
        cell: impl Fn(Bit) -> Option<(usize, usize)>,
    ) -> Option<Chain> {
        let size = self.size;
        let mut steps = vec![0.0; size * size];
        let (mut counts, mut distinct) = (vec![0; size], 0);
        let mut closing = Vec::new();
        for &bit in &self.cells {
            let here = cell(bit)?;
            let (columns, weights) = table.row(bit as usize);
            for (&other, &weight) in columns.iter().zip(weights) {
                let Some((link, from, to)) = cell(other).and_then(|there| self.link(here, there))
                else {
                    continue;
                };
                counts[link] += 1;
                let step = &mut steps[from * size + to];
                if link == size - 1 {
                    closing.push((from * size + to, weight));
                } else if *step == 0.0 {
                    (*step, distinct) = (weight, distinct + 1);
                } else if *step != weight {
                    return None;
                }
            }
        }
        let closes = counts[size - 1] == distinct && closing.iter().all(|&(at, w)| steps[at] == w);
        let is_chain = distinct > 0 && counts[..size - 1].iter().all(|&count| count == distinct);
        is_chain.then(|| Chain::new(size, steps, closes))
    }

    /// For two cells of different items in neighbouring positions: the earlier position, its item,
    /// and the item after it.
    fn link(&self, a: (usize, usize), b: (usize, usize)) -> Option<(usize, usize, usize)> {
        let precedes = |a: usize, b: usize| a + 1 == b || (a + 1 == self.size && b == 0);
        let (before, after) = if precedes(a.0, b.0) { (a, b) } else { (b, a) };
        (precedes(before.0, after.0) && a.1 != b.1).then_some((before.0, before.1, after.1))
    }

    /// Whether a coupling of two cells can be left out: they are never both on, or the chain has it.
    pub(super) fn covers(&self, a: (usize, usize), b: (usize, usize)) -> bool {
        let chained = |chain: &Chain| {
            (self.link(a, b)).is_some_and(|(link, ..)| chain.is_closed || link + 1 < self.size)
        };
        a.0 == b.0 || a.1 == b.1 || self.chain.as_ref().is_some_and(chained)
    }

    /// A random move that involves `position`. The grid must have two positions or more.
    pub(super) fn propose(&self, order: &Order, position: usize, random: &mut Random) -> Shuffle {
        if let Some(chain) = self.chain.as_ref().filter(|_| !random.one_in(8)) {
            let nearest = &chain.nearest[order.items[position]];
            let target = order.positions[nearest[random.below(nearest.len())]];
            let variant = if random.one_in(2) {
                random.below(2)
            } else {
                random.below(JOINS)
            };
            let length = random.any_size(self.size as u64 / 2) as usize;
            if let Some(shuffle) = self.join(position, target, variant, length) {
                return shuffle;
            }
        }
        let is_swap = random.one_in(3) == self.chain.is_some();
        let mut other = position + 1 + random.below(self.size - 1);
        other -= if other >= self.size { self.size } else { 0 };
        if is_swap {
            return Shuffle::between(position, other, Kind::Swap);
        }
        // Every moved position costs time here, so short stretches come more often.
        let reach = random.any_size(position.abs_diff(other) as u64) as usize;
        let (start, last) = if other > position {
            (position, position + reach)
        } else {
            (position - reach, position)
        };
        let kinds = [Kind::Reverse, Kind::Rotate(start + 1), Kind::Rotate(last)];
        Shuffle::between(start, last, kinds[random.below(kinds.len())])
    }

    /// One of the ways to bring the items at two positions together: by a reversal, or by moving
    /// `length` items that begin or end at `target`.
    fn join(
        &self,
        position: usize,
        target: usize,
        variant: usize,
        length: usize,
    ) -> Option<Shuffle> {
        let (low, high) = (position.min(target), position.max(target));
        match variant {
            0 => (high - low > 1).then(|| Shuffle::between(low + 1, high, Kind::Reverse)),
            1 => (high - low > 1).then(|| Shuffle::between(low, high - 1, Kind::Reverse)),
            2 | 3 => Shuffle::insert(target..(target + length).min(self.size), position + 1),
            _ => Shuffle::insert((target + 1).saturating_sub(length)..target + 1, position),
        }
    }

    /// The moves at `position` that a descent tries.
    pub(super) fn neighbours(&self, order: &Order, position: usize) -> Vec<Shuffle> {
        let later = position + 1..self.size;
        let mut moves: Vec<_> =
            (later.map(|other| Shuffle::between(position, other, Kind::Swap))).collect();
        let nearest = (self.chain.iter()).flat_map(|chain| &chain.nearest[order.items[position]]);
        for &item in nearest {
            let joins = [
                (0, 1),
                (1, 1),
                (2, 1),
                (2, 2),
                (2, 3),
                (4, 1),
                (4, 2),
                (4, 3),
            ];
            let join =
                |(variant, length)| self.join(position, order.positions[item], variant, length);
            moves.extend(joins.into_iter().filter_map(join));
        }
        moves
    }
}
