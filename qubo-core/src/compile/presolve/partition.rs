//! Shares the bits that are not fixed out among independent parts.

use crate::qubo::{Bit, Channel, Polynomial, Structure};
use crate::union_find::UnionFind;

/// Smaller parts are packed together up to this many bits, which any sampler solves at once.
const TINY: usize = 12;

/// Past this many parts the packs grow, so that a slow sampler is not called over and over.
const MOST_PARTS: usize = 64;

/// Where each bit goes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Destination {
    Fixed(bool),
    Free { part: u32, bit: Bit },
}

pub(super) struct Partition {
    pub(super) places: Vec<Destination>,
    /// The bits in each part.
    pub(super) sizes: Vec<usize>,
}

impl Partition {
    /// The bits of a part keep their order.
    pub(super) fn new(structure: &Structure, mut values: Vec<Option<bool>>) -> Self {
        // The slack of a constraint whose form has become constant is in no part.
        for constraint in &structure.constraints {
            if free_bits(&constraint.form, &values).next().is_none() {
                constraint
                    .slack_bits()
                    .for_each(|bit| values[bit] = Some(false));
            }
        }
        let mut components = link(structure, &values);
        let mut counts = vec![0; values.len()];
        for bit in (0..values.len()).filter(|&bit| values[bit].is_none()) {
            counts[components.root(bit)] += 1;
        }
        let (parts, count) = pack(&counts);
        let mut sizes = vec![0; count];
        let places = values.iter().zip(0..).map(|(value, bit)| {
            value.map(Destination::Fixed).unwrap_or_else(|| {
                let part = parts[components.root(bit as usize)];
                sizes[part as usize] += 1;
                let bit = Bit::new(sizes[part as usize] - 1);
                Destination::Free { part, bit }
            })
        });
        Self {
            places: places.collect(),
            sizes,
        }
    }
}

pub(super) fn channel_bits(channel: &Channel) -> impl Iterator<Item = Bit> {
    let numbers = channel.quotient.bits().chain(channel.remainder.bits());
    numbers.map(Bit::new)
}

/// The bits on which the product of `bits` still depends.
fn free_factors(bits: &[Bit], values: &[Option<bool>]) -> impl Iterator<Item = Bit> {
    let alive = bits.iter().all(|&bit| values[bit.index()] != Some(false));
    (bits.iter().copied()).filter(move |&bit| alive && values[bit.index()].is_none())
}

fn free_bits(form: &Polynomial, values: &[Option<bool>]) -> impl Iterator<Item = Bit> {
    (form.terms()).flat_map(|(_, bits)| free_factors(bits, values))
}

fn link(structure: &Structure, values: &[Option<bool>]) -> UnionFind {
    let mut components = UnionFind::new(values.len());
    let mut join =
        |bits: &mut dyn Iterator<Item = Bit>| components.join(bits.map(|bit| bit.index()));
    let is_free = |bit: &Bit| values[bit.index()].is_none();
    for bit in Bit::range(0..values.len()).filter(is_free) {
        let later = structure.table.row(bit.index()).0.iter().copied();
        join(&mut std::iter::once(bit).chain(later.filter(is_free)));
    }
    for (_, bits) in structure.higher.terms() {
        join(&mut free_factors(bits, values));
    }
    for square in &structure.squares {
        join(&mut free_bits(&square.form, values));
    }
    for group in &structure.groups {
        join(&mut group.bits().map(Bit::new).filter(is_free));
    }
    for channel in &structure.channels {
        join(&mut free_bits(&channel.form, values).chain(channel_bits(channel)));
    }
    for constraint in &structure.constraints {
        join(
            &mut free_bits(&constraint.form, values)
                .chain(constraint.slack_bits().map(Bit::new).filter(is_free)),
        );
    }
    components
}

/// The part for each of the sets with these `sizes`, and the number of parts.
fn pack(sizes: &[usize]) -> (Vec<u32>, usize) {
    let mut parts = vec![0; sizes.len()];
    let mut capacity = TINY;
    loop {
        let (mut count, mut open, mut room) = (0, 0, 0);
        for (part, &size) in parts.iter_mut().zip(sizes).filter(|(_, size)| **size > 0) {
            if size >= capacity {
                (*part, count) = (count, count + 1);
                continue;
            }
            if size > room {
                (open, room, count) = (count, capacity, count + 1);
            }
            (*part, room) = (open, room - size);
        }
        if count as usize <= MOST_PARTS {
            return (parts, count as usize);
        }
        capacity *= 2;
    }
}
