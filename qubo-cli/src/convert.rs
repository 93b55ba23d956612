//! `qubo convert`, and the flags that shape a model's table.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use qubo_core::formats::{self, Format};
use qubo_core::{CompileOptions, Qubo, Weights};

use crate::file::Meaning;
use crate::read::{Input, Problem};
use crate::{Result, invalid, too_large};

/// A squared sum can give a small model gigabytes of terms. This many take about 200 MB and a few
/// seconds to write.
const MAX_TERMS: usize = 8_000_000;

/// How a file becomes a table. `decode` needs the same flags, to find the same table.
#[derive(clap::Args)]
pub(crate) struct TableFlags {
    #[command(flatten)]
    meaning: Meaning,
    /// Tune the penalty weights for an annealer; the table's minimum may then be infeasible
    #[arg(long)]
    tuned: bool,
    /// Coarsen grids and fits until the table has at most this many bits
    #[arg(long, value_name = "BITS")]
    max_bits: Option<usize>,
    /// The seed of the tuning
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl TableFlags {
    pub(crate) fn read(&self, path: &Path) -> Result<Input> {
        let input = self.meaning.read(path)?;
        if let Problem::Table(table) = &input.problem {
            let bits = table.qubo().num_bits();
            if self.max_bits.is_some_and(|most| bits > most) {
                return Err(invalid(format!(
                    "the file is a table of {bits} bits, which cannot be coarsened; raise --max-bits"
                )));
            }
            if self.tuned {
                eprintln!("note: the file is a table already, so there are no weights to tune");
            }
        }
        Ok(input)
    }

    pub(crate) fn options(&self) -> CompileOptions {
        let weights = if self.tuned {
            Weights::Tuned
        } else {
            Weights::Proven
        };
        let options = CompileOptions::new().weights(weights).seed(self.seed);
        self.max_bits
            .into_iter()
            .fold(options, CompileOptions::max_bits)
    }
}

#[derive(clap::Args)]
pub(crate) struct Convert {
    /// The model or table, which may be gzipped; - is standard input
    #[arg(value_name = "IN")]
    file: PathBuf,
    /// The table to write: .json (dimod), .coo, .qubo, .bqpjson, .gset, .mqlib, .csv or .lp
    out: PathBuf,
    /// The format of OUT [default: that of its extension]
    #[arg(long, value_name = "FORMAT")]
    to: Option<Format>,
    /// Refuse a model whose table has more terms than this
    #[arg(long, value_name = "TERMS", default_value_t = MAX_TERMS)]
    max_terms: usize,
    #[command(flatten)]
    table: TableFlags,
}

impl Convert {
    pub(crate) fn run(&self) -> Result<String> {
        check_differ(Some(&self.file), &self.out)?;
        let input = self.table.read(&self.file)?;
        write(
            &input.problem,
            &self.table.options(),
            &self.out,
            self.to,
            Some(self.max_terms),
        )
    }
}

pub(crate) fn check_differ(file: Option<&Path>, out: &Path) -> Result<()> {
    let real = |path: &Path| path.canonicalize().ok();
    match file.and_then(real) {
        Some(file) if real(out).as_ref() == Some(&file) => Err(invalid(
            "the table would replace the input file; give it another name",
        )),
        _ => Ok(()),
    }
}

/// Writes the table, and says what the file's next reader must know.
pub(crate) fn write(
    problem: &Problem,
    options: &CompileOptions,
    out: &Path,
    format: Option<Format>,
    max_terms: Option<usize>,
) -> Result<String> {
    let format = format.map_or_else(|| Format::from_extension(out), Ok)?;
    let save = |qubo: &Qubo| -> Result<String> {
        formats::write_as(qubo, out, format)?;
        let mut summary = format!(
            "wrote {} bits to {} as {format}",
            qubo.num_bits(),
            out.display()
        );
        if problem.is_maximized() != matches!(format, Format::Gset | Format::Mqlib) {
            summary += "\nthe objective is negated there, since that format has the opposite sense";
        }
        if qubo.offset() != 0.0 && !format.has_offset() {
            summary += "\nthe constant term is in a comment, which other tools leave out of their energies";
        }
        Ok(summary)
    };
    match problem {
        Problem::Table(table) => save(table.qubo()),
        Problem::Model(program) => {
            let compiled = program.model().compile(options)?;
            let qubo = compiled.qubo();
            if let Some(most) = max_terms.filter(|&most| qubo.terms().nth(most).is_some()) {
                let bits = qubo.num_bits();
                return Err(too_large(format!(
                    "the table has {bits} bits and more than {most} terms; coarsen it with --max-bits, or raise --max-terms"
                )));
            }
            let (mut summary, report) = (save(qubo)?, compiled.report());
            let _ = match report.error_bound() {
                Some(bound) => write!(summary, "\nerror bound: {bound}"),
                None => write!(summary, "\nerror bound: none can be proven"),
            };
            for warning in report.warnings() {
                eprintln!("warning: {warning}");
            }
            Ok(summary)
        }
    }
}
