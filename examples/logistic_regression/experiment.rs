//! The experiment of Gabor et al.: accuracy against the share of labels that are kept.

use indicatif::ProgressBar;
use rayon::prelude::*;

use crate::dataset::{Dataset, Weights};

const OUTPUTS: usize = 10;

/// The share `p`, and the mean and standard deviation of the accuracy that the paper reports.
pub(crate) const PUBLISHED: [(f64, f64, f64); 6] = [
    (1.0, 0.97, 0.01),
    (0.9, 0.86, 0.02),
    (0.8, 0.76, 0.02),
    (0.7, 0.66, 0.03),
    (0.6, 0.56, 0.03),
    (0.5, 0.50, 0.03),
];

/// The test accuracy of one output, over all outputs and runs.
pub(crate) struct Row {
    pub(crate) p: f64,
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
}

type Training = Result<Weights, qubo::Error>;

pub(crate) fn run(
    runs: u32,
    seed: u64,
    train: impl Fn(&Dataset) -> Training + Sync,
) -> Result<Vec<Row>, qubo::Error> {
    let bar = ProgressBar::new(u64::from(runs) * PUBLISHED.len() as u64);
    let rows = PUBLISHED
        .iter()
        .map(|&(p, _, _)| level(p, runs, seed, &train, &bar))
        .collect();
    bar.finish_and_clear();
    rows
}

pub(crate) fn level(
    p: f64,
    runs: u32,
    seed: u64,
    train: &(impl Fn(&Dataset) -> Training + Sync),
    bar: &ProgressBar,
) -> Result<Row, qubo::Error> {
    let accuracies = |run: u32| {
        let stream = seed.rotate_left(20) ^ p.to_bits() ^ u64::from(run);
        let (training, test) = Dataset::generate(OUTPUTS, p, stream);
        let weights = train(&training)?;
        bar.inc(1);
        Ok(test.accuracy_by_output(&weights))
    };
    let all = (0..runs)
        .into_par_iter()
        .map(accuracies)
        .collect::<Result<Vec<_>, qubo::Error>>()?
        .concat();
    let mean = all.iter().sum::<f64>() / all.len() as f64;
    let variance = all.iter().map(|a| (a - mean).powi(2)).sum::<f64>() / (all.len() - 1) as f64;
    Ok(Row {
        p,
        mean,
        deviation: variance.sqrt(),
    })
}
