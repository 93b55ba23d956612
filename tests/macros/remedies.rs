//! The form that each message offers, as the message words it. `ui` holds the messages.

#![deny(warnings)]

use qubo::{Condition, Expr, qubo};

use crate::assert_optimum;

#[test]
fn for_declarations() {
    #[derive(Clone, Debug, PartialEq, Eq, Hash)]
    struct Site(u8);
    let (n, cap, keys, items) = (2, [3, 5], ["a"], [Site(1), Site(2)]);
    let model = qubo!({
        let b: Binary;
        let k: Int<0, 7>;
        let last: Int<0, { n - 1 }>;
        let r: Real<0.0, 1.0>;
        let grid: Real<0.0, 1.0, step = 0.25>;
        let even: Real<0, 10, step = 2>;
        let listed: OneOf<2, 4, 6>;
        let p: Permutation<n>;
        let table: [[Binary; 2]; n];
        #[encoding(base = [1, 3, 9])]
        let based: OneOf<0, 1, 3, 4>;
        #[encoding(binary)]
        let wide: Int<0, 1_000_000>;
        #[each(i in 0..cap.len())]
        let each: Int<0, { cap[i] }>;
        #[keyed(key in keys)]
        let x: Binary;
        #[keyed(a in keys, b in &items)]
        let pairs: Binary;
        #[each(i in 0..each.len())]
        let beside: Binary;
        let site: OneOf<{ &items }>;
        let index: Int<0, { items.len() - 1 }>;
        require(k == 3);
        let singles = b + k + last + r + grid + even + listed + based + wide + site.0 + index;
        minimize(
            singles + p[0] + table[0][0] + each[1] + x["a"] + pairs.values().sum() + beside[0],
        );
    });
    assert!(model.is_ok());
}

#[test]
fn for_operators_and_methods() {
    fn cost(x: f64) -> f64 {
        x * x
    }
    let model = qubo!({
        let x: Int<1, 3>;
        let a: Binary;
        let b: Binary;
        require(1 <= x && x <= 5 && a + b == 1 && a + b >= 1 && a != b && x - 5 != 0);
        let powers = (x - 3).powi(2) + x.powf(0.5) + x * 4 + a * b + a.max(b) + x.clamp(0, 9);
        let own = apply(cost, x) + apply(|v| v.cosh(), x) + apply(|a, b| a.atan2(b), (x, x - 2));
        let two = 2;
        let whole = x.div_euclid(2) + (x as f64 / two as f64 == 1) as i64 + (x > 2) as i64;
        let chosen = if x > 3 { x } else { 0 } + (a - b).abs() + [3, 1][(x > 1) as usize];
        minimize(powers + own + whole + chosen + x.ln() + x.log2() + taylor(x.exp(), order = 2));
    });
    assert!(model.is_ok());
}

#[test]
fn for_sequences() {
    let values = [1, 2];
    let model = qubo!({
        let x: [Int<0, 2>; 2];
        let rows: [[Binary; 2]; 2];
        let mut copy = x.to_vec();
        copy.push(if x[0] > 0 { x[1] } else { 0 });
        require(x.iter().all(|v| v >= 1) && values.iter().any(|v| x[0] == v));
        let counts = x.iter().filter(|v| v == 1).count() + x.iter().map(|v| (v == 1) as i64).sum();
        let kept = x.iter().map(|v| if v == 2 { v } else { 0 }).max().unwrap();
        minimize(
            counts
                + kept
                + copy.iter().sum()
                + rows.iter().flatten().sum()
                + x.iter().min().unwrap_or(0),
        );
    });
    assert_optimum(model, 4.0 + 3.0 + 1.0);
}

#[test]
fn for_the_order_of_terms() {
    let n = 3;
    let model = qubo!({
        let x: [Int<0, 2>; n];
        let p: Permutation<n>;
        let k: Int<0, { n - 1 }>;
        for i in 0..n - 1 {
            require(x[p[i]] <= x[p[i + 1]]);
        }
        require(x[k] == x.iter().map(|v| 1 * v).min().unwrap());
        require(x[0] == 2 && x[1] == 0 && x[2] == 1);
        minimize(k + 10 * p[1]);
    });
    assert_optimum(model, 21.0);
}

#[test]
fn for_effects_and_loops() {
    #[qubo::terms]
    fn limit(x: Expr) {
        require(x <= 2);
    }
    struct Flags(Condition);
    let model = qubo!({
        let x: Int<0, 3>;
        limit(x);
        let mut total = 0;
        for i in 0..3 {
            if i < x {
                total += i + 1;
            }
        }
        let flags = [Flags(x > 0), Flags(x > 1)];
        for flag in flags.iter().skip(1) {
            let c: qubo::Condition = flag.0;
            if c {
                total += 1;
            }
        }
        maximize(if x > 0 { total } else { 0 });
    });
    assert_optimum(model, 4.0);
}

#[test]
fn for_picked_data() {
    let (items, holes) = (["a", "bcd"], [Some(1), None]);
    let model = qubo!({
        let c: Binary;
        let k: Int<-1, 1>;
        require(k >= 0);
        let item = &items[if c { 0 } else { 1 }];
        let found = if let Some(v) = holes[k as usize] {
            v
        } else {
            5
        };
        let twice = |v| 2 * v;
        let doubled = twice(k);
        maximize(item.len() + found + (['a', 'b'][k] == 'b') as i64);
        doubled
    });
    assert_optimum(model, 9.0);
}
