//! The answers of models in ordinary Rust. `differential` compares their values point by point.

use nalgebra::{DMatrix, DVector, Matrix2};
use qubo::qubo;

use crate::{assert_optimum, assert_refused, on_both_roads};

#[test]
fn a_swap_under_an_if_is_conditional() {
    let best = on_both_roads(qubo!({
        let x: Int<0, 3>;
        let y: Int<0, 3>;
        let mut a = [x, y];
        if a[0] > a[1] {
            a.swap(0, 1);
        }
        minimize(a[1] - a[0]);
    }));
    assert_eq!(best.objective(), 0.0);
}

#[test]
fn the_right_side_of_a_logical_operator_is_conditional() {
    let requirement = qubo!({
        let x: Int<0, 4>;
        let y: Int<0, 3>;
        require(
            x > 0 || {
                require(y <= 0);
                true
            },
        );
        maximize(x + y);
    });
    assert_eq!(on_both_roads(requirement).objective(), 7.0);
    let assignment = qubo!({
        let x: Int<0, 3>;
        let mut t = 0;
        if x > 0 && {
            t += 5;
            true
        } {}
        minimize(t);
    });
    assert_eq!(on_both_roads(assignment).objective(), 0.0);
}

#[test]
fn integers_divide_as_integers_until_they_meet_a_term() {
    let best = on_both_roads(qubo!({
        let x: Int<0, 9>;
        let mut left = 7;
        left /= 2;
        left -= x;
        require(left == 0);
        let half = |a| a / 2;
        minimize([x, 7][1] / 2 + half(7) + half(x));
    }));
    assert_eq!((best.x, best.objective()), (3, 3.0 + 3.0 + 1.5));
}

#[test]
#[expect(deprecated, reason = "the warning that names `div_euclid`")]
fn a_quotient_that_is_compared_stays_real_and_warns() {
    let model = qubo!({
        let x: Int<0, 63>;
        require(x / 10 == 3);
        maximize(x);
    });
    assert_optimum(model, 30.0);
}

#[test]
fn casts_and_flags_are_numbers() {
    let (is_free, w) = ([true, false], [5, 1, 3]);
    let best = on_both_roads(qubo!({
        let x: [Binary; 2];
        let k: Int<0, 2>;
        let idle = x.iter().map(|v| !v).sum();
        let paid = (0..2)
            .map(|i| 4 * x[i] * !is_free[i] - is_free[i] * x[i] * 3)
            .sum();
        minimize(
            2 * !x[1] + idle + paid + w[k as usize] as f64 + 3 * (k == 1) as i64 + k as f64 / 4.0,
        );
    }));
    assert_eq!(
        (&best.x[..], best.k, best.objective()),
        (&[true, false][..], 2, 3.5)
    );
}

#[test]
fn a_cast_that_would_wrap_is_an_error() {
    let low = -1;
    let model = qubo!({
        let k: Int<low, 2>;
        minimize(k as usize);
    });
    assert_refused(
        model,
        &["can be -1, which `usize` cannot hold", "| k as usize"],
    );
}

#[test]
fn filter_match_and_contains_take_variables() {
    let worth = [4, 1, 6];
    let best = on_both_roads(qubo!({
        let x: [Binary; 3];
        let k: Int<0, 2>;
        require((1..=2).contains(&x.iter().sum()) && [0, 2].contains(&k));
        let (bonus, fee) = match k {
            0 => (1, x[0]),
            1 => (9, 0),
            2 => (3, 4 * x[2]),
        };
        maximize((0..3).filter(|&i| x[i]).map(|i| worth[i]).sum() + bonus - fee);
    }));
    assert_eq!((best.k, best.objective()), (0, 10.0));
}

#[test]
fn a_match_that_misses_a_value_is_an_error() {
    let model = qubo!({
        let k: Int<0, 2>;
        minimize(match k {
            0 => 1,
            1 => 2,
        });
    });
    assert_refused(model, &["can reach a case that has no value"]);
}

#[test]
fn rounding_and_powers_take_terms() {
    let best = on_both_roads(qubo!({
        let x: Int<0, 7>;
        require(x.div_euclid(3) == 1);
        minimize((x - 4).pow(2) + (x / 2.0).round() + ceil(x / 4.0) + hypot(x - 1, 3));
    }));
    assert_eq!((best.x, best.objective()), (4, 3.0 + 18_f64.sqrt()));
}

