//! The settings of a dimod sampler, its request and its reply.

use std::path::PathBuf;
use std::time::Duration;

use rand_xoshiro::rand_core::Rng;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::process::{Outcome, exchange};
use crate::error::{Error, ErrorKind, Result};
use crate::qubo::Qubo;
use crate::run::Run;
use crate::run::{Controls, control_methods};
use crate::samplers::sampler::impl_sampler;
use crate::samplers::samples::Samples;

const TIMEOUT: Duration = Duration::from_secs(600);

/// Allowed past a time limit, for Python to start and to load its packages.
const START_UP: Duration = Duration::from_secs(5);

/// Runs the dimod sampler that you name, in a Python subprocess. This is the road to D-Wave's
/// hardware and hybrid solvers. There is no default sampler, so nothing reaches a network unasked.
///
/// Variables are labelled by the index of their bit. A sampler that takes a `seed` gets one.
/// Python cannot hand over a best-so-far, so passing a time limit by more than the 5 s allowed for
/// start-up is an error; a sampler's own limits are set with [`Dimod::parameter`].
///
/// ```no_run
/// # use qubo_core as qubo;
/// use qubo::Qubo;
/// use qubo::samplers::{Dimod, Sampler};
///
/// let qubo = Qubo::new(2, 0.0, [(0, 0, -1.0), (1, 1, -2.0), (0, 1, 4.0)])?;
/// let sampler = Dimod::new("dwave.samplers.SimulatedAnnealingSampler").parameter("num_reads", 10);
/// assert_eq!(sampler.sample(&qubo)?.best().bits(), [false, true]);
/// # Ok::<(), qubo::Error>(())
/// ```
#[derive(Clone)]
pub struct Dimod {
    controls: Controls,
    recipe: Recipe,
    python: Option<PathBuf>,
    timeout: Duration,
}

#[derive(Clone, Default, Serialize)]
struct Recipe {
    sampler: String,
    arguments: Map<String, Value>,
    composites: Vec<String>,
    parameters: Map<String, Value>,
}

#[derive(Serialize)]
struct Request<'a> {
    #[serde(flatten)]
    recipe: &'a Recipe,
    seed: u32,
    offset: f64,
    linear: &'a [f64],
    couplings: Vec<(usize, usize, f64)>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Reply {
    Samples(SampleSet),
    Missing(String),
    Exception(String),
}

#[derive(Deserialize)]
struct SampleSet {
    labels: Vec<String>,
    rows: Vec<Vec<f32>>,
    counts: Vec<usize>,
}

impl Dimod {
    /// The sampler class with this full name, such as `dwave.samplers.TabuSampler`.
    pub fn new(sampler: impl Into<String>) -> Self {
        let recipe = Recipe {
            sampler: sampler.into(),
            ..Recipe::default()
        };
        Self {
            controls: Controls::default(),
            recipe,
            python: None,
            timeout: TIMEOUT,
        }
    }

    /// Passes a keyword argument to the sampler's constructor.
    #[must_use]
    pub fn argument(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.recipe.arguments.insert(name.into(), value.into());
        self
    }

    /// Wraps the sampler in a composite class, such as `dwave.system.EmbeddingComposite`.
    #[must_use]
    pub fn composite(mut self, composite: impl Into<String>) -> Self {
        self.recipe.composites.push(composite.into());
        self
    }

    /// Passes a keyword argument to `sample`, such as `num_reads`.
    #[must_use]
    pub fn parameter(mut self, name: impl Into<String>, value: impl Into<Value>) -> Self {
        self.recipe.parameters.insert(name.into(), value.into());
        self
    }

    /// Sets the interpreter. The default is the one in `QUBO_PYTHON`, or else `python3`.
    #[must_use]
    pub fn python(mut self, interpreter: impl Into<PathBuf>) -> Self {
        self.python = Some(interpreter.into());
        self
    }

