//! How much sooner `Auto` reaches the best cut that the peers find in the time allowed.

use std::path::Path;

use qubo::samplers::Auto;
use rayon::prelude::*;

use crate::peers::{PEERS, PeerRun};
use crate::plot::{self, Curve, Panel};
use crate::setup::{Instance, Setup, Timed};
use crate::support::{Outcome, median};

const SWEEPS: [usize; 2] = [1000, 10_000];

/// One seed's race.
struct Heat {
    /// Each peer at each number of sweeps.
    peers: Vec<(&'static str, PeerRun)>,
    /// The best of their cuts, and the soonest that one of them had it.
    cut: f64,
    their_seconds: f64,
    our_seconds: f64,
}

pub(crate) fn run(setup: &Setup) -> Outcome<()> {
    let limit = setup.limit;
    println!(
        "\nThe best cut of either peer in {limit:?} on one thread, and the seconds to reach it\n"
    );
    println!("| graph | cut | the peer | `Auto` | speed-up |");
    println!("|---|---:|---:|---:|---:|");
    let (mut panels, mut logarithms) = (Vec::new(), Vec::new());
    for graph in setup.gset()? {
        let heats = setup.each_seed(|seed| heat(setup, &graph, seed))?;
        let middle = |figure: fn(&Heat) -> f64| median(heats.iter().map(figure));
        let speed_up = middle(|heat| heat.their_seconds / heat.our_seconds);
        println!(
            "| {} | {} | {:.3} | {:.4} | {speed_up:.0}× |",
            graph.name,
            middle(|heat| heat.cut),
            middle(|heat| heat.their_seconds),
            middle(|heat| heat.our_seconds),
        );
        logarithms.push(speed_up.ln());
        panels.push(panel(setup, &graph, &heats)?);
    }
    if !panels.is_empty() {
        let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
        println!("| geometric mean | | | | {:.0}× |", mean.exp());
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("quality.svg");
        plot::draw(&panels, limit.as_secs_f64(), &path)?;
        println!("\nThe plot of quality against time is {}", path.display());
    }
    Ok(())
}

fn heat(setup: &Setup, graph: &Instance, seed: u64) -> Outcome<Heat> {
    let limit = setup.limit.as_secs_f64();
    let mut peers: Vec<(&str, PeerRun)> = Vec::new();
    let soonest = |peers: &[(&str, PeerRun)], cut| {
        (peers.iter().map(|(_, run)| run.seconds_to(cut))).fold(f64::INFINITY, f64::min)
    };
    for sweeps in SWEEPS {
        // Once a peer has the best-known cut, another can win only by having it sooner.
        let seconds = limit.min(soonest(&peers, graph.best_known));
        // The two peers take a core each, if there are two.
        let run = |name| {
            Ok((
                name,
                PeerRun::new(name, graph, sweeps, seconds, seed, graph.best_known)?,
            ))
        };
        peers.extend(
            PEERS
                .into_par_iter()
                .map(run)
                .collect::<Outcome<Vec<_>>>()?,
        );
    }
    let cuts = peers.iter().map(|(_, run)| run.best_after(limit));
    let cut = cuts.fold(f64::NEG_INFINITY, f64::max);
    if !cut.is_finite() {
        return Err("no peer finished a read in the time allowed; raise QUBO_SECONDS".into());
    }
    let auto = Auto::new().seed(seed).threads(1).time_limit(setup.limit);
    Ok(Heat {
        cut,
        their_seconds: soonest(&peers, cut),
        our_seconds: Timed::run(&auto.target(-cut), &graph.qubo)?.seconds_to(cut),
        peers,
    })
}

fn panel(setup: &Setup, graph: &Instance, heats: &[Heat]) -> Outcome<Panel> {
    let gap = |cut: f64| 100.0 * (1.0 - cut / graph.best_known);
    let shrunk = |step: i32, per_decade: f64| {
        setup
            .limit
            .mul_f64(10f64.powf(-f64::from(step) / per_decade))
    };
    let mut ours = Vec::new();
    // Up to a tenth of the peers' time, which keeps the benchmark short.
    for limit in (2..=8).rev().map(|step| shrunk(step, 2.0)) {
        let auto = Auto::new()
            .threads(1)
            .time_limit(limit)
            .target(-graph.best_known);
        let runs = setup.each_seed(|seed| Timed::run(&auto.clone().seed(seed), &graph.qubo))?;
        let seconds = median(runs.iter().map(|run| run.seconds)).max(limit.as_secs_f64());
        ours.push((seconds, gap(median(runs.iter().map(Timed::value)))));
    }
    ours.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut curves = vec![Curve {
        name: "qubo",
        points: ours,
    }];
    for name in PEERS {
        let point = |seconds: f64| {
            let best = |heat: &Heat| {
                let own = heat.peers.iter().filter(|(peer, _)| *peer == name);
                (own.map(|(_, run)| run.best_after(seconds))).fold(f64::NEG_INFINITY, f64::max)
            };
            (seconds, gap(median(heats.iter().map(best))))
        };
        // A run that was cut short, as the other peer had won, says nothing about later times.
        let cut_short = |&(seconds, gap): &(f64, f64)| {
            gap > 0.0
                && heats
                    .iter()
                    .any(|heat| heat.cut >= graph.best_known && seconds > heat.their_seconds)
        };
        let points = (0..=16)
            .rev()
            .map(|step| point(shrunk(step, 4.0).as_secs_f64()));
        let points = points
            .filter(|point| point.1.is_finite() && !cut_short(point))
            .collect();
        curves.push(Curve { name, points });
    }
    Ok(Panel {
        title: graph.name,
        curves,
    })
}
