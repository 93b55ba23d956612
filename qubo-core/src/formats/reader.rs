//! What the readers of `qubo-cli` share with those here. It is no stable interface.

pub use super::fault::{Line, excerpt, in_file, malformed};
pub use super::instance::{Style, Terms};
pub use super::json::name as label_name;
pub use super::labels::check_distinct;
pub use super::program::{Column, ProgramBuilder, Quadratic};
pub use super::rows::check_count;
pub use super::text::{Decoded, check_size};
use crate::error::{Error, Result};
use crate::limits;

/// Bytes in a file, once unpacked.
pub const FILE_BYTES: u64 = limits::FILE_BYTES;

/// Checks a header's count of variables or rows before memory is set aside for them. Each takes
/// at least one of the file's `bytes`.
pub fn check_claim(claimed: usize, what: &str, bytes: usize, header: Line) -> Result<usize> {
    let claim = format!("the header claims {claimed} {what}");
    if claimed > limits::BITS {
        let message = format!("{claim}, and the limit is {}", limits::BITS);
        return Err(Error::too_large(message).at(header));
    }
    if claimed > bytes {
        return Err(header.error(format!(
            "{claim}, but the file has only {bytes} bytes; it may be cut short"
        )));
    }
    Ok(claimed)
}
