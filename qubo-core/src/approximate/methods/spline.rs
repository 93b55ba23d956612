//! A polynomial of low degree on each of several equal parts of the range.

use super::chebyshev;
use crate::approximate::numerics::{Function, Piece, Span};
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
    /// The parts that `span` falls into when each has `width` points, and the frame of each.
    pub(crate) fn parts(span: Span, width: u64) -> impl Iterator<Item = (Span, Interval)> {
        let count = span.count() as u64;
        (0..count.div_ceil(width)).map(move |part| {
            let (first, last) = (part * width, (part + 1) * width - 1);
            let frame = span.part(first as f64, last as f64).range;
            (span.part(first as f64, last.min(count - 1) as f64), frame)
        })
    }

    pub(crate) fn fit(function: Function, span: Span, width: u64, degree: usize) -> Self {
        let fit = |(part, frame)| (part, chebyshev::fit(function, part, degree, frame));
        Self {
            width,
            degree,
            pieces: Self::parts(span, width).map(fit).collect(),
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
