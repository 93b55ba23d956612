//! The methods that choose an approximation by hand. Solutions are still scored on the term inside.

use super::curve::Curve;
use super::expr::Expr;
use super::node::{Node, Wrapper};
use crate::error::Error;

impl Expr {
    /// Approximates this term by its Taylor series in its polynomial arguments, about `at` or else
    /// the middle of their range.
    #[must_use]
    #[track_caller]
    pub fn taylor(self, order: usize, at: Option<f64>) -> Self {
        self.wrap(Wrapper::Taylor { order, at })
    }

    /// Approximates this term by a near-minimax polynomial over its argument's range.
    #[must_use]
    #[track_caller]
    pub fn chebyshev(self, degree: usize) -> Self {
        self.wrap(Wrapper::Chebyshev { degree })
    }

    /// Approximates this term by the polynomial through `degree + 1` of its points.
    #[must_use]
    #[track_caller]
    pub fn lagrange(self, degree: usize) -> Self {
        self.wrap(Wrapper::Lagrange { degree })
    }

    /// Approximates this term by a polynomial on each of `pieces` parts of its argument's range.
    #[must_use]
    #[track_caller]
    pub fn spline(self, pieces: usize, degree: usize) -> Self {
        self.wrap(Wrapper::Spline { pieces, degree })
    }

    /// Approximates this term by the first `terms` harmonics of its Fourier series.
    #[must_use]
    #[track_caller]
    pub fn fourier(self, period: f64, terms: usize) -> Self {
        self.wrap(Wrapper::Fourier { period, terms })
    }

    /// Gives this term a table entry for each value of its argument, and so no error.
    #[must_use]
    #[track_caller]
    pub fn exact(self) -> Self {
        self.wrap(Wrapper::Exact)
    }

    /// The polynomial through the `(x, y)` pairs in `points`, at this value.
    #[must_use]
    #[track_caller]
    pub fn lagrange_through(self, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.along(Curve::lagrange(points.into_iter().collect()))
    }

    /// The spline of this degree through the `(x, y)` pairs in `points`, at this value.
    #[must_use]
    #[track_caller]
    pub fn spline_through(
        self,
        points: impl IntoIterator<Item = (f64, f64)>,
        degree: usize,
    ) -> Self {
        self.along(Curve::spline(points.into_iter().collect(), degree))
    }

    #[track_caller]
    fn wrap(self, wrapper: Wrapper) -> Self {
        if self.as_constant().is_some() {
            return self;
        }
        Self::operation([self], |graph, [term]| {
            graph.wrappers.push(wrapper);
            Node::Wrapped(graph.wrappers.len() as u32 - 1, term)
        })
    }

    #[track_caller]
    fn along(self, curve: Result<Curve, String>) -> Self {
        match (curve, self.as_constant()) {
            (Err(cause), _) => self.fault(Error::invalid(cause)),
            (Ok(curve), Some(x)) => curve.value(x).into(),
            (Ok(curve), None) => Self::operation([self], |graph, [x]| {
                graph.curves.push(curve);
                Node::Curve(graph.curves.len() as u32 - 1, x)
            }),
        }
    }
}
