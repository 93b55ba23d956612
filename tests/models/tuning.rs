//! Tuned tables, the proofs behind low weights, and the calls of a sampler that sees only `terms()`.

use std::cell::RefCell;

use qubo::samplers::{Annealer, Exact, Sampler, Samples};
use qubo::{
    Assignment, Builder, CompileOptions, Domain, Error, ErrorKind, Expr, Model, Qubo, Source,
    Status, Weights, qubo,
};

use crate::support::{Outcome, assert_close, assert_optimum, bits_of, energies};

const WEIGHT: [usize; 10] = [23, 31, 29, 44, 53, 38, 63, 85, 89, 82];
const VALUE: [usize; 10] = [92, 57, 49, 68, 60, 43, 67, 84, 87, 72];

/// Kreher and Stinson's instance, whose optimum is 309.
fn knapsack() -> Result<Model<Vec<bool>>, Error> {
    qubo!({
        let take: [Binary; 10];
        require((0..10).map(|i| WEIGHT[i] * take[i]).sum() <= 165);
        maximize((0..10).map(|i| VALUE[i] * take[i]).sum());
        take
    })
}

fn tuned() -> CompileOptions {
    CompileOptions::new().weights(Weights::Tuned).seed(1)
}

fn flat(qubo: &Qubo) -> Result<Qubo, Error> {
    Qubo::new(qubo.num_bits(), qubo.offset(), qubo.terms())
}

/// Anneals the bare terms and notes each table's size. It fails once it has had `.1` calls.
struct Device(RefCell<Vec<usize>>, usize);

impl Device {
    fn lasting(calls: usize) -> Self {
        Self(RefCell::default(), calls)
    }
}

impl Sampler for Device {
    fn sample(&self, qubo: &Qubo) -> Result<Samples, Error> {
        self.0.borrow_mut().push(qubo.num_bits());
        let calls = self.0.borrow().len();
        if calls > self.1 {
            return Samples::new(qubo, []);
        }
        let samples = Annealer::new().seed(calls as u64).sample(&flat(qubo)?)?;
        let reads = samples
            .iter()
            .flat_map(|s| vec![s.bits().to_vec(); s.count()]);
        Samples::new(qubo, reads)
    }
}

struct AllOn;

impl Sampler for AllOn {
    fn sample(&self, qubo: &Qubo) -> Result<Samples, Error> {
        Samples::new(qubo, [vec![true; qubo.num_bits()]])
    }
}

#[test]
fn tuned_table_keeps_every_feasible_energy_and_is_solved_more_often() -> Outcome {
    let model = knapsack()?;
    let table = model.compile(&tuned())?;
    let terms = flat(table.qubo())?;
    for mask in 0..1 << 10 {
        let total = |data: [usize; 10]| (0..10).map(|i| data[i] * (mask >> i & 1)).sum::<usize>();
        let point = (0..10).map(|i| (format!("take[{i}]"), (mask >> i & 1) as f64));
        let bits = table.encode(&point.collect())?;
        assert_eq!(*table.decode(&bits)?, bits_of(mask, 10));
        if total(WEIGHT) <= 165 {
            assert_eq!(terms.energy(&bits), -(total(VALUE) as f64));
        }
    }
    let hits = |options: &CompileOptions| -> Result<usize, Error> {
        let table = model.compile(options)?;
        let mut hits = 0;
        for sample in &Annealer::new().reads(256).sample(&flat(table.qubo())?)? {
            let point = table.decode(sample.bits())?;
            hits += usize::from(point.is_feasible() && point.objective() == 309.0) * sample.count();
        }
        Ok(hits)
    };
    assert!(hits(&tuned())? > 64 + hits(&CompileOptions::new())?);
    Ok(())
}

#[test]
fn one_seed_gives_one_table_and_the_report_says_what_is_proven() -> Outcome {
    let model = knapsack()?;
    let (table, again) = (model.compile(&tuned())?, model.compile(&tuned())?);
    assert!(table.qubo().terms().eq(again.qubo().terms()));
    assert_eq!(table.qubo().name(3), "take[3]");

    let (report, proven) = (table.report(), model.report()?);
    assert!(proven.is_proven() && !report.is_proven());
    assert!(report.to_string().contains("tuned and not proven"));
    let capacity = &report.requirements()[0];
    assert_eq!(report.num_bits(), 10 + capacity.slack_bits());
    assert!(capacity.multipliers()[0] > 0.0);
    assert!(capacity.weights()[0] < proven.requirements()[0].weights()[0]);
    let largest = |qubo: &Qubo| qubo.terms().map(|term| term.2.abs()).fold(0.0, f64::max);
    assert!(largest(table.qubo()) < largest(model.qubo()?));
    Ok(())
}

