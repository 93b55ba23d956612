//! The models over discrete variables. `peers/unseen.py` states each again for CP-SAT.

use qubo::qubo;
use serde_json::json;

use crate::{Draws, Instance};

/// Nurses take early, late and night shifts at the least dislike, with even workloads.
pub(crate) fn roster(draws: &mut Draws) -> Instance<impl Sized + use<>> {
    let (nurses, days, target) = (20, 28, 18);
    let need = draws.table(days, 3, 3, 5);
    let dislike: Vec<_> = (0..nurses).map(|_| draws.table(days, 3, 1, 9)).collect();
    let model = qubo!({
        let works: [[[Binary; 3]; days]; nurses];
        let mut cost = 0;
        for d in 0..days {
            for s in 0..3 {
                require((0..nurses).map(|n| works[n][d][s]).sum() >= need[d][s]);
                cost += (0..nurses).map(|n| dislike[n][d][s] * works[n][d][s]).sum();
            }
        }
        for n in 0..nurses {
            let on = |d: usize| works[n][d].iter().sum();
            for d in 0..days {
                require(on(d) <= 1);
            }
            for d in 1..days {
                require(works[n][d - 1][2] + works[n][d][0] + works[n][d][1] <= 1);
            }
            for d in 0..days - 5 {
                require((d..d + 6).map(&on).sum() <= 5);
            }
            for d in 1..days - 1 {
                require(on(d) <= on(d - 1) + on(d + 1));
            }
            cost += 5 * ((0..days).map(on).sum() - target).abs();
        }
        minimize(cost);
    })?;
    Ok((
        model,
        json!({"need": need, "dislike": dislike, "target": target}),
    ))
}

/// Each job visits each machine once, in any order.
pub(crate) fn open_shop(draws: &mut Draws) -> Instance<impl Sized + use<>> {
    let n = 10;
    let time = draws.table(n, n, 1, 99);
    let horizon: usize = time.iter().flatten().sum();
    let model = qubo!({
        let start: [[Int<0, horizon>; n]; n];
        let end = |j: usize, m: usize| start[j][m] + time[j][m];
        for k in 0..n {
            for a in 0..n {
                for b in 0..a {
                    require(end(k, a) <= start[k][b] || end(k, b) <= start[k][a]);
                    require(end(a, k) <= start[b][k] || end(b, k) <= start[a][k]);
                }
            }
        }
        minimize((0..n * n).map(|k| end(k / n, k % n)).max().unwrap());
    })?;
    Ok((model, json!({"time": time})))
}

/// Tasks with precedences share three renewable resources.
pub(crate) fn project(draws: &mut Draws) -> Instance<impl Sized + use<>> {
    let n = 40;
    let (time, usage, capacity) = (
        draws.list(n, 1, 10),
        draws.table(3, n, 0, 9),
        draws.list(3, 18, 26),
    );
    let before: Vec<_> = (4..n)
        .chain(n / 2..n)
        .map(|b| (draws.between(0, b - 1), b))
        .collect();
    let horizon: usize = time.iter().sum();
    let model = qubo!({
        let start: [Int<0, horizon>; n];
        for &(a, b) in &before {
            require(start[a] + time[a] <= start[b]);
        }
        // A resource's load can only rise where a task starts.
        for r in 0..3 {
            for t in 0..n {
                let runs = |u: usize| start[u] <= start[t] && start[t] < start[u] + time[u];
                require((0..n).map(|u| if runs(u) { usage[r][u] } else { 0 }).sum() <= capacity[r]);
            }
        }
        minimize((0..n).map(|t| start[t] + time[t]).max().unwrap());
    })?;
    Ok((
        model,
        json!({"time": time, "usage": usage, "capacity": capacity, "before": before}),
    ))
}

/// The order of jobs on one machine with the least weighted tardiness.
pub(crate) fn tardiness(draws: &mut Draws) -> Instance<impl Sized + use<>> {
    let n = 50;
    let (time, weight) = (draws.list(n, 1, 100), draws.list(n, 1, 10));
    let total: usize = time.iter().sum();
    let due = draws.list(n, total / 10, total * 7 / 10);
    let model = qubo!({
        let order: Permutation<n>;
        let mut now = 0;
        let mut cost = 0;
        for t in 0..n {
            now += time[order[t]];
            cost += weight[order[t]] * (now - due[order[t]]).max(0);
        }
        minimize(cost);
    })?;
    Ok((model, json!({"time": time, "weight": weight, "due": due})))
}
