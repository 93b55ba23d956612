//! The settings that all samplers share.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

pub(crate) type Observer = Arc<dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync>;

/// The settings of one call of a sampler, which
/// [`Sampler::sample_under`](crate::samplers::Sampler::sample_under) receives.
#[derive(Clone, Default)]
pub struct Controls {
    pub(crate) seed: u64,
    /// `None` uses every core.
    pub(crate) threads: Option<usize>,
    pub(crate) time_limit: Option<Duration>,
    /// What is left of a solve's whole limit, when `time_limit` is one round's share of it.
    #[cfg_attr(not(feature = "formats"), allow(dead_code))]
    pub(crate) time_left: Option<Duration>,
    /// Whether the run may end before its time limit once it has converged. `solve` sets it on the
    /// rounds that only prepare another.
    pub(crate) may_end_early: bool,
    pub(crate) start: Option<Vec<bool>>,
    pub(crate) target: Option<f64>,
    pub(crate) max_calls: Option<usize>,
    pub(crate) observer: Option<Observer>,
}

impl Controls {
    /// The seed. A solve gives each of its calls another.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The most threads to use; `None` allows every core.
    pub fn threads(&self) -> Option<usize> {
        self.threads
    }

    /// The time that this call may take, counted from its beginning.
    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    /// A good assignment of the bits to begin from.
    pub fn start(&self) -> Option<&[bool]> {
        self.start.as_deref()
    }

    /// An energy that is low enough to stop at.
    pub fn target(&self) -> Option<f64> {
        self.target
    }

    /// How often a sampler that wraps another may call it. See
    /// [`Samples::with_calls`](crate::samplers::Samples::with_calls).
    pub fn max_calls(&self) -> Option<usize> {
        self.max_calls
    }
}

impl fmt::Debug for Controls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Controls")
            .field("seed", &self.seed)
            .field("threads", &self.threads)
            .field("time_limit", &self.time_limit)
            .field("target", &self.target)
            .field("max_calls", &self.max_calls)
            .finish_non_exhaustive()
    }
}

/// How far a run has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub(crate) elapsed: Duration,
    pub(crate) fraction: f64,
    pub(crate) best_energy: Option<f64>,
}

impl Progress {
    /// The time since the run began.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// The share of the planned work or time that is spent, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// The lowest energy so far, once there is one.
    pub fn best_energy(&self) -> Option<f64> {
        self.best_energy
    }
}

/// Gives a sampler with a `controls` field the shared builder methods.
macro_rules! control_methods {
    () => {
        /// Sets the seed. With one seed and no time limit, every run gives the same answer.
        #[must_use]
        pub fn seed(mut self, seed: u64) -> Self {
            self.controls.seed = seed;
            self
        }

        /// Uses at most this many threads. The default, and 0, use every core.
        #[must_use]
        pub fn threads(mut self, threads: usize) -> Self {
            self.controls.threads = (threads > 0).then_some(threads);
            self
        }

        /// Searches for this long. Setting up a large table, or one slow step, can overrun it.
        #[must_use]
        pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
            self.controls.time_limit = Some(limit);
            self
        }

        /// Starts from these bits; the answer is no worse than they are.
        #[must_use]
        pub fn start(mut self, bits: &[bool]) -> Self {
            self.controls.start = Some(bits.to_vec());
            self
        }

        /// Stops once this energy or a lower one is found.
        #[must_use]
        pub fn target(mut self, energy: f64) -> Self {
            self.controls.target = Some(energy);
            self
        }

        /// Calls `observer` many times a second. `Break` ends the run with the best so far.
        #[must_use]
        pub fn on_progress(
            mut self,
            observer: impl Fn(&$crate::run::Progress) -> std::ops::ControlFlow<()>
            + Send
            + Sync
            + 'static,
        ) -> Self {
            self.controls.observer = Some(std::sync::Arc::new(observer));
            self
        }
    };
}
pub(crate) use control_methods;
