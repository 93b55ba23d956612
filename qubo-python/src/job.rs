//! Work that runs off the interpreter's thread, so that it holds no lock and Ctrl-C gets through.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use qubo_core::samplers::Progress;
use qubo_core::{Error, ErrorKind};

/// Short enough that Ctrl-C feels immediate.
const CHECK_SIGNALS_EVERY: Duration = Duration::from_millis(50);

/// That of a main thread, which the compiler's limits on nesting assume.
const STACK_BYTES: usize = 8 << 20;

/// Set once Python no longer waits for the job.
#[derive(Clone, Default)]
pub(crate) struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// For `on_progress`.
    pub(crate) fn observer(&self) -> impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static {
        let is_set = self.0.clone();
        move |_| match is_set.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}

/// Runs `job` on `threads` threads, or on every core for 0.
///
/// The pool is the job's own. A global one would be left without its threads in a process that
/// `multiprocessing` forks.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: usize,
    job: impl FnOnce(&Interrupt) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(if threads > 1 {
            threads.min(cores())
        } else {
            threads
        })
        .stack_size(STACK_BYTES)
        // Without a handler a panic aborts the process. With one it closes the channel.
        .panic_handler(drop)
        .build()
        .map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    let (interrupt, (sender, receiver)) = (Interrupt::default(), channel());
    let watched = interrupt.clone();
    pool.spawn(move || drop(sender.send(job(&watched))));
    py.detach(move || {
        loop {
            match receiver.recv_timeout(CHECK_SIGNALS_EVERY) {
                Ok(result) => return result.map_err(exception),
                Err(RecvTimeoutError::Disconnected) => {
                    let message = "qubo_rs met an internal error; see standard error";
                    return Err(PyRuntimeError::new_err(message));
                }
                // Nothing is attached while the interpreter shuts down.
                Err(RecvTimeoutError::Timeout) => Python::try_attach(|py| py.check_signals())
                    .unwrap_or(Ok(()))
                    .inspect_err(|_| interrupt.0.store(true, Ordering::Relaxed))?,
            }
        }
    })
}

pub(crate) fn exception(error: Error) -> PyErr {
    match error.kind() {
        ErrorKind::Sampler => PyRuntimeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
