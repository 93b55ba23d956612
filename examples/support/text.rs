//! Text files, with errors as plain messages.

use std::path::Path;

/// The file's text, whatever its byte-order mark and line ends.
#[allow(dead_code, reason = "some examples only write")]
pub(crate) fn read_text(path: &Path) -> Result<String, String> {
    qubo::formats::read_text(path).map_err(|error| error.to_string())
}

/// Replaces the file in one step, or leaves it as it was.
#[allow(dead_code, reason = "some examples only read")]
pub(crate) fn write_text(path: &Path, text: &str) -> Result<(), String> {
    qubo::formats::write_text(path, text).map_err(|error| error.to_string())
}

/// A message with its place: the file, and the line unless that is 0.
#[allow(dead_code, reason = "some examples only write")]
pub(crate) fn located(path: &Path, (line, message): (usize, String)) -> String {
    match line {
        0 => format!("{}: {message}", path.display()),
        _ => format!("{}:{line}: {message}", path.display()),
    }
}
