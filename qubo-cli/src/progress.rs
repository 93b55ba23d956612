//! Watching a search: the progress bar, and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Once, OnceLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use qubo_core::samplers::Progress;

/// A short run would only make the bar flicker.
const QUIET_START: Duration = Duration::from_millis(500);
const STEPS: u64 = 1000;

/// The exit code of a program that Ctrl-C ended.
const ABORTED: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(crate) fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

/// An observer for `on_progress`. Its bar appears on a terminal, and is cleared when it is dropped.
/// From here on the first Ctrl-C ends the search, and a second one the program.
pub(crate) fn observer() -> impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static {
    static HANDLER: Once = Once::new();
    HANDLER.call_once(catch_interrupts);
    let bar = OnceLock::new();
    move |progress| {
        if is_interrupted() {
            return ControlFlow::Break(());
        }
        if progress.elapsed() >= QUIET_START {
            let bar = bar.get_or_init(|| new_bar().with_elapsed(progress.elapsed()));
            bar.set_position((progress.fraction() * STEPS as f64) as u64);
        }
        ControlFlow::Continue(())
    }
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}% {elapsed}");
    ProgressBar::new(STEPS).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn catch_interrupts() {
    let handler = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(ABORTED);
        }
    });
    if let Err(error) = handler {
        eprintln!("warning: Ctrl-C will not print the best answer so far: {error}");
    }
}
