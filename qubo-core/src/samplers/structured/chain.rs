//! Costs between the neighbours in an ordering.

use super::order::{Kind, Shuffle};
use crate::order::Order;

/// How many of an item's cheapest neighbours the moves try to bring next to it.
const NEAREST: usize = 8;

/// Couplings that put the same cost on an item following another, wherever the two stand. Moving a
/// stretch of items then changes the cost only at its ends.
pub(super) struct Chain {
    steps: Vec<f64>,
    /// Whether the first position follows the last.
    pub(super) is_closed: bool,
    is_symmetric: bool,
    /// For each item, those that are cheapest to follow it.
    pub(super) nearest: Vec<Vec<usize>>,
}

impl Chain {
    pub(super) fn new(size: usize, steps: Vec<f64>, is_closed: bool) -> Self {
        let nearest = |from: usize| {
            let mut others: Vec<usize> = (0..size).filter(|&to| to != from).collect();
            others.order_by(|&a, &b| steps[from * size + a].total_cmp(&steps[from * size + b]));
            others[..NEAREST.min(size - 1)].to_vec()
        };
        let mirrors = |at: usize| steps[at] == steps[at % size * size + at / size];
        Self {
            is_closed,
            is_symmetric: (0..steps.len()).all(mirrors),
            nearest: (0..size).map(nearest).collect(),
            steps,
        }
    }

    /// What the shuffle adds to the chain's cost, and the work of finding out.
    pub(super) fn rise(&self, items: &[usize], shuffle: &Shuffle) -> (f64, usize) {
        let (size, Shuffle { start, end, kind }) = (items.len(), *shuffle);
        let step = |from: usize, to: usize| self.steps[items[from] * size + items[to]];
        let last = end - 1;
        let (inside, work) = match kind {
            Kind::Rotate(middle) => (step(last, start) - step(middle - 1, middle), 0),
            Kind::Swap if end - start > 2 => {
                let new = step(last, start + 1) + step(last - 1, start);
                (new - (step(start, start + 1) + step(last - 1, last)), 0)
            }
            _ if self.is_symmetric => (0.0, 0),
            _ => {
                let turned = (start..last).map(|at| step(at + 1, at) - step(at, at + 1));
                (turned.sum(), 2 * (end - start))
            }
        };
        let ends = |first: usize, last: usize| {
            if end - start == size {
                return if self.is_closed {
                    step(last, first)
                } else {
                    0.0
                };
            }
            let before = start.checked_sub(1).or(self.is_closed.then_some(size - 1));
            let after = if end < size {
                Some(end)
            } else {
                self.is_closed.then_some(0)
            };
            before.map_or(0.0, |at| step(at, first)) + after.map_or(0.0, |at| step(last, at))
        };
        let outside = ends(shuffle.source(start), shuffle.source(last)) - ends(start, last);
        (inside + outside, work + 10)
    }
}
