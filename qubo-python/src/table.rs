//! Samples of a binary quadratic model.

use std::time::Instant;

use pyo3::prelude::*;
use qubo_core::{Error, Qubo};

use crate::job;
use crate::settings::Settings;
use crate::terms::{Terms, to_bits};

/// The samples as a byte for each bit, their energies, their counts, and the sampler's seconds.
type Sampled = (Vec<u8>, Vec<f64>, Vec<usize>, f64);

#[pyfunction]
pub(crate) fn sample_table(
    py: Python<'_>,
    terms: Terms,
    is_spin: bool,
    settings: Settings,
    start: Option<&[u8]>,
) -> PyResult<Sampled> {
    let start: Option<Vec<bool>> = start.map(|bytes| to_bits(bytes).into_iter().rev().collect());
    job::run(py, settings.num_threads, move |interrupt| {
        let qubo = qubo(&terms, is_spin)?;
        let sampler = settings.sampler(start.as_deref(), interrupt)?;
        let began = Instant::now();
        let samples = sampler.sample(&qubo)?;
        let seconds = began.elapsed().as_secs_f64();
        let mut bytes = Vec::with_capacity(samples.len() * qubo.num_bits());
        (samples.iter())
            .for_each(|sample| bytes.extend(sample.bits().iter().rev().map(|&on| u8::from(on))));
        let (energies, counts) = (samples
            .iter()
            .map(|sample| (sample.energy(), sample.count())))
        .unzip();
        Ok((bytes, energies, counts, seconds))
    })
}

/// `terms` lists every variable among its linear terms, in order.
///
/// The bits are the variables in reverse. dimod lists the lower triangle by rows, and read backwards
/// that is the upper triangle by rows, which a table stores without sorting.
fn qubo(terms: &Terms, is_spin: bool) -> Result<Qubo, Error> {
    let mut linear: Vec<f64> = terms.linear().map(|(_, bias)| bias).collect();
    let (mut offset, mut scale) = (terms.offset, 1.0);
    if is_spin {
        // With s = 2x − 1, h·s = 2h·x − h and J·s·s′ = 4J·x·x′ − 2J·x − 2J·x′ + J.
        offset -= linear.iter().sum::<f64>();
        linear.iter_mut().for_each(|bias| *bias *= 2.0);
        for (i, j, bias) in terms.quadratic() {
            linear[i] -= 2.0 * bias;
            linear[j] -= 2.0 * bias;
            offset += bias;
        }
        scale = 4.0;
    }
    let bit = |variable: usize| linear.len() - 1 - variable;
    let diagonal = linear
        .iter()
        .rev()
        .enumerate()
        .map(|(i, &bias)| (i, i, bias));
    let couplings = terms
        .quadratic()
        .rev()
        .map(|(i, j, bias)| (bit(i), bit(j), scale * bias));
    Qubo::new(linear.len(), offset, diagonal.chain(couplings))
}
