//! How often samplers that see only `terms()` solve our tables. Name the parts to run, or none for all.
//!
//! `SEEDS` lists the seeds of the constrained models; the default is `1,2,3,4,5`.

mod calls;
mod constrained;
mod curve_models;
mod curves;
mod devices;
mod judge;
#[path = "../support/mod.rs"]
#[allow(dead_code)]
mod support;

use std::process::ExitCode;

use support::Outcome;

type Part = fn() -> Outcome<()>;

const PARTS: [(&str, Part); 8] = [
    ("dimod", constrained::peer_tables),
    ("proven", constrained::proven),
    ("tuned", constrained::tuned),
    ("curves", curves::run),
    ("calls", calls::constrained),
    ("ratios", calls::ratio_cuts),
    ("qaoa", devices::qaoa),
    ("zephyr", devices::zephyr),
];

fn main() -> ExitCode {
    support::main(|| {
        let arguments = std::env::args().skip(1);
        let wanted: Vec<String> = arguments.filter(|name| !name.starts_with('-')).collect();
        let names = PARTS.map(|part| part.0);
        if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(format!("there is no part {unknown:?}; choose among {names:?}").into());
        }
        let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|w| w == name);
        (PARTS.iter().filter(|part| is_wanted(part.0))).try_for_each(|part| part.1())
    })
}
