//! Rewrites a problem's terms as polynomials, in the same graph.

mod arithmetic;
mod conditions;
mod driver;
mod fits;
mod kinks;
mod monomials;
mod monotone;
mod plan;
mod rewrites;
mod route;
mod state;
mod tables;
mod walls;
mod whole;
mod wrappers;

pub(super) use route::pair_limit;
pub(super) use state::Lowering;
pub(super) use tables::has_exact_table;
