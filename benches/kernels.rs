//! Each kernel on one thread, for telling whether a change made it quicker.
//!
//! `cargo bench -p qubo-benches --bench kernels [-- FILTER]`

use std::time::Duration;

use criterion::Criterion;
use qubo::Qubo;
use qubo::samplers::{Annealer, Auto, Bifurcation, Exact, Sampler, Tabu, Tempering};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// Whole coefficients up to `largest`, which so picks the width of the lanes.
fn table(bits: usize, terms: usize, largest: u32) -> Qubo {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = |limit: usize| random.next_u32() as usize % limit;
    let terms = (0..terms).map(|_| {
        let weight = below(2 * largest as usize + 1) as f64 - f64::from(largest);
        (below(bits), below(bits), weight)
    });
    Qubo::new(bits, 0.0, terms).expect("the terms are in range")
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    let mut bench = |name: &str, sampler: &dyn Sampler, qubo: &Qubo| {
        criterion.bench_function(name, |timer| timer.iter(|| sampler.sample(qubo)));
    };
    let annealer = Annealer::new().sweeps(200).threads(1);
    for (lanes, largest) in [("i8", 1), ("i16", 100), ("f32", 1_000_000)] {
        bench(
            &format!("anneal/sparse/{lanes}"),
            &annealer,
            &table(1000, 10_000, largest),
        );
    }
    for (layout, qubo) in [
        ("sparse", table(1000, 10_000, 1)),
        ("dense", table(300, 100_000, 100)),
    ] {
        let samplers: [(&str, &dyn Sampler); 3] = [
            ("bifurcation", &Bifurcation::new().steps(200).threads(1)),
            ("tabu", &Tabu::new().moves(10_000).reads(1)),
            ("tempering", &Tempering::new().sweeps(200).threads(1)),
        ];
        for (name, sampler) in samplers {
            bench(&format!("{name}/{layout}"), sampler, &qubo);
        }
    }
    bench("anneal/dense", &annealer, &table(300, 100_000, 100));
    bench("exact/24", &Exact::new().threads(1), &table(24, 500, 100));
    bench("auto/10", &Auto::new().threads(1), &table(10, 50, 100));
    bench("auto/100", &Auto::new().threads(1), &table(100, 500, 100));
    criterion.final_summary();
}
