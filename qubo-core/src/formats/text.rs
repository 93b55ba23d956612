//! The one place where files become text, and text becomes files.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use super::fault::{Line, in_file, malformed};
use crate::error::{Error, Result};
use crate::limits;

/// Bytes that are inspected before the rest of a file is read.
const HEAD: u64 = 512;

const BINARY_SIGNATURES: [(&[u8], &str); 8] = [
    (b"\x1f\x8b", "is gzip data; unpack it first"),
    (b"\xfd7zXZ", "is xz data; unpack it first"),
    (
        b"PK\x03\x04",
        "is a zip archive or a workbook; unpack it, or save it as CSV",
    ),
    (
        b"DIMODBQM",
        "is in dimod's binary format; read it with `qubo-cli`, or save `to_serializable()` as JSON",
    ),
    (
        b"DIMODCQM",
        "is a dimod CQM; read it with `qubo-cli`, or save it as LP",
    ),
    (
        b"\x93NUMPY",
        "is a binary NumPy array; save it with `savetxt`",
    ),
    (b"\xff\xfe\0\0", "is UTF-32; save it as UTF-8"),
    (b"\0\0\xfe\xff", "is UTF-32; save it as UTF-8"),
];

/// Reads a text file as people save them: UTF-8 or UTF-16, with or without a byte-order mark.
/// Every line of the result ends in `\n` alone. Any other encoding is an error that names the line.
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let decoded = Decoded::read(path).and_then(|decoded| match decoded.flaw {
        Some(flaw) => Err(flaw),
        None => Ok(decoded.text),
    });
    decoded.map_err(in_file(path))
}

/// Writes a text file atomically: a failure leaves the old file as it was.
pub fn write_text(path: impl AsRef<Path>, text: &str) -> Result<()> {
    write_atomically(path.as_ref(), |out| out.write_all(text.as_bytes()))
}

/// A file's text, with U+FFFD for bytes that spell no character.
pub struct Decoded {
    /// Every line ends in `\n` alone.
    pub text: String,
    /// The first such place. It does no harm in a comment.
    pub(super) flaw: Option<Error>,
}

impl Decoded {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let unreadable = |error| malformed(format!("cannot read the file: {error}"));
        let mut file = File::open(path).map_err(unreadable)?;
        check_size(file.metadata().map_err(unreadable)?.len())?;
        let mut bytes = Vec::new();
        let mut head = Read::by_ref(&mut file).take(HEAD);
        head.read_to_end(&mut bytes).map_err(unreadable)?;
        encoding_of(&bytes)?;
        let mut rest = file.take(limits::FILE_BYTES);
        rest.read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(bytes.len() as u64)?;
        Self::new(&bytes)
    }

    /// Decodes a file's bytes.
    pub fn new(bytes: &[u8]) -> Result<Self> {
        let encoding = encoding_of(&bytes[..bytes.len().min(HEAD as usize)])?;
        let (text, flawed) = encoding.decode(bytes);
        let text = normalize(&text);
        if let Some(offset) = text.find('\0') {
            return Err(Line::around(&text, offset)
                .error("the file holds a NUL byte; it is damaged or is not text"));
        }
        let flaw = text.find(char::REPLACEMENT_CHARACTER).filter(|_| flawed);
        let flaw = flaw.map(|offset| {
            let message = format!(
                "the text is not valid {}; save the file as UTF-8",
                encoding.name()
            );
            Line::around(&text, offset).error(message)
        });
        Ok(Self { text, flaw })
    }

    /// Fails if the flaw has spoilt one of the `names` read from the text.
    pub fn check_names(&self, mut names: impl Iterator<Item = String>) -> Result<()> {
        match &self.flaw {
            Some(flaw) if names.any(|name| name.contains(char::REPLACEMENT_CHARACTER)) => {
                Err(flaw.clone())
            }
            _ => Ok(()),
        }
    }
}

/// Fails if a file of this size is past the limit.
pub fn check_size(bytes: u64) -> Result<()> {
    if bytes > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 20;
        return Err(Error::too_large(format!(
            "the file is larger than the limit of {limit} MiB"
        )));
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Charset {
    Utf8,
    /// With the byte order.
    Utf16(fn([u8; 2]) -> u16),
}

const UTF_16LE: Charset = Charset::Utf16(u16::from_le_bytes);
const UTF_16BE: Charset = Charset::Utf16(u16::from_be_bytes);

impl Charset {
    fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16(_) => "UTF-16",
        }
    }

    /// The text, and whether any bytes had to be replaced by U+FFFD.
    fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        let Self::Utf16(unit) = self else {
            let text = String::from_utf8_lossy(bytes);
            let flawed = matches!(text, Cow::Owned(_));
            return (text, flawed);
        };
        // A last byte without a partner is as flawed as half a surrogate pair.
        let (pairs, rest) = bytes.as_chunks();
        let units = pairs
            .iter()
            .map(|&pair| unit(pair))
            .chain(rest.iter().map(|_| 0xD800));
        let flawed = char::decode_utf16(units.clone()).any(|decoded| decoded.is_err());
        let text = char::decode_utf16(units).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
        (text.collect(), flawed)
    }
}

fn encoding_of(head: &[u8]) -> Result<Charset> {
    if let Some((_, what)) = BINARY_SIGNATURES.iter().find(|(s, _)| head.starts_with(s)) {
        return Err(malformed(format!("the file {what}")));
    }
    match head {
        [0xEF, 0xBB, 0xBF, ..] => return Ok(Charset::Utf8),
        [0xFF, 0xFE, ..] => return Ok(UTF_16LE),
        [0xFE, 0xFF, ..] => return Ok(UTF_16BE),
        _ => {}
    }
    // Mostly ASCII text in UTF-16 has a zero in every other byte.
    let zeros = |first| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|&&b| b == 0)
            .count()
    };
    let most = head.len() / 4;
    match (zeros(0), zeros(1)) {
        (0, 0) => Ok(Charset::Utf8),
        (even, odd) if odd > most && even < odd / 4 + 1 => Ok(UTF_16LE),
        (even, odd) if even > most && odd < even / 4 + 1 => Ok(UTF_16BE),
        _ => Err(malformed(
            "the file holds NUL bytes; it is damaged or is not text",
        )),
    }
}

/// Unifies line ends, and drops byte-order marks and the end-of-file mark of DOS.
pub(super) fn normalize(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let mut pieces = text.split('\r').peekable();
    let mut clean = String::with_capacity(text.len());
    while let Some(piece) = pieces.next() {
        clean.push_str(piece);
        if pieces.peek().is_some_and(|next| !next.starts_with('\n')) {
            clean.push('\n');
        }
    }
    clean
}

pub(super) fn write_atomically(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    replace(path, |file| {
        let mut out = BufWriter::new(file);
        content(&mut out)?;
        out.flush()
    })
    .map_err(|error| malformed(format!("cannot write the file: {error}")))
    .map_err(in_file(path))
}

fn replace(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    match &old {
        // Renaming over a pipe or a device would destroy it.
        Some(old) if !old.is_file() => return fill(&File::options().write(true).open(path)?),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        _ => {}
    }
    // A link stays a link, and what it points to is replaced.
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    let create = |draft: &Path| File::create_new(draft);
    let draft = tempfile::Builder::new().make_in(folder, create)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    fill(draft.as_file())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}
