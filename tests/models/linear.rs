//! Linear and mixed-integer programs, and puzzles: solved with a proof.

use qubo::{Builder, Domain, ErrorKind, Expr, Model, Status, qubo};

fn proven_optimum<T>(model: &Model<T>) -> f64 {
    let best = model.solve().unwrap();
    assert_eq!(
        (best.status(), best.bound()),
        (Status::Optimal, Some(best.objective()))
    );
    best.objective()
}

#[test]
fn a_correlated_knapsack_has_the_value_of_dynamic_programming() {
    let weight: Vec<usize> = (0..200).map(|i| 20 + 71 * i % 83).collect();
    let profit: Vec<usize> = (0..200).map(|i| weight[i] + 29 * i % 31).collect();
    let mut best = [0; 4002];
    for (&weight, &profit) in weight.iter().zip(&profit) {
        (weight..=4001)
            .rev()
            .for_each(|room| best[room] = best[room].max(best[room - weight] + profit));
    }
    let model = qubo!({
        let x: [Binary; 200];
        require((0..200).map(|i| weight[i] * x[i]).sum() <= 4001);
        maximize((0..200).map(|i| profit[i] * x[i]).sum());
    });
    assert_eq!(proven_optimum(&model.unwrap()), best[4001] as f64);
}

#[test]
fn the_ten_best_choices_come_in_order() {
    let model = qubo!({
        let x: [Binary; 40];
        require(x.iter().sum() == 5);
        minimize((0..40).map(|i| i * i * x[i]).sum());
    });
    let best = model.unwrap().solver().best(10).unwrap();
    let objectives: Vec<_> = best
        .iter()
        .map(|solution| solution.objective() as i64)
        .collect();
    assert_eq!(objectives, [30, 39, 46, 50, 51, 54, 55, 57, 62, 63]);
}

#[test]
fn routes_with_time_windows_are_shortest_and_the_same_on_any_threads() {
    let demand = [0, 6, 8, 8, 2, 2, 5, 8, 2];
    let open = [0, 15, 79, 147, 114, 72, 98, 88, 5];
    let close = [999, 105, 169, 237, 204, 162, 188, 178, 95];
    let upper = [
        29, 47, 33, 45, 54, 51, 25, 39, 48, 53, 16, 34, 67, 28, 68, 79, 57, 36, 28, 23, 70, 66, 85,
        79, 58, 35, 32, 79, 40, 84, 63, 33, 89, 39, 57, 57,
    ];
    let mut d = [[0; 9]; 9];
    for ((i, j), length) in (0..9)
        .flat_map(|i| (i + 1..9).map(move |j| (i, j)))
        .zip(upper)
    {
        (d[i][j], d[j][i]) = (length, length);
    }
    let model = qubo!({
        let go: [[Binary; 9]; 9];
        let load: [Int<0, 20>; 9];
        let at: [Int<0, 250>; 9];
        require(load[0] == 0 && at[0] == 0 && go[0][0] == 0 && go[0].iter().sum() <= 3);
        for j in 1..9 {
            require(go[j].iter().sum() == 1 && (0..9).map(|i| go[i][j]).sum() == 1);
            require(at[j] >= open[j] && at[j] <= close[j]);
            for i in 0..9 {
                if go[i][j] {
                    require(load[j] >= load[i] + demand[j] && at[j] >= at[i] + d[i][j]);
                }
            }
        }
        minimize(
            (0..9)
                .map(|i| (0..9).map(|j| d[i][j] * go[i][j]).sum())
                .sum(),
        );
    })
    .unwrap();
    let [one, two] = [1, 2].map(|threads| model.solver().seed(3).threads(threads).solve().unwrap());
    assert_eq!((one.objective(), one.status()), (381.0, Status::Optimal));
    assert!(one.assignment().iter().eq(two.assignment().iter()));
}

