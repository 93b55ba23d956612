//! Draws what each method of approximation makes of a function, and tabulates bits against error.
//!
//! The first two figures are those of Gabor et al., "How to Approximate any Objective Function via
//! Quadratic Unconstrained Binary Optimization". Each curve is read off a QUBO's energy.

mod drawing;
mod energy;
#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/text.rs"]
mod text;

use std::error::Error;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Expr, Model, qubo};

use energy::Trace;

/// A function of one variable, and the ways in which it is approximated.
struct Figure {
    file: &'static str,
    title: &'static str,
    range: (f64, f64),
    methods: &'static [(&'static str, Term)],
}

type Term = fn(Expr) -> Expr;

fn sawtooth(x: Expr) -> Expr {
    (x - 1).rem_euclid(2) - 1
}

fn hills(x: Expr) -> Expr {
    x * (x * 2).sin() + x.sqrt()
}

const FIGURES: [Figure; 3] = [
    Figure {
        file: "sawtooth.svg",
        title: "((x - 1) mod 2) - 1",
        range: (-1.575, 1.575),
        methods: &[
            ("fourier, 3 terms", |x| sawtooth(x).fourier(2.0, 3)),
            ("fourier, 10 terms", |x| sawtooth(x).fourier(2.0, 10)),
            ("3 terms, then taylor, order 5", |x| {
                sawtooth(x).fourier(2.0, 3).taylor(5, Some(0.0))
            }),
        ],
    },
    Figure {
        file: "logarithm.svg",
        title: "ln(1 + x)",
        range: (-0.8, 1.3),
        methods: &[
            ("taylor, order 1", |x| x.ln_1p().taylor(1, Some(0.0))),
            ("taylor, order 2", |x| x.ln_1p().taylor(2, Some(0.0))),
            ("taylor, order 4", |x| x.ln_1p().taylor(4, Some(0.0))),
            ("chebyshev, degree 2", |x| x.ln_1p().chebyshev(2)),
        ],
    },
    Figure {
        file: "methods.svg",
        title: "x sin(2x) + sqrt(x)",
        range: (0.1, 4.0),
        methods: &[
            ("taylor, order 4", |x| hills(x).taylor(4, None)),
            ("lagrange, degree 4", |x| hills(x).lagrange(4)),
            ("chebyshev, degree 4", |x| hills(x).chebyshev(4)),
            ("spline, 8 pieces of degree 1", |x| hills(x).spline(8, 1)),
            ("spline, 4 pieces of degree 2", |x| hills(x).spline(4, 2)),
            ("exact", |x| hills(x).exact()),
        ],
    },
];

/// The values of `x` in the figures, and in the table of automatic choices.
const POINTS: usize = 64;
const FINE_POINTS: usize = 4096;
const TOLERANCES: [f64; 5] = [1.0, 0.1, 0.01, 1e-4, 1e-6];

fn model(
    term: Term,
    (low, high): (f64, f64),
    points: usize,
    tolerance: f64,
) -> Result<Model<f64>, qubo::Error> {
    let step = (high - low) / (points - 1) as f64;
    qubo!({
        let x: Real<low, high, step = step>;
        #[tolerance(tolerance)]
        minimize(term(x));
        x
    })
}

/// Draws each method of approximation as SVG, and prints a table of bits against error.
#[derive(Parser)]
struct Args {
    /// The directory for the drawings
    #[arg(long, value_name = "DIR", default_value = "target/approximations")]
    out: PathBuf,
}

fn traces(figure: &Figure) -> Result<Vec<Trace>, qubo::Error> {
    let trace = |&(name, term): &(&'static str, Term)| {
        Trace::new(
            name,
            &model(term, figure.range, POINTS, f64::INFINITY)?,
            POINTS,
        )
    };
    figure.methods.iter().map(trace).collect()
}

fn run(args: &Args) -> Result<String, Box<dyn Error>> {
    std::fs::create_dir_all(&args.out).map_err(|error| {
        format!(
            "cannot create the directory {}: {error}",
            args.out.display()
        )
    })?;
    let mut table = String::new();
    for figure in &FIGURES {
        let (traces, path) = (traces(figure)?, args.out.join(figure.file));
        text::write_text(&path, &drawing::draw(figure.title, &traces)?)?;
        writeln!(
            table,
            "{} on {POINTS} points, drawn in {}",
            figure.title,
            path.display()
        )?;
        writeln!(
            table,
            "  {:<30} {:>5} {:>12} {:>12}",
            "method", "bits", "true error", "bound"
        )?;
        for trace in traces {
            let (name, bits, error, bound) = (trace.name, trace.bits, trace.error(), trace.bound);
            writeln!(table, "  {name:<30} {bits:>5} {error:>12.6} {bound:>12.6}")?;
        }
        table.push('\n');
    }
    let Figure { title, range, .. } = FIGURES[2];
    writeln!(table, "{title} on {FINE_POINTS} points, with no wrapper")?;
    write!(table, "  {:<30} {:>5} {:>25}", "tolerance", "bits", "bound")?;
    for tolerance in TOLERANCES {
        let model = model(hills, range, FINE_POINTS, tolerance)?;
        let (bits, bound) = (model.qubo()?.num_bits(), energy::bound(&model)?);
        write!(table, "\n  {tolerance:<30} {bits:>5} {bound:>25.2e}")?;
    }
    Ok(table)
}

fn main() -> ExitCode {
    exit::with(run(&Args::parse()).and_then(|text| Ok(writeln!(std::io::stdout(), "{text}")?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bound_holds_and_is_tight() -> Result<(), qubo::Error> {
        for figure in &FIGURES {
            for trace in traces(figure)? {
                let (error, bound) = (trace.error(), trace.bound);
                assert!(
                    error <= bound + 1e-6 && bound <= 1.25 * error + 1e-6,
                    "{}: {error}, {bound}",
                    trace.name
                );
            }
        }
        Ok(())
    }

    #[test]
    fn drawings_name_their_methods() -> Result<(), Box<dyn Error>> {
        let directory = tempfile::tempdir()?;
        let out = directory.path().join("figures");
        assert!(run(&Args { out: out.clone() })?.contains("with no wrapper"));
        for figure in &FIGURES {
            let svg = text::read_text(&out.join(figure.file))?;
            assert!(figure.methods.iter().all(|(name, _)| svg.contains(name)));
        }
        assert!(
            run(&Args {
                out: out.join("sawtooth.svg")
            })
            .is_err()
        );
        Ok(())
    }
}
