//! The interface between a QUBO and whatever minimises it.

use super::{Controls, Samples};
use crate::error::Result;
use crate::qubo::Qubo;

/// Anything that looks for low-energy assignments of a QUBO.
pub trait Sampler {
    /// Samples `qubo`.
    fn sample(&self, qubo: &Qubo) -> Result<Samples>;

    /// The sampler's settings, if it has the shared ones.
    #[doc(hidden)]
    fn controls(&self) -> Option<&Controls> {
        None
    }

    /// Whether this is `Auto`, which may search a model without a QUBO.
    #[doc(hidden)]
    fn is_auto(&self) -> bool {
        false
    }

    /// What it makes use of, which decides the weights that a solve gives it.
    #[doc(hidden)]
    fn sight(&self) -> Sight {
        Sight::Terms
    }

    /// The most bits that it takes, if that is few enough to decide the grids of a solve.
    #[doc(hidden)]
    fn capacity(&self) -> Option<usize> {
        None
    }

    /// Samples `qubo` with the time limit, seed and start in `controls`. A solve calls this method,
    /// so implement it to receive them. By default it ignores them and calls [`Sampler::sample`].
    fn sample_under(&self, qubo: &Qubo, controls: &Controls) -> Result<Samples> {
        let _ = controls;
        self.sample(qubo)
    }
}

/// What a sampler sees of a QUBO.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sight {
    /// Its terms, so that high weights wall it in.
    Terms,
    /// The constraints behind them.
    Structure,
    /// Every assignment, so that it proves the minimum.
    EveryState,
}

macro_rules! forward_sampler {
    ($($pointer:ty),*) => {$(
        impl<S: Sampler + ?Sized> Sampler for $pointer {
            fn sample(&self, qubo: &Qubo) -> Result<Samples> {
                S::sample(self, qubo)
            }

            fn controls(&self) -> Option<&Controls> {
                S::controls(self)
            }

            fn sight(&self) -> Sight {
                S::sight(self)
            }

            fn capacity(&self) -> Option<usize> {
                S::capacity(self)
            }

            fn is_auto(&self) -> bool {
                S::is_auto(self)
            }

            fn sample_under(&self, qubo: &Qubo, controls: &Controls) -> Result<Samples> {
                S::sample_under(self, qubo, controls)
            }
        }
    )*};
}
forward_sampler!(&S, Box<S>);

/// Implements [`Sampler`] for a type with a `controls` field and a method
/// `fn search(&self, &Qubo, &Run) -> Result<Samples>`.
macro_rules! impl_sampler {
    ($sampler:ty $(where $inner:ident)? $(, $method:item)*) => {
        impl$(<$inner: $crate::samplers::Sampler>)? $crate::samplers::Sampler for $sampler {
            $($method)*

            fn sample(&self, qubo: &$crate::Qubo) -> $crate::error::Result<$crate::samplers::Samples> {
                self.sample_under(qubo, &self.controls)
            }

            fn controls(&self) -> Option<&$crate::samplers::Controls> {
                Some(&self.controls)
            }

            fn sample_under(
                &self,
                qubo: &$crate::Qubo,
                controls: &$crate::samplers::Controls,
            ) -> $crate::error::Result<$crate::samplers::Samples> {
                self.search(qubo, &$crate::run::Run::begin(qubo, controls)?)
            }
        }
    };
}
pub(crate) use impl_sampler;
