//! A polynomial of low degree on each of several equal parts of the range.

use super::chebyshev;
use crate::compile::approximate::numerics::{Piece, RegionFunction, Span};
use crate::model::{Affine, Graph, Interval, Node, Relation};

#[derive(Clone, Debug)]
pub(crate) struct Spline {
    /// The points of the span in each part; the last may have fewer.
    pub(crate) width: u64,
    pub(crate) degree: usize,
    /// In each, the scaled argument runs from −1 to 1 over `width` points.
    pub(crate) pieces: Vec<(Span, Piece)>,
}

impl Spline {
    /// One of the parts that `span` falls into when each has `width` points, and its frame.
    pub(crate) fn part(span: Span, width: u64, index: u64) -> (Span, Interval) {
        let (first, last) = ((index * width) as f64, ((index + 1) * width - 1) as f64);
        (
            span.part(first, last.min(span.count() - 1.0)),
            span.part(first, last).range,
        )
    }

    pub(crate) fn fit(function: RegionFunction, span: Span, width: u64, degree: usize) -> Self {
        let parts = 0..(span.count() as u64).div_ceil(width);
        let fit = |(part, frame)| (part, chebyshev::fit(function, part, degree, frame));
        Self {
            width,
            degree,
            pieces: parts
                .map(|index| fit(Self::part(span, width, index)))
                .collect(),
        }
    }

    /// Adds its value at `argument` to the graph, with comparisons in the place of selector bits.
    pub(crate) fn build(&self, graph: &mut Graph, argument: Affine) -> Affine {
        let mut chosen = None;
        for (part, piece) in &self.pieces {
            let value = piece.build(graph, argument);
            let value = graph.node(value);
            chosen = Some(chosen.map_or(value, |earlier| {
                let past_start = graph.node(argument.shifted(part.step / 2.0 - part.range.low));
                let condition = graph.push(Node::Compare(Relation::Ge, past_start));
                graph.push(Node::Select(condition, value, earlier))
            }));
        }
        chosen.map_or(Affine::constant(0.0), Affine::from)
    }
}