#[test]
fn tuning_keeps_within_max_bits_and_leaves_a_given_weight() -> Outcome {
    let model = knapsack()?;
    let least = model.qubo()?.num_bits();
    assert_eq!(
        model.compile(&tuned().max_bits(least))?.qubo().num_bits(),
        least
    );
    let error = model.compile(&tuned().max_bits(9)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);

    let model = qubo!({
        let x: [Binary; 4];
        #[weight(7.0)]
        require(x[0] + x[1] == 1);
        require(x[1] + x[2] + x[3] == 2);
        minimize(x[0] + 2 * x[1] + 3 * x[2] + 4 * x[3]);
    })?;
    let report = model.compile(&tuned())?.report();
    let given = &report.requirements()[0];
    assert_eq!(
        (given.weights(), given.multipliers()),
        (&[7.0][..], &[0.0][..])
    );
    Ok(())
}

#[test]
fn encode_refuses_unknown_names_and_values_outside_the_domain() -> Outcome {
    let model = qubo!({
        let x: Int<0, 5>;
        minimize(x);
    })?;
    let table = model.compile(&tuned())?;
    for (pair, cause) in [
        (("y", 1.0), "no variable `y`"),
        (("x", 6.0), "outside the domain"),
    ] {
        let error = table.encode(&Assignment::from_iter([pair])).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    Ok(())
}

#[test]
fn permutation_written_as_requirements_weighs_no_more_than_its_longest_leg() -> Outcome {
    let dist = [[0, 3, 9, 4], [3, 0, 5, 8], [9, 5, 0, 2], [4, 8, 2, 0]];
    let model = qubo!({
        let x: [[Binary; 4]; 4];
        let mut length = 0;
        for t in 0..4 {
            require(x[t].iter().sum() == 1);
            require(x.iter().map(|row| row[t]).sum() == 1);
            for (i, j) in (0..16).map(|k| (k / 4, k % 4)) {
                length += dist[i][j] * x[t][i] * x[(t + 1) % 4][j];
            }
        }
        minimize(length);
    })?;
    for lines in model.report()?.requirements() {
        assert!(
            lines.weights().iter().all(|&weight| weight <= 10.0),
            "{lines}"
        );
    }
    assert_optimum(&model, 14.0)
}

#[test]
fn multiplier_takes_a_shared_cost_out_of_the_weight() -> Outcome {
    let model = qubo!({
        let x: [Binary; 6];
        require(x.iter().sum() == 2);
        minimize((0..6).map(|i| (1000 + i) * x[i]).sum());
    })?;
    assert!(model.report()?.requirements()[0].weights()[0] < 10.0);
    assert_optimum(&model, 2001.0)
}

/// Random rows over a grid of nine bits and a one-hot number, so that repairs, recognised
/// permutations and duality gaps all meet. The truth comes from enumeration.
#[test]
fn proven_weights_hold_on_random_binary_programs() -> Outcome {
    let mut state = 1u64;
    let mut draw = move |count: u64| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        ((state >> 33) % count) as usize
    };
    for _ in 0..600 {
        // Each row is its coefficients and its bounds. The tenth variable takes 0, 1 or 2.
        let mut rows: Vec<([f64; 10], f64, f64)> = Vec::new();
        let line = |holds: &dyn Fn(usize) -> bool| {
            (
                std::array::from_fn(|i| f64::from(i < 9 && holds(i))),
                1.0,
                1.0,
            )
        };
        let lines = [0, 3, 6][draw(3)];
        rows.extend((0..lines).map(|k| line(&|i| if k < 3 { i / 3 == k } else { i % 3 == k - 3 })));
        for _ in 0..draw(3) {
            let choices = [
                [0.0, 0.0, 1.0, 1.0],
                [0.0, 0.0, 1.0, -1.0],
                [0.0, 1.0, 2.0, 3.0],
            ][draw(3)];
            let edge = draw(4) as f64;
            let (low, high) = [
                (edge, edge),
                (-99.0, edge),
                (edge, 99.0),
                (edge, edge + 2.0),
            ][draw(4)];
            rows.push((std::array::from_fn(|_| choices[draw(4)]), low, high));
        }
        let shift = [-20.0, -5.0, 0.0, 30.0][draw(4)];
        let linear: [f64; 10] = std::array::from_fn(|_| draw(12) as f64 + shift);
        let pairs: Vec<_> = (0..[0, 4, 20][draw(3)])
            .map(|_| (draw(10), draw(10), draw(16) as f64 - 4.0))
            .collect();

        let dot = |a: &[f64; 10], x: &[f64]| a.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
        let points = (0..3 << 9).map(|k: usize| {
            Vec::from_iter((0..10).map(|i| (if i < 9 { k >> i & 1 } else { k >> 9 }) as f64))
        });
        let feasible = points.filter(|x| {
            rows.iter()
                .all(|(a, low, high)| (*low..=*high).contains(&dot(a, x)))
        });
        let cost = |x: Vec<f64>| {
            dot(&linear, &x) + pairs.iter().map(|&(i, j, w)| w * x[i] * x[j]).sum::<f64>()
        };
        let Some(optimum) = feasible.map(cost).reduce(f64::min) else {
            continue;
        };

        let builder = Builder::new();
        let mut x: Vec<Expr> = (0..9)
            .map(|i| builder.variable(&format!("x{i}"), Domain::binary()))
            .collect();
        x.push(builder.variable("n", Domain::int(0, 2).encoding(qubo::Encoding::OneHot)));
        let dot = |a: &[f64; 10]| a.iter().zip(&x).map(|(&a, &x)| a * x).sum::<Expr>();
        rows.iter()
            .for_each(|(a, low, high)| builder.require(dot(a).ge(*low) & dot(a).le(*high)));
        builder
            .minimize(dot(&linear) + pairs.iter().map(|&(i, j, w)| w * x[i] * x[j]).sum::<Expr>());
        let model = builder.finish(|_| ())?;
        let (report, bits) = (model.report()?, model.qubo()?.num_bits());
        if bits > 15 {
            continue;
        }
        for (mask, &energy) in energies(model.qubo()?).iter().enumerate() {
            if energy < optimum + 1e-9 {
                let point = model.decode(&bits_of(mask, bits))?;
                assert!(
                    point.is_feasible() && energy == optimum,
                    "{energy} for {optimum}\n{report}"
                );
                assert_close(point.objective(), optimum);
            }
        }
    }
    Ok(())
}