#[test]
fn a_method_of_two_picked_items_is_a_table() {
    struct City(f64, f64);
    impl City {
        fn distance(&self, other: &Self) -> f64 {
            (self.0 - other.0).hypot(self.1 - other.1)
        }
    }
    let city = [
        City(0.0, 0.0),
        City(3.0, 4.0),
        City(3.0, 0.0),
        City(0.0, 4.0),
    ];
    let best = on_both_roads(qubo!({
        let p: Permutation<4>;
        minimize(
            (0..4)
                .map(|t| city[p[t]].distance(&city[p[(t + 1) % 4]]))
                .sum(),
        );
    }));
    assert_eq!(best.objective(), 14.0);
}

#[test]
fn entries_are_not_computed_for_excluded_values() {
    let w = [Some(3), None, Some(2)];
    let by_domain = qubo!({
        let k: OneOf<0, 2>;
        minimize(w[k].unwrap());
    });
    assert_eq!(on_both_roads(by_domain).objective(), 2.0);
    let hole = 1;
    let by_later_requirement = qubo!({
        let k: Int<0, 2>;
        minimize(w[k].unwrap());
        require(k != hole);
    });
    assert_eq!(on_both_roads(by_later_requirement).objective(), 2.0);
    let wide = qubo!({
        let k: Int<0, 1_000_000>;
        require(k >= 2 && k <= 2);
        minimize(w[k].unwrap());
    });
    assert_optimum(wide, 2.0);
}

#[test]
fn a_table_that_changes_in_the_block_is_read_again() {
    let mut w = vec![1, 2];
    let model = qubo!({
        let k: Int<0, 1>;
        let mut total = 0;
        for round in 0..3 {
            let own = vec![round, 0];
            total += w[k] + own[k];
            w[0] += 10;
        }
        maximize(total);
    });
    assert_optimum(model, 1.0 + 11.0 + 21.0 + 3.0);
}

#[test]
fn a_function_that_takes_the_term_is_called_once() {
    struct Ledger(Vec<qubo::Expr>);
    impl Ledger {
        fn add(&mut self, amount: qubo::Expr, _note: String) {
            self.0.push(amount);
        }
    }
    fn lent(amount: &qubo::Expr) -> qubo::Expr {
        *amount
    }
    let (w, note) = ([3, 5], String::from("moved"));
    let model = qubo!({
        let k: Int<0, 1>;
        let mut ledger = Ledger(Vec::new());
        ledger.add(w[k], note);
        ledger.add(k, String::new());
        maximize(ledger.0.iter().sum::<qubo::Expr>() + lent(&w[k]));
    });
    assert_optimum(model, 11.0);
}

#[test]
fn quadratic_forms_are_written_as_in_nalgebra() {
    let q = DMatrix::from_row_slice(3, 3, &[-2.0, 3.0, 0.0, 0.0, -1.0, -1.0, 1.0, 0.0, -2.0]);
    let c = DVector::from_vec(vec![0.0, 0.5, 0.0]);
    let energy = |bits: u8| {
        let x = DVector::from_fn(3, |i, _| f64::from(bits >> i & 1));
        (x.transpose() * &q * &x)[0] + c.dot(&x)
    };
    let least = (0..8).map(energy).fold(f64::INFINITY, f64::min);
    let products = qubo!({
        let x: [Binary; 3];
        minimize(x.transpose() * &q * &x + c.dot(&x));
    });
    assert_eq!(on_both_roads(products).objective(), least);
    let indexed = qubo!({
        let x: [Binary; 3];
        minimize((x.transpose() * &q * x)[(0, 0)] + (c.transpose() * &x).x);
    });
    assert_optimum(indexed, least);
    let entries = qubo!({
        let x: [Binary; 3];
        let pairs = (0..3).flat_map(|i| (0..3).map(move |j| (i, j)));
        minimize(pairs.map(|(i, j)| q[(i, j)] * x[i] * x[j]).sum() + x.dot(&c));
    });
    assert_optimum(entries, least);
}

#[test]
fn linear_systems_are_written_as_in_nalgebra() {
    let (a, b) = (
        Matrix2::new(1.0, 2.0, 3.0, -1.0),
        nalgebra::Vector2::new(5.0, 1.0),
    );
    let best = on_both_roads(qubo!({
        let x: [Int<0, 3>; 2];
        require(&a * &x <= b);
        minimize((&a * &x - &b).norm_squared());
    }));
    assert_eq!(best.x, [1, 2]);
    let misfit = qubo!({
        let x: [Binary; 3];
        minimize(x.transpose() * a * x);
    });
    assert_refused(misfit, &["a 1 × 3 matrix does not fit a 2 × 2 one"]);
}
