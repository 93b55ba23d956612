//! Every limit on size. `docs/limits.md` states them for users.

/// Variables in a model, and bits in a QUBO.
pub(crate) const BITS: usize = 1 << 24;

/// Operations in a model, and terms that one polynomial or table stores.
pub(crate) const TERMS: usize = 1 << 27;

/// Terms that multiplying two sums gives, before equal ones are added up.
pub(crate) const PRODUCT_TERMS: usize = 1 << 24;

/// Terms of a sum of products that is squared.
pub(crate) const SQUARED_PRODUCTS: usize = 1 << 16;

/// Couplings of a table whose weights are tuned.
pub(crate) const TUNED_COUPLINGS: usize = 1 << 21;

/// Bits in one product.
pub(crate) const DEGREE: usize = 64;

/// Values of one variable. Levels and their sums stay exact in an `f64`.
pub(crate) const LEVELS: u64 = 1 << 52;

/// Values of a variable that takes a bit for each.
pub(crate) const LISTED_LEVELS: u64 = 1 << 16;

/// Bytes in a file that is read, and in the reply of a Python sampler.
#[cfg(feature = "formats")]
pub(crate) const FILE_BYTES: u64 = 1 << 30;

/// Bits that `Exact` enumerates.
pub(crate) const EXACT_BITS: usize = 32;

/// Assignments that `Exact` returns.
pub(crate) const EXACT_STATES: usize = 1 << 20;

/// Reads times bits that one call of a sampler returns. A read counts as at least 64 bits.
pub(crate) const SAMPLED_BITS: usize = 1 << 30;

/// Qubits in a simulated circuit. Their state takes 1 GiB.
pub(crate) const QUBITS: usize = 26;

/// Layers of a QAOA circuit whose angles are optimised.
pub(crate) const QAOA_LAYERS: usize = 1000;

/// Measurements of a simulated circuit.
pub(crate) const SHOTS: usize = 1 << 24;

/// Copies of the system in simulated quantum annealing.
pub(crate) const SLICES: usize = 1024;

/// The order of a series, and the degree of a fit.
pub(crate) const SERIES_DEGREE: usize = 32;

/// Harmonics of a Fourier series.
pub(crate) const HARMONICS: usize = 256;

/// Entries of a table over two arguments, and monomials of a function's argument.
pub(crate) const TABLE_ENTRIES: usize = 1 << 22;

/// Bits that `Bifurcation` takes. Each thread needs 256 bytes for each.
pub(crate) const BIFURCATION_BITS: usize = 1 << 22;
