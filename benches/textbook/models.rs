//! Each problem as a textbook states it. The objective is recomputed from the decoded answer,
//! without the library.

use qubo::{qubo, samplers::Auto};

use crate::read::{dimacs, distances, numbers, rows, section, whole};

type Outcome = Result<f64, Box<dyn std::error::Error>>;

fn is_permutation(p: &[usize]) -> bool {
    (0..p.len()).all(|i| p.contains(&i))
}

fn tsplib(text: &str, auto: &Auto) -> Outcome {
    let d = distances(text);
    let n = d.len();
    let model = qubo!({
        let p: Permutation<n>;
        minimize((0..n).map(|t| d[p[t]][p[(t + 1) % n]]).sum());
    })?;
    let p = model.solve_with(auto)?.p.clone();
    assert!(is_permutation(&p));
    Ok((0..n).map(|t| d[p[t]][p[(t + 1) % n]]).sum::<usize>() as f64)
}

fn qaplib(text: &str, auto: &Auto) -> Outcome {
    let v = whole(text);
    let n = v[0];
    let (flow, d) = (rows(&v[1..], n, n), rows(&v[1 + n * n..], n, n));
    let model = qubo!({
        let p: Permutation<n>;
        minimize(
            (0..n)
                .map(|i| (0..n).map(|j| flow[i][j] * d[p[i]][p[j]]).sum())
                .sum(),
        );
    })?;
    let p = model.solve_with(auto)?.p.clone();
    assert!(is_permutation(&p));
    Ok((0..n * n)
        .map(|k| flow[k / n][k % n] * d[p[k / n]][p[k % n]])
        .sum::<usize>() as f64)
}

fn flowshop(text: &str, auto: &Auto) -> Outcome {
    let v = whole(text);
    let (n, m) = (v[0], v[1]);
    let time = rows(&v[5..], n, m);
    let model = qubo!({
        let p: Permutation<n>;
        let mut end = vec![0; m];
        for t in 0..n {
            end[0] += time[0][p[t]];
            for k in 1..m {
                end[k] = end[k].max(end[k - 1]) + time[k][p[t]];
            }
        }
        minimize(end[m - 1]);
    })?;
    let p = model.solve_with(auto)?.p.clone();
    assert!(is_permutation(&p));
    let mut end = vec![0; m + 1];
    for job in p {
        (0..m).for_each(|k| end[k + 1] = end[k + 1].max(end[k]) + time[k][job]);
    }
    Ok(end[m] as f64)
}

fn jobshop(text: &str, auto: &Auto) -> Outcome {
    let v: Vec<usize> = text
        .lines()
        .filter(|l| !l.starts_with('#'))
        .flat_map(whole)
        .collect();
    let (n, m) = (v[0], v[1]);
    let (machine, time): (Vec<usize>, Vec<usize>) = v[2..].chunks(2).map(|c| (c[0], c[1])).unzip();
    let horizon: usize = time.iter().sum();
    let pairs: Vec<_> = (0..n * m)
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .filter(|&(a, b)| machine[a] == machine[b])
        .collect();
    let model = qubo!({
        let start: [Int<0, horizon>; n * m];
        for a in (0..n * m).filter(|a| a % m > 0) {
            require(start[a] >= start[a - 1] + time[a - 1]);
        }
        for &(a, b) in &pairs {
            require(start[a] + time[a] <= start[b] || start[b] + time[b] <= start[a]);
        }
        minimize(
            (1..=n)
                .map(|j| start[j * m - 1] + time[j * m - 1])
                .max()
                .unwrap(),
        );
    })?;
    let s: Vec<usize> = model
        .solve_with(auto)?
        .start
        .iter()
        .map(|&s| s as usize)
        .collect();
    assert!((0..n * m).all(|a| a % m == 0 || s[a] >= s[a - 1] + time[a - 1]));
    assert!(
        pairs
            .iter()
            .all(|&(a, b)| s[a] + time[a] <= s[b] || s[b] + time[b] <= s[a])
    );
    Ok((0..n * m).map(|a| s[a] + time[a]).max().unwrap() as f64)
}

