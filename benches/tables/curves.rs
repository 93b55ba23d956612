//! Objectives that are not quadratic, under a plain annealer.

use std::time::Instant;

use qubo::Weights;

use crate::curve_models::{Curve, DESIGNED_ON, KEPT_ASIDE};
use crate::judge::{options, reads, share};
use crate::support::{Outcome, median};

const BUILDS: usize = 3;

pub(crate) fn run() -> Outcome<()> {
    table("Curves that the lowering was designed on", &DESIGNED_ON)?;
    table("Curves that were kept aside", &KEPT_ASIDE)
}

/// Prints the size of each curve's QUBO, and the reads within 0.1% of the objective's range.
fn table(title: &str, curves: &[Curve]) -> Outcome<()> {
    let (mut tables, mut seconds) = (Vec::new(), Vec::new());
    for curve in curves {
        let model = curve.model()?;
        let build = |_| {
            let began = Instant::now();
            model.compile(&options(Weights::Proven))?;
            Ok(began.elapsed().as_secs_f64())
        };
        seconds.push(median((0..BUILDS).map(build).collect::<Outcome<Vec<_>>>()?));
        for weights in [Weights::Proven, Weights::Tuned] {
            tables.push(model.compile(&options(weights))?);
        }
    }
    let points = reads("anneal", &tables)?;
    println!("\n{title}");
    println!(
        "{:<16} {:>5} {:>7} {:>9} {:>8} {:>8} {:>7} {:>7}",
        "model", "bits", "terms", "largest", "bound", "build", "proven", "tuned"
    );
    for (k, curve) in curves.iter().enumerate() {
        let (qubo, report) = (tables[2 * k].qubo(), tables[2 * k].report());
        let hits = |points| 100.0 * share(points, curve.optimum, curve.tolerance());
        println!(
            "{:<16} {:>5} {:>7} {:>9.1e} {:>8.1e} {:>5.0} ms {:>6.1}% {:>6.1}%",
            curve.name,
            qubo.num_bits(),
            qubo.terms().count(),
            qubo.terms().map(|term| term.2.abs()).fold(0.0, f64::max),
            report.error_bound().unwrap_or(f64::NAN),
            1e3 * seconds[k],
            hits(&points[2 * k]),
            hits(&points[2 * k + 1]),
        );
    }
    Ok(())
}
