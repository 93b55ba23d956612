//! Tables over domain walls: what they promise, and what a plain annealer makes of them.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use qubo::samplers::{Annealer, Sampler};
use qubo::{Builder, CompileOptions, Domain, Error, Expr, Model, Qubo, Weights, qubo};

use crate::curve_models::{Curve, DESIGNED_ON, KEPT_ASIDE};
use crate::profile::{bound, worst_error};
use crate::support::{Outcome, assert_close, minima};

const READS: usize = 32;

/// The table without the structure that our samplers could use.
pub(crate) fn flat(qubo: &Qubo) -> Result<Qubo, Error> {
    Qubo::new(qubo.num_bits(), qubo.offset(), qubo.terms())
}

/// The share of a plain annealer's reads that are within the curve's tolerance of its optimum.
fn hits(curve: &Curve, weights: Weights) -> Result<f64, Error> {
    let table = curve
        .model()?
        .compile(&CompileOptions::new().weights(weights).seed(1))?;
    assert!(table.qubo().num_bits() <= 600, "{}", curve.name);
    let annealer = Annealer::new().reads(READS).sweeps(1000).seed(1);
    let mut hits = 0;
    for sample in &annealer.sample(&flat(table.qubo())?)? {
        let point = table.decode(sample.bits())?;
        let is_hit =
            point.is_feasible() && (point.objective() - curve.optimum).abs() <= curve.tolerance();
        hits += sample.count() * usize::from(is_hit);
    }
    Ok(hits as f64 / READS as f64)
}

#[test]
fn plain_annealer_solves_the_proven_tables_of_curves() -> Outcome {
    for curve in DESIGNED_ON[..5].iter().chain(&KEPT_ASIDE[..3]) {
        let hits = hits(curve, Weights::Proven)?;
        assert!(hits >= 0.5, "{}: {hits}", curve.name);
    }
    Ok(())
}

#[test]
fn terms_in_the_same_two_variables_are_one_table_without_helpers() -> Outcome {
    let model = DESIGNED_ON[3].model()?;
    assert_eq!((model.qubo()?.num_bits(), bound(&model)?), (16, 0.0));
    assert_eq!(
        (model.qubo()?.name(0), model.qubo()?.name(15)),
        ("x[0]>=-3".into(), "x[1]>=4".into())
    );
    assert_close(minima(model.qubo()?).0, 13.0);
    Ok(())
}

#[test]
fn wall_weight_follows_the_highest_barrier_and_not_the_range() -> Outcome {
    let heights = [9.0, 2.0, 5.0, 1.0, 40.0, 90.0];
    let model = qubo!({
        let x: Int<0, 5>;
        minimize(apply(move |x| heights[x as usize], x));
    })?;
    let couplings = model.qubo()?.terms().filter(|term| term.0 != term.1);
    // From the valley at 2 the way to the lower one leads over 5. A wall takes four times that.
    assert_eq!(couplings.map(|term| -term.2).collect::<Vec<_>>(), [13.0; 4]);
    Ok(())
}

#[test]
fn plain_annealer_solves_the_tuned_tables_of_sums() -> Outcome {
    for curve in &DESIGNED_ON[5..] {
        let hits = hits(curve, Weights::Tuned)?;
        assert!(hits >= 0.15, "{}: {hits}", curve.name);
    }
    Ok(())
}

#[test]
fn coarser_grid_keeps_the_optimum_within_the_bound() -> Outcome {
    let forrester = |x: f64| (6.0 * x - 2.0).powi(2) * (12.0 * x - 4.0).sin();
    let best = (0..=255)
        .map(|k| forrester(f64::from(k) / 255.0))
        .fold(0.0, f64::min);
    let mut sizes = Vec::new();
    for tolerance in [2.0, 0.1, 0.01, 0.0] {
        let model = qubo!({
            let x: Real<0.0, 1.0>;
            #[tolerance(tolerance)]
            minimize((6 * x - 2).powi(2) * sin(12 * x - 4));
        })?;
        let (qubo, mut least) = (model.qubo()?, f64::INFINITY);
        for level in 0..=qubo.num_bits() {
            let bits: Vec<bool> = (0..qubo.num_bits()).map(|bit| bit < level).collect();
            assert_close(qubo.energy(&bits), forrester(model.decode(&bits)?.x));
            least = least.min(qubo.energy(&bits));
        }
        assert!(least - best <= bound(&model)? + 1e-9 && bound(&model)? <= tolerance);
        sizes.push(qubo.num_bits());
    }
    assert!(
        sizes.is_sorted() && sizes[1] < 64 && sizes[3] == 255,
        "{sizes:?}"
    );
    Ok(())
}

#[test]
fn coarser_grid_keeps_a_narrow_feasible_stretch() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 255.0>;
        require(x >= 100.5 && x <= 102.5);
        maximize(ln(1 + x));
    })?;
    let table = model.compile(&CompileOptions::new().max_bits(12))?;
    assert_eq!(table.decode(&minima(table.qubo()).1[0])?.x, 102.0);
    Ok(())
}

