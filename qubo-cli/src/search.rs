//! The flags that steer a search, and the sampler that they ask for.

use std::num::NonZero;
use std::time::Duration;

use qubo_core::formats::Instance;
use qubo_core::samplers::{
    Annealer, Auto, Bifurcation, Decompose, Dimod, Exact, Qaoa, QuantumAnnealer, Sampler, Samples,
    Tabu, Tempering,
};
use qubo_core::{Assignment, Model, Solution};
use serde_json::Value;

use crate::{Result, invalid, progress};

/// The size of qbsolv's parts, about.
const PART: usize = 50;

/// A year, which keeps every deadline within the range of the clock.
const LONGEST_RUN: Duration = Duration::from_secs(365 * 24 * 3600);

/// The time that is left to a search whose limit went on reading the file.
const SHORTEST_RUN: Duration = Duration::from_millis(1);

/// The flags that steer a search.
#[derive(clap::Args, Clone, Debug)]
pub struct Search {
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
    /// Call the sampler at most this often
    #[arg(long, value_name = "CALLS")]
    max_calls: Option<NonZero<usize>>,
    /// Search for this long, unless there is a proof sooner
    #[arg(long, visible_alias = "seconds", alias = "timelimit", value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop at a point whose objective is this or better
    #[arg(long, value_name = "OBJECTIVE", allow_negative_numbers = true, value_parser = objective)]
    target: Option<f64>,
    /// Use at most this many threads [default: every core]
    #[arg(long)]
    threads: Option<usize>,
    /// The random seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

#[derive(Clone, Debug)]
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

/// The value is JSON, one of Python's constants, or else a string.
fn parameter(text: &str) -> Result<(String, Value), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let value = match value {
        "True" => true.into(),
        "False" => false.into(),
        "None" => Value::Null,
        _ => serde_json::from_str(value).unwrap_or_else(|_| value.into()),
    };
    Ok((name.into(), value))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let limit = text
        .trim()
        .parse()
        .ok()
        .and_then(|s| Duration::try_from_secs_f64(s).ok());
    (limit.filter(|limit| !limit.is_zero() && *limit <= LONGEST_RUN))
        .ok_or("expected a number of seconds above 0 and up to one year, such as 2.5")
}

fn objective(text: &str) -> Result<f64, &'static str> {
    let value = text.trim().parse::<f64>().ok();
    (value.filter(|value| value.is_finite())).ok_or("expected a finite number, such as -2.5")
}

impl Search {
    /// The same search, once this much of its time is `spent`.
    pub(crate) fn after(&self, spent: Duration) -> Self {
        let left = |limit: Duration| limit.saturating_sub(spent).max(SHORTEST_RUN);
        Self {
            time_limit: self.time_limit.map(left),
            ..self.clone()
        }
    }

    /// Whether the sampler looks at every assignment of a table.
    pub(crate) fn is_exhaustive(&self) -> bool {
        let may_stop = self.time_limit.is_some() || self.target.is_some();
        matches!(self.sampler, Kind::Exact) && self.part.is_none() && !may_stop
    }

    /// Samples a table, beginning at `start` if there is one. It shows a bar, and Ctrl-C stops it.
    pub fn sample(&self, table: &Instance, start: Option<&[bool]>) -> Result<Samples> {
        let sign = if table.is_maximized() { -1.0 } else { 1.0 };
        let energy = self.target.map(|objective| sign * objective);
        self.sampler(start, energy)?.sample(table.qubo())
    }

    /// The same for a model.
    pub(crate) fn solve<T>(&self, model: &Model<T>, start: &Assignment) -> Result<Solution<T>> {
        let sampler = self.sampler(None, None)?;
        let mut solver = model.solver().sampler(&*sampler).start(start);
        if let Some(calls) = self.max_calls {
            solver = solver.max_calls(calls.get());
        }
        if let Some(objective) = self.target {
            solver = solver.target(objective);
        }
        solver.solve()
    }

    fn sampler(&self, start: Option<&[bool]>, energy: Option<f64>) -> Result<Box<dyn Sampler>> {
        if !self.parameter.is_empty() && !matches!(self.sampler, Kind::Dimod(_)) {
            return Err(invalid("--parameter is for --sampler dimod:CLASS only"));
        }
        // The samplers share these methods, but no trait that has them.
        macro_rules! controlled {
            ($sampler:expr) => {{
                let mut sampler = $sampler.seed(self.seed).threads(self.threads.unwrap_or(0));
                if let Some(limit) = self.time_limit {
                    sampler = sampler.time_limit(limit);
                }
                if let Some(energy) = energy {
                    sampler = sampler.target(energy);
                }
                if let Some(bits) = start {
                    sampler = sampler.start(bits);
                }
                Box::new(sampler.on_progress(progress::observer())) as Box<dyn Sampler>
            }};
        }
        let in_parts = |inner: Box<dyn Sampler>, size| {
            let calls = self.max_calls.map(NonZero::get).into_iter();
            controlled!(calls.fold(Decompose::new(inner, size), Decompose::max_calls))
        };
        macro_rules! whole_or_in_parts {
            ($sampler:expr) => {
                match self.part {
                    Some(size) => in_parts(Box::new($sampler), size),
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
            Kind::Decompose => in_parts(
                Box::new(Annealer::new().sweeps(100)),
                self.part.unwrap_or(PART),
            ),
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
