//! The ways to fit polynomials to a function of one argument.

pub(super) mod automatic;
pub(super) mod chebyshev;
pub(super) mod fourier;
pub(super) mod lagrange;
pub(super) mod spline;
pub(super) mod taylor;
