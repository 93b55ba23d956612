//! Errors that point into a file.

use std::path::Path;

use crate::error::{Error, ErrorKind, Quote};

/// Characters of the file that a message repeats.
const EXCERPT: usize = 80;

/// An error about a file as a whole.
pub fn malformed(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::File, message)
}

/// The start of `text`, safe to print on a terminal.
pub fn excerpt(text: &str) -> String {
    let mut chars = text.trim().chars().map(|c| match c {
        '\t' => ' ',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    });
    let mut start: String = chars.by_ref().take(EXCERPT).collect();
    start.extend(chars.next().map(|_| '…'));
    start
}

/// One line of a file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    /// Empty for a place in a binary file.
    pub text: &'a str,
}

impl<'a> Line<'a> {
    /// The lines of `text`.
    pub fn all(text: &'a str) -> impl Iterator<Item = Self> + Clone {
        let lines = text.lines().zip(1..);
        lines.map(|(text, number)| Self { number, text })
    }

    /// The line that holds the byte at `offset`.
    pub(super) fn around(text: &'a str, offset: usize) -> Self {
        let before = &text.as_bytes()[..offset];
        let skipped = before.iter().filter(|&&byte| byte == b'\n').count();
        let mut lines = Self::all(text).take(skipped + 1);
        lines.by_ref().last().unwrap_or_default()
    }

    /// An error that quotes the line.
    pub fn error(self, message: impl Into<String>) -> Error {
        malformed(message).at(self)
    }
}

impl From<Line<'_>> for Quote {
    fn from(line: Line<'_>) -> Self {
        Self {
            text: excerpt(line.text),
            file: String::new(),
            line: line.number,
        }
    }
}

/// Adds the name of the file to an error.
pub fn in_file(path: &Path) -> impl Fn(Error) -> Error {
    move |error| error.in_file(path.display().to_string())
}
