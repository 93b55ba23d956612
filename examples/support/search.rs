//! The flags that steer a search.

use std::time::Duration;

use qubo::samplers::Auto;

#[path = "flags.rs"]
mod flags;
#[path = "progress.rs"]
mod progress;

#[derive(clap::Args, Default)]
pub(crate) struct Search {
    /// The seed of the search
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Search for this long [default: until independent reads agree]
    #[arg(long, value_parser = flags::seconds)]
    seconds: Option<Duration>,
}

impl Search {
    /// The sampler of a plain `solve`, with a progress bar that lasts until it is dropped.
    pub(crate) fn sampler(&self) -> Auto {
        let sampler = Auto::new().seed(self.seed).on_progress(progress::bar());
        match self.seconds {
            Some(limit) => sampler.time_limit(limit),
            None => sampler,
        }
    }
}
