//! Interpolation: the polynomial through `degree + 1` points of a function.

use crate::compile::approximate::numerics::{Piece, RegionFunction, Span};
use crate::model::{Affine, Graph, Newton};

/// The points include both ends and crowd towards them, which keeps a high degree from swinging.
pub(crate) fn fit(function: RegionFunction, span: Span, degree: usize) -> Piece {
    Piece::fit(function.points(span.nodes(degree + 1)), degree, span.range)
}

/// Adds the polynomial through the user's points, at `argument`, to the graph.
pub(crate) fn build(graph: &mut Graph, polynomial: &Newton, argument: Affine) -> Affine {
    (polynomial.steps()).fold(Affine::constant(0.0), |rest, (node, coefficient)| {
        graph
            .mul(rest, argument.shifted(-node))
            .shifted(coefficient)
    })
}
