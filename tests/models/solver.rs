//! The settings of a solve: start, fix, target, the time limit and the observer.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use qubo::samplers::Exact;
use qubo::{Assignment, Error, ErrorKind, Model, Source, Status, qubo};

use crate::support::{Outcome, assert_close};

/// A limit that no test would live to see, so that passing shows another cause of the stop.
const A_DAY: Duration = Duration::from_secs(24 * 3600);

fn rectangle() -> Result<Model<(i64, i64)>, Error> {
    qubo!({
        let x: Int<0, 9>;
        let y: Int<0, 9>;
        require(x + y <= 10, "fence");
        maximize(x * y);
        (x, y)
    })
}

fn distance(a: usize, b: usize) -> f64 {
    ((a * 37 + b * 37 + a * b * 11) % 23 + 1) as f64
}

/// Total lateness along a route: every term reads the whole way before it.
fn lateness(n: usize) -> Result<Model<Vec<usize>>, Error> {
    let d: Vec<Vec<f64>> = (0..n)
        .map(|a| (0..n).map(|b| distance(a, b)).collect())
        .collect();
    qubo!({
        let p: Permutation<n>;
        let (mut t, mut late) = (0.0, 0.0);
        for i in 0..n - 1 {
            t += d[p[i]][p[i + 1]];
            late += (t - 18.0).max(0.0);
        }
        minimize(late);
        p
    })
}

fn lateness_of(route: &[usize]) -> f64 {
    let arrivals = route.windows(2).scan(0.0, |t, leg| {
        *t += distance(leg[0], leg[1]);
        Some(*t)
    });
    arrivals.map(|t: f64| (t - 18.0).max(0.0)).sum()
}

#[test]
fn fixed_variables_keep_their_values_on_both_roads() -> Outcome {
    let model = rectangle()?;
    let searched = model.solver().fix([("x", 3.0)]).solve()?;
    assert_eq!((*searched, searched.status()), ((3, 7), Status::Optimal));
    assert_eq!(searched.bound(), Some(21.0));

    let exact = Exact::new();
    let solver = model.solver().sampler(&exact).classical(false);
    let sampled = solver.fix([("x", 3.0)]).solve()?;
    assert_eq!((*sampled, sampled.source()), ((3, 7), Source::Sampler));
    Ok(())
}

#[test]
fn fixing_refuses_unknown_names_and_values_outside_the_domain() -> Outcome {
    let model = rectangle()?;
    for (name, value) in [("z", 1.0), ("x", 10.0), ("x", 2.5), ("x", f64::NAN)] {
        let error = model.solver().fix([(name, value)]).solve().unwrap_err();
        assert!(error.to_string().contains(&format!("`{name}`")), "{error}");
    }
    Ok(())
}

#[test]
fn fixing_against_a_requirement_is_proven_infeasible() -> Outcome {
    let model = rectangle()?;
    let solver = model.solver().fix([("x", 6.0), ("y", 6.0)]);
    let error = solver.solve().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Infeasible);
    assert!(error.is_proven() && error.to_string().contains("fence"));
    Ok(())
}

#[test]
fn with_no_time_the_answer_is_no_worse_than_the_start() -> Outcome {
    let model = lateness(12)?;
    let good = model.solve()?;
    let solver = model.solver().time_limit(Duration::ZERO);
    let again = solver.start(&good.assignment()).solve()?;
    assert!(lateness_of(&again) <= lateness_of(&good));
    Ok(())
}

#[test]
fn start_may_be_partial_infeasible_or_from_another_model() -> Outcome {
    let model = rectangle()?;
    for start in [
        vec![("x", 2.0)],
        vec![("x", 9.0), ("y", 9.0)],
        vec![("x", 40.0), ("elsewhere", 1.0)],
    ] {
        let start = Assignment::from_iter(start);
        assert_eq!(*model.solver().start(&start).solve()?, (5, 5));
    }
    Ok(())
}

