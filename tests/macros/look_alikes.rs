//! Valid models that resemble mistakes. None may raise an error or a warning.

#![deny(warnings, clippy::pedantic)]

use qubo::{Error, Expr, Model, qubo};

use crate::{assert_optimum, solved};

#[test]
fn a_requirement_guards_a_division_wherever_it_stands() {
    let model = qubo!({
        let n: Int<0, 8>;
        minimize(n + 9 / n);
        require(n >= 1);
    });
    assert_optimum(model, 6.0);
}

#[test]
fn an_if_guards_a_division() {
    let model = qubo!({
        let n: Int<0, 8>;
        minimize(if n > 0 { n + 9 / n } else { 7 });
    });
    assert_optimum(model, 6.0);
}

#[test]
fn a_divisor_may_straddle_zero_without_meeting_it() {
    let model = qubo!({
        let s: Spin;
        let k: Int<0, 3>;
        minimize(1 / s + 1 / (2 * k - 3));
    });
    assert_optimum(model, -2.0);
}

#[test]
fn a_requirement_that_cannot_hold_may_be_soft_or_skipped() {
    let (is_strict, rounds) = (false, 0);
    let model = qubo!({
        let a: Binary;
        #[soft(2)]
        require(a >= 2);
        if is_strict {
            require(a >= 2);
        }
        for _ in 0..rounds {
            require(a >= 2);
        }
        minimize(a);
    });
    assert_optimum(model, 2.0);
}

#[test]
fn rounding_does_not_make_a_requirement_impossible() {
    let model = qubo!({
        let a: Binary;
        let b: Binary;
        require(0.1 * a + 0.2 * b == 0.3);
        minimize(a + b);
    });
    assert_optimum(model, 2.0);
}

#[test]
fn shadowing_names_are_data() {
    let model = qubo!({
        let x: Int<0, 3>;
        let mask = [1_u8, 2].iter().fold(0, |mask, x| mask | (x << 1));
        let term = x * mask;
        let x = 6_u8;
        let require = |bits: u8| bits ^ x;
        maximize(term + require(1));
    });
    assert_optimum(model, 18.0 + 7.0);
}

#[test]
fn bit_operators_and_casts_work_on_data() {
    let model = qubo!({
        let x: [Binary; 4];
        let last = (x.len() - 1) as u128;
        maximize(
            x.iter()
                .enumerate()
                .map(|(i, v)| ((i ^ 1) << 1) as u128 * v)
                .sum()
                + last,
        );
    });
    assert_optimum(model, 12.0 + 3.0);
}

mod own_ln_of_terms {
    use super::{Expr, assert_optimum, qubo};

    fn ln(x: Expr) -> Expr {
        x - 1
    }

    #[test]
    fn is_the_one_called() {
        let model = qubo!({
            let x: Int<0, 3>;
            minimize(ln(x));
        });
        assert_optimum(model, -1.0);
    }
}

mod own_functions_of_numbers {
    use std::cmp::max;

    use super::{assert_optimum, qubo};

    fn ln(x: f64) -> f64 {
        x - 1.0
    }

    #[test]
    fn are_called_on_data_alone() {
        let model = qubo!({
            let x: Int<2, 3>;
            minimize(ln(x) + ln(0.0) * max(x, 2) * max(0, 1));
        });
        assert_optimum(model, -3.0 + 3.0_f64.ln());
    }
}

#[test]
fn the_model_may_define_its_own_ln() {
    let model = qubo!({
        fn ln(x: Expr) -> Expr {
            x * x
        }
        let x: Int<-2, 1>;
        maximize(ln(x));
    });
    assert_optimum(model, 4.0);
}

struct Knapsack<W, const N: usize> {
    weights: [W; N],
    capacity: u32,
}

impl<W: Copy + Into<f64>, const N: usize> Knapsack<W, N> {
    fn model(&self) -> Result<Model<Vec<bool>>, Error> {
        qubo!({
            let take: [Binary; N];
            let weight = (0..N).map(|i| self.weights[i].into() * take[i]).sum();
            require(weight <= self.capacity - 1);
            maximize(weight);
            take
        })
    }
}

#[test]
fn generic_methods_hold_models() {
    let knapsack = Knapsack {
        weights: [2_u8, 4, 5],
        capacity: 8,
    };
    assert_eq!(*solved(knapsack.model()), [true, false, true]);
}

#[test]
fn other_macros_pass_in_names_domains_and_terms() {
    macro_rules! largest {
        ($name:ident in $domain:ty, $high:expr, $term:expr) => {
            qubo!({
                let $name: $domain;
                let other: Int<0, $high>;
                maximize(2 * $term + other);
            })
        };
    }
    assert_optimum(largest!(k in Int<0, 3>, 1 + 1, k + 1), 10.0);
}

#[test]
fn generic_numbers_mix_in() {
    fn scaled<T: qubo::Number>(factors: &[T]) -> Result<Model<Vec<bool>>, Error> {
        qubo!({
            let x: [Binary; factors.len()];
            maximize((0..x.len()).map(|i| factors[i] * x[i]).sum());
            x
        })
    }
    assert_optimum(scaled(&[2_i8, -1]), 2.0);
}

#[test]
fn indexing_loops_and_spare_parentheses_raise_no_lint() {
    let (n, costs) = (3_usize, vec![vec![1.0; 3]; 3]);
    let best = solved(qubo!({
        let x: [[Binary; n]; n];
        let k: Int<0, { n - 1 }>;
        let mut total = 0.0;
        for i in 0..n {
            for j in 0..n {
                total += (costs[i][j] + 1.0) * (x[i][j] - 0.5).powi(2) * x[i][j];
            }
        }
        minimize(total + apply(|v| v + costs[0][0], k));
        (k, total, n)
    }));
    assert_eq!((best.0, best.2), (0, 3));
}

#[test]
fn a_sum_of_two_thousand_written_terms_compiles() {
    macro_rules! tenfold {
        ($x:ident [] $($terms:tt)*) => {
            qubo!({
                let $x: [Binary; 2];
                maximize(0 $($terms)*);
            })
        };
        ($x:ident [$_:tt $($rest:tt)*] $($t:tt)*) => {
            tenfold!($x [$($rest)*] $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)* $($t)*)
        };
    }
    assert_optimum(tenfold!(x [* * *] + 3 * x[0] - x[1]), 3000.0);
}
