//! The settings and the instances.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use qubo::Qubo;
use qubo::formats::{Format, read_as};
use qubo::samplers::{Sampler, Samples};

use crate::support::{Outcome, data, setting};

/// Helmberg and Rendl's graphs, with their best-known cuts.
const GSET: [(&str, f64); 9] = [
    ("G1", 11624.0),
    ("G11", 564.0),
    ("G14", 3064.0),
    ("G22", 13359.0),
    ("G32", 1410.0),
    ("G35", 7687.0),
    ("G43", 6660.0),
    ("G55", 10299.0),
    ("G70", 9595.0),
];

/// Beasley's OR-Library tables, with their best-known maxima.
const ORLIB: [(&str, f64); 10] = [
    ("bqp50_1", 2098.0),
    ("bqp50_3", 4626.0),
    ("bqp100_1", 7970.0),
    ("bqp100_3", 12723.0),
    ("bqp250_1", 45607.0),
    ("bqp250_3", 49037.0),
    ("bqp500_1", 116_586.0),
    ("bqp500_3", 130_812.0),
    ("bqp1000_1", 371_438.0),
    ("bqp1000_3", 371_236.0),
];

pub(crate) struct Setup {
    pub(crate) seeds: u64,
    pub(crate) limit: Duration,
    /// The instances to run; all if there are none.
    names: Vec<String>,
}

/// A value to maximise, which is the negated energy.
pub(crate) struct Instance {
    pub(crate) name: &'static str,
    pub(crate) path: PathBuf,
    pub(crate) qubo: Qubo,
    pub(crate) best_known: f64,
}

impl Setup {
    pub(crate) fn new(names: Vec<String>) -> Outcome<Self> {
        let known = |name: &String| GSET.iter().chain(&ORLIB).any(|(known, _)| known == name);
        if let Some(name) = names.iter().find(|name| !known(name)) {
            return Err(format!("{name} is neither a section nor an instance").into());
        }
        Ok(Self {
            seeds: setting("QUBO_SEEDS", 5)?,
            limit: Duration::try_from_secs_f64(setting("QUBO_SECONDS", 10.0)?)?,
            names,
        })
    }

    pub(crate) fn gset(&self) -> Outcome<Vec<Instance>> {
        self.load(&GSET, Format::Gset, |name| format!("gset/{name}"))
    }

    pub(crate) fn orlib(&self) -> Outcome<Vec<Instance>> {
        self.load(&ORLIB, Format::Qbsolv, |name| format!("orlib/{name}.qubo"))
    }

    fn load(
        &self,
        instances: &[(&'static str, f64)],
        format: Format,
        file: fn(&str) -> String,
    ) -> Outcome<Vec<Instance>> {
        let wanted = |name| self.names.is_empty() || self.names.iter().any(|n| n == name);
        let load = |&(name, best_known)| {
            let path = data(&file(name))?;
            Ok(Instance {
                name,
                qubo: read_as(&path, format)?.maximize()?.into_qubo(),
                path,
                best_known,
            })
        };
        (instances.iter().filter(|(name, _)| wanted(name)).map(load)).collect()
    }

    pub(crate) fn each_seed<T>(&self, run: impl FnMut(u64) -> Outcome<T>) -> Outcome<Vec<T>> {
        (1..=self.seeds).map(run).collect()
    }
}

/// One call of a sampler.
pub(crate) struct Timed {
    pub(crate) samples: Samples,
    pub(crate) seconds: f64,
}

impl Timed {
    pub(crate) fn run(sampler: &impl Sampler, qubo: &Qubo) -> Outcome<Self> {
        let began = Instant::now();
        Ok(Self {
            samples: sampler.sample(qubo)?,
            seconds: began.elapsed().as_secs_f64(),
        })
    }

    pub(crate) fn value(&self) -> f64 {
        -self.samples.best().energy()
    }

    /// Infinite if the run fell short of `value`.
    pub(crate) fn seconds_to(&self, value: f64) -> f64 {
        if self.value() >= value {
            self.seconds
        } else {
            f64::INFINITY
        }
    }
}
