//! What a user can ask of a table.

/// How the penalty weights of a table are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Weights {
    /// High enough that every minimum of the table is feasible.
    #[default]
    Proven,
    /// Those with which pilot runs of a simulated annealer most often end at the best point that
    /// they find. The table's minimum may be infeasible, so keep the best feasible sample.
    Tuned,
}

/// The settings of [`Model::compile`](crate::Model::compile). The defaults give the table of
/// [`Model::qubo`](crate::Model::qubo).
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CompileOptions {
    pub(crate) weights: Weights,
    pub(crate) max_bits: Option<usize>,
    pub(crate) seed: u64,
}

impl CompileOptions {
    /// Proven weights, and no limit on the bits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses between proven and tuned weights. Both give the variables the same bits and labels; a
    /// tuned table may have more helper bits.
    #[must_use]
    pub fn weights(mut self, weights: Weights) -> Self {
        self.weights = weights;
        self
    }

    /// Coarsens grids and fits until the table has at most this many bits, helpers included. It is
    /// an error if it cannot.
    #[must_use]
    pub fn max_bits(mut self, bits: usize) -> Self {
        self.max_bits = Some(bits);
        self
    }

    /// Seeds the pilot runs of [`Weights::Tuned`]. One seed always gives the same table.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }
}
