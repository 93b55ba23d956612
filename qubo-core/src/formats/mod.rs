//! Files that other tools read and write.
//!
//! ```
//! use qubo_core::{Qubo, formats};
//!
//! let qubo = Qubo::new(2, 0.5, [(0, 0, -1.0), (0, 1, 3.0)])?;
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("model.json");
//! formats::write(&qubo, &path)?;
//! assert_eq!(formats::read(&path)?.objective(&[true, true]), 2.5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bqpjson;
mod coo;
mod detect;
mod dimod;
mod fault;
mod files;
mod format;
mod grid;
mod gset;
mod instance;
mod json;
mod labels;
mod lp;
mod matrix;
mod numbers;
mod program;
mod qbsolv;
#[doc(hidden)]
pub mod reader;
mod rows;
mod sample_set;
mod text;

pub use files::{detect, parse, read, read_as, read_lp, read_samples, write, write_as};
pub use format::Format;
pub use instance::Instance;
pub use program::Program;
pub use text::{read_text, write_text};
