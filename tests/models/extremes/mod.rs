//! On random models with cancelling subterms, wide ranges and coefficients from 1e-9 to 1e18, the
//! scores are true, "no solution exists" is true, and the error bound holds.
//!
//! `QUBO_MODELS` sets the number of models, and `QUBO_FIRST_MODEL` the seed of the first.

mod draw;
mod term;

use std::panic::{AssertUnwindSafe, catch_unwind};

use qubo::samplers::Exact;
use qubo::{Assignment, CompileOptions, Error, ErrorKind, Model, Qubo, Solution, Status};

use crate::support::{bits_of, energies};
use draw::Case;
use term::Plain;

/// Tables with up to this many bits are enumerated.
const MOST_BITS: usize = 10;

/// A larger table can have billions of terms, so only its `energy` is checked.
const SUMMED_BITS: usize = 1000;

/// The rounding that a bound of 0 leaves out.
const UNCOUNTED: f64 = 1e-5;

/// Rare kinds, always checked: a weight lost beside a like one or a big-M, and constants or costs that
/// cancel.
const KEPT_SEEDS: [u64; 12] = [
    14_280, 118_731, 138_658, 150_736, 207_251, 262_443, 270_488, 376_781, 1_014_833, 2_106_058,
    2_174_320, 3_104_545,
];

/// A point that is feasible beyond doubt, with its cost.
struct Known {
    point: Assignment,
    cost: Plain,
}

#[derive(Debug, Default)]
struct Counts {
    points: usize,
    exact_tables: usize,
    bounded_tables: usize,
    minima: usize,
    solves: usize,
    proven_infeasible: usize,
}

