//! Smooth nonlinear programs, and a local solver for them.

mod barrier;
mod calculus;
mod iterate;
mod kkt;
mod ldl;
mod program;
mod projection;
mod tape;

pub(super) use barrier::{Accuracy, BarrierSolver};
pub(super) use calculus::TapeOperation;
pub(super) use program::{NlpColumn, NonlinearProgram};

/// The most entries in a tape, a Hessian or a factor: a few hundred megabytes.
const MOST_ENTRIES: usize = 1 << 24;
