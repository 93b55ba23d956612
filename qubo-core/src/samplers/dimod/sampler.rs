//! The settings of a dimod sampler, and one call of it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rand_xoshiro::rand_core::Rng;
use serde::Serialize;
use serde_json::{Map, Value};

use super::process::{Exchange, Process};
use super::reply::{CallResult, Reply, missing, raised};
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
/// Variables are labelled by the index of their bit. A sampler that takes a `seed`, a `time_limit`
/// or `initial_states` gets them, unless [`Dimod::parameter`] sets them. Python cannot hand over a
/// best-so-far, so a call that passes the time limit by more than 5 s fails. Python's warnings go to
/// standard error. The process serves every call, and ends when the sampler is dropped.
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
    recipe: SamplerSpec,
    python: Option<PathBuf>,
    timeout: Duration,
    shared: Arc<Mutex<Shared>>,
}

/// What lasts from one call to the next.
#[derive(Default)]
struct Shared {
    /// Loading Ocean takes a second or two, so the process waits for the next call.
    idle: Option<Process>,
    warnings: Vec<String>,
}

#[derive(Clone, Default, Serialize)]
struct SamplerSpec {
    sampler: String,
    arguments: Map<String, Value>,
    composites: Vec<String>,
    parameters: Map<String, Value>,
}

#[derive(Serialize)]
struct PythonRequest<'a> {
    #[serde(flatten)]
    recipe: &'a SamplerSpec,
    seed: u32,
    /// In seconds: the time to ask the sampler for, and that after which it is ended.
    time_limit: Option<f64>,
    patience: f64,
    start: Option<&'a [bool]>,
    offset: f64,
    linear: &'a [f64],
    couplings: (Vec<usize>, Vec<usize>, Vec<f64>),
}

impl Dimod {
    /// The sampler class with this full name, such as `dwave.samplers.TabuSampler`.
    pub fn new(sampler: impl Into<String>) -> Self {
        let recipe = SamplerSpec {
            sampler: sampler.into(),
            ..SamplerSpec::default()
        };
        Self {
            controls: Controls::default(),
            recipe,
            python: None,
            timeout: TIMEOUT,
            shared: Arc::default(),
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

    /// The distinct warnings that Python has given so far.
    pub fn warnings(&self) -> Vec<String> {
        (self.shared.lock()).map_or(Vec::new(), |shared| shared.warnings.clone())
    }

    control_methods!();

    fn search(&self, qubo: &Qubo, run: &Run) -> Result<Samples> {
        let classes: Vec<&String> = [&self.recipe.sampler]
            .into_iter()
            .chain(&self.recipe.composites)
            .collect();
        classes.iter().try_for_each(|name| check_name(name))?;
        let (bits, start) = (qubo.num_bits(), run.controls.start.as_deref());
        // dimod answers an empty model with no sample at all.
        if bits == 0 {
            return Samples::new(qubo, [Vec::new()]);
        }
        let python = (self.python.clone())
            .or_else(|| std::env::var_os("QUBO_PYTHON").map(PathBuf::from))
            .unwrap_or_else(|| "python3".into());
        let table = qubo.flat()?;
        // A round's share of the time is a request. Only the whole limit is worth losing a reply to.
        let left = run.controls.time_left.or(run.remaining());
        let patience = left.map_or(self.timeout, |left| {
            left.saturating_add(START_UP).min(self.timeout)
        });
        let request = PythonRequest {
            recipe: &self.recipe,
            // dwave-samplers takes seeds below 2³¹.
            seed: run.stream(0).next_u32() >> 1,
            time_limit: run.remaining().map(|left| left.as_secs_f64()),
            patience: patience.as_secs_f64(),
            start,
            offset: table.offset,
            linear: &table.linear,
            couplings: table.couplings().collect(),
        };
        let Some(reply) = self
            .call(&python, &request, patience, run)
            .map_err(|cause| self.failed(cause))?
        else {
            let start = start.ok_or_else(|| self.failed("was stopped before it replied"))?;
            return Samples::new(qubo, [start.to_vec()]);
        };
        let reads = match reply.outcome {
            CallResult::Samples(set) => set.reads(bits),
            CallResult::Missing(module) => Err(missing(&module, &classes, &python)),
            CallResult::LeastTime(least) => Err(format!(
                "takes at least {least} s for {bits} bits, which is more than is left; raise the time limit"
            )),
            CallResult::Exception(exception) => {
                Err(raised(&exception, bits, table.num_couplings()))
            }
        };
        let samples = Samples::counted(qubo, reads.map_err(|cause| self.failed(cause))?)?;
        Ok(samples.or_start(qubo, start))
    }

    /// Python's reply, unless the observer ends the run first. Prints the warnings that are new.
    fn call(
        &self,
        python: &Path,
        request: &PythonRequest,
        patience: Duration,
        run: &Run,
    ) -> std::result::Result<Option<Reply>, String> {
        let shared = || self.shared.lock().unwrap_or_else(PoisonError::into_inner);
        let request =
            serde_json::to_vec(request).map_err(|error| format!("got no request: {error}"))?;
        let idle = shared()
            .idle
            .take_if(|idle| idle.python == python && idle.is_running());
        let mut process = idle.map_or_else(|| Process::start(python), Ok).map_err(|error| {
            format!(
                "needs Python, and `{}` did not start: {error}; install it, or name it with `Dimod::python` or QUBO_PYTHON",
                python.display()
            )
        })?;
        let reply: Reply = match process.exchange(&request, patience, run) {
            Ok(Exchange::Reply(reply)) => serde_json::from_slice(&reply)
                .map_err(|error| format!("gave a reply that is no sample set: {error}"))?,
            Ok(Exchange::Stopped) => return Ok(None),
            Ok(Exchange::Failed(cause)) => return Err(cause),
            Err(error) => return Err(format!("could not be run: {error}")),
        };
        let mut shared = shared();
        for warning in &reply.warnings {
            if !shared.warnings.contains(warning) {
                eprintln!("warning: `{}`: {warning}", self.recipe.sampler);
                shared.warnings.push(warning.clone());
            }
        }
        // An exception may have left a module half loaded, or a client open.
        if matches!(reply.outcome, CallResult::Samples(_)) {
            shared.idle = Some(process);
        }
        Ok(Some(reply))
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
