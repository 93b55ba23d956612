use std::collections::HashMap;

use qubo::{Expr, qubo};

use crate::{assert_optimum, solved};

#[test]
fn every_type_of_number_mixes_in() {
    let (a, b, c, d) = (2_u8, &3_i64, 0.5_f32, &&4_usize);
    let model = qubo!({
        let x: Int<0, 3>;
        maximize(a * x + b * x + c * x + x / d + (2 * x).powi(2) - 1);
    });
    assert_optimum(model, 6.0 + 9.0 + 1.5 + 0.75 + 36.0 - 1.0);
}

#[test]
fn data_keeps_integer_division() {
    let n = 7;
    let model = qubo!({
        let x: Binary;
        maximize(n / 2 * x + x * n / 2);
    });
    assert_optimum(model, 6.5);
}

#[test]
fn arrays_iterate_as_slices_do() {
    fn ends(x: &[Expr]) -> Expr {
        x[0] + x[x.len() - 1]
    }
    let model = qubo!({
        let x: [Binary; 4];
        let mut total = 0.0;
        for v in x {
            total += v;
        }
        for v in &x {
            total += *v;
        }
        let pairs = x.windows(2).map(|w| w[0] * w[1]).sum();
        let moved = (0..2).flat_map(|i| (2..4).map(move |j| x[i] * x[j])).sum();
        let middle = x[1..3].iter().product();
        maximize(total + pairs + moved + middle + ends(x) + ends(&x) + ends(&x[1..]));
    });
    assert_optimum(model, 8.0 + 3.0 + 4.0 + 1.0 + 6.0);
}

#[test]
fn rows_pass_to_functions_over_slices() {
    fn first(row: &[Expr]) -> Expr {
        row[0]
    }
    fn corner(grid: &[Vec<Expr>]) -> Expr {
        grid[1][1]
    }
    let model = qubo!({
        let x: [[Binary; 2]; 2];
        let row = x[1];
        let total = |row| row.iter().sum();
        for v in &x[0] {
            require(v == 0);
        }
        maximize(first(&x[1]) + first(row) + corner(x) + x.iter().map(first).sum() + total(row));
    });
    assert_optimum(model, 6.0);
}

#[test]
fn zip_and_enumerate_keep_data_plain() {
    let names = ["keep", "skip", "keep", "keep"];
    let weights = [1_u32, 10, 100, 1000];
    let model = qubo!({
        let x: [Binary; 4];
        let kept = x
            .iter()
            .zip(names)
            .enumerate()
            .filter(|(i, (_, name))| *name != "skip" && *i < 3);
        maximize(kept.map(|(i, (v, _))| v * (weights[i] / 2) as f64).sum());
    });
    assert_optimum(model, 50.0);
}

#[test]
fn accumulators_start_as_data() {
    let base = vec![1.0, 2.0];
    let model = qubo!({
        let x: [Binary; 3];
        let mut load = vec![0.0; 2];
        let mut grid = [[0; 2]; 2];
        let mut shifted = base.clone();
        let mut terms = Vec::new();
        let (mut product, mut plain) = (1, 0);
        let mut by_parity = HashMap::new();
        for i in 0..3 {
            load[i % 2] += x[i];
            grid[0][i % 2] -= x[i];
            terms.push(x[i]);
            product *= x[i];
            plain += i;
            *by_parity.entry(i % 2).or_insert(0.0) += x[i];
        }
        for (slot, v) in shifted.iter_mut().zip(x) {
            *slot += v;
        }
        terms.push(5);
        terms.extend(x);
        let typed: f64 = x.iter().sum();
        maximize(
            load[0] - grid[0][1]
                + shifted.iter().sum()
                + terms.iter().sum::<f64>()
                + product
                + x[plain - 1]
                + by_parity[&0]
                + by_parity.values().sum()
                + typed,
        );
    });
    assert_optimum(model, 2.0 + 1.0 + 5.0 + 11.0 + 1.0 + 1.0 + 2.0 + 3.0 + 3.0);
}

