//! One small model under each encoding, through QAOA and through simulated quantum annealing.

mod chances;
#[path = "../support/exit.rs"]
mod exit;
#[path = "../support/text.rs"]
mod text;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use qubo::samplers::{Qaoa, QuantumAnnealer};
use qubo::{Builder, Domain, Encoding, Model};

use chances::Chances;

/// Minimise (x − 1)² + (y + 1)² − xy/4 over the whole numbers from −2 to 2. It is written with the
/// builder, since the encoding is chosen at run time.
fn model(encoding: Encoding) -> Result<Model<(i64, i64)>, qubo::Error> {
    let builder = Builder::new();
    let domain = Domain::int(-2, 2).encoding(encoding);
    let x = builder.variable("x", domain.clone());
    let y = builder.variable("y", domain);
    builder.minimize((x - 1).powi(2) + (y + 1).powi(2) - x * y / 4);
    builder.finish(move |values| (values.int(x), values.int(y)))
}

const ENCODINGS: [(&str, Encoding); 5] = [
    ("binary", Encoding::Binary),
    ("signed", Encoding::Signed),
    ("unary", Encoding::Unary),
    ("domain_wall", Encoding::DomainWall),
    ("one_hot", Encoding::OneHot),
];

/// Shows the qubits that each encoding takes, and the chance that one measurement is optimal.
#[derive(Parser)]
struct Args {
    /// The depth of the QAOA circuit
    #[arg(long, default_value_t = 3)]
    layers: usize,
    /// The length of an anneal; short ones show the differences best
    #[arg(long, default_value_t = 10)]
    sweeps: usize,
    /// The anneals from which each chance is estimated
    #[arg(long, default_value_t = 2000)]
    reads: usize,
    /// The random seed
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Print a list of `encoding`, `qubits`, `couplings`, `guess`, `qaoa` and `annealing` as JSON
    #[arg(long)]
    json: bool,
    /// Write the binary encoding's circuit as OpenQASM 3
    #[arg(long, value_name = "FILE")]
    qasm: Option<PathBuf>,
}

fn compare(args: &Args) -> Result<Vec<Chances>, Box<dyn Error>> {
    let qaoa = Qaoa::new().layers(args.layers);
    let annealer = QuantumAnnealer::new()
        .sweeps(args.sweeps)
        .reads(args.reads)
        .seed(args.seed);
    if let Some(path) = &args.qasm {
        text::write_text(
            path,
            &qaoa.circuit(model(Encoding::Binary)?.qubo()?)?.to_qasm(),
        )?;
    }
    let measure = |(name, encoding)| Ok(Chances::of(name, &model(encoding)?, &qaoa, &annealer)?);
    ENCODINGS.into_iter().map(measure).collect()
}

fn main() -> ExitCode {
    exit::with(run(&Args::parse()))
}

fn run(args: &Args) -> Result<(), Box<dyn std::error::Error>> {
    let rows = compare(args)?;
    let text = if args.json {
        format!("{}\n", chances::json(&rows))
    } else {
        chances::table(&rows)
    };
    Ok(std::io::stdout().write_all(text.as_bytes())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_methods_beat_guessing_under_every_encoding() {
        let rows = compare(&Args::parse_from(["quantum", "--reads", "300"])).unwrap();
        let qubits: Vec<_> = rows.iter().map(|row| row.qubits).collect();
        assert_eq!(qubits, [6, 8, 8, 8, 10]);
        // In unary, 4 of the 16 patterns spell each of the optimum's values.
        assert_eq!(rows[2].guess, 1.0 / 16.0);
        for row in rows {
            assert!(row.qaoa > 2.0 * row.guess, "{}", row.encoding);
            assert!(row.annealing > 2.0 * row.guess, "{}", row.encoding);
        }
        assert_eq!(*model(Encoding::OneHot).unwrap().solve().unwrap(), (1, -1));
    }
}
