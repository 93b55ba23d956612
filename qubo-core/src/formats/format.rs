//! The list of formats.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::fault::excerpt;
use crate::error::{Error, Result};

/// A file format. It prints as its name in lower case, and parses from that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// dimod's binary quadratic model as JSON (`.json`).
    Dimod,
    /// dimod's `i j w` lines (`.coo`).
    Coo,
    /// qbsolv's text (`.qubo`).
    Qbsolv,
    /// bqpjson (`.bqpjson`).
    Bqpjson,
    /// A graph whose cut is maximised, as in Gset and in MQLib's max-cut files (`.gset`).
    Gset,
    /// MQLib's symmetric QUBO, which is maximised (`.mqlib`).
    Mqlib,
    /// The dense matrix Q of xᵀQx (`.csv`).
    Csv,
    /// CPLEX LP (`.lp`).
    Lp,
    /// Biq Mac's sparse matrix: MQLib's layout, but minimised (`.sparse`). It is only read.
    BiqMac,
    /// Qubist's fields and couplings of spins (`.qh`). It is only read.
    Qubist,
}

/// Each format with its name, its extension and its other spellings.
const SPELLINGS: [(Format, &str, &str, &[&str]); 10] = [
    (Format::Dimod, "dimod", "json", &["bqm"]),
    (Format::Coo, "coo", "coo", &[]),
    (Format::Qbsolv, "qbsolv", "qubo", &[]),
    (Format::Bqpjson, "bqpjson", "bqpjson", &[]),
    (Format::Gset, "gset", "gset", &["maxcut", "max-cut"]),
    (Format::Mqlib, "mqlib", "mqlib", &[]),
    (Format::Csv, "csv", "csv", &["matrix", "dense"]),
    (Format::Lp, "lp", "lp", &[]),
    (Format::BiqMac, "biqmac", "sparse", &[]),
    (Format::Qubist, "qubist", "qh", &[]),
];

impl Format {
    /// Whether other tools find the QUBO's offset in such a file. The remaining formats keep it in
    /// a comment, which this library reads and they skip.
    pub fn has_offset(self) -> bool {
        matches!(self, Self::Dimod | Self::Bqpjson | Self::Lp)
    }

    /// The format that the extension of `path` stands for.
    pub fn from_extension(path: impl AsRef<Path>) -> Result<Self> {
        let given = path.as_ref().extension().unwrap_or_default();
        let known = SPELLINGS.iter().find(|s| given.eq_ignore_ascii_case(s.2));
        known.map(|s| s.0).ok_or_else(|| {
            Error::invalid(format!(
                "the extension of `{}` names no format; use one of .{}",
                path.as_ref().display(),
                SPELLINGS.map(|s| s.2).join(", .")
            ))
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(SPELLINGS[*self as usize].1)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim().to_ascii_lowercase();
        let known = SPELLINGS.iter().find(|(_, name, extension, others)| {
            word == *name || word == *extension || others.contains(&word.as_str())
        });
        known.map(|s| s.0).ok_or_else(|| {
            let names = SPELLINGS.map(|s| s.1).join(", ");
            Error::invalid(format!(
                "`{}` is not a format; use one of {names}",
                excerpt(text)
            ))
        })
    }
}