#[test]
fn an_accumulator_may_read_its_own_collection() {
    let model = qubo!({
        let x: [Binary; 3];
        let mut running = x.to_vec();
        for i in 1..3 {
            running[i] += running[i - 1];
        }
        maximize(running.iter().chain(&[10]).sum());
    });
    assert_optimum(model, 16.0);
}

#[test]
fn an_own_function_may_give_the_condition() {
    fn is_high(x: Expr) -> qubo::Condition {
        x.ge(2)
    }
    let model = qubo!({
        let x: Int<0, 3>;
        let fee = if is_high(x) { 5 } else { 1 };
        require(fee > 1);
        minimize(fee + x);
    });
    assert_optimum(model, 7.0);
}

#[test]
fn folds_and_extremes_take_terms() {
    let model = qubo!({
        let x: [Int<1, 2>; 2];
        let folded = x.iter().fold(0.0, |total, v| total + 2 * v);
        let reduced = x.iter().reduce(|a, b| a.max(b)).unwrap();
        let by_path = x.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        minimize(folded + reduced + by_path + x.iter().min().unwrap_or(0));
    });
    assert_optimum(model, 7.0);
}

#[test]
fn named_closures_learn_their_parameters() {
    let costs = [3.0, 1.0, 2.0];
    let model = qubo!({
        let x: [Int<-1, 1>; 3];
        let square = |v| v * v;
        let cost = |i| costs[i] * x[i];
        let unless_first = |i: usize| {
            if i == 0 {
                return 0.0;
            }
            x[i]
        };
        maximize(
            square(x[0]) + square(2) + (0..3).map(cost).sum() + unless_first(0) + unless_first(1),
        );
    });
    assert_optimum(model, 1.0 + 4.0 + 6.0 + 1.0);
}

#[test]
fn own_functions_take_terms_in_any_form() {
    fn twice(x: Expr) -> Expr {
        2 * x
    }
    fn generic<T: std::ops::Add<Output = T> + Copy>(x: T) -> T {
        x + x
    }
    fn length(x: &[Expr]) -> usize {
        x.len()
    }
    let model = qubo!({
        let x: [Binary; 3];
        let half = length(x) / 2;
        let first = if half < 2 { twice(x[0]) } else { 0.0 };
        for i in 0..half {
            require(twice(x[i]) >= 1 && twice(x[1]) / 2 <= half - 1);
        }
        maximize(first + x.iter().map(twice).sum() + (3 * generic(x[half + 1])).powi(2));
    });
    assert_optimum(model, 2.0 + 4.0 + 36.0);
}

#[test]
fn structs_may_hold_variables_beside_data() {
    struct Shift {
        taken: Expr,
        hours: u32,
        name: &'static str,
    }
    let model = qubo!({
        let x: [Binary; 3];
        let hours = [9, 5, 7];
        let shifts: Vec<_> = (0..3)
            .map(|i| Shift {
                taken: x[i],
                hours: hours[i],
                name: ["a", "b", "c"][i],
            })
            .collect();
        let mut total = 0;
        for shift in &shifts {
            if shift.name == "c" {
                continue;
            }
            if shift.hours > 8 && shift.name != "b" {
                require(shift.taken == 0);
            }
            total += shift.hours / 2 * shift.taken;
        }
        let mut hours = 0;
        for Shift { hours: own, .. } in &shifts {
            hours += own;
        }
        require(hours / 2 + x[0] <= 10);
        maximize(
            total
                + shifts
                    .iter()
                    .map(|s| if s.taken >= 1 { s.hours } else { 0 })
                    .sum(),
        );
    });
    assert_optimum(model, 2.0 + 12.0);
}