#[test]
fn values_of_very_different_sizes_get_no_wall() -> Outcome {
    let model = qubo!({
        let x: Int<0, 15>;
        minimize(exp(5 * x) - 200 * x);
    })?;
    assert_eq!(model.qubo()?.name(0), "x=0");
    Ok(())
}

#[test]
fn kink_of_a_count_is_a_table_over_an_auxiliary_wall() -> Outcome {
    let model = qubo!({
        let x: [Binary; 8];
        minimize(abs(x.iter().sum() - 3) + 0.25 * x[0]);
    })?;
    assert_eq!((model.qubo()?.num_bits(), bound(&model)?), (8 + 8, 0.0));
    worst_error(&model).map(drop)
}

#[test]
fn curved_equality_is_met_within_a_step() -> Outcome {
    let model = qubo!({
        let x: Real<0.0, 2.0>;
        let y: Real<0.0, 2.0>;
        require(x * x + y * y == 1.7);
        maximize(x + y);
    })?;
    assert!(
        model
            .report()?
            .warnings()
            .iter()
            .any(|w| w.contains("x * x + y * y"))
    );
    let table = model.compile(&CompileOptions::new().max_bits(20))?;
    for bits in minima(table.qubo()).1 {
        let point = table.decode(&bits)?;
        assert!((point.x.hypot(point.y) - 1.7f64.sqrt()).abs() < 0.21);
        assert!(point.objective() >= 3.4f64.sqrt() - 0.2);
    }
    Ok(())
}

#[test]
fn curved_equality_in_many_variables_admits_the_point_nearest_to_a_solution() -> Outcome {
    let model = qubo!({
        let x: [Real<1.0, 2.0>; 3];
        require(x[0] * x[1] + x[2] == std::f64::consts::PI);
        minimize(x[2]);
    })?;
    let table = model.compile(&CompileOptions::new())?;
    let energy = |last: f64| {
        let point = [("x[0]", 1.37), ("x[1]", 1.21), ("x[2]", last)];
        Ok::<_, Error>(
            table
                .qubo()
                .energy(&table.encode(&point.into_iter().collect())?),
        )
    };
    let solution = std::f64::consts::PI - 1.37 * 1.21;
    assert!((energy(solution)? - solution).abs() < 1.0 / 255.0);
    assert!(energy(solution - 0.05)? > 2.0);
    Ok(())
}

/// Two integers and a bit, under rugged tables and perhaps a requirement.
fn rugged(tops: [u8; 2], entries: Vec<i8>, requirement: u8) -> Result<Model<()>, Error> {
    let builder = Builder::new();
    let [x, y] = tops.map(|top| builder.variable("x", Domain::int(0, top)));
    let switch = builder.variable("y", Domain::binary());
    let table = |skip: usize, arguments: &[Expr]| {
        let entries = entries[skip..].to_vec();
        Expr::apply(
            move |v| entries[6 * v[0] as usize + v[1] as usize].into(),
            arguments,
        )
    };
    let square = f64::from(entries[0]) / 8.0 * (x - y + 2 * switch).powi(2);
    builder.minimize(table(0, &[x, y]) + table(5, &[y, switch]) + square);
    match requirement {
        0 => builder.require(table(9, &[x, y]).le(entries[9])),
        1 => builder.require((x - 2 * y).le(0)),
        2 => builder.require((x + y + switch).le(4)),
        3 => builder.require((x % 2).lt(1)),
        4 => builder.require((x * y).ge(3) | x.lt(1)),
        5 => builder.require(((x - 1).abs() + y - switch).le(2)),
        _ => {}
    }
    builder.finish(|_| ())
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_minimum_over_walls_is_an_optimum(
        tops in [2..=5u8, 2..=5u8],
        entries in prop::collection::vec(-9..=9i8, 48),
        requirement in 0..9u8,
    ) {
        let model = rugged(tops, entries, requirement)?;
        prop_assert_eq!(model.qubo()?.name(0), "x>=1");
        prop_assert!(worst_error(&model)? < 1e-7);
        let mut optimum = f64::INFINITY;
        for k in 0..2 * (tops[0] + 1) * (tops[1] + 1) {
            let values = [("y", k % 2), ("x", k / 2 % (tops[0] + 1)), ("x#2", k / 2 / (tops[0] + 1))];
            let point = model.evaluate(&values.map(|(name, v)| (name, f64::from(v))).into_iter().collect())?;
            optimum = optimum.min(if point.is_feasible() { point.objective() } else { optimum });
        }
        for bits in minima(model.qubo()?).1 {
            let point = model.decode(&bits)?;
            prop_assert!(point.is_feasible() && (point.objective() - optimum).abs() < 1e-7);
        }
    }
}