/// One long tour, on which copies of the depot part the routes.
fn cvrp(text: &str, auto: &Auto) -> Outcome {
    let d = distances(text);
    let capacity = whole(text.lines().find(|l| l.starts_with("CAPACITY")).unwrap())[0];
    let demand: Vec<usize> = section(text, "DEMAND_SECTION")
        .chunks(2)
        .map(|c| c[1] as usize)
        .collect();
    let vehicles = demand.iter().sum::<usize>().div_ceil(capacity) + 1;
    let place: Vec<usize> = (1..d.len()).chain(vec![0; vehicles - 1]).collect();
    let n = place.len();
    let leg: Vec<Vec<usize>> = place
        .iter()
        .map(|&a| place.iter().map(|&b| d[a][b]).collect())
        .collect();
    let home: Vec<usize> = place.iter().map(|&a| d[0][a]).collect();
    let weight: Vec<usize> = place.iter().map(|&a| demand[a]).collect();
    let is_depot: Vec<bool> = place.iter().map(|&a| a == 0).collect();
    let model = qubo!({
        let p: Permutation<n>;
        let mut load = 0;
        for t in 0..n {
            load = if is_depot[p[t]] {
                0
            } else {
                load + weight[p[t]]
            };
            require(load <= capacity);
        }
        minimize(home[p[0]] + (1..n).map(|t| leg[p[t - 1]][p[t]]).sum() + home[p[n - 1]]);
    })?;
    let p = model.solve_with(auto)?.p.clone();
    assert!(is_permutation(&p));
    let tour: Vec<usize> = [0]
        .into_iter()
        .chain(p.iter().map(|&i| place[i]))
        .chain([0])
        .collect();
    assert!(
        tour.split(|&a| a == 0)
            .all(|r| r.iter().map(|&a| demand[a]).sum::<usize>() <= capacity)
    );
    Ok(tour.windows(2).map(|w| d[w[0]][w[1]]).sum::<usize>() as f64)
}

fn colouring(text: &str, auto: &Auto) -> Outcome {
    let (n, edges) = dimacs(text);
    let most = (0..n)
        .map(|v| edges.iter().filter(|e| e.0 == v || e.1 == v).count() + 1)
        .max()
        .unwrap()
        .min(50);
    let model = qubo!({
        let colour: [Int<1, most>; n];
        for &(u, v) in &edges {
            require(colour[u] != colour[v]);
        }
        minimize(colour.iter().copied().max().unwrap());
    })?;
    let c = model.solve_with(auto)?.colour.clone();
    assert!(edges.iter().all(|&(u, v)| c[u] != c[v]));
    Ok(*c.iter().max().unwrap() as f64)
}

fn clique(text: &str, auto: &Auto) -> Outcome {
    let (n, edges) = dimacs(text);
    let apart: Vec<_> = (0..n)
        .flat_map(|v| (0..v).map(move |u| (u, v)))
        .filter(|e| edges.binary_search(e).is_err())
        .collect();
    let model = qubo!({
        let x: [Binary; n];
        for &(u, v) in &apart {
            require(x[u] + x[v] <= 1);
        }
        maximize(x.iter().sum());
    })?;
    let x = model.solve_with(auto)?.x.clone();
    assert!(apart.iter().all(|&(u, v)| !(x[u] && x[v])));
    Ok(x.iter().filter(|&&b| b).count() as f64)
}

fn mknap(text: &str, auto: &Auto) -> Outcome {
    let v = whole(text);
    let (n, m) = (v[1], v[2]);
    let (profit, weight, room) = (&v[4..4 + n], rows(&v[4 + n..], n, m), &v[4 + n + n * m..]);
    let model = qubo!({
        let x: [Binary; n];
        for k in 0..m {
            require((0..n).map(|i| weight[k][i] * x[i]).sum() <= room[k]);
        }
        maximize((0..n).map(|i| profit[i] * x[i]).sum());
    })?;
    let x = model.solve_with(auto)?.x.clone();
    let total = |row: &[usize]| (0..n).filter(|&i| x[i]).map(|i| row[i]).sum::<usize>();
    assert!((0..m).all(|k| total(&weight[k]) <= room[k]));
    Ok(total(profit) as f64)
}

