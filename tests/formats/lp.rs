//! LP files as models.

use qubo::Error;
use qubo::formats;

use crate::fixtures::{Scratch, assert_says};

/// The optimum, and the values in the order of first use.
fn solve(text: &str) -> Result<(f64, Vec<f64>), Error> {
    let best = formats::read_lp(Scratch::new().file("m.lp", text))?
        .model()
        .solve()?;
    Ok((
        best.objective(),
        best.iter().map(|(_, value)| *value).collect(),
    ))
}

#[test]
fn integers_take_missing_bounds_from_the_constraints() {
    let text =
        "Maximize\n 5x + 4 y\nSubject To\n 6 x + 4 y <= 24\n c2: x + 2 y <= 6\nGeneral\n x y\nEnd";
    assert_eq!(solve(text).unwrap(), (20.0, vec![4.0, 0.0]));
}

#[test]
fn products_are_halved_in_the_objective_only() {
    let text = "min\n obj: [ 2 x^2 + 4 y ^ 2 ]/2 + 1\nst\n [ x * y ] >= 6\nbounds\n x <= 5\n y <= 5\ngen\n x y\nend";
    assert_eq!(solve(text).unwrap(), (18.0, vec![3.0, 2.0]));
}

#[test]
fn ranges_fixed_values_and_free_variables_are_understood() {
    let text = "\\* a model *\\\nMinimize\n x[1,2] + 10 one - bin\nSubject To\n r: -3 <= x[1,2] + bin <= 4\n empty: 0 >= -1\n\
        Bounds\n x[1,2] free\n one = 1\n bin <= 2\nGenerals\n x[1,2] bin\nSemi-Continuous\nEnd";
    assert_eq!(solve(text).unwrap(), (3.0, vec![-5.0, 1.0, 2.0]));
}

#[test]
fn bounded_reals_are_refined() {
    let (objective, values) =
        solve("Minimize\n -0.6 x + [ 2 x ^ 2 ] / 2\nBounds\n x <= 1\nEnd").unwrap();
    assert!((objective + 0.09).abs() < 1e-6 && (values[0] - 0.3).abs() < 1e-3);
}

#[test]
fn faults_point_at_their_line() {
    let with = |rows: &str| {
        solve(&format!(
            "Minimize\n a\nSubject To\n{rows}\nBinary\n a b\nEnd"
        ))
    };
    assert_says(with(" a + b >= 3"), &["a + b", "4"]);
    assert_says(
        with(" a <= 1 + b"),
        &["move variables to the left", "m.lp:4"],
    );
    assert_says(
        with(" a + b\n c: a <= 1"),
        &["expected `+`, `-`, `<=`", "m.lp:5"],
    );
    assert_says(with("Bounds\n 2 <= a"), &["`a` has no value", "m.lp:5"]);
}
