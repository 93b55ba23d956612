//! `solve_with`, `sample` and `decode`, and what they ask of a sampler.

use std::cell::RefCell;
use std::ops::ControlFlow;

use qubo::samplers::{Annealer, Auto, Exact, Sampler, Samples};
use qubo::{Error, ErrorKind, Model, Qubo, qubo};

use crate::support::Outcome;

/// Notes the size of each QUBO, and solves it exactly.
#[derive(Default)]
struct Recorder(RefCell<Vec<usize>>);

impl Sampler for Recorder {
    fn sample(&self, qubo: &Qubo) -> Result<Samples, Error> {
        self.0.borrow_mut().push(qubo.num_bits());
        Exact::new().sample(qubo)
    }
}

struct AllOff;

impl Sampler for AllOff {
    fn sample(&self, qubo: &Qubo) -> Result<Samples, Error> {
        Samples::new(qubo, [vec![false; qubo.num_bits()]])
    }
}

fn partition(n: usize) -> Result<Model<Vec<i8>>, Error> {
    qubo!({
        let s: [Spin; n];
        minimize((0..n).map(|i| (1 + i * 7919 % 1000) * s[i]).sum().powi(2));
        s
    })
}

#[test]
fn independent_parts_are_sampled_apart() -> Outcome {
    let model = qubo!({
        let x: [[Binary; 14]; 5];
        minimize(x.iter().map(|row| (row.iter().sum() - 6.25).powi(2)).sum());
    })?;
    let recorder = Recorder::default();
    assert_eq!(model.solve_with(&recorder)?.objective(), 5.0 / 16.0);
    assert_eq!(recorder.0.into_inner(), [14; 5]);
    Ok(())
}

#[test]
fn failed_search_quotes_what_is_still_broken() -> Outcome {
    let model = qubo!({
        let x: [Binary; 4];
        require(x[0] + x[1] + x[2] == 2);
        require(x[2] <= x[3]);
    })?;
    let error = model.solve_with(&AllOff).unwrap_err();
    let message = error.to_string();
    assert_eq!(error.kind(), ErrorKind::Infeasible);
    assert!(
        message.contains("x[0] + x[1] + x[2] == 2") && !message.contains("x[3]"),
        "{message}"
    );
    Ok(())
}

#[test]
fn sample_lists_distinct_points_best_first() -> Outcome {
    let model = qubo!({
        #[encoding(unary)]
        let x: Int<0, 3>;
        maximize(x);
    })?;
    let solutions = model.sample(&Exact::new().keep(8))?;
    assert_eq!(
        solutions
            .iter()
            .map(|solution| solution.x)
            .collect::<Vec<_>>(),
        [3, 2, 1, 0]
    );
    Ok(())
}

#[test]
fn decode_scores_an_infeasible_point() -> Outcome {
    let model = qubo!({
        let a: Binary;
        let b: Binary;
        require(a + b <= 1);
        maximize(a + b);
    })?;
    let both = model.decode(&[true, true])?;
    assert_eq!(
        (
            both.objective(),
            both.is_feasible(),
            both.violations()[0].amount()
        ),
        (2.0, false, 1.0)
    );
    assert!(
        model
            .decode(&[true])
            .unwrap_err()
            .to_string()
            .contains("has 1 bits")
    );
    Ok(())
}

#[test]
fn answer_does_not_depend_on_the_threads() -> Outcome {
    let model = partition(60)?;
    assert_eq!(
        model.solve_with(&Auto::new().threads(1))?,
        model.solve_with(&Auto::new().threads(2))?
    );
    Ok(())
}

#[test]
fn answer_is_no_worse_than_the_start() -> Outcome {
    let model = partition(16)?;
    let best = Exact::new().sample(model.qubo()?)?.best().clone();
    let sampler = Annealer::new().sweeps(1).reads(1).start(best.bits());
    assert_eq!(model.solve_with(&sampler)?.objective(), best.energy());
    Ok(())
}

#[test]
fn observer_ends_all_rounds_and_keeps_a_point() -> Outcome {
    let model = qubo!({
        let x: [Real<-1.0, 1.0>; 8];
        minimize((x.iter().sum() - 0.123).powi(2));
    })?;
    let stopped = model.solve_with(&Annealer::new().on_progress(|_| ControlFlow::Break(())))?;
    assert_eq!((stopped.rounds(), stopped.x.len()), (1, 8));
    Ok(())
}

#[test]
fn model_moves_between_threads() -> Outcome {
    let model = partition(4)?;
    let solved = std::thread::scope(|scope| scope.spawn(|| model.solve()).join().unwrap())?;
    // The weights are 1, 920, 839 and 758.
    assert_eq!(solved.objective(), (839.0f64 + 758.0 - 920.0 - 1.0).powi(2));
    Ok(())
}
