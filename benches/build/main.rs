//! Times the road from entering `qubo!` to having walked all terms, beside other libraries.
//!
//! `cargo bench -p qubo-benches --bench build -- [FILTER] [--all-peers | --no-peers]`
//!
//! Each time is the median of `QUBO_SEEDS` (15) fresh processes. PyQUBO takes a minute and over
//! 2 GiB on the large workloads, so it runs on those only with `--all-peers`.

mod measure;
#[path = "../support/memory.rs"]
mod memory;
#[expect(dead_code, reason = "these workloads read no data")]
#[path = "../support/mod.rs"]
mod support;
mod workloads;

use std::process::ExitCode;

use measure::Contestant::{Ours, Peer};
use measure::Measured;
use support::Outcome;

/// Our workloads, the peers' name for them, and the size.
const COMPARED: [(&[&str], &str, usize); 7] = [
    (&["tsp", "tsp-products"], "tsp", 100),
    (&["partition"], "partition", 3000),
    (&["labs"], "labs", 20),
    (&["labs"], "labs", 40),
    (&["cubic"], "cubic", 200),
    (&["polynomial"], "polynomial", 0),
    (&["factor"], "factor", 0),
];

/// Pairs of sizes whose terms differ about tenfold.
const SCALED: [(&str, [usize; 2]); 3] = [
    ("tsp", [100, 215]),
    ("tsp-products", [100, 215]),
    ("sparse", [262_144, 2_621_440]),
];

struct Options {
    filter: String,
    runs: usize,
    all_peers: bool,
    no_peers: bool,
}

impl Options {
    fn peers(&self, workload: &str) -> &'static [&'static str] {
        match workload {
            _ if self.no_peers => &[],
            "tsp" | "partition" if self.all_peers => &["amplify", "dimod", "pyqubo"],
            "tsp" | "partition" => &["amplify", "dimod"],
            _ => &["amplify", "amplify-ishikawa", "pyqubo"],
        }
    }
}

fn main() -> ExitCode {
    support::main(|| run(&std::env::args().skip(1).collect::<Vec<_>>()))
}

fn run(arguments: &[String]) -> Outcome<()> {
    if let [.., flag, workload, size] = arguments
        && flag == measure::CHILD
    {
        return measure::child(workload, size.parse()?);
    }
    let has = |flag: &str| arguments.iter().any(|argument| argument == flag);
    let filter = arguments.iter().find(|argument| !argument.starts_with('-'));
    let options = Options {
        filter: filter.cloned().unwrap_or_default(),
        runs: support::setting("QUBO_SEEDS", 15)?,
        all_peers: has("--all-peers"),
        no_peers: has("--no-peers"),
    };
    compare(&options)?;
    scale(&options)
}

fn compare(options: &Options) -> Outcome<()> {
    println!("| workload | built by | ms | peak MiB | bits | terms | largest | speed-up |");
    println!("|---|---|---:|---:|---:|---:|---:|---:|");
    let mut logs = Vec::new();
    for (variants, workload, size) in COMPARED {
        let label = format!("{workload} {size}");
        let label = label.trim_end_matches(" 0");
        if !label.contains(&options.filter) {
            continue;
        }
        let peers = options.peers(workload);
        let theirs = peers.iter().map(|name| Peer(name, workload, size));
        let ours = variants.iter().map(|variant| Ours(variant, size));
        let measured = measure::in_turns(&Vec::from_iter(theirs.chain(ours)), options.runs)?;
        let (theirs, ours) = measured.split_at(peers.len());
        let mut fastest = f64::NAN;
        for (name, &measured) in peers.iter().zip(theirs) {
            fastest = fastest.min(measured.seconds);
            print_row(label, name, measured, f64::NAN);
        }
        let mut speed_ups = Vec::new();
        for (variant, &measured) in variants.iter().zip(ours) {
            let speed_up = fastest / measured.seconds;
            speed_ups.push(speed_up);
            print_row(
                label,
                &variant.replace(workload, "qubo"),
                measured,
                speed_up,
            );
        }
        logs.push([speed_ups[0], speed_ups[speed_ups.len() - 1]].map(f64::ln));
    }
    let [mean, spelt_out] =
        [0, 1].map(|k| (logs.iter().map(|log| log[k]).sum::<f64>() / logs.len() as f64).exp());
    if mean.is_finite() {
        println!("\nSpeed-up over the fastest peer, in geometric mean: {mean:.1}");
        println!("The same with the tour spelt out in products: {spelt_out:.1}");
    }
    Ok(())
}

fn print_row(label: &str, name: &str, measured: Measured, speed_up: f64) {
    let Measured {
        seconds,
        peak_mib,
        bits,
        terms,
        largest,
    } = measured;
    let speed_up = if speed_up.is_nan() {
        String::new()
    } else {
        format!("{speed_up:.1}")
    };
    let ms = seconds * 1000.0;
    println!(
        "| {label} | {name} | {ms:.2} | {peak_mib:.0} | {bits} | {terms} | {largest} | {speed_up} |"
    );
}

fn scale(options: &Options) -> Outcome<()> {
    println!("\n| workload | sizes | ms | peak MiB | terms × | time × | memory × |");
    println!("|---|---|---:|---:|---:|---:|---:|");
    for (workload, [from, to]) in SCALED {
        if !format!("scaling {workload}").contains(&options.filter) {
            continue;
        }
        let sizes = [Ours(workload, from), Ours(workload, to)];
        let measured = measure::in_turns(&sizes, options.runs)?;
        let (small, large) = (measured[0], measured[1]);
        println!(
            "| {workload} | {from}, {to} | {:.1}, {:.1} | {:.0}, {:.0} | {:.1} | {:.1} | {:.1} |",
            small.seconds * 1000.0,
            large.seconds * 1000.0,
            small.peak_mib,
            large.peak_mib,
            large.terms / small.terms,
            large.seconds / small.seconds,
            large.peak_mib / small.peak_mib,
        );
    }
    Ok(())
}
