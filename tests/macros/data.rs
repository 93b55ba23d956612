use qubo::qubo;

use crate::{assert_optimum, solved};

#[test]
fn a_tour_is_a_table_indexed_by_a_permutation() {
    let places = [0_i32, 7, 2, 4];
    let dist: Vec<Vec<_>> = places
        .iter()
        .map(|a| places.iter().map(|b| (a - b).abs()).collect())
        .collect();
    let n = places.len();
    let model = qubo!({
        let p: Permutation<n>;
        minimize((0..n).map(|t| dist[p[t]][p[(t + 1) % n]]).sum());
    });
    assert_optimum(model, 14.0);
}

#[test]
fn known_and_symbolic_indices_mix() {
    let table = [[5, 1, 9], [2, 8, 3]];
    let model = qubo!({
        let i: Int<0, 1>;
        let j: Int<0, 2>;
        maximize(table[i][0] + table[1][j] + [1.5, 0.0][i]);
    });
    assert_optimum(model, 5.0 + 8.0 + 1.5);
}

#[test]
fn a_symbolic_index_reaches_into_structs() {
    struct Item {
        price: f64,
        size: (u8, u8),
    }
    let items = vec![
        Item {
            price: 3.0,
            size: (1, 9),
        },
        Item {
            price: 2.0,
            size: (1, 4),
        },
    ];
    let best = solved(qubo!({
        let k: Int<0, 1>;
        require(items[k].size.1 <= 5);
        maximize(items[k].price);
    }));
    assert_eq!((best.k, best.objective()), (1, 2.0));
}

#[test]
fn variables_index_variables() {
    let best = solved(qubo!({
        let x: [Int<0, 2>; 3];
        let k: Int<0, 2>;
        require(x[k] == 2 && k >= 1);
        minimize(x[0] + 3 * x[1] + 2 * x[2]);
    }));
    assert_eq!((best.k, &best.x[..]), (2, &[0, 0, 2][..]));
}

#[test]
fn a_variable_chooses_where_to_add() {
    let sizes = [3, 5, 6, 7];
    let model = qubo!({
        let machine: [Int<0, 1>; 4];
        let mut load = [0; 2];
        for (job, size) in sizes.iter().enumerate() {
            load[machine[job]] += size;
        }
        minimize((load[0] - load[1]).powi(2));
    });
    assert_optimum(model, 1.0);
}

#[test]
fn an_own_function_may_give_the_index() {
    fn mirrored(k: qubo::Expr) -> qubo::Expr {
        2 - k
    }
    let gains = vec![1, 2, 7];
    let best = solved(qubo!({
        let k: Int<0, 2>;
        maximize(gains[mirrored(k)]);
    }));
    assert_eq!(best.k, 0);
}

#[test]
fn ranges_held_in_data_give_slices() {
    struct Group {
        members: std::ops::Range<usize>,
    }
    let groups = [Group { members: 0..2 }, Group { members: 2..5 }];
    let model = qubo!({
        let x: [Binary; 5];
        for group in &groups {
            require(x[group.members.clone()].iter().sum() == 1);
        }
        let rest = 1..5;
        maximize(x[rest].iter().sum());
    });
    assert_optimum(model, 2.0);
}

#[test]
fn a_table_of_bools_gives_conditions() {
    let road = vec![
        vec![false, false, true],
        vec![false, false, false],
        vec![false, true, false],
    ];
    let is_closed = [true, false, false];
    let best = solved(qubo!({
        let p: Permutation<3>;
        let k: Int<0, 2>;
        require(p.windows(2).all(|leg| road[leg[0]][leg[1]]));
        require(!is_closed[k] && road[0][p[1]]);
        minimize(k + if is_closed[p[0]] { 10 } else { 20 });
    }));
    assert_eq!((best.p.clone(), best.k), (vec![0, 2, 1], 1));
    assert_eq!(best.objective(), 11.0);
}

#[test]
fn a_method_applies_to_the_item_that_a_variable_picks() {
    struct Offer(f64);
    impl Offer {
        fn cost(&self, amount: u32) -> f64 {
            self.0 * f64::from(amount)
        }
    }
    let offers = [Offer(3.0), Offer(1.5), Offer(2.0)];
    let names = ["east", "north-west", "up"];
    let best = solved(qubo!({
        let k: Int<0, 2>;
        minimize(offers[k].cost(4) + names[k].len());
    }));
    assert_eq!((best.k, best.objective()), (2, 10.0));
}
