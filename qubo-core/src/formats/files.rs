//! Reading and writing, for any format.

use std::path::Path;

use super::fault::in_file;
use super::text::Decoded;
use super::{Format, Instance, gset, qbsolv};
use crate::error::Result;

/// Reads a file in the given format.
pub fn read_as(path: impl AsRef<Path>, format: Format) -> Result<Instance> {
    let path = path.as_ref();
    let parse = match format {
        Format::Qbsolv => qbsolv::parse,
        Format::Gset => gset::parse_graph,
        Format::Mqlib => gset::parse_matrix,
    };
    Decoded::read(path)
        .and_then(|file| parse(&file.text))
        .map_err(in_file(path))
}
