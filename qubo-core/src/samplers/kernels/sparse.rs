//! Fields summed afresh at each visit, one masked addition to a link.
//!
//! Among 64 lanes some lane flips nearly every time, so updating stored fields would save nothing.
//! Without them the state is one word to a bit, which stays in cache, and floats cannot drift.

use fearless_simd::prelude::*;

use super::fields::{Field, Fields, mask};
use super::lane::Lane;
use crate::order::Order;
use crate::qubo::Bit;
use crate::samplers::graph::Graph;

/// Bits are reordered only within blocks, to keep whatever locality the table has.
const BLOCK: usize = 4096;

/// The rows in the order of a sweep.
pub(super) struct Rows<T> {
    heads: Vec<Head<T>>,
    links: Vec<(Bit, T)>,
}

struct Head<T> {
    bit: Bit,
    degree: u32,
    linear: T,
}

impl<T: Lane> Rows<T> {
    pub(super) fn new(graph: &Graph, unit: f64) -> Self {
        let mut order: Vec<usize> = (0..graph.num_bits()).collect();
        // Runs of equal degree make the length of the inner loop predictable.
        for block in order.chunks_mut(BLOCK) {
            block.order_by_key(|&bit| graph.degree(bit));
        }
        let mut links = Vec::with_capacity(graph.num_links());
        let head = |bit| {
            links.extend((graph.links(bit)).map(|(j, w)| (j as Bit, T::nearest(w / unit))));
            Head {
                bit: bit as Bit,
                degree: graph.degree(bit) as u32,
                linear: T::nearest(graph.linear[bit] / unit),
            }
        };
        Self {
            heads: order.into_iter().map(head).collect(),
            links,
        }
    }
}

impl<T: Lane, const PARTS: usize> Fields<T, PARTS> for &Rows<T> {
    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        words: &mut [u64],
        mut decide: impl FnMut(usize, u64, Field<T, S, PARTS>) -> u64,
    ) {
        let mut links = &self.links[..];
        for head in &self.heads {
            let row;
            (row, links) = links.split_at(head.degree as usize);
            let mut field = [T::Vector::<S>::splat(simd, head.linear); PARTS];
            for &(column, weight) in row {
                let word = words[column as usize];
                for (part, sum) in field.iter_mut().enumerate() {
                    *sum = mask::<T, S>(simd, word, part).select(*sum + weight, *sum);
                }
            }
            let word = &mut words[head.bit as usize];
            *word ^= decide(head.bit as usize, *word, field);
        }
    }
}
