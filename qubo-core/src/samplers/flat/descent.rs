//! Steepest descent in full precision, which recovers what narrow lanes round away.

use std::collections::BinaryHeap;

use crate::samplers::adjacency::{Adjacency, direction, if_on};

/// A descent can be exponentially long on a contrived table, so it ends after this many flips a bit.
const FLIPS_PER_BIT: usize = 32;

/// Flips the bit that gains most until no flip gains.
pub(in crate::samplers) fn descend(graph: &Adjacency, state: &mut [bool]) {
    let mut flips_left = FLIPS_PER_BIT * state.len();
    while flips_left > 0 {
        match descend_from_fresh_fields(graph, state, flips_left) {
            0 => break,
            flips => flips_left -= flips,
        }
    }
}

/// Running fields only order the candidates; a careful sum decides on each flip.
fn descend_from_fresh_fields(graph: &Adjacency, state: &mut [bool], most: usize) -> usize {
    let mut gains: Vec<f64> = (0..state.len()).map(|i| gain(graph, i, state)).collect();
    // Positive floats are ordered as their bit patterns are.
    let entry = |bit: usize, gain: f64| (gain > 0.0).then_some((gain.to_bits(), bit));
    let candidates = gains.iter().enumerate();
    let mut heap: BinaryHeap<_> = candidates.filter_map(|(i, &g)| entry(i, g)).collect();
    let mut flips = 0;
    while flips < most
        && let Some((key, bit)) = heap.pop()
    {
        if gains[bit] != f64::from_bits(key) {
            // Gains that rose were queued again when they did; those that fell are queued here.
            heap.extend(entry(bit, gains[bit]).filter(|&(current, _)| current < key));
            continue;
        }
        gains[bit] = gain(graph, bit, state);
        if gains[bit] > 0.0 {
            let step = direction(state[bit]);
            (state[bit], gains[bit]) = (!state[bit], -gains[bit]);
            flips += 1;
            for (other, weight) in graph.neighbours(bit) {
                let delta = -direction(state[other]) * step * weight;
                gains[other] += delta;
                if delta.min(gains[other]) > 0.0 {
                    heap.extend(entry(other, gains[other]));
                }
            }
        }
    }
    flips
}

/// How far the energy falls when `bit` flips.
fn gain(graph: &Adjacency, bit: usize, state: &[bool]) -> f64 {
    let terms = graph
        .neighbours(bit)
        .map(|(j, weight)| if_on(state[j], weight));
    let (sum, lost) = terms.fold((graph.linear[bit], 0.0), |(sum, lost), term| {
        let (sum, error) = two_sum(sum, term);
        (sum, lost + error)
    });
    -direction(state[bit]) * (sum + lost)
}

/// The rounded sum, and exactly what the rounding lost (Knuth).
#[inline]
pub(super) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}
