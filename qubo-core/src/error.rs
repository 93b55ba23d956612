//! The one error type, and the place in the user's source that it quotes.

use std::fmt;

/// A piece of the user's source: what they wrote, and where.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site {
    pub(crate) text: &'static str,
    pub(crate) file: &'static str,
    pub(crate) line: u32,
}

impl Site {
    /// The term `text` on `line` of `file`.
    pub const fn new(text: &'static str, file: &'static str, line: u32) -> Self {
        Self { text, file, line }
    }

    /// The caller's line. Its text is unknown, so messages print the expression instead.
    #[track_caller]
    pub(crate) fn caller() -> Self {
        let caller = std::panic::Location::caller();
        Self::new("", caller.file(), caller.line())
    }
}

/// What went wrong, broadly. The message has the details.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A domain, a term, a setting or an argument makes no sense.
    Invalid,
    /// A term has no value somewhere in its domain, such as a division by 0.
    Undefined,
    /// The constraints cannot be met, or no point was found that meets them.
    Infeasible,
    /// The input is past one of the stated limits.
    TooLarge,
    /// A file cannot be read or written, or is malformed.
    File,
    /// A sampler failed.
    Sampler,
}

/// An error that names its cause and, where there is one, quotes the term with its file and line.
#[derive(Clone, PartialEq, thiserror::Error)]
#[error("{message}{}", .quote.as_deref().map(Quote::to_string).unwrap_or_default())]
pub struct Error {
    kind: ErrorKind,
    message: String,
    quote: Option<Box<Quote>>,
    is_proven: bool,
}

/// A [`Site`] whose text may have been made at run time.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Quote {
    pub(crate) text: String,
    pub(crate) file: String,
    /// Counted from 1; 0 stands for the file as a whole.
    pub(crate) line: usize,
}

impl From<Site> for Quote {
    fn from(site: Site) -> Self {
        Self {
            text: site.text.to_owned(),
            file: site.file.to_owned(),
            line: site.line as usize,
        }
    }
}

impl fmt::Display for Quote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.file.as_str(), self.line) {
            ("", 0) => {}
            ("", line) => write!(f, "\n --> line {line}")?,
            (file, 0) => write!(f, "\n --> {file}")?,
            (file, line) => write!(f, "\n --> {file}:{line}")?,
        }
        if !self.text.is_empty() {
            write!(f, "\n  | {}", self.text)?;
        }
        Ok(())
    }
}

impl Error {
    /// An error of your own, for instance from a sampler that you implement.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            quote: None,
            is_proven: false,
        }
    }

    /// What went wrong, broadly.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Whether it is proven that no solution exists. It is `false` where merely none was found,
    /// and for any kind but [`ErrorKind::Infeasible`].
    pub fn is_proven(&self) -> bool {
        self.is_proven
    }

    /// An error that says, with a proof, that no solution exists.
    pub(crate) fn infeasible(message: impl Into<String>) -> Self {
        Self {
            is_proven: true,
            ..Self::new(ErrorKind::Infeasible, message)
        }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn too_large(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::TooLarge, message)
    }

    /// Adds the place, unless a more precise one is already there.
    pub(crate) fn at(mut self, quote: impl Into<Quote>) -> Self {
        self.quote.get_or_insert_with(|| Box::new(quote.into()));
        self
    }

    /// Appends what to do about it.
    #[doc(hidden)]
    #[must_use]
    pub fn advised(mut self, advice: &str) -> Self {
        self.message = format!("{}; {advice}", self.message);
        self
    }

    /// Names the file that the error is about.
    #[cfg(feature = "formats")]
    pub(crate) fn in_file(mut self, file: String) -> Self {
        self.quote.get_or_insert_default().file = file;
        self
    }
}

// `main` and `unwrap` print errors with `Debug`, and people read those too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
