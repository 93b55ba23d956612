//! How every example ends.

use std::error::Error;
use std::io;
use std::process::ExitCode;

/// Prints the error, if there is one. A reader such as `head` closing the pipe is none.
pub(crate) fn with(outcome: Result<(), Box<dyn Error>>) -> ExitCode {
    let is_closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match outcome {
        Err(error) if !error.downcast_ref().is_some_and(is_closed) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        _ => ExitCode::SUCCESS,
    }
}