#[test]
fn a_hard_sudoku_has_exactly_one_solution() {
    let clues = "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..";
    let builder = Builder::new();
    let cells = builder.variables("cell", &[81], Domain::int(1, 9));
    for (i, clue) in clues.chars().enumerate() {
        builder.require(
            clue.to_digit(10)
                .map_or(true.into(), |digit| cells[i].eq(digit)),
        );
        let sees = |&j: &usize| {
            i / 9 == j / 9 || i % 9 == j % 9 || (i / 27, i % 9 / 3) == (j / 27, j % 9 / 3)
        };
        (0..i)
            .filter(sees)
            .for_each(|j| builder.require(cells[i].ne(cells[j])));
    }
    let first_row = move |values: &qubo::Values| {
        cells[..9]
            .iter()
            .map(|&cell| values.int(cell))
            .collect::<Vec<_>>()
    };
    let solutions = builder.finish(first_row).unwrap().solver().best(2).unwrap();
    assert_eq!(solutions.len(), 1);
    assert_eq!(*solutions[0], [8, 1, 2, 7, 5, 3, 6, 4, 9]);
}

#[test]
fn a_linear_program_without_bounds_ends_on_its_vertex() {
    let builder = Builder::new();
    let x = builder.variables("x", &[2], Domain::real(f64::NEG_INFINITY, f64::INFINITY));
    builder.require((x[0] * 3.0 + x[1]).ge(1) & (x[0] + x[1] * 7.0).ge(2));
    builder.minimize(x[0] + x[1]);
    assert!((proven_optimum(&builder.finish(|_| ()).unwrap()) - 0.5).abs() < 1e-14);
}

#[test]
fn an_unbounded_objective_is_an_error_that_says_so() {
    for domain in [
        Domain::real(0, f64::INFINITY),
        Domain::int(0, f64::INFINITY),
    ] {
        let builder = Builder::new();
        let x = builder.variables("x", &[2], domain);
        builder.require((x[0] - x[1] * 2.0).le(3));
        builder.maximize(x[0] - x[1]);
        let error = builder
            .finish(|_| ())
            .unwrap()
            .solve()
            .map(|_| ())
            .unwrap_err();
        assert!(
            error.to_string().contains("the objective is unbounded"),
            "{error}"
        );
    }
}

#[test]
fn either_or_on_reals_without_bounds_is_exact() {
    // Shortest first: the jobs end at 1.5, 4 and 8.25.
    let (builder, lengths) = (Builder::new(), [4.25, 1.5, 2.5]);
    let start = builder.variables("start", &[3], Domain::real(0, f64::INFINITY));
    let end = |job: usize| start[job] + lengths[job];
    for (a, b) in [(0, 1), (0, 2), (1, 2)] {
        builder.require(end(a).le(start[b]) | end(b).le(start[a]));
    }
    builder.minimize((0..3).map(end).sum::<Expr>());
    assert_eq!(proven_optimum(&builder.finish(|_| ()).unwrap()), 13.75);
}

#[test]
fn presolve_quotes_a_requirement_that_cannot_hold() {
    let model = qubo!({
        let x: [Int<0, 1_000_000>; 3];
        require(x[0] >= 600_000 && x[1] >= x[0]);
        require(x[2] >= x[0] + x[1]);
    });
    let error = model
        .and_then(|model| model.solve())
        .map(|_| ())
        .unwrap_err();
    assert!(error.kind() == ErrorKind::Infeasible && error.is_proven());
    assert!(error.to_string().contains("x[2] >= x[0] + x[1]"), "{error}");
}

#[test]
fn the_relaxation_refutes_a_cycle_that_propagation_would_crawl_along() {
    let builder = Builder::new();
    let x = builder.variables("x", &[3], Domain::int(0, 1e12));
    (0..3).for_each(|i| builder.require(x[i].lt(x[(i + 1) % 3])));
    assert!(
        builder
            .finish(|_| ())
            .unwrap()
            .solve()
            .is_err_and(|error| error.is_proven())
    );
}
