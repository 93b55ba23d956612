//! Fits a decay curve to noisy readings, by least squares or by least absolute deviation.

#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/search.rs"]
mod search;

use std::error::Error;
use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Model, qubo};

fn fit(readings: &[(f64, f64)], absolute: bool) -> Result<Model<[f64; 3]>, qubo::Error> {
    qubo!({
        let a: Real<0.0, 10.0>;
        let b: Real<0.0, 5.0>;
        let c: Real<-5.0, 5.0>;
        let misses = readings.iter().map(|(t, y)| a * exp(-b * t) + c - y);
        let losses = misses.map(|miss| if absolute { miss.abs() } else { miss.powi(2) });
        minimize(losses.sum());
        [a, b, c]
    })
}

/// Fits a·exp(−b·t) + c to 40 readings of 2.5·exp(−1.3·t) + 0.5.
#[derive(Parser)]
struct Options {
    /// Minimise the absolute misses, and not their squares
    #[arg(long)]
    absolute: bool,
    #[command(flatten)]
    search: search::Search,
}

/// Times and values, each off by up to 0.1.
fn readings() -> Vec<(f64, f64)> {
    let reading = |i: u32| {
        let (t, noise) = (f64::from(i) / 8.0, f64::from(17 * i % 41) / 200.0 - 0.1);
        (t, 2.5 * (-1.3 * t).exp() + 0.5 + noise)
    };
    (0..40).map(reading).collect()
}

fn run(options: &Options, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let best = fit(&readings(), options.absolute)?.solve_with(&options.search.sampler())?;
    let [a, b, c] = *best;
    writeln!(out, "y = {a:.4} exp(-{b:.4} t) + {c:.4}")?;
    writeln!(out, "loss {:.6}", best.objective())?;
    Ok(())
}

fn main() -> ExitCode {
    exit::with(run(&Options::parse(), &mut std::io::stdout()))
}

#[cfg(test)]
mod tests {
    use super::{fit, readings};

    /// Given the rate `b`, the rest is a straight-line fit, which has a closed form.
    fn least_squares_at(b: f64) -> f64 {
        let points: Vec<_> = readings()
            .iter()
            .map(|&(t, y)| ((-b * t).exp(), y))
            .collect();
        let sum = |term: fn(f64, f64) -> f64| points.iter().map(|&(x, y)| term(x, y)).sum::<f64>();
        let (x, y) = (sum(|x, _| x), sum(|_, y| y));
        let xx = sum(|x, _| x * x) - x * x / 40.0;
        let xy = sum(|x, y| x * y) - x * y / 40.0;
        sum(|_, y| y * y) - y * y / 40.0 - xy * xy / xx
    }

    #[test]
    fn agrees_with_a_scan_over_the_rate() {
        let scan = (10_000..16_000).map(|step| least_squares_at(f64::from(step) / 1e4));
        let least = scan.fold(f64::INFINITY, f64::min);
        let best = fit(&readings(), false).unwrap().solve().unwrap();
        assert!((best.objective() - least).abs() < 1e-7);
    }
}
