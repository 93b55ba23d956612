//! How close `Auto` comes to the best-known values.

use qubo::samplers::Auto;

use crate::setup::{Setup, Timed};
use crate::support::{Outcome, median};

pub(crate) fn run(setup: &Setup) -> Outcome<()> {
    let limit = setup.limit;
    println!(
        "\n`Auto` on two threads, for {limit:?} or until the best-known value; and with no limit\n"
    );
    println!(
        "| instance | best known | found | share | runs that reach it | seconds | with no limit | seconds |"
    );
    println!("|---|---:|---:|---:|---:|---:|---:|---:|");
    for instance in setup.gset()?.iter().chain(&setup.orlib()?) {
        let best = instance.best_known;
        let runs = |auto: Auto| {
            setup.each_seed(|seed| Timed::run(&auto.clone().seed(seed).threads(2), &instance.qubo))
        };
        let (limited, plain) = (
            runs(Auto::new().time_limit(limit).target(-best))?,
            runs(Auto::new())?,
        );
        let found = median(limited.iter().map(Timed::value));
        println!(
            "| {} | {best} | {found} | {:.3}% | {} of {} | {:.4} | {} | {:.4} |",
            instance.name,
            100.0 * found / best,
            limited.iter().filter(|run| run.value() >= best).count(),
            limited.len(),
            median(limited.iter().map(|run| run.seconds)),
            median(plain.iter().map(Timed::value)),
            median(plain.iter().map(|run| run.seconds)),
        );
    }
    Ok(())
}
