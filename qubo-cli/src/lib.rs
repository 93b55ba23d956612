//! The `qubo` command, and its readers for MPS, QPLIB, `.nl` and dimod's binary files.
//!
//! ```
//! use qubo_cli::read::{Problem, parse};
//!
//! let text = "ROWS\n N cost\nCOLUMNS\n x cost -2\nBOUNDS\n UI b x 3\nENDATA\n";
//! let input = parse(text.as_bytes(), "plan.mps".as_ref(), None)?;
//! let Problem::Model(program) = input.problem else {
//!     unreachable!("an MPS file holds a model");
//! };
//! assert_eq!(program.model().solve()?.objective(), -6.0);
//! # Ok::<(), qubo_core::Error>(())
//! ```

mod ampl;
mod answer;
mod command;
mod convert;
mod decode;
mod file;
mod progress;
pub mod read;
mod report;
mod search;
mod solve;
mod start;

use qubo_core::{Error, ErrorKind};

pub use answer::Answer;
pub use command::{finish, main};
pub use search::Search;
pub use solve::Solve;

type Result<T, E = Error> = std::result::Result<T, E>;

fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

fn too_large(message: String) -> Error {
    Error::new(ErrorKind::TooLarge, message)
}