#[test]
fn target_ends_the_search_in_the_objectives_own_sense() -> Outcome {
    let target = lateness_of(&Vec::from_iter(0..40)) / 2.0;
    let model = lateness(40)?;
    let route = model.solver().time_limit(A_DAY).target(target).solve()?;
    assert!(lateness_of(&route) <= target);

    let model = qubo!({
        let p: Permutation<40>;
        maximize((0..39).map(|i| (p[i] - p[i + 1]).abs()).sum());
    })?;
    let zigzag = model.solver().time_limit(A_DAY).target(700.0).solve()?;
    assert!(zigzag.objective() >= 700.0);
    Ok(())
}

#[test]
fn proof_ends_the_search_before_its_time() -> Outcome {
    let best = rectangle()?.solver().time_limit(A_DAY).solve()?;
    assert_eq!((*best, best.status()), ((5, 5), Status::Optimal));
    Ok(())
}

#[test]
fn observer_ends_the_search_and_keeps_a_point() -> Outcome {
    let (model, calls) = (lateness(60)?, Arc::new(AtomicUsize::new(0)));
    let counted = calls.clone();
    let solver = model.solver().time_limit(A_DAY).on_progress(move |_| {
        match counted.fetch_add(1, Ordering::Relaxed) {
            0..3 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    });
    let route = solver.solve()?;
    assert!(calls.load(Ordering::Relaxed) > 3);
    assert_close(route.objective(), lateness_of(&route));
    Ok(())
}

#[test]
fn running_sums_along_a_long_permutation_need_no_table() -> Outcome {
    let model = lateness(60)?;
    let limit = Duration::from_millis(500);
    let route = model.solver().time_limit(limit).solve()?;
    assert_eq!(route.rounds(), 0);
    assert_close(route.objective(), lateness_of(&route));
    Ok(())
}

#[test]
fn one_seed_gives_one_route_on_any_threads() -> Outcome {
    let model = lateness(14)?;
    let on = |threads| model.solver().seed(7).threads(threads).solve();
    let alone = on(1)?;
    assert_eq!((&*alone, &*alone), (&*on(2)?, &*on(5)?));
    Ok(())
}

#[test]
fn long_product_is_not_multiplied_out() -> Outcome {
    let rates: Vec<f64> = (0..40).map(|t| 0.01 + 0.001 * f64::from(t)).collect();
    let model = qubo!({
        let x: [Binary; 40];
        maximize((0..40).map(|t| 1.0 + rates[t] * x[t]).product());
    })?;
    let best = model.solve()?;
    assert_eq!(best.x, [true; 40]);
    assert_close(best.objective(), rates.iter().map(|r| 1.0 + r).product());
    Ok(())
}

#[test]
fn pinned_rows_leave_an_assignment_small_enough_to_prove() -> Outcome {
    // Squared distances are convex, so the cheapest way to match the free rows is in order.
    let cost = |i: usize, j: usize| (i as f64 - j as f64 + 3.0).powi(2);
    let model = qubo!({
        let x: [[Binary; 150]; 150];
        for i in 0..150 {
            require(x[i].iter().sum() == 1);
            require((0..150).map(|j| x[j][i]).sum() == 1);
        }
        for i in 0..140 {
            for j in 0..150 {
                require(x[i][j] == (j == 149 - i) as i64);
            }
        }
        minimize(
            (0..150)
                .flat_map(|i| (0..150).map(move |j| (i, j)))
                .map(|(i, j)| cost(i, j) * x[i][j])
                .sum(),
        );
    })?;
    let column = |i| if i < 140 { 149 - i } else { i - 140 };
    let best = model.solve()?;
    assert_eq!(best.status(), Status::Optimal);
    assert_eq!(
        best.objective(),
        (0..150).map(|i| cost(i, column(i))).sum::<f64>()
    );
    Ok(())
}

#[test]
fn asking_for_more_points_than_exist_gives_them_all() -> Outcome {
    let model = rectangle()?;
    let all = model.solver().fix([("x", 8.0)]).best(10)?;
    let points: Vec<_> = all.iter().map(|point| **point).collect();
    assert_eq!(points, [(8, 2), (8, 1), (8, 0)]);
    assert!(model.solver().best(0).is_err());
    Ok(())
}
