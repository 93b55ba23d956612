//! `Optimal`, bounds and proven infeasibility, against enumeration.

use qubo::{Assignment, ErrorKind, Status};

use crate::random_models::{Family, Sample, sample};

/// The costs of the feasible points, ascending; `None` if one of them is undefined.
fn enumerate(sample: &Sample) -> Option<Vec<f64>> {
    let mut costs = Vec::new();
    for mut rest in 0..sample
        .variables
        .iter()
        .map(|variable| variable.1.len())
        .product()
    {
        let mut point = Vec::new();
        for (name, values) in &sample.variables {
            point.push((name.as_str(), values[rest % values.len()]));
            rest /= values.len();
        }
        if point[0].0 == "p[0]" && (0..3).any(|k| point[k].1 == point[(k + 1) % 3].1) {
            continue;
        }
        let solution = sample.model.evaluate(&Assignment::from_iter(point)).ok()?;
        costs.extend(
            solution
                .is_feasible()
                .then_some(sample.sign * solution.objective()),
        );
    }
    costs.sort_by(f64::total_cmp);
    Some(costs)
}

/// Checks every claim about one model, and returns whether the solver settled it.
pub(crate) fn check(family: Family, seed: u64) -> Option<bool> {
    let sample = sample(family, seed)?;
    let costs = enumerate(&sample)?;
    let wanted = if family != Family::Mixed && seed.is_multiple_of(3) {
        4
    } else {
        1
    };
    let solutions = match sample.model.solver().threads(1).best(wanted) {
        Ok(solutions) => solutions,
        Err(error) if error.kind() == ErrorKind::Undefined => return None,
        Err(error) => {
            assert_eq!(
                error.kind(),
                ErrorKind::Infeasible,
                "{family:?} {seed}: {error}"
            );
            assert!(
                costs.is_empty() || (family == Family::Mixed && !error.is_proven()),
                "{family:?} {seed}: {error}"
            );
            return Some(error.is_proven());
        }
    };
    let is_optimal = solutions[0].status() == Status::Optimal;
    let found: Vec<f64> = solutions
        .iter()
        .map(|solution| sample.sign * solution.objective())
        .collect();
    let slack = |cost: f64| match family {
        Family::Mixed => 1e-7 * (1.0 + cost.abs()),
        _ => (1e-10 * cost.abs()).clamp(1e-14, 1e-7),
    };
    if let (Some(&least), Some(bound)) = (costs.first(), solutions[0].bound()) {
        assert!(
            sample.sign * bound <= least + slack(least),
            "{family:?} {seed}: bound {bound}, least cost {least}"
        );
        assert!(
            !is_optimal || found[0] <= least + slack(least),
            "{family:?} {seed}: {found:?} for {least}"
        );
    }
    if family != Family::Mixed {
        let agrees = found
            .iter()
            .zip(&costs)
            .all(|(found, cost)| (found - cost).abs() <= slack(*cost));
        assert!(
            agrees && found.len() == wanted.min(costs.len()),
            "{family:?} {seed}: {found:?} for {:?}",
            &costs[..wanted.min(costs.len())]
        );
    }
    Some(is_optimal)
}

/// The share of a family's models that end with a proof.
fn settled_share(family: Family, count: u64) -> f64 {
    let outcomes: Vec<bool> = (0..count).filter_map(|seed| check(family, seed)).collect();
    assert!(
        outcomes.len() as u64 > count / 3,
        "most models were refused"
    );
    outcomes.iter().filter(|&&is_settled| is_settled).count() as f64 / outcomes.len() as f64
}

#[test]
fn small_discrete_models_of_any_kind_are_closed() {
    assert_eq!(settled_share(Family::Nonlinear, 500), 1.0);
}

#[test]
fn wide_coefficients_falsify_no_proof() {
    assert_eq!(settled_share(Family::Wide, 400), 1.0);
}

#[test]
fn integer_programs_are_closed() {
    assert_eq!(settled_share(Family::Linear, 100), 1.0);
}

#[test]
fn no_grid_point_beats_the_bound_of_a_piecewise_linear_model() {
    assert!(settled_share(Family::Mixed, 200) > 0.85);
}
