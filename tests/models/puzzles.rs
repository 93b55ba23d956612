//! Models that give a search no slope: a lone feasible point, or an objective made of plateaus.

use qubo::qubo;

use crate::support::Outcome;

/// A. Inkala's puzzle of 2012.
const SUDOKU: &str =
    "8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..";

fn houses() -> Vec<[usize; 9]> {
    let cells: [fn(usize, usize) -> usize; 3] = [
        |i, j| 9 * i + j,
        |i, j| 9 * j + i,
        |i, j| i / 3 * 27 + i % 3 * 3 + j / 3 * 9 + j % 3,
    ];
    let house = |k: usize| std::array::from_fn(|j| cells[k / 9](k % 9, j));
    (0..27).map(house).collect()
}

#[test]
fn a_hard_sudoku_is_solved_in_numbers_and_in_bits() -> Outcome {
    let clue = |(cell, c): (usize, char)| Some((cell, c.to_digit(10)? as usize));
    let clues: Vec<_> = SUDOKU.chars().enumerate().filter_map(clue).collect();
    let numbers = qubo!({
        let digit: [Int<1, 9>; 81];
        require(clues.iter().all(|&(cell, clue)| digit[cell] == clue));
        for house in houses() {
            for i in 0..9 {
                require((0..i).all(|j| digit[house[i]] != digit[house[j]]));
            }
        }
    })?
    .solve()?;
    let bits = qubo!({
        let is: [[Binary; 9]; 81];
        require(clues.iter().all(|&(cell, clue)| is[cell][clue - 1]));
        require(is.iter().all(|cell| cell.iter().sum() == 1));
        for house in houses() {
            require((0..9).all(|d| house.iter().map(|&cell| is[cell][d]).sum() == 1));
        }
    })?
    .solve()?;
    assert_eq!(numbers.digit[..9], [8, 1, 2, 7, 5, 3, 6, 4, 9]);
    assert!((0..81).all(|cell| bits.is[cell][numbers.digit[cell] as usize - 1]));
    Ok(())
}

/// Five colours do, by the vertex modulo 5, and the first five vertices need them all.
fn edges(vertices: usize) -> Vec<(usize, usize)> {
    let pairs = (0..vertices).flat_map(|u| (0..u).map(move |v| (u, v)));
    let is_edge = |&(u, v): &(usize, usize)| u < 5 || (u * u * 31 + v * v * 17 + u * v) % 101 < 36;
    pairs
        .filter(|(u, v)| u % 5 != v % 5)
        .filter(is_edge)
        .collect()
}

#[test]
fn the_fewest_colours_are_found_however_they_are_counted() -> Outcome {
    for way in 0..3 {
        let model = qubo!({
            let colour: [Int<1, 10>; 50];
            let most: Int<1, 10>;
            require(edges(50).into_iter().all(|(u, v)| colour[u] != colour[v]));
            require(way != 2 || colour.iter().all(|c| c <= most));
            let used = (1..=10).filter(|&k| colour.iter().any(|&c| c == k)).count();
            minimize([colour.iter().max().unwrap(), used, most][way]);
        })?;
        assert_eq!(model.solve()?.objective(), 5.0, "way {way}");
    }
    Ok(())
}

#[test]
fn the_report_gathers_the_terms_of_a_loop_under_the_users_line() -> Outcome {
    let model = qubo!({
        let x: [Int<0, 3>; 30];
        require(x.iter().filter(|&&x| x == 2).count() == 7);
    })?;
    let report = model.report()?.to_string();
    assert!(report.contains("30 times"), "{report}");
    assert!(!report.contains("expansion"), "{report}");
    Ok(())
}

#[test]
fn a_planted_stable_set_is_found() -> Outcome {
    // Each run of five vertices is a clique, so at most one in five is stable. The multiples of 5 are.
    let is_edge = |&(u, v): &(usize, usize)| {
        u / 5 == v / 5 || (u % 5 + v % 5 > 0 && (u * u * 31 + v * v * 17 + u * v) % 101 < 9)
    };
    let pairs = (0..150).flat_map(|u| (0..u).map(move |v| (u, v)));
    let edges: Vec<_> = pairs.filter(is_edge).collect();
    let model = qubo!({
        let spin: [Spin; 150];
        require(edges.iter().all(|&(u, v)| spin[u] + spin[v] <= 0));
        maximize(spin.iter().map(|&s| (s + 1) / 2).sum());
    })?;
    assert_eq!(model.solver().target(30.0).solve()?.objective(), 30.0);
    Ok(())
}

#[test]
fn items_that_fill_their_bins_exactly_are_packed_so() -> Outcome {
    let triple = |k: usize| [40 + k, 25 + k * 7 % 10, 35 - k - k * 7 % 10];
    let sizes: Vec<usize> = (0..10).flat_map(triple).collect();
    let model = qubo!({
        let bin: [Int<0, 14>; 30];
        let mut load = vec![0; 15];
        for (item, size) in sizes.iter().enumerate() {
            load[bin[item]] += size;
        }
        require(load.iter().all(|&load| load <= 100));
        minimize(load.iter().filter(|&&load| load > 0).count());
    })?;
    assert_eq!(model.solver().target(10.0).solve()?.objective(), 10.0);
    Ok(())
}

#[test]
fn twenty_spins_reach_their_least_autocorrelation() -> Outcome {
    let model = qubo!({
        let s: [Spin; 20];
        let correlation = |k: usize| (0..20 - k).map(|i| s[i] * s[i + k]).sum();
        minimize((1..20).map(|k| correlation(k).powi(2)).sum());
    })?;
    // Mertens 1996, by enumeration.
    assert_eq!(model.solver().target(26.0).solve()?.objective(), 26.0);
    Ok(())
}
