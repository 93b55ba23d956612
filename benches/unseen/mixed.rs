//! The models that mix reals with integers. `peers/unseen.py` states each again for SCIP.

use qubo::qubo;
use serde_json::json;

use crate::{Draws, Instance};

/// Items share a machine, on which each batch costs a set-up in money and in time.
pub(crate) fn lot_sizing(draws: &mut Draws) -> Instance<impl Sized + use<>> {
    let (items, periods) = (10, 16);
    let mut demand = draws.table(items, periods, 0, 120);
    // A light first period leaves time to set everything up.
    demand.iter_mut().for_each(|item| item[0] /= 3);
    let (setup_cost, setup_time) = (draws.list(items, 200, 900), draws.list(items, 10, 30));
    let (holding, capacity) = (draws.list(items, 1, 4), 90 * items);
    let model = qubo!({
        let setup: [[Binary; periods]; items];
        let make: [[Real<0.0, f64::INFINITY>; periods]; items];
        let stock: [[Real<0.0, f64::INFINITY>; periods]; items];
        let mut cost = 0;
        for i in 0..items {
            require(make[i][0] - demand[i][0] == stock[i][0]);
            for t in 1..periods {
                require(stock[i][t - 1] + make[i][t] - demand[i][t] == stock[i][t]);
            }
            for t in 0..periods {
                let still_needed: usize = demand[i][t..].iter().sum();
                require(make[i][t] <= still_needed * setup[i][t]);
                cost += setup_cost[i] * setup[i][t] + holding[i] * stock[i][t];
            }
        }
        for t in 0..periods {
            require(
                (0..items)
                    .map(|i| make[i][t] + setup_time[i] * setup[i][t])
                    .sum()
                    <= capacity,
            );
        }
        minimize(cost);
    })?;
    let data = json!({
        "demand": demand, "setup_cost": setup_cost, "setup_time": setup_time,
        "holding": holding, "capacity": capacity,
    });
    Ok((model, data))
}

/// Generators with quadratic fuel costs, start-up costs and least running times meet a day's load.
pub(crate) fn unit_commitment(draws: &mut Draws) -> Instance<impl Sized + use<>> {
    let (units, hours) = (12, 24);
    let most = draws.list(units, 80, 450);
    let least: Vec<usize> = most.iter().map(|most| most * 3 / 10).collect();
    let (idle, linear) = (draws.list(units, 300, 1000), draws.list(units, 16, 28));
    let curvature: Vec<f64> = draws
        .list(units, 5, 70)
        .iter()
        .map(|&k| k as f64 / 1e4)
        .collect();
    let (startup, up_time) = (draws.list(units, 200, 4000), draws.list(units, 1, 6));
    let fleet = most.iter().sum::<usize>() as f64;
    let load_at = |hour: usize| (fleet * (0.6 - 0.25 * (hour as f64 / 3.8).cos())).round();
    let load: Vec<f64> = (0..hours).map(load_at).collect();
    let model = qubo!({
        let on: [[Binary; hours]; units];
        let power: [[Real<0.0, 450.0>; hours]; units];
        let mut cost = 0;
        for (u, &up) in up_time.iter().enumerate() {
            for t in 0..hours {
                let output = power[u][t];
                require(output >= least[u] * on[u][t] && output <= most[u] * on[u][t]);
                cost += idle[u] * on[u][t] + linear[u] * output + curvature[u] * output * output;
            }
            for t in 1..hours {
                let rise = on[u][t] - on[u][t - 1];
                cost += startup[u] * rise.max(0);
                for later in t + 1..hours.min(t + up) {
                    require(on[u][later] >= rise);
                }
            }
        }
        for t in 0..hours {
            require((0..units).map(|u| power[u][t]).sum() == load[t]);
            require((0..units).map(|u| most[u] * on[u][t]).sum() >= (1.1 * load[t]).ceil());
        }
        minimize(cost);
    })?;
    let data = json!({
        "most": most, "least": least, "idle": idle, "linear": linear, "curvature": curvature,
        "startup": startup, "up_time": up_time, "load": load,
    });
    Ok((model, data))
}
