//! Schedules a job shop so that the last job ends early, and draws its Gantt chart.

#[path = "../support/exit.rs"]
mod exit;
mod gantt;
#[path = "../support/search.rs"]
mod search;
mod shop;
#[cfg(test)]
mod tests;
#[path = "../support/text.rs"]
mod text;

use std::error::Error;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use qubo::{Model, Status, qubo};
use serde_json::json;

use shop::Shop;

/// The model decodes to the start of each step of each job.
fn schedule(shop: &Shop) -> Result<Model<Vec<Vec<i64>>>, qubo::Error> {
    let (jobs, steps) = (shop.jobs.len(), shop.machines.len());
    let time = |job: usize, step: usize| shop.jobs[job][step].time;
    let horizon = shop
        .jobs
        .iter()
        .flatten()
        .map(|step| step.time)
        .sum::<i64>();
    let queues = shop.queues();
    qubo!({
        let start: [[Int<0, horizon>; steps]; jobs];
        let end = |job: usize, step: usize| start[job][step] + time(job, step);
        for job in 0..jobs {
            for step in 1..steps {
                require(end(job, step - 1) <= start[job][step]);
            }
        }
        for queue in &queues {
            for (place, &(a, i)) in queue.iter().enumerate() {
                for &(b, j) in &queue[..place] {
                    require(end(a, i) <= start[b][j] || end(b, j) <= start[a][i]);
                }
            }
        }
        minimize((0..jobs).map(|job| end(job, steps - 1)).max().unwrap());
        start
    })
}

/// Schedules the job shop of a JSPLIB file so that the last job ends early.
#[derive(Parser)]
struct Options {
    /// A line with the numbers of jobs and machines, then a line of `machine time` pairs for each
    /// job [default: 4 jobs on 3 machines]
    file: Option<PathBuf>,
    #[command(flatten)]
    search: search::Search,
    /// Print `makespan`, `optimal` and `starts` (by job and step) as JSON
    #[arg(long)]
    json: bool,
    /// Draw the Gantt chart
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

fn run(options: &Options, out: &mut impl Write) -> Result<(), Box<dyn Error>> {
    let shop = match &options.file {
        Some(path) => Shop::parse(&text::read_text(path)?).map_err(|e| text::located(path, e))?,
        None => Shop::small(),
    };
    let best = schedule(&shop)?.solve_with(&options.search.sampler())?;
    let starts = shop.without_waiting(&best);
    let (makespan, optimal) = (shop.makespan(&starts), best.status() == Status::Optimal);
    if options.json {
        writeln!(
            out,
            "{}",
            json!({ "makespan": makespan, "optimal": optimal, "starts": starts })
        )?;
    } else {
        for (job, starts) in (1..).zip(&starts) {
            writeln!(out, "job {job:<5} starts {starts:?}")?;
        }
        writeln!(
            out,
            "makespan  {makespan}{}",
            if optimal { " (optimal)" } else { "" }
        )?;
    }
    if let Some(path) = &options.svg {
        text::write_text(path, &gantt::svg(&shop, &starts)?)?;
    }
    Ok(())
}

fn main() -> ExitCode {
    exit::with(run(&Options::parse(), &mut std::io::stdout()))
}
