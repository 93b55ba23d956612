//! A file's bytes, and the numbers in binary formats.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;
use qubo_core::formats::reader::{FILE_BYTES, check_size, in_file, malformed};

use crate::{Result, too_large};

const GZIP: &[u8] = b"\x1f\x8b";

/// The bytes of a file, or of standard input for `-`, unpacked if they are gzip data.
pub(crate) fn load(path: &Path) -> Result<Vec<u8>> {
    let unpack = |bytes: Vec<u8>| match bytes.starts_with(GZIP) {
        true => gunzip(&bytes),
        false => Ok(bytes),
    };
    stored(path).and_then(unpack).map_err(in_file(path))
}

fn stored(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |error| malformed(format!("cannot read the file: {error}"));
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        check_size(file.metadata().map_err(unreadable)?.len())?;
        Box::new(file)
    };
    let mut bytes = Vec::new();
    let mut source = source.take(FILE_BYTES + 1);
    source.read_to_end(&mut bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

fn gunzip(packed: &[u8]) -> Result<Vec<u8>> {
    let damaged = |error| malformed(format!("the gzip data is damaged or cut short: {error}"));
    let stream = || MultiGzDecoder::new(packed).take(FILE_BYTES + 1);
    // A first pass only counts, so that an archive past the limit costs no memory.
    let size = io::copy(&mut stream(), &mut io::sink()).map_err(damaged)?;
    check_unpacked(size)?;
    let mut bytes = Vec::with_capacity(size as usize);
    stream().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

pub(super) fn check_unpacked(size: u64) -> Result<()> {
    if size > FILE_BYTES {
        let limit = FILE_BYTES >> 20;
        return Err(too_large(format!(
            "the archive unpacks to more than the limit of {limit} MiB"
        )));
    }
    Ok(())
}

/// The unread part of a binary file.
#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    pub(super) rest: &'a [u8],
    pub(super) big_endian: bool,
}

impl<'a> Bytes<'a> {
    pub(super) fn little_endian(rest: &'a [u8]) -> Self {
        Self {
            rest,
            big_endian: false,
        }
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let taken = self.rest.split_off(..count);
        taken.ok_or_else(|| malformed("the file ends too soon; it may be cut short"))
    }

    /// An unsigned number of at most 8 bytes.
    pub(super) fn unsigned(&mut self, width: usize) -> Result<u64> {
        let bytes = self.take(width)?.iter();
        let push = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        Ok(match self.big_endian {
            true => bytes.fold(0, push),
            false => bytes.rfold(0, push),
        })
    }

    /// A float of 4 or 8 bytes, which may be infinite.
    pub(super) fn float(&mut self, width: usize) -> Result<f64> {
        let bits = self.unsigned(width)?;
        let value = match width {
            4 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits),
        };
        match value.is_nan() {
            true => Err(malformed("the file holds NaN, which is not a number")),
            false => Ok(value),
        }
    }
}
