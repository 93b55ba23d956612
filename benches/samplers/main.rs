//! The samplers beside dwave-samplers and OpenJij, and against the best-known values.
//!
//! `cargo bench -p qubo-benches --bench samplers -- [anneal] [race] [best] [scale] [INSTANCE...]`
//!
//! `QUBO_DATA` names the folder of the public instances, `QUBO_PYTHON` the interpreter that has the
//! peers, `QUBO_SEEDS` the runs behind each median (5), and `QUBO_SECONDS` the time allowed (10).

mod anneal;
mod best;
mod peers;
mod plot;
mod race;
mod scale;
mod setup;
#[path = "../support/mod.rs"]
mod support;

use std::process::ExitCode;

use setup::Setup;
use support::Outcome;

type Section = fn(&Setup) -> Outcome<()>;

const SECTIONS: [(&str, Section); 4] = [
    ("anneal", anneal::run),
    ("best", best::run),
    ("scale", scale::run),
    ("race", race::run),
];

fn main() -> ExitCode {
    support::main(|| {
        if let Ok(sampler) = std::env::var(scale::CHILD) {
            return scale::measure_memory(&sampler);
        }
        let words = std::env::args().skip(1).filter(|w| !w.starts_with('-'));
        let is_section = |word: &String| SECTIONS.iter().any(|(name, _)| name == word);
        let (sections, instances): (Vec<_>, Vec<_>) = words.partition(is_section);
        let setup = Setup::new(instances)?;
        for (name, run) in SECTIONS {
            if sections.is_empty() || sections.iter().any(|section| section == name) {
                run(&setup)?;
            }
        }
        Ok(())
    })
}