#[test]
fn values_from_own_functions_may_be_data_or_terms() {
    struct Job {
        done: Expr,
        size: usize,
        name: String,
    }
    fn jobs(x: &[Expr]) -> Vec<Job> {
        let job = |(size, &done)| Job {
            done,
            size,
            name: format!("job {size}"),
        };
        x.iter().enumerate().map(job).collect()
    }
    let prices = [1.0, 10.0, 100.0];
    let model = qubo!({
        let x: [Binary; 3];
        let jobs = jobs(x);
        for job in &jobs {
            if job.name == "job 1" {
                continue;
            }
            if job.size > 0 && prices[job.size - 1] > 5.0 {
                require(job.done == 0);
            }
        }
        let worth = jobs
            .iter()
            .map(|job| if job.done >= 1 { prices[job.size] } else { 0.5 });
        maximize(worth.sum() + jobs.iter().map(|job| job.size / 2).sum());
    });
    assert_optimum(model, 11.5 + 1.0);
}

#[test]
fn sums_of_data_need_no_turbofish() {
    let table = [[1, 2], [3, 4]];
    let model = qubo!({
        let x: Int<0, 20>;
        let all = table.iter().map(|row| row.iter().sum()).sum();
        require(x <= all + table[0].iter().product());
        maximize(x);
    });
    assert_optimum(model, 12.0);
}

#[test]
fn functions_work_as_methods_and_as_calls() {
    let model = qubo!({
        let z: Int<1, 3>;
        maximize(
            ln(1 + exp(-z)) - softplus(-z) + max(z, 2).sqrt() + 2.0.powf(z) + z.clamp(0, 2) + z % 2,
        );
    });
    assert_optimum(model, 3.0_f64.sqrt() + 8.0 + 2.0 + 1.0);
}

#[test]
fn wrappers_keep_the_true_score() {
    let (order, data) = (2, vec![(1, 2.0), (2, 6.0), (3, 12.0)]);
    let model = qubo!({
        let x: Int<1, 3>;
        let fits = taylor(ln(x), order = order, at = 2)
            + chebyshev(x.exp(), degree = 2)
            + lagrange(x.sqrt(), degree = 2)
            + spline(x.ln(), pieces = 2, degree = 1)
            + exact(1 / x);
        minimize(fits + lagrange(x, points = data) + spline(x, points = &data, degree = 1));
    });
    assert_optimum(model, 1.0_f64.exp() + 1.0 + 1.0 + 2.0 + 2.0);
}

#[test]
fn attributes_reach_the_objective() {
    let best = solved(qubo!({
        let x: Int<1, 4>;
        let y: Int<1, 4>;
        #[transform(ln)]
        #[tolerance(0.01)]
        minimize(x / y);
    }));
    assert_eq!((best.x, best.y, best.objective()), (1, 4, 0.25));
}

#[test]
fn apply_copies_what_it_captures() {
    fn bowl(x: f64, y: f64) -> f64 {
        (x - 1.0).hypot(y - 2.0)
    }
    fn pick(table: &[f64], at: f64) -> f64 {
        table[at as usize]
    }
    let owned = vec![5.0, 3.0, 4.0];
    let borrowed = &owned[..];
    let model = qubo!({
        let x: [Int<0, 2>; 2];
        let named = |v: f64| owned[v as usize];
        let inline = apply(|v| pick(borrowed, v) + pick(&owned, v), x[0]);
        let of_all = apply(|v| v[0].cbrt() - v[1], x);
        minimize(apply(bowl, (x[0], x[1])) + inline + apply(named, x[0]) + of_all);
    });
    drop(owned);
    assert_optimum(model, 0.0 + 6.0 + 3.0 - 1.0);
}

#[test]
fn generated_names_never_meet_the_users() {
    let (scope, owner, values, left, item, domain, shape, data) = (1, 2, 3, 4, 5, 6, 2, [7]);
    let best = solved(qubo!({
        let x: [Int<0, domain>; shape];
        maximize(x[0] * scope + owner + values + (left - 1) + item + data[0]);
        (x, values, item)
    }));
    assert_eq!((best.objective(), best.1, best.2), (26.0, 3, 5));
}