macro_rules! ensure {
    ($holds:expr, $($message:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}

/// A model may be past a limit, but it is proven infeasible only if it is.
fn accept(error: &Error, known: &[Known], counts: &mut Counts) -> Result<(), String> {
    let is_fair = match error.kind() {
        ErrorKind::Infeasible => known.is_empty() || !error.is_proven(),
        kind => kind == ErrorKind::TooLarge,
    };
    counts.proven_infeasible += usize::from(error.is_proven());
    ensure!(
        is_fair,
        "{error}\nbut {:?} is feasible",
        known.first().map(|k| &k.point)
    );
    Ok(())
}

fn sum_of_terms(qubo: &Qubo, bits: &[bool]) -> f64 {
    let on = qubo.terms().filter(|&(i, j, _)| bits[i] && bits[j]);
    on.fold(qubo.offset(), |sum, term| sum + term.2)
}

/// The feasible ones among the case's points, and whether they are all that the model has.
fn check_scores(case: &Case, model: &Model<()>) -> Result<(Vec<Known>, bool), String> {
    let (points, mut is_complete) = case.points();
    let mut known = Vec::new();
    for values in points {
        let Some((is_feasible, cost)) = case.score(&values) else {
            is_complete = false;
            continue;
        };
        let point: Assignment = ["a", "b", "c"].into_iter().zip(values).collect();
        let scored = model.evaluate(&point).map_err(|error| error.to_string())?;
        let is_close = (scored.objective() - cost.value).abs() <= cost.noise();
        ensure!(
            is_close && scored.is_feasible() == is_feasible,
            "{scored}\nbut the cost is {cost:?}, and feasibility {is_feasible}"
        );
        known.extend(is_feasible.then_some(Known { point, cost }));
    }
    Ok((known, is_complete))
}

fn check_proofs(solved: &Solution<()>, known: &[Known]) -> Result<(), String> {
    let optimum = (solved.status() == Status::Optimal).then(|| solved.objective());
    for bound in optimum.into_iter().chain(solved.bound()) {
        for Known { point, cost } in known {
            let slack = cost.noise() + 1e-9 * bound.abs().max(1.0);
            ensure!(
                cost.value >= bound - slack,
                "{solved}\nbut {point:?} costs {cost:?}"
            );
        }
    }
    Ok(())
}

fn check(case: &Case, seed: u64, counts: &mut Counts) -> Result<(), String> {
    let model = case.model().map_err(|error| error.to_string())?;
    let (known, is_complete) = check_scores(case, &model)?;
    counts.points += known.len();
    // A solve takes as long as all the other checks of several models.
    if is_complete && seed.is_multiple_of(8) {
        counts.solves += 1;
        match model.solve() {
            Ok(solved) => check_proofs(&solved, &known)?,
            Err(error) => accept(&error, &known, counts)?,
        }
    }

    let table = match model.compile(&CompileOptions::new()) {
        Ok(table) => table,
        Err(error) => return accept(&error, &known, counts),
    };
    let (qubo, report) = (table.qubo(), table.report());
    if qubo.num_bits() <= MOST_BITS && seed % 8 == 1 {
        counts.solves += 1;
        match model.solve_with(&Exact::new()) {
            Ok(solved) => check_proofs(&solved, &known)?,
            Err(error) => accept(&error, &known, counts)?,
        }
    }
    let Some(bound) = report.error_bound() else {
        return Ok(());
    };
    counts.exact_tables += usize::from(bound == 0.0);
    counts.bounded_tables += usize::from(bound > 0.0);
    let covers_terms = qubo.num_bits() <= SUMMED_BITS
        && !(report.to_string()).contains("of rounding in a sum of `terms()`");
    let allowed = |cost: Plain| bound + UNCOUNTED + cost.noise() / 100.0;
    for Known { point, cost } in known.iter().step_by(known.len().div_ceil(6).max(1)) {
        let bits = table.encode(point).map_err(|error| error.to_string())?;
        let flat = covers_terms.then(|| sum_of_terms(qubo, &bits));
        for energy in flat.into_iter().chain([qubo.energy(&bits)]) {
            ensure!(
                (energy - cost.value).abs() <= allowed(*cost),
                "{point:?} has the energy {energy}, but costs {cost:?}\n{report}"
            );
        }
    }

    let least = known
        .iter()
        .map(|known| known.cost)
        .min_by(|a, b| a.value.total_cmp(&b.value));
    if let Some(least) = least
        && is_complete
        && qubo.num_bits() <= MOST_BITS
        && bound == 0.0
        && report.warnings().is_empty()
    {
        counts.minima += 1;
        let energies = energies(qubo).into_iter().enumerate();
        let (mask, _) = energies
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or_default();
        let minimum = table
            .decode(&bits_of(mask, qubo.num_bits()))
            .map_err(|e| e.to_string())?;
        let point = minimum.assignment();
        let found = known
            .iter()
            .find(|known| known.point == point)
            .map(|known| known.cost);
        ensure!(
            found.is_some_and(|cost| cost.value <= least.value + allowed(least) + cost.noise()),
            "the table's minimum is {minimum}\nbut the optimum is {least:?}\n{report}"
        );
    }
    Ok(())
}

#[test]
fn promises_hold_on_badly_scaled_models() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count): (u64, u64) = (setting("QUBO_FIRST_MODEL", 0), setting("QUBO_MODELS", 1000));
    let (mut counts, mut failed) = (Counts::default(), Vec::new());
    for seed in (first..first + count).chain(KEPT_SEEDS) {
        let case = Case::draw(seed);
        let outcome = catch_unwind(AssertUnwindSafe(|| check(&case, seed, &mut counts)));
        if let Err(message) = outcome.unwrap_or_else(|_| Err("a panic".into())) {
            println!("model {seed}: {case}\n{message}\n");
            failed.push(seed);
        }
    }
    println!("{counts:?}");
    assert!(
        failed.is_empty(),
        "{} models failed: {failed:?}",
        failed.len()
    );
    assert!(count < 100 || counts.minima > 0 && counts.bounded_tables > 0);
}
