//! Covers dense polynomials by putting the bits into two classes and naming products within each.
//!
//! Any three bits have two in one class, so the pairs within the classes, half of all pairs, cover
//! every cubic term. They also cover every quartic term that has an even number of bits in each.

use super::cover::{Cover, Goal};
use super::monomials::Factors;
use crate::qubo::Bit;

/// The classes worth trying for a cluster of `size` bits, each as a side per place in the cluster.
pub(super) fn colourings(cover: &Cover, size: usize, places: &[u32]) -> Vec<Vec<bool>> {
    let halves: Vec<bool> = (0..size).map(|place| 2 * place >= size).collect();
    let even = even_colouring(cover, size, places).filter(|even| *even != halves);
    even.into_iter().chain([halves]).collect()
}

/// Balanced classes that every quartic term meets evenly, from the null space of a linear system
/// modulo 2. Its first bit is in the first class.
fn even_colouring(cover: &Cover, size: usize, places: &[u32]) -> Option<Vec<bool>> {
    if size > u128::BITS as usize {
        return None;
    }
    // Bit k of `sides[place]` is the side of that place in the k-th solution still standing.
    let mut sides: Vec<u128> = (0..size).map(|place| 1 << place).collect();
    for item in cover.items.iter().filter(|item| item.factors.len() == 4) {
        let side = |&bit: &Bit| sides[places[bit.index()] as usize];
        let odd = item.factors.iter().map(side).fold(0, |a, b| a ^ b);
        if odd != 0 {
            let pivot = 1 << odd.trailing_zeros();
            let holders = sides.iter_mut().filter(|side| **side & pivot != 0);
            holders.for_each(|side| *side ^= odd);
        }
    }
    let smaller_class = |k: usize| {
        let count = sides.iter().filter(|&&side| side >> k & 1 == 1).count();
        count.min(size - count)
    };
    let best = (0..size).max_by_key(|&k| smaller_class(k))?;
    let colouring = sides.iter().map(|side| (side ^ sides[0]) >> best & 1 == 1);
    (smaller_class(best) > 1).then(|| colouring.collect())
}

/// Writes each item as its part in one class times its part in the other. Gives up past `most`
/// products.
pub(super) fn cover_by_classes(
    mut cover: Cover,
    side: impl Fn(Bit) -> bool,
    most: usize,
) -> Option<Cover> {
    let mut items = std::mem::take(&mut cover.items);
    let mut parts = [Vec::new(), Vec::new()];
    for item in &mut items {
        parts.iter_mut().for_each(Vec::clear);
        (item.factors.iter()).for_each(|&bit| parts[usize::from(side(bit))].push(bit));
        let (left, right) = match &parts {
            [all, none] | [none, all] if none.is_empty() => all.split_at(all.len().div_ceil(2)),
            [left, right] => (&left[..], &right[..]),
        };
        let (left, right) = (cover.chain(left), cover.chain(right));
        if item.goal == Goal::Name {
            item.factors = Factors::from_slice(&[cover.product(left, right)]);
        } else {
            item.factors = Factors::from_buf_and_len([left, right, Bit::FIRST, Bit::FIRST], 2);
        }
        if cover.products.len() > most {
            return None;
        }
    }
    cover.items = items;
    Some(cover)
}
