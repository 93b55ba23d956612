//! A near-minimax polynomial: the least-squares fit at Chebyshev's points.

use crate::compile::approximate::numerics::{Piece, RegionFunction, Span};
use crate::model::Interval;

/// The fit on `span`, as a polynomial whose scaled argument runs over `frame`.
pub(crate) fn fit(function: RegionFunction, span: Span, degree: usize, frame: Interval) -> Piece {
    Piece::fit(function.points(span.nodes(3 * degree + 4)), degree, frame)
}
