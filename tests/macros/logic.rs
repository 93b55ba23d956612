use qubo::qubo;

use crate::{assert_optimum, solved};

#[test]
fn conditions_join_as_in_rust() {
    let model = qubo!({
        let x: Int<0, 9>;
        require(!(x > 7) && (x < 2 || x != 7));
        maximize(x);
    });
    assert_optimum(model, 6.0);
}

#[test]
fn plain_conditions_short_circuit() {
    let model = qubo!({
        let x: [Binary; 3];
        for i in 0..3_usize {
            require(i == 0 || x[i - 1] + x[i] <= 1);
            require(!(i + 1 < 3 && x[i + 1] > x[i] + 1));
        }
        maximize((0..4).map(|i| if i < 3 { x[i] } else { 0.5 }).sum());
    });
    assert_optimum(model, 2.5);
}

#[test]
fn if_on_variables_gives_a_value() {
    let model = qubo!({
        let x: Int<-8, 8>;
        minimize(if x > 0 {
            (x - 5).powi(2) + 1
        } else if x == 0 {
            7
        } else {
            (x + 3).abs() + 0.5
        });
    });
    assert_optimum(model, 0.5);
}

#[test]
fn require_under_an_if_on_variables_is_an_implication() {
    let best = solved(qubo!({
        let open: Binary;
        let amount: Int<0, 7>;
        if open {
            require(amount <= 5);
        } else {
            require(amount <= 1)
        }
        maximize(amount - 3 * open);
    }));
    assert_eq!((best.open, best.amount), (true, 5));
}

#[test]
fn assignments_under_an_if_on_variables_are_conditional() {
    let model = qubo!({
        let x: [Int<0, 2>; 2];
        let (mut total, mut factor, mut any) = (0, 1.0, false);
        for v in x {
            if v == 1 {
                total += 5;
                any = true;
            } else if v == 2 {
                factor = 3;
            }
        }
        require(any);
        minimize(total - factor);
    });
    assert_optimum(model, 2.0);
}

#[test]
fn binaries_serve_as_conditions() {
    let best = solved(qubo!({
        let a: Binary;
        let b: Binary;
        let k: Int<0, 3>;
        require(!(a && b));
        require(b == (k >= 2));
        maximize(if a { 1.5 } else { 0 } + k);
    }));
    assert_eq!((best.a, best.b, best.k), (false, true, 3));
}

#[test]
fn all_any_and_count_take_conditions() {
    let model = qubo!({
        let x: [Int<0, 3>; 3];
        require(x.iter().all(|v| v <= 2) && x.iter().any(|v| v == 0));
        require(x.iter().filter(|v| **v == 2).count() <= 1);
        maximize(x.iter().sum());
    });
    assert_optimum(model, 3.0);
}

#[test]
fn closures_may_state_requirements() {
    let model = qubo!({
        let x: [[Binary; 2]; 2];
        let at_most_one = |a, b| require(a + b <= 1);
        x.iter().for_each(|row| at_most_one(row[0], row[1]));
        maximize(x.iter().flatten().sum());
    });
    assert_optimum(model, 2.0);
}

#[test]
fn soft_requirements_cost_and_weighted_ones_hold() {
    let cost = 2;
    let model = qubo!({
        let x: Int<0, 7>;
        #[soft(cost)]
        require(x <= 1);
        #[weight(50)]
        require(x <= 6);
        maximize(x);
    });
    assert_optimum(model, 4.0);
}

#[test]
fn data_may_choose_the_objective() {
    for (mode, expected) in [(Some(2), 6.0), (None, 1.0)] {
        let model = qubo!({
            let x: Int<1, 3>;
            if let Some(factor) = mode {
                maximize(match factor {
                    0 => 0.0,
                    1 => unreachable!(),
                    _ => factor * x,
                });
            } else {
                minimize(x);
            }
        });
        assert_optimum(model, expected);
    }
}

#[test]
fn question_mark_leaves_the_enclosing_function() {
    fn build(bound: &str) -> Result<f64, std::num::ParseIntError> {
        let model = qubo!({
            let x: Int<0, 9>;
            require(x <= bound.parse::<u8>()?);
            maximize(x);
        });
        Ok(solved(model).objective())
    }
    assert!(build("four").is_err());
    assert_eq!(build("4"), Ok(4.0));
}
