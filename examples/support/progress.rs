//! A progress bar for long runs.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use qubo::samplers::Progress;

const QUIET_START: Duration = Duration::from_millis(500);
const STEPS: u64 = 1000;

/// An observer for `on_progress`. Its bar appears on a terminal once the run proves long, and is
/// cleared when the sampler is dropped.
pub(crate) fn bar() -> impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static {
    let began = Instant::now();
    let bar = OnceLock::new();
    move |progress| {
        if began.elapsed() >= QUIET_START {
            let bar = bar.get_or_init(|| {
                let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {elapsed}")
                    .unwrap_or_else(|_| ProgressStyle::default_bar());
                let bar = ProgressBar::new(STEPS).with_style(style);
                bar.with_elapsed(began.elapsed())
            });
            bar.set_position((progress.fraction() * STEPS as f64) as u64);
        }
        ControlFlow::Continue(())
    }
}
