//! The list of formats.

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// qbsolv's `.qubo`.
    Qbsolv,
    /// A Gset graph, whose cut is maximised.
    Gset,
    /// MQLib's QUBO, which is maximised.
    Mqlib,
}
