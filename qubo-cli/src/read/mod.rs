//! Reading any file that the command takes.
//!
//! The readers of MPS, QPLIB, `.nl` and dimod's binary files live here and not in `qubo-core`, so
//! that a user of the macro does not compile them.

mod bytes;
mod dimod;
mod fields;
mod format;
mod mps;
mod nl;
mod qplib;

use std::path::Path;

use qubo_core::formats::reader::{Decoded, in_file, malformed};
use qubo_core::formats::{self, Instance, Program};
use qubo_core::{Assignment, ErrorKind};

use crate::Result;
pub(crate) use bytes::load;
pub use format::Format;
pub(crate) use nl::Header as NlHeader;

pub(crate) const BITS_ASSUMED: &str =
    "the file states no vartype, so its variables are taken for bits; for spins give --spin";

/// What a file holds.
#[derive(Debug)]
pub enum Problem {
    /// A QUBO or an Ising model.
    Table(Box<Instance>),
    /// A model with typed variables and constraints.
    Model(Box<Program>),
}

impl Problem {
    /// Whether the file's objective is to be maximised.
    pub fn is_maximized(&self) -> bool {
        match self {
            Self::Table(instance) => instance.is_maximized(),
            Self::Model(program) => program.is_maximized(),
        }
    }

    pub(crate) fn sense(&self) -> &'static str {
        if self.is_maximized() {
            "maximize"
        } else {
            "minimize"
        }
    }
}

/// A file, and how it was understood.
#[derive(Debug)]
#[non_exhaustive]
pub struct Input {
    /// What it holds.
    pub problem: Problem,
    /// The format that was given or detected.
    pub format: Format,
    /// What was assumed where the file left a choice.
    pub notes: Vec<String>,
    /// The initial values in a `.nl` file.
    pub start: Assignment,
}

/// Reads a file, which may be gzipped; `-` is standard input. Without a format it is detected.
pub fn read(path: impl AsRef<Path>, format: Option<Format>) -> Result<Input> {
    let path = path.as_ref();
    parse(&load(path)?, path, format)
}

/// Reads the unpacked bytes of the file at `path`. The path serves for its extension, for messages,
/// and to find the names beside a `.nl` file.
pub fn parse(bytes: &[u8], path: &Path, format: Option<Format>) -> Result<Input> {
    let unpacked = match path.extension() {
        Some(extension) if extension.eq_ignore_ascii_case("gz") => path.with_extension(""),
        _ => path.to_owned(),
    };
    parse_unpacked(bytes, &unpacked, format).map_err(in_file(path))
}

fn parse_unpacked(bytes: &[u8], path: &Path, given: Option<Format>) -> Result<Input> {
    let (mut notes, mut start) = (Vec::new(), Assignment::default());
    let table = |instance| Problem::Table(Box::new(instance));
    let model = |program| Problem::Model(Box::new(program));
    let mut nl_model = |file: nl::NlFile, notes: &mut Vec<String>| -> Result<Problem> {
        let (program, initial) = file.program(path, notes)?;
        start = initial;
        Ok(model(program))
    };
    let (format, problem) = if bytes.starts_with(dimod::BQM) {
        (Format::Bqm, table(dimod::parse_bqm(bytes)?))
    } else if bytes.starts_with(dimod::MAGIC) {
        (Format::Cqm, model(dimod::parse_cqm(bytes)?))
    } else if nl::has_header(bytes, b'b') {
        (
            Format::Nl,
            nl_model(nl::NlFile::binary(bytes)?, &mut notes)?,
        )
    } else {
        let file = Decoded::new(bytes)?;
        if file.text.trim().is_empty() {
            return Err(malformed("the file is empty"));
        }
        let format = given.map_or_else(|| detect(&file, path, &mut notes), Ok)?;
        let problem = match format {
            Format::Mps => model(mps::parse(&file, &mut notes)?),
            Format::Qplib => model(qplib::parse(&file)?),
            Format::Nl => nl_model(nl::NlFile::text(&file.text)?, &mut notes)?,
            Format::Core(formats::Format::Lp) => model(file.lp_program()?),
            Format::Core(format) => table(file.instance(format)?),
            Format::Bqm | Format::Cqm => {
                return Err(malformed("the file does not begin with dimod's `DIMOD`"));
            }
        };
        if format == Format::Core(formats::Format::Coo) && !file.states_vartype() {
            notes.push(BITS_ASSUMED.into());
        }
        (format, problem)
    };
    Ok(Input {
        problem,
        format,
        notes,
        start,
    })
}

fn detect(file: &Decoded, path: &Path, notes: &mut Vec<String>) -> Result<Format> {
    if let Some(format) = Format::of_model(&file.text, path) {
        return Ok(format);
    }
    let format = file.format(path).map_err(|error| match error.kind() {
        ErrorKind::Invalid => error.advised("say which with --format"),
        _ => error,
    })?;
    if format == formats::Format::Mqlib && formats::Format::from_extension(path) != Ok(format) {
        notes.push(
            "Biq Mac's files, which are minimised, and Qubist's, which hold spins, look the same; \
             for those give --format biqmac or --format qubist"
                .into(),
        );
    }
    Ok(Format::Core(format))
}
