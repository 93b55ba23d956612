//! The sampler that the flags ask for.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use qubo::samplers::{
    Annealer, Auto, Bifurcation, Decompose, Dimod, Exact, Progress, Qaoa, QuantumAnnealer, Sampler,
    Tabu, Tempering,
};
use serde_json::Value;

use crate::{flags, progress};

/// The size of qbsolv's parts, about.
const PART: usize = 50;

#[derive(clap::Args)]
pub(crate) struct Flags {
    /// auto, exact, annealer, tabu, tempering, bifurcation, qaoa, quantum-annealer, decompose, or
    /// dimod:CLASS for a Python sampler such as dimod:dwave.samplers.TabuSampler
    #[arg(long, default_value = "auto", value_parser = kind)]
    sampler: Kind,
    /// Hand the sampler parts of at most this many bits [default for decompose: 50]
    #[arg(long, value_name = "BITS")]
    part: Option<usize>,
    /// A keyword argument for a dimod sampler, such as num_reads=100
    #[arg(long, value_name = "NAME=VALUE", value_parser = parameter)]
    parameter: Vec<(String, Value)>,
    /// Search for this long
    #[arg(long, value_parser = flags::seconds)]
    seconds: Option<Duration>,
    /// The random seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

#[derive(Clone)]
enum Kind {
    Auto,
    Exact,
    Annealer,
    Tabu,
    Tempering,
    Bifurcation,
    Qaoa,
    QuantumAnnealer,
    Decompose,
    Dimod(String),
}

fn kind(name: &str) -> Result<Kind, String> {
    if let Some(class) = name.strip_prefix("dimod:") {
        return Ok(Kind::Dimod(class.into()));
    }
    Ok(match name.to_lowercase().replace(['-', '_'], "").as_str() {
        "auto" => Kind::Auto,
        "exact" => Kind::Exact,
        "annealer" => Kind::Annealer,
        "tabu" => Kind::Tabu,
        "tempering" => Kind::Tempering,
        "bifurcation" => Kind::Bifurcation,
        "qaoa" => Kind::Qaoa,
        "quantumannealer" => Kind::QuantumAnnealer,
        "decompose" => Kind::Decompose,
        _ => return Err("there is no such sampler; --help lists them".into()),
    })
}

/// A value that is not JSON is taken as a string.
fn parameter(text: &str) -> Result<(String, Value), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    Ok((
        name.into(),
        serde_json::from_str(value).unwrap_or_else(|_| value.into()),
    ))
}

impl Flags {
    /// The sampler shows a bar, and stops once `interrupted` is set.
    pub(crate) fn sampler(
        &self,
        interrupted: &'static AtomicBool,
    ) -> Result<Box<dyn Sampler>, &'static str> {
        if !self.parameter.is_empty() && !matches!(self.sampler, Kind::Dimod(_)) {
            return Err("--parameter is for --sampler dimod:CLASS only");
        }
        let bar = progress::bar();
        let observer = move |progress: &Progress| match interrupted.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => bar(progress),
        };
        // The samplers share these methods, but no trait that has them.
        macro_rules! controlled {
            ($sampler:expr) => {{
                let sampler = $sampler.seed(self.seed).on_progress(observer);
                Box::new(match self.seconds {
                    Some(limit) => sampler.time_limit(limit),
                    None => sampler,
                }) as Box<dyn Sampler>
            }};
        }
        macro_rules! whole_or_in_parts {
            ($sampler:expr) => {
                match self.part {
                    Some(size) => controlled!(Decompose::new($sampler, size)),
                    None => controlled!($sampler),
                }
            };
        }
        Ok(match &self.sampler {
            Kind::Auto => whole_or_in_parts!(Auto::new()),
            Kind::Exact => whole_or_in_parts!(Exact::new()),
            Kind::Annealer => whole_or_in_parts!(Annealer::new()),
            Kind::Tabu => whole_or_in_parts!(Tabu::new()),
            Kind::Tempering => whole_or_in_parts!(Tempering::new()),
            Kind::Bifurcation => whole_or_in_parts!(Bifurcation::new()),
            Kind::Qaoa => whole_or_in_parts!(Qaoa::new()),
            Kind::QuantumAnnealer => whole_or_in_parts!(QuantumAnnealer::new()),
            Kind::Decompose => controlled!(Decompose::new(
                Annealer::new().sweeps(100),
                self.part.unwrap_or(PART)
            )),
            Kind::Dimod(class) => {
                let parameters = self.parameter.iter().cloned();
                let dimod = parameters.fold(Dimod::new(class), |dimod, (name, value)| {
                    dimod.parameter(name, value)
                });
                whole_or_in_parts!(dimod)
            }
        })
    }
}