#[test]
fn device_is_called_within_the_cap_and_has_the_credit() -> Outcome {
    let (model, device) = (knapsack()?, Device::lasting(usize::MAX));
    let best = model
        .solver()
        .sampler(&device)
        .max_calls(3)
        .classical(false)
        .solve()?;
    assert_eq!(
        (best.objective(), best.source(), best.status()),
        (309.0, Source::Sampler, Status::Feasible)
    );
    assert!((1..=3).contains(&device.0.borrow().len()));
    Ok(())
}

#[test]
fn answers_of_earlier_calls_outlive_a_failure() -> Outcome {
    let (model, device) = (knapsack()?, Device::lasting(1));
    assert_eq!(
        model
            .solver()
            .sampler(&device)
            .max_calls(9)
            .solve()?
            .objective(),
        309.0
    );
    assert_eq!(device.0.borrow().len(), 2);
    let error = model.solve_with(&Device::lasting(0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Sampler);
    Ok(())
}

#[test]
fn start_is_no_answer_without_classical_steps() -> Outcome {
    let model = knapsack()?;
    let nothing: Assignment = (0..10).map(|i| (format!("take[{i}]"), 0.0)).collect();
    let solver = || model.solver().sampler(&AllOn).start(&nothing);
    assert_eq!(solver().solve()?.source(), Source::Classical);
    let error = solver().classical(false).solve().unwrap_err();
    assert!(error.kind() == ErrorKind::Infeasible && !error.is_proven());
    Ok(())
}

#[test]
fn model_that_presolve_settles_costs_no_call() -> Outcome {
    let model = qubo!({
        let x: [Binary; 3];
        minimize(x[0] - x[1] + x[2]);
    })?;
    let device = Device::lasting(usize::MAX);
    assert_eq!(model.solve_with(&device)?.source(), Source::Classical);
    assert_eq!(*device.0.borrow(), [0; 0]);
    let best = model.solver().sampler(&device).classical(false).solve()?;
    assert_eq!((best.objective(), best.source()), (-1.0, Source::Sampler));
    assert_eq!(*device.0.borrow(), [3]);
    Ok(())
}

#[test]
fn exact_proves_its_optimum_also_of_a_ratio() -> Outcome {
    let best = knapsack()?.solve_with(&Exact::new())?;
    assert_eq!(
        (best.status(), best.bound()),
        (Status::Optimal, Some(309.0))
    );

    let model = qubo!({
        let x: [Binary; 4];
        require(x.iter().sum() >= 2);
        minimize(
            (3 * x[0] + 5 * x[1] + 2 * x[2] + 7 * x[3]) / (1 + x[0] + 4 * x[1] + 2 * x[2] + x[3]),
        );
    })?;
    let best = model.solve_with(&Exact::new())?;
    assert_eq!((best.status(), best.objective()), (Status::Optimal, 1.0));
    assert_close(
        model.solve_with(&Device::lasting(usize::MAX))?.objective(),
        1.0,
    );
    Ok(())
}
