//! The formats of the command: those of the library, and five more.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use qubo_core::{Error, formats};

use super::{mps, nl, qplib};

/// A format that the command reads. It prints as its name, and parses from that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One that the library reads: a table, or LP.
    Core(formats::Format),
    /// MPS, fixed or free, with quadratic sections.
    Mps,
    /// QPLIB.
    Qplib,
    /// AMPL's `.nl`, text or binary.
    Nl,
    /// dimod's `BinaryQuadraticModel.to_file()`.
    Bqm,
    /// dimod's `ConstrainedQuadraticModel.to_file()`.
    Cqm,
}

impl Format {
    /// The format of a text file, if it is MPS, QPLIB or `.nl`.
    pub(super) fn of_model(text: &str, path: &Path) -> Option<Self> {
        if nl::has_header(text.trim_start().as_bytes(), b'g') {
            Some(Self::Nl)
        } else if mps::has_sections(text) {
            Some(Self::Mps)
        } else if qplib::has_header(text) {
            Some(Self::Qplib)
        } else {
            Self::named(path.extension()?.to_str()?)
        }
    }

    /// `bqm` is not among the names: it stands for dimod's JSON, and binary files tell their format.
    fn named(word: &str) -> Option<Self> {
        match word.trim().to_ascii_lowercase().as_str() {
            "mps" | "qps" => Some(Self::Mps),
            "qplib" => Some(Self::Qplib),
            "nl" => Some(Self::Nl),
            "cqm" => Some(Self::Cqm),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Core(format) => return format.fmt(f),
            Self::Mps => "mps",
            Self::Qplib => "qplib",
            Self::Nl => "nl",
            Self::Bqm => "bqm",
            Self::Cqm => "cqm",
        })
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self, Error> {
        let more = |error: Error| Error::new(error.kind(), format!("{error}, mps, qplib, nl, cqm"));
        Self::named(word).map_or_else(|| word.parse().map(Self::Core).map_err(more), Ok)
    }
}
