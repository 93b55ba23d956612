//! The heuristic samplers on tables too large to enumerate, whose minimum is planted.

use std::ops::ControlFlow;

use qubo::samplers::{Annealer, Auto, Bifurcation, Progress, Sampler, Tabu, Tempering};
use qubo::{ErrorKind, Qubo};

use crate::tables::{self, Terms};

/// Every edge can be satisfied at once, by a split that the signs hide. Returns the best energy too.
fn planted(bits: usize, edges: Terms) -> (Qubo, f64) {
    let side = |bit: usize| (bit * bit / 7).is_multiple_of(2);
    let signed = |(i, j, w): (usize, usize, f64)| {
        (
            i,
            j,
            if side(i) == side(j) {
                -w.abs()
            } else {
                w.abs()
            },
        )
    };
    let qubo = tables::cut(bits, edges.into_iter().map(signed).collect());
    let best = qubo.energy(&(0..bits).map(side).collect::<Vec<_>>());
    (qubo, best)
}

fn heuristics(threads: usize) -> [Box<dyn Sampler>; 5] {
    [
        Box::new(Annealer::new().sweeps(50).reads(130).threads(threads)),
        Box::new(Auto::new().threads(threads)),
        Box::new(Bifurcation::new().steps(50).reads(130).threads(threads)),
        Box::new(Tabu::new().moves(2000).threads(threads)),
        Box::new(Tempering::new().sweeps(50).reads(130).threads(threads)),
    ]
}

#[test]
fn find_planted_minima_in_every_layout_and_lane() {
    let weights: [fn(f64) -> f64; 3] = [f64::signum, |u| (100.0 * u).round(), |u| u];
    for (density, weight) in [0.1, 1.0].into_iter().flat_map(|d| weights.map(|w| (d, w))) {
        let (qubo, best) = planted(150, tables::terms(150, density, 1, weight));
        for sampler in heuristics(1) {
            tables::assert_close(sampler.sample(&qubo).unwrap().best().energy(), best);
        }
    }
}

#[test]
fn give_one_answer_on_any_number_of_threads() {
    let qubo = tables::cut(200, tables::terms(200, 0.04, 2, f64::signum));
    for (one, many) in heuristics(1).iter().zip(heuristics(4)) {
        assert_eq!(one.sample(&qubo).unwrap(), many.sample(&qubo).unwrap());
    }
}

#[test]
fn end_at_local_minima_even_in_the_smallest_terms() {
    // Every second bit has only terms that vanish beside those of the others.
    let scaled =
        |(i, j, w): (usize, usize, f64)| (i, j, if (i | j) & 1 == 1 { w * 1e-30 } else { w });
    let qubo = Qubo::new(
        60,
        0.0,
        tables::terms(60, 0.5, 3, |u| u).into_iter().map(scaled),
    )
    .unwrap();
    for sampler in heuristics(1) {
        let samples = sampler.sample(&qubo).unwrap();
        let bits = samples.best().bits();
        let mut fields = [0.0; 60];
        for (i, j, weight) in qubo.terms() {
            fields[i] += if i == j || bits[j] { weight } else { 0.0 };
            fields[j] += if i != j && bits[i] { weight } else { 0.0 };
        }
        assert!(
            fields
                .iter()
                .zip(bits)
                .all(|(&f, &on)| f == 0.0 || on == (f < 0.0))
        );
    }
}

#[test]
fn tabu_reaches_every_window_of_a_large_table() {
    // Each pair is stuck at 00 or best at 11, so a descent alone leaves many behind.
    let pair = |i| [(i, i, 1.0), (i + 1, i + 1, 1.0), (i, i + 1, -3.0)];
    let qubo = Qubo::new(2200, 0.0, (0..2200).step_by(2).flat_map(pair)).unwrap();
    assert_eq!(
        Tabu::new().reads(1).sample(&qubo).unwrap().best().energy(),
        -1100.0
    );
}

#[test]
fn return_as_many_reads_as_asked() {
    let qubo = tables::whole(30, 0.5, 4);
    for reads in [1, 64, 100] {
        let samples = Annealer::new()
            .sweeps(5)
            .reads(reads)
            .sample(&qubo)
            .unwrap();
        assert_eq!(samples.iter().map(|s| s.count()).sum::<usize>(), reads);
    }
}

#[test]
fn refuse_no_work_and_too_many_reads() {
    let qubo = tables::whole(3, 1.0, 5);
    let cases: [(&dyn Sampler, _); 6] = [
        (&Annealer::new().sweeps(0), ErrorKind::Invalid),
        (&Annealer::new().reads(0), ErrorKind::Invalid),
        (&Bifurcation::new().steps(0), ErrorKind::Invalid),
        (&Tabu::new().moves(0), ErrorKind::Invalid),
        (&Tempering::new().sweeps(0), ErrorKind::Invalid),
        (&Annealer::new().reads(usize::MAX), ErrorKind::TooLarge),
    ];
    for (sampler, kind) in cases {
        assert_eq!(sampler.sample(&qubo).unwrap_err().kind(), kind);
    }
}

#[test]
fn report_progress_within_one_long_read() {
    let stop_once_moving = |progress: &Progress| match progress.fraction() > 0.0 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let annealer = Annealer::new()
        .sweeps(1 << 30)
        .on_progress(move |progress| {
            assert!(progress.fraction() < 0.5);
            stop_once_moving(progress)
        });
    let qubo = tables::whole(30, 0.5, 6);
    let samples = annealer.sample(&qubo).unwrap();
    assert_eq!(
        samples.best().energy(),
        tables::energy(&qubo, samples.best().bits())
    );
}

#[test]
fn work_at_the_ends_of_the_float_range() {
    for scale in [5e-324, 1e-310, 1e-300, 1e300] {
        let (qubo, best) = planted(40, tables::terms(40, 0.5, 7, |u| scale * (8.0 * u).round()));
        for sampler in heuristics(1) {
            tables::assert_close(sampler.sample(&qubo).unwrap().best().energy(), best);
        }
    }
}

#[test]
fn balance_a_cut_under_light_and_heavy_squares() {
    // Two cliques and a bridge. The light square is expanded, and the heavy one is not.
    let clique = |first| (first..first + 12).flat_map(move |u| (first..u).map(move |v| (u, v)));
    let edges: Vec<(usize, usize)> = clique(0).chain(clique(12)).chain([(0, 12)]).collect();
    for weight in [0.1, 100.0] {
        let model = qubo::qubo!({
            let side: [Binary; 24];
            let cut = edges
                .iter()
                .map(|&(u, v)| (side[u] - side[v]).powi(2))
                .sum();
            minimize(cut + weight * (side.iter().sum() - 12).powi(2));
        });
        let best = model.unwrap().solve().unwrap();
        assert_eq!(best.objective(), 1.0);
    }
}
