//! The settings of one search, and the sampler that they name.

use std::time::Duration;

use pyo3::prelude::*;
use qubo_core::samplers::{Annealer, Auto, Bifurcation, Exact, Sampler, Tabu, Tempering};
use qubo_core::{Error, ErrorKind};

use crate::job::Interrupt;

/// Mirrors `Settings` in `_settings.py`, which checks the values.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    pub(crate) method: String,
    pub(crate) num_reads: Option<usize>,
    num_sweeps: Option<usize>,
    time_limit: Option<f64>,
    pub(crate) target: Option<f64>,
    pub(crate) seed: u64,
    pub(crate) num_threads: usize,
}

/// Calls each builder method whose argument is `Some`.
macro_rules! with_given {
    ($builder:expr $(, $method:ident($argument:expr))*) => {{
        let builder = $builder;
        $(let builder = match $argument {
            Some(argument) => builder.$method(argument),
            None => builder,
        };)*
        builder
    }};
}
pub(crate) use with_given;

impl Settings {
    pub(crate) fn time_limit(&self) -> Option<Duration> {
        Duration::try_from_secs_f64(self.time_limit?).ok()
    }

    pub(crate) fn sampler(
        &self,
        start: Option<&[bool]>,
        interrupt: &Interrupt,
    ) -> Result<Box<dyn Sampler>, Error> {
        let (reads, sweeps) = (self.num_reads, self.num_sweeps);
        macro_rules! steered {
            ($sampler:ty $(, $method:ident($argument:expr))*) => {
                Box::new(with_given!(
                    <$sampler>::new().seed(self.seed).on_progress(interrupt.observer()),
                    time_limit(self.time_limit()),
                    target(self.target),
                    start(start)
                    $(, $method($argument))*
                ))
            };
        }
        Ok(match self.method.as_str() {
            "auto" => steered!(Auto),
            "exact" => steered!(Exact, keep(reads)),
            "anneal" => steered!(Annealer, reads(reads), sweeps(sweeps)),
            "tabu" => steered!(Tabu, reads(reads)),
            "tempering" => steered!(Tempering, reads(reads), sweeps(sweeps)),
            "bifurcation" => steered!(Bifurcation, reads(reads), steps(sweeps)),
            other => {
                return Err(Error::new(
                    ErrorKind::Invalid,
                    format!("there is no method {other:?}"),
                ));
            }
        })
    }
}