    /// Sets how long one call may take before it counts as hung. The default is 10 minutes.
    #[must_use]
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        (self.recipe.composites.iter().chain([&self.recipe.sampler]))
            .try_for_each(|name| check_name(name))?;
        // dimod answers an empty model with no sample at all.
        if qubo.num_bits() == 0 {
            return Samples::new(qubo, [Vec::new()]);
        }
        let python = (self.python.clone())
            .or_else(|| std::env::var_os("QUBO_PYTHON").map(PathBuf::from))
            .unwrap_or_else(|| "python3".into());
        let request = self.request(qubo, run)?;
        let allowed = run
            .remaining()
            .map_or(self.timeout, |left| left.saturating_add(START_UP));
        let outcome = exchange(&python, &request, allowed.min(self.timeout), run);
        let reply =
            match outcome.map_err(|error| self.failed(format!("could not be run: {error}")))? {
                Outcome::Reply(reply) => reply,
                Outcome::Failed(cause) => return Err(self.failed(cause)),
                Outcome::Stopped => {
                    let start = run.controls.start.clone();
                    return Samples::new(
                        qubo,
                        [start.ok_or_else(|| self.failed("was stopped before it replied"))?],
                    );
                }
            };
        let reads = match serde_json::from_slice(&reply) {
            Ok(Reply::Samples(set)) => set.reads(qubo.num_bits()),
            Ok(Reply::Missing(module)) => Err(format!(
                "needs the module `{module}`, which `{}` does not have; check the name, or install its package with pip",
                python.display()
            )),
            Ok(Reply::Exception(exception)) => Err(format!("raised {exception}")),
            Err(error) => Err(format!("gave a reply that is no sample set: {error}")),
        };
        let samples = Samples::counted(qubo, reads.map_err(|cause| self.failed(cause))?)?;
        Ok(samples.or_start(qubo, run.controls.start.as_deref()))
    }

    fn request(&self, qubo: &Qubo, run: &Run) -> Result<Vec<u8>> {
        let table = qubo.flat()?;
        let request = Request {
            recipe: &self.recipe,
            // dwave-samplers takes seeds below 2³¹.
            seed: run.stream(0).next_u32() >> 1,
            offset: table.offset,
            linear: &table.linear,
            couplings: table.couplings().collect(),
        };
        serde_json::to_vec(&request)
            .map_err(|error| self.failed(format!("got no request: {error}")))
    }

    fn failed(&self, cause: impl AsRef<str>) -> Error {
        let message = format!(
            "the dimod sampler `{}` {}",
            self.recipe.sampler,
            cause.as_ref()
        );
        Error::new(ErrorKind::Sampler, message)
    }
}

impl_sampler!(Dimod);

// The arguments may hold an access token, so they are left out.
impl std::fmt::Debug for Dimod {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Dimod")
            .field("sampler", &self.recipe.sampler)
            .field("composites", &self.recipe.composites)
            .finish_non_exhaustive()
    }
}

fn check_name(name: &str) -> Result<()> {
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_');
    if name.contains('.') && name.split('.').all(is_word) {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "{name:?} is not the full name of a Python class, such as `dimod.ExactSolver`; give settings with `argument` and `parameter`"
    )))
}

impl SampleSet {
    /// The reads in the order of the bits, which dimod does not keep.
    fn reads(self, bits: usize) -> std::result::Result<Vec<(Vec<bool>, usize)>, String> {
        if self.labels.len() != bits {
            return Err(format!(
                "replied with {} variables, but the QUBO has {bits} bits",
                self.labels.len()
            ));
        }
        let mut columns = vec![None; bits];
        for (column, label) in self.labels.iter().enumerate() {
            match label
                .parse()
                .ok()
                .and_then(|bit: usize| columns.get_mut(bit))
            {
                Some(place @ None) => *place = Some(column),
                _ => {
                    return Err(format!(
                        "replied with the variable {label:?}, which is no bit of the QUBO"
                    ));
                }
            }
        }
        if let Some(value) = self
            .rows
            .iter()
            .flatten()
            .find(|&&value| value != 0.0 && value != 1.0)
        {
            return Err(format!(
                "replied with the value {value}, where a bit is 0 or 1"
            ));
        }
        if self.rows.is_empty() || self.rows.iter().any(|row| row.len() != bits) {
            return Err("replied without a complete sample".into());
        }
        let ordered = |row: &Vec<f32>| {
            columns
                .iter()
                .flatten()
                .map(|&column| row[column] == 1.0)
                .collect()
        };
        Ok(self.rows.iter().map(ordered).zip(self.counts).collect())
    }
}
