//! Files that other tools read and write.

mod fault;
mod files;
mod format;
mod gset;
mod instance;
mod numbers;
mod qbsolv;
mod rows;
mod text;

pub use files::read_as;
pub use format::Format;
pub use instance::Instance;
pub use text::{read_text, write_text};
