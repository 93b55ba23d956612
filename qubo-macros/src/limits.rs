//! Every limit of the macro. `docs/limits.md` states them for users.

/// Levels of brackets, closures, prefix operators and method calls around any one token.
pub(crate) const NESTING: usize = 128;

/// Operators in one written-out chain, such as `a + b + c`.
pub(crate) const CHAIN: usize = 4096;

/// The order or degree that a wrapper may ask for. This and the next three repeat limits of the builder.
pub(crate) const DEGREE: f64 = 32.0;

/// The terms of a Fourier series.
pub(crate) const HARMONICS: f64 = 256.0;

/// The pieces of a spline.
pub(crate) const PIECES: f64 = 65_536.0;

/// Values of a variable whose encoding takes a bit for each.
pub(crate) const LISTED_LEVELS: f64 = 65_536.0;

/// Arguments of a function in `apply`, when they are written as a tuple.
pub(crate) const APPLY_ARGUMENTS: usize = 8;

/// Operations in a term that is still checked at compile time.
pub(crate) const CHECKED_STEPS: usize = 128;

/// Points at which such a term is tried.
pub(crate) const CHECKED_POINTS: usize = 4096;

/// Walks over a model, each of which can learn that one more layer of names is symbolic.
pub(crate) const PASSES: usize = 12;
