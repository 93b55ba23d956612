//! `qubo solve`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use qubo_core::formats::Instance;
use qubo_core::{Assignment, CompileOptions};

use crate::file::Meaning;
use crate::read::{self, Input, Problem};
use crate::{Answer, Result, Search, convert, progress, start};

/// The largest set of vertices with no edge between them, on a path of five.
const BUILT_IN: &str = "p qubo 0 5 5 4
0 0 -1\n1 1 -1\n2 2 -1\n3 3 -1\n4 4 -1
0 1 2\n1 2 2\n2 3 2\n3 4 2";

/// The flags of `qubo solve`.
#[derive(clap::Args, Debug)]
#[group(skip)]
pub struct Solve {
    #[command(flatten)]
    meaning: Meaning,
    #[command(flatten)]
    search: Search,
    /// Begin at the values in this file: the output of --json, or lines of NAME VALUE
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Print the answer as JSON
    #[arg(long)]
    pub json: bool,
    /// Convert as `qubo convert` does, and solve only if --json is given too
    #[arg(long, value_name = "OUT")]
    write: Option<PathBuf>,
}

impl Solve {
    /// Solves `file`, or else a small built-in QUBO, and returns what to print.
    pub fn run(&self, file: Option<&Path>, show: impl Fn(&Answer) -> String) -> Result<String> {
        let began = Instant::now();
        let input = match file {
            Some(file) => self.meaning.read(file)?,
            None => self
                .meaning
                .apply(read::parse(BUILT_IN.as_bytes(), Path::new(""), None)?)?,
        };
        if let Some(out) = &self.write {
            convert::check_differ(file, out)?;
            let summary = convert::write(&input.problem, &CompileOptions::new(), out, None, None)?;
            if !self.json {
                return Ok(summary);
            }
            eprintln!("{summary}");
        }
        let start = self
            .start
            .as_ref()
            .map(|path| start::read(path, &input.problem));
        let mut answer = solve(
            &input,
            &self.search,
            &start.transpose()?.unwrap_or_default(),
            began,
        )?;
        answer
            .details
            .push(("seconds", began.elapsed().as_secs_f64().into()));
        Ok(show(&answer))
    }
}

/// The time limit counts from when the program `began`, so it covers reading the file.
pub(crate) fn solve(
    input: &Input,
    search: &Search,
    start: &Assignment,
    began: Instant,
) -> Result<Answer> {
    let search = search.after(began.elapsed());
    let answer = match &input.problem {
        Problem::Table(table) => solve_table(table, &search, start, input),
        Problem::Model(program) => {
            (search.solve(program.model(), start)).map(|best| Answer::of_solution(best, input))
        }
    };
    if progress::is_interrupted() {
        eprintln!("interrupted");
    }
    answer
}

fn solve_table(
    table: &Instance,
    search: &Search,
    start: &Assignment,
    input: &Input,
) -> Result<Answer> {
    let start = (!start.is_empty())
        .then(|| start::bits(start, table))
        .transpose()?;
    let samples = search.sample(table, start.as_deref())?;
    let is_optimal = search.is_exhaustive() && !progress::is_interrupted();
    Ok(Answer::of_bits(
        table,
        samples.best().bits(),
        is_optimal,
        input,
    ))
}
