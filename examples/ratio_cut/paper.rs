//! The route of Gabor, Lingsch Rosenfeld, Linnhoff-Popien and Feld (Q-SANER 2022): one denominator,
//! a logarithm, and a series of order 2 for each of its three terms.
//!
//! The series of `ln(cut)` turns downward past a cut of 4, so large cuts look good to it. The error
//! bound gives that away.

use qubo::samplers::{Auto, Sampler};
use qubo::{Model, qubo};

use crate::graph::Graph;

fn series_of_logarithms(
    n: usize,
    edges: &[(usize, usize, f64)],
) -> Result<Model<Vec<Vec<bool>>>, qubo::Error> {
    let weights = edges
        .iter()
        .map(|edge| edge.2)
        .filter(|&weight| weight > 0.0);
    let lightest = weights.reduce(f64::min).unwrap_or(1.0);
    qubo!({
        let part: [[Binary; 2]; n];
        for vertex in 0..n {
            #[weight(100)]
            require(part[vertex][0] + part[vertex][1] == 1);
        }
        let apart = |u: usize, v: usize| part[u][0] * part[v][1] + part[u][1] * part[v][0];
        let cut = edges
            .iter()
            .map(|&(u, v, weight)| weight * apart(u, v))
            .sum();
        let a = (0..n).map(|vertex| part[vertex][0]).sum();
        let b = (0..n).map(|vertex| part[vertex][1]).sum();
        // The paper leaves these out, but without them the logarithms are undefined.
        require(cut >= lightest && a >= 1 && b >= 1);
        minimize(
            taylor(ln(cut), order = 2, at = 2.0)
                - taylor(ln(a), order = 2, at = 8.0)
                - taylor(ln(b), order = 2, at = 8.0),
        );
        part
    })
}

pub(crate) struct Answer {
    /// `None` if the QUBO's minimum puts a vertex on both sides or on neither.
    pub(crate) side: Option<Vec<bool>>,
    /// How far the QUBO's energy may be from the logarithm of the ratio cut, but for a constant.
    pub(crate) error_bound: Option<f64>,
}

/// What the minimum of the paper's one QUBO stands for. `solve` would hide the flaw, since it ranks
/// points by the true objective.
pub(crate) fn answer(graph: &Graph, sampler: &Auto) -> Result<Answer, qubo::Error> {
    let model = series_of_logarithms(graph.names.len(), &graph.edges)?;
    let part = model.decode(sampler.sample(model.qubo()?)?.best().bits())?;
    Ok(Answer {
        side: part
            .is_feasible()
            .then(|| part.iter().map(|bits| bits[0]).collect()),
        error_bound: model.report()?.error_bound(),
    })
}
