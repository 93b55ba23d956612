//! Domains, the expression graph, ranges and exact evaluation.

mod check;
mod condition;
mod curve;
mod domain;
mod evaluate;
mod expr;
mod functions;
mod graph;
mod levels;
mod node;
mod number;
pub(crate) mod open;
mod operation;
pub(crate) mod print;
mod problem;
mod wrappers;

pub use condition::Condition;
pub use domain::{Domain, Encoding};
pub(crate) use evaluate::Evaluation;
pub use expr::Expr;
pub(crate) use graph::Graph;
pub(crate) use levels::Levels;
pub(crate) use node::{Affine, Data, Node, NodeId, ONE, VariableId, Wrapper};
pub use number::Number;
pub(crate) use operation::{Binary, Relation, Unary, rounding};
pub(crate) use problem::{Declaration, Definition, Objective, Problem, Requirement, Variable};
