//! The flags that say what a file means.

use std::path::Path;

use qubo_core::formats::Format::{Coo, Csv, Qbsolv};
use qubo_core::formats::Instance;

use crate::read::{self, Format, Input, Problem};
use crate::{Result, invalid};

#[derive(clap::Args, Debug, Default)]
pub(crate) struct Meaning {
    /// lp, mps, qplib, nl, cqm, dimod, coo, qbsolv, bqpjson, gset, mqlib, biqmac, qubist or csv
    /// [default: detected]
    #[arg(long)]
    format: Option<Format>,
    /// Maximise a table's objective; gset and mqlib files are by default, and models state their sense
    #[arg(long, alias = "maximise")]
    maximize: bool,
    /// Minimise a table's objective, also that of a gset or mqlib file
    #[arg(long, alias = "minimise", conflicts_with = "maximize")]
    minimize: bool,
    /// The variables of a coo, qbsolv or csv table are spins, -1 or +1
    #[arg(long, alias = "spins")]
    spin: bool,
}

impl Meaning {
    /// Reads the file, and says on standard error how it was understood.
    pub(crate) fn read(&self, path: &Path) -> Result<Input> {
        self.apply(read::read(path, self.format)?)
    }

    pub(crate) fn apply(&self, mut input: Input) -> Result<Input> {
        let format = input.format;
        input.problem = match input.problem {
            Problem::Table(table) => Problem::Table(Box::new(self.table(*table, format)?)),
            Problem::Model(program) => {
                self.check_model(program.is_maximized())?;
                Problem::Model(program)
            }
        };
        let content = match &input.problem {
            Problem::Model(program) => format!("{} variables", program.names().len()),
            Problem::Table(table) if table.has_spins() => {
                format!("{} spins", table.qubo().num_bits())
            }
            Problem::Table(table) => format!("{} bits", table.qubo().num_bits()),
        };
        eprintln!("read as {format}: {} over {content}", input.problem.sense());
        for note in (input.notes.iter()).filter(|&note| !(self.spin && note == read::BITS_ASSUMED))
        {
            eprintln!("note: {note}");
        }
        Ok(input)
    }

    fn table(&self, mut table: Instance, format: Format) -> Result<Instance> {
        if self.spin {
            if !table.has_spins() && !matches!(format, Format::Core(Coo | Qbsolv | Csv)) {
                return Err(invalid(format!(
                    "this {format} file holds bits; drop --spin"
                )));
            }
            table = table.over_spins()?;
        }
        match (self.maximize, self.minimize) {
            (true, _) => table.maximize(),
            (_, true) => table.minimize(),
            _ => Ok(table),
        }
    }

    fn check_model(&self, maximized: bool) -> Result<()> {
        let (stated, flag) = match maximized {
            _ if self.spin => ("its variables' types", "--spin"),
            false if self.maximize => ("`Minimize`", "--maximize"),
            true if self.minimize => ("`Maximize`", "--minimize"),
            _ => return Ok(()),
        };
        Err(invalid(format!(
            "the file states {stated}; drop {flag}, or change the file"
        )))
    }
}
