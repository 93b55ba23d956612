//! Write an objective as a Rust expression; get a QUBO, a proven error bound and a typed answer.
//!
//! ```
//! use qubo::qubo;
//!
//! // Two triangles and a bridge.
//! let (n, edges) = (6, [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5), (2, 3)]);
//! let model = qubo!({
//!     let side: [Binary; n];
//!     let cut = edges.iter().map(|&(u, v)| (side[u] - side[v]).powi(2)).sum();
//!     let size = side.iter().sum();
//!     require(size >= 1 && size <= n - 1);
//!     minimize(cut / size + cut / (n - size));
//! })?;
//!
//! let best = model.solve()?;
//! assert_ne!(best.side[2], best.side[3]);
//! assert!((best.objective() - 2.0 / 3.0).abs() < 1e-12);
//! # Ok::<(), qubo::Error>(())
//! ```
//!
//! The objective stands as it does in a textbook. The library chooses the bits, derives the penalty
//! weights, approximates what is no polynomial, and decodes the answer.
//!
//! | to | see |
//! |---|---|
//! | state a model | [`qubo!`], or [`Builder`] without the macro |
//! | solve it | [`Model::solve`], which gives a [`Solution`] |
//! | choose or write a solver | [`samplers`] |
//! | hand the QUBO to other software or to hardware | [`Model::qubo`], [`Qubo`], [`Model::decode`] |
//! | tune the QUBO for an annealer, or fit it to a device | [`Model::compile`] |
//! | see what the model became, and its error bound | [`Model::report`] |

pub use qubo_core::*;

#[doc(hidden)]
pub use qubo_macros::model as expand_model;
pub use qubo_macros::terms;

/// States a model, and gives a <code>Result<[Model]\<T>, [Error]></code>.
///
#[doc = include_str!("../docs/language.md")]
#[macro_export]
macro_rules! qubo {
    // Passing `$crate` on lets the expansion find this crate under any name.
    ($($body:tt)*) => {
        $crate::expand_model!($crate $($body)*)
    };
}

/// The examples in the manual run as tests. Those of `language.md` run with the macro's.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/alternatives.md")]
    struct Alternatives;

    #[doc = include_str!("../docs/approximation.md")]
    struct Approximation;

    #[doc = include_str!("../docs/architecture.md")]
    struct Architecture;

    #[doc = include_str!("../docs/constraints.md")]
    struct Constraints;

    #[doc = include_str!("../docs/errors.md")]
    struct Errors;

    #[cfg(feature = "formats")]
    #[doc = include_str!("../docs/formats.md")]
    struct Formats;

    #[cfg(feature = "formats")]
    #[doc = include_str!("../docs/python.md")]
    struct Python;

    #[cfg(feature = "formats")]
    #[doc = include_str!("../docs/quantum.md")]
    struct Quantum;

    #[doc = include_str!("../docs/samplers.md")]
    struct Samplers;

    #[doc = include_str!("../docs/solving.md")]
    struct Solving;

    #[doc = include_str!("../docs/numbers.md")]
    struct Numbers;

    #[doc = include_str!("../docs/tutorial.md")]
    struct Tutorial;

    #[doc = include_str!("../docs/tuning.md")]
    struct Tuning;
}