fn gap(text: &str, auto: &Auto) -> Outcome {
    let v = whole(text);
    let (m, n) = (v[0], v[1]);
    let (cost, size, room) = (
        rows(&v[2..], n, m),
        rows(&v[2 + m * n..], n, m),
        &v[2 + 2 * m * n..],
    );
    let model = qubo!({
        let x: [[Binary; n]; m];
        for j in 0..n {
            require((0..m).map(|i| x[i][j]).sum() == 1);
        }
        for i in 0..m {
            require((0..n).map(|j| size[i][j] * x[i][j]).sum() <= room[i]);
        }
        minimize(
            (0..m)
                .map(|i| (0..n).map(|j| cost[i][j] * x[i][j]).sum())
                .sum(),
        );
    })?;
    let x = model.solve_with(auto)?.x.clone();
    let total = |table: &[Vec<usize>], i: usize| {
        (0..n)
            .filter(|&j| x[i][j])
            .map(|j| table[i][j])
            .sum::<usize>()
    };
    assert!(
        (0..n).all(|j| (0..m).filter(|&i| x[i][j]).count() == 1)
            && (0..m).all(|i| total(&size, i) <= room[i])
    );
    Ok((0..m).map(|i| total(&cost, i)).sum::<usize>() as f64)
}

fn setcover(text: &str, auto: &Auto) -> Outcome {
    let v = whole(text);
    let (m, n) = (v[0], v[1]);
    let (cost, mut rest) = (&v[2..2 + n], v[2 + n..].iter());
    let covers: Vec<Vec<usize>> = (0..m)
        .map(|_| {
            let k = *rest.next().unwrap();
            rest.by_ref().take(k).map(|j| j - 1).collect()
        })
        .collect();
    let model = qubo!({
        let x: [Binary; n];
        for row in &covers {
            require(row.iter().map(|&j| x[j]).sum() >= 1);
        }
        minimize((0..n).map(|j| cost[j] * x[j]).sum());
    })?;
    let x = model.solve_with(auto)?.x.clone();
    assert!(covers.iter().all(|row| row.iter().any(|&j| x[j])));
    Ok((0..n).filter(|&j| x[j]).map(|j| cost[j]).sum::<usize>() as f64)
}

fn binpacking(text: &str, auto: &Auto) -> Outcome {
    let v = numbers(text);
    let tenths = |x: f64| (10.0 * x).round() as usize;
    let (capacity, n) = (tenths(v[1]), v[2] as usize);
    let size: Vec<usize> = v[4..4 + n].iter().map(|&x| tenths(x)).collect();
    let bins = size.iter().sum::<usize>().div_ceil(capacity) * 5 / 4;
    let model = qubo!({
        let bin: [Int<0, { bins - 1 }>; n];
        let mut load = vec![0; bins];
        for i in 0..n {
            load[bin[i]] += size[i];
        }
        for b in 0..bins {
            require(load[b] <= capacity);
        }
        minimize((0..bins).filter(|&b| load[b] > 0).count());
    })?;
    let bin = model.solve_with(auto)?.bin.clone();
    let mut load = vec![0; bins];
    (0..n).for_each(|i| load[bin[i] as usize] += size[i]);
    assert!(load.iter().all(|&l| l <= capacity));
    Ok(load.iter().filter(|&&l| l > 0).count() as f64)
}

fn pmedian(text: &str, auto: &Auto) -> Outcome {
    let v = whole(text);
    let (n, p) = (v[0], v[2]);
    let mut d: Vec<Vec<usize>> = (0..n)
        .map(|i| (0..n).map(|j| if i == j { 0 } else { 1 << 30 }).collect())
        .collect();
    for e in v[3..].chunks(3) {
        (d[e[0] - 1][e[1] - 1], d[e[1] - 1][e[0] - 1]) = (e[2], e[2]);
    }
    for k in 0..n {
        for i in 0..n {
            for j in 0..n {
                d[i][j] = d[i][j].min(d[i][k] + d[k][j])
            }
        }
    }
    let far = *d.iter().flatten().max().unwrap();
    let model = qubo!({
        let open: [Binary; n];
        require(open.iter().sum() == p);
        minimize(
            (0..n)
                .map(|i| {
                    (0..n)
                        .map(|j| if open[j] { d[i][j] } else { far })
                        .min()
                        .unwrap()
                })
                .sum(),
        );
    })?;
    let open = model.solve_with(auto)?.open.clone();
    assert_eq!(open.iter().filter(|&&b| b).count(), p);
    Ok((0..n)
        .map(|i| (0..n).filter(|&j| open[j]).map(|j| d[i][j]).min().unwrap())
        .sum::<usize>() as f64)
}

