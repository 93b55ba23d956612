use super::{LinearRow, LpStatus, Simplex};
use crate::model::Interval;
use crate::random::Random;
use crate::search::meter::Meter;

/// A program built around a point and duals that meet the optimality conditions, and its optimum.
fn planted(random: &mut Random, width: usize, height: usize) -> (Simplex, f64) {
    // Bounds around `value`, and a multiplier that they allow.
    let hold = |random: &mut Random, value: f64| {
        let (price, room) = (
            random.below(4) as f64,
            [1.0, 7.0, f64::INFINITY][random.below(3)],
        );
        match random.below(5) {
            0 => (Interval::from(value), price - 2.0),
            1 => (Interval::new(value, value + room), price),
            2 => (Interval::new(value - room, value), -price),
            _ => (Interval::from(value).widened(room), 0.0),
        }
    };
    let point: Vec<f64> = (0..width).map(|_| random.below(9) as f64 - 4.0).collect();
    let (bounds, mut costs): (Vec<_>, Vec<_>) = point.iter().map(|&x| hold(random, x)).unzip();
    let mut rows = Vec::new();
    for _ in 0..height {
        let (scale, mut terms) = (10f64.powi(random.below(5) as i32 - 2), Vec::new());
        for j in 0..width as u32 {
            if random.below(width) < 5 {
                terms.push((j, scale * (random.below(19) as f64 - 9.0)));
            }
        }
        let (bounds, dual) = hold(
            random,
            terms.iter().map(|&(j, a)| a * point[j as usize]).sum(),
        );
        (terms.iter()).for_each(|&(j, a)| costs[j as usize] += dual * (a / scale).round());
        rows.push(LinearRow {
            terms,
            bounds,
            tolerance: 1e-12 * scale,
        });
    }
    let optimum = costs.iter().zip(&point).map(|(c, x)| c * x).sum();
    let objective = LinearRow {
        terms: (0..).zip(costs.iter().copied()).collect(),
        bounds: Interval::WHOLE,
        tolerance: 0.0,
    };
    rows.insert(0, objective);
    (Simplex::new(&costs, &bounds, rows), optimum)
}

#[test]
fn planted_optima_are_found_in_short_turns_and_nothing_lower_is_feasible() {
    for seed in 0..400 {
        let random = &mut Random::seeded(seed);
        let (width, height) = (1 + random.below(80), random.below(80));
        let (mut simplex, optimum) = planted(random, width, height);
        let solve = |simplex: &mut Simplex| {
            let turns = std::iter::repeat_with(|| {
                simplex.solve(f64::INFINITY, &mut Meter::new(50_000, &|| false))
            });
            turns
                .take(10_000)
                .find(|&status| status != LpStatus::Stopped)
        };
        assert_eq!(solve(&mut simplex), Some(LpStatus::Optimal), "seed {seed}");
        let bound = simplex.proven_bound(&mut Meter::new(0, &|| false));
        assert!((simplex.objective() - optimum).abs() < 1e-6, "seed {seed}");
        assert!(
            optimum - 1e-6 < bound && bound <= optimum + 1e-9,
            "seed {seed}: {bound} for {optimum}"
        );
        simplex.set_row_bounds(0, Interval::new(f64::NEG_INFINITY, optimum - 0.01));
        assert_eq!(
            solve(&mut simplex),
            Some(LpStatus::Infeasible),
            "seed {seed}"
        );
    }
}

#[test]
fn reduced_costs_and_rays_have_the_stated_signs() {
    let meter = &mut Meter::new(u64::MAX, &|| false);
    let row = LinearRow {
        terms: vec![(0, 2.0), (1, 1.0)],
        bounds: Interval::new(4.0, f64::INFINITY),
        tolerance: 0.0,
    };
    let mut simplex = Simplex::new(
        &[3.0, 5.0],
        &[Interval::new(0.0, f64::INFINITY); 2],
        vec![row],
    );
    assert_eq!(simplex.solve(f64::INFINITY, meter), LpStatus::Optimal);
    assert!((simplex.proven_bound(meter) - 6.0).abs() < 1e-12 && simplex.value(0) == 2.0);
    assert!((simplex.proven_rate(1) - 3.5).abs() < 1e-7);
    simplex.set_costs(&[3.0, -5.0]);
    assert_eq!(simplex.solve(f64::INFINITY, meter), LpStatus::Unbounded);
    assert!(simplex.value(1) > 0.0);
}
