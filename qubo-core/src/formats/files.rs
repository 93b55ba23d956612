//! Reading and writing, for any format.

use std::path::Path;

use super::detect::format_of;
use super::fault::{in_file, malformed};
use super::text::{Decoded, normalize, write_atomically};
use super::{Format, Instance, Program, bqpjson, coo, dimod, gset, lp, matrix, qbsolv, sample_set};
use crate::error::{Error, Result};
use crate::qubo::Qubo;
use crate::samplers::Samples;

/// Tells a file's format from its content and its extension.
///
/// Where two formats fit, the error names both and its kind is
/// [`Invalid`](crate::ErrorKind::Invalid).
pub fn detect(path: impl AsRef<Path>) -> Result<Format> {
    let path = path.as_ref();
    with_file(path, |file| file.format(path))
}

/// Reads a QUBO in the format that [`detect`] finds.
pub fn read(path: impl AsRef<Path>) -> Result<Instance> {
    let path = path.as_ref();
    with_file(path, |file| file.instance(file.format(path)?))
}

/// Reads a QUBO in the given format.
pub fn read_as(path: impl AsRef<Path>, format: Format) -> Result<Instance> {
    with_file(path.as_ref(), |file| file.instance(format))
}

/// Reads a QUBO from text.
///
/// ```
/// use qubo_core::formats::{Format, parse};
///
/// let path_of_three = parse("3 2\n1 2 1\n2 3 1\n", Format::Gset)?;
/// assert_eq!(path_of_three.objective(&[false, true, false]), 2.0);
/// # Ok::<(), qubo_core::Error>(())
/// ```
pub fn parse(text: &str, format: Format) -> Result<Instance> {
    let text = normalize(text);
    Decoded { text, flaw: None }.instance(format)
}

/// Reads an LP file as a model, with its constraints, integers and reals.
pub fn read_lp(path: impl AsRef<Path>) -> Result<Program> {
    with_file(path.as_ref(), |file| file.lp_program())
}

/// Reads a dimod sample set for `qubo`, saved as JSON from `to_serializable()`.
///
/// Variables are matched by the labels that [`write()`] gave them, in any order. Energies are
/// computed afresh.
pub fn read_samples(path: impl AsRef<Path>, qubo: &Qubo) -> Result<Samples> {
    with_file(path.as_ref(), |file| sample_set::parse(&file.text, qubo))
}

/// Writes `qubo` in the format that the extension stands for. `.json` is dimod's.
pub fn write(qubo: &Qubo, path: impl AsRef<Path>) -> Result<()> {
    write_as(qubo, &path, Format::from_extension(&path)?)
}

/// Writes `qubo` in the given format. A failure leaves the old file as it was.
pub fn write_as(qubo: &Qubo, path: impl AsRef<Path>, format: Format) -> Result<()> {
    // Expanding squared sums can pass the limit on terms, which must be known before writing.
    qubo.check_storable()?;
    let write = match format {
        Format::Dimod => dimod::write,
        Format::Coo => coo::write,
        Format::Qbsolv => qbsolv::write,
        Format::Bqpjson => bqpjson::write,
        Format::Gset => gset::write_graph,
        Format::Mqlib => gset::write_matrix,
        Format::Csv => matrix::check_size(qubo).map(|()| matrix::write)?,
        Format::Lp => lp::write,
        Format::BiqMac | Format::Qubist => {
            return Err(Error::invalid(format!(
                "{format} files are only read; write mqlib or coo"
            )));
        }
    };
    write_atomically(path.as_ref(), |out| write(qubo, out))
}

fn with_file<T>(path: &Path, parse: impl FnOnce(Decoded) -> Result<T>) -> Result<T> {
    let parsed = Decoded::read(path).and_then(|file| match file.text.trim() {
        "" => Err(malformed("the file is empty")),
        _ => parse(file),
    });
    parsed.map_err(in_file(path))
}

impl Decoded {
    /// The format of the text, which came from `path`.
    pub fn format(&self, path: &Path) -> Result<Format> {
        format_of(&self.text, path)
    }

    /// Whether the text, as a COO file, says that it holds bits or spins.
    pub fn states_vartype(&self) -> bool {
        coo::vartype(&self.text).is_some()
    }

    /// The model in the text of an LP file.
    pub fn lp_program(&self) -> Result<Program> {
        lp::parse_program(self)
    }

    /// The QUBO in the text.
    pub fn instance(&self, format: Format) -> Result<Instance> {
        let parse = match format {
            Format::Dimod => dimod::parse,
            Format::Coo => coo::parse,
            Format::Qbsolv => qbsolv::parse,
            Format::Bqpjson => bqpjson::parse,
            Format::Gset => gset::parse_graph,
            Format::Mqlib => gset::parse_mqlib,
            Format::BiqMac => gset::parse_biq_mac,
            Format::Qubist => gset::parse_qubist,
            Format::Csv => matrix::parse,
            Format::Lp => lp::parse_qubo,
        };
        let instance = parse(&self.text)?;
        let qubo = instance.qubo();
        self.check_names((0..qubo.num_bits()).map(|bit| qubo.name(bit)))?;
        Ok(instance)
    }
}