/// A customer's demand may be split between sites.
fn facility(text: &str, auto: &Auto) -> Outcome {
    let v = numbers(text);
    let (m, n) = (v[0] as usize, v[1] as usize);
    let (room, fixed): (Vec<f64>, Vec<f64>) =
        v[2..2 + 2 * m].chunks(2).map(|c| (c[0], c[1])).unzip();
    let (demand, cost): (Vec<f64>, Vec<Vec<f64>>) = v[2 + 2 * m..]
        .chunks(m + 1)
        .map(|c| (c[0], c[1..].to_vec()))
        .unzip();
    let model = qubo!({
        let open: [Binary; m];
        let share: [[Real<0.0, 1.0>; m]; n];
        for j in 0..n {
            require(share[j].iter().sum() == 1);
        }
        for i in 0..m {
            require((0..n).map(|j| demand[j] * share[j][i]).sum() <= room[i] * open[i]);
        }
        minimize(
            (0..m)
                .map(|i| fixed[i] * open[i] + (0..n).map(|j| cost[j][i] * share[j][i]).sum())
                .sum(),
        );
    })?;
    let best = model.solve_with(auto)?;
    let on = |i: usize| f64::from(u8::from(best.open[i]));
    assert!(
        best.share
            .iter()
            .all(|s| (s.iter().sum::<f64>() - 1.0).abs() < 1e-6 && s.iter().all(|&x| x > -1e-9))
    );
    assert!((0..m).all(
        |i| (0..n).map(|j| demand[j] * best.share[j][i]).sum::<f64>() <= room[i] * on(i) + 1e-4
    ));
    Ok((0..m)
        .map(|i| fixed[i] * on(i) + (0..n).map(|j| cost[j][i] * best.share[j][i]).sum::<f64>())
        .sum())
}

fn portfolio(text: &str, auto: &Auto) -> Outcome {
    let v = numbers(text);
    let n = v[0] as usize;
    let mut cov = vec![vec![0.0; n]; n];
    for e in v[1 + 2 * n..].chunks(3) {
        let (i, j) = (e[0] as usize - 1, e[1] as usize - 1);
        cov[i][j] = e[2] * v[2 + 2 * i] * v[2 + 2 * j];
        cov[j][i] = cov[i][j];
    }
    let model = qubo!({
        let w: [Real<0.0, 1.0>; n];
        require(w.iter().sum() == 1);
        minimize(
            (0..n)
                .map(|i| (0..n).map(|j| cov[i][j] * w[i] * w[j]).sum())
                .sum(),
        );
    })?;
    let w = model.solve_with(auto)?.w.clone();
    assert!((w.iter().sum::<f64>() - 1.0).abs() < 1e-6 && w.iter().all(|&x| x > -1e-9));
    Ok((0..n * n)
        .map(|k| cov[k / n][k % n] * w[k / n] * w[k % n])
        .sum())
}

fn gset(text: &str, auto: &Auto) -> Outcome {
    let v = numbers(text);
    let n = v[0] as usize;
    let edges: Vec<_> = v[2..]
        .chunks(3)
        .map(|e| (e[0] as usize - 1, e[1] as usize - 1, e[2]))
        .collect();
    let model = qubo!({
        let x: [Binary; n];
        maximize(
            edges
                .iter()
                .map(|&(u, v, w)| w * (x[u] - x[v]).powi(2))
                .sum(),
        );
    })?;
    let x = model.solve_with(auto)?.x.clone();
    Ok(edges.iter().filter(|e| x[e.0] != x[e.1]).map(|e| e.2).sum())
}

pub(crate) fn of(family: &str) -> Option<fn(&str, &Auto) -> Outcome> {
    Some(match family {
        "tsplib" => tsplib,
        "qaplib" => qaplib,
        "flowshop" => flowshop,
        "jobshop" => jobshop,
        "cvrp" => cvrp,
        "colouring" => colouring,
        "clique" => clique,
        "mknap" => mknap,
        "gap" => gap,
        "setcover" => setcover,
        "binpacking" => binpacking,
        "pmedian" => pmedian,
        "facility" => facility,
        "portfolio" => portfolio,
        "gset" => gset,
        _ => return None,
    })
}
